"""Take a cell of the catalogue or a cell file into a scenario's tables, so that a stored result depends on neither."""

from pathlib import Path
from typing import Any

from pyhess.errors import InputError, suggest
from pyhess.records.textfile import read_toml
from pyhess.scenario.catalogue import CATALOGUE, find
from pyhess.scenario.cells import MODELS
from pyhess.settings import STORES

FORMAT_VERSION = 1
_BROUGHT = ("aging", "life", "tested")  # the store's keys that a cell file may have


def take_in_cell_files(tables: dict[str, Any]) -> dict[str, Any]:
    """A store's `cell` may be a name or a path, or a table with a `name` or a `path` and values that replace its."""
    for name, store in store_tables(tables).items():
        own = store.get("cell")
        own = {"name" if find(own) else "path": own} if isinstance(own, str) else own
        given = [key for key in ("name", "path") if isinstance(own, dict) and isinstance(own.get(key), str)]
        if not (given and isinstance(own, dict)):
            continue
        if len(given) > 1:
            raise InputError(f"{name}.cell has both a name and a path. Remove one.")
        source = own.pop(given[0])
        technology = name if name in STORES else store.get("type")
        brought = _named(name, technology, source) if given == ["name"] else _read(name, technology, Path(source))
        model = brought.pop("model")
        if technology is None:
            store["type"] = MODELS[model].store
        elif technology in STORES and MODELS[model].store != technology:
            raise InputError(f"{name}.cell: {source} is a {MODELS[model].store}'s cell.")
        if store.setdefault("model", model) != model:
            raise InputError(f"{name}.model is {store['model']!r}, but {source} is for {model!r}. Remove {name}.model.")
        store |= {"cell": brought.pop("cell") | own, "cell_name": brought.pop("cell_name")}
        if "life" in store:  # the scenario's own lives come before the cell's law
            brought.pop("aging", None)
        if store.get("aging") == "auto":
            del store["aging"]
        for key, value in brought.items():
            is_merged = isinstance(value, dict) and isinstance(store.get(key), dict)
            store[key] = value | store[key] if is_merged else store.get(key, value)
    return tables


def store_of(cell: str, key: str) -> str:
    """Which store takes this name of the catalogue or this cell file. `key` is where the scenario has it."""
    if entry := find(cell):
        return entry.store
    if not Path(cell).is_file():
        raise InputError(
            f"{key}: '{Path(cell).name}' is neither in the catalogue nor a file. {suggest(Path(cell).name, CATALOGUE)}"
        )
    return MODELS[_read(key, None, Path(cell))["model"]].store


def store_tables(tables: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """Those among a scenario's raw tables that are a store's, by their dotted names."""
    further = tables["stores"] if isinstance(tables.get("stores"), dict) else {}
    found = {name: tables.get(name) for name in STORES} | {f"stores.{name}": each for name, each in further.items()}
    return {key: table for key, table in found.items() if isinstance(table, dict)}


def _names(technology: str | None) -> list[str]:
    return [name for name, entry in CATALOGUE.items() if technology in (None, entry.store)]


def _named(store: str, technology: str | None, name: str) -> dict[str, Any]:
    if (entry := find(name)) is None:
        raise InputError(f"{store}.cell: the catalogue has no cell '{name}'. {suggest(name, _names(technology))}")
    brought = {"model": entry.model, "cell": entry.values(), "cell_name": entry.name}
    return brought | ({"aging": entry.aging} if entry.aging else {})


def _read(store: str, technology: str | None, path: Path) -> dict[str, Any]:
    if not (path.suffix or path.exists()):
        advice = suggest(path.name, _names(technology))
        raise InputError(
            f"{store}.cell: '{path.name}' is neither in the catalogue nor a file in {path.parent}. {advice}"
        )
    file, place = read_toml(path, FORMAT_VERSION), f"{store}.cell: {path}"
    model, values = file.pop("model", None), file.pop("cell", None)
    if not isinstance(values, dict):
        raise InputError(f"{place} is no cell file. That has a model and a [cell], as `pyhess fit` writes.")
    if not (isinstance(model, str) and model in MODELS):
        found = "names no model" if model is None else f"has the unknown model {model!r}"
        raise InputError(f"{place} {found}. {suggest(str(model), MODELS)}")
    # Other keys are the user's to keep notes in, but a value added at the file's end lands in its last table.
    inner = [each for each in file.values() if isinstance(each, dict)]
    for table in (file, *inner):
        for key in sorted(table.keys() & MODELS[model].keys):
            raise InputError(f"{place} has {key} outside [cell], where it would not be used. Move it there.")
    if any("aging" in table for table in (values, *inner)):
        raise InputError(f"{place} has aging inside a table, where it would not be used. Move it up, beside model.")
    return {"model": model, "cell": values, "cell_name": path.name} | {
        key: file[key] for key in _BROUGHT if key in file
    }
