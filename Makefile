PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed

# Without cached bytecode, each command and worker that a test starts takes seconds longer.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo lint test quick benchmark

demo: $(INSTALLED)
	$(BIN)/pyhess run searev-flicker --out results/demo --overwrite

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

quick: SELECTED = -m "not omc and not long"
test quick: lint
	OMP_NUM_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 4 $(SELECTED)

benchmark: $(INSTALLED)
	$(BIN)/python benchmarks/step.py
	$(BIN)/python benchmarks/length.py
	$(BIN)/python benchmarks/startup.py
	$(BIN)/python benchmarks/ship.py
	$(BIN)/python benchmarks/studies.py
	$(BIN)/python benchmarks/sizing.py
	$(BIN)/python benchmarks/yardstick.py
	$(BIN)/python benchmarks/controllers.py
	$(BIN)/python benchmarks/trained.py
	$(BIN)/python benchmarks/economic.py
	$(BIN)/python benchmarks/ramp_rules.py

$(INSTALLED): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile --editable ".[test]"
	# A peer for the tests. It declares Python 3.12, but is pure Python and runs on 3.11.
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps --ignore-requires-python "simses>=2,<3"
	touch $@
