"""Take a cell file into a scenario's tables, so that a stored result does not depend on it."""

from pathlib import Path
from typing import Any

from pyhess.errors import InputError
from pyhess.scenario.cells import MODELS
from pyhess.section import STORES
from pyhess.textfile import read_toml

FORMAT_VERSION = 1


def take_in_cell_files(tables: dict[str, Any]) -> dict[str, Any]:
    """A store's `cell` may be a path, or a table with a `path` and values that replace the file's."""
    for name in STORES:
        store = tables.get(name)
        own = store.get("cell") if isinstance(store, dict) else None
        own = {"path": own} if isinstance(own, str) else own
        if not (isinstance(store, dict) and isinstance(own, dict) and isinstance(own.get("path"), str)):
            continue
        path = Path(own.pop("path"))
        file = read_toml(path, FORMAT_VERSION)
        model = file.get("model")
        if not (isinstance(model, str) and model in MODELS and isinstance(file.get("cell"), dict)):
            raise InputError(
                f"{name}.cell: {path} is no cell file. That has a model and a [cell], as `pyhess fit` writes."
            )
        if MODELS[model].store != name:
            raise InputError(f"{name}.cell: {path} is a {MODELS[model].store}'s cell.")
        if store.setdefault("model", model) != model:
            raise InputError(f"{name}.model is {store['model']!r}, but {path} is for {model!r}. Remove {name}.model.")
        store["cell"] = file["cell"] | own
    return tables
