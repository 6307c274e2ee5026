PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed

.PHONY: demo test benchmark

demo: $(INSTALLED)
	$(BIN)/pyhess run searev-flicker --out results/demo --overwrite

test: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest -n auto --maxprocesses 4

benchmark: $(INSTALLED)
	$(BIN)/python benchmarks/loop.py
	$(BIN)/python benchmarks/ship.py
	$(BIN)/python benchmarks/controllers.py

$(INSTALLED): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[test]"
	touch $@
