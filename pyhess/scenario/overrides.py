"""Change a scenario's raw tables by dotted keys, as `--set` does."""

import copy
import math
import os
import re
from collections.abc import Mapping
from typing import Any

from pyhess.errors import InputError
from pyhess.records.textfile import parse_toml
from pyhess.scenario.catalogue import find
from pyhess.scenario.cell_file import store_tables
from pyhess.units import SECONDS_PER_DAY

Tables = dict[str, Any]

HOURS = "hours_per_year"

_RECORD = re.compile(r"(source|load|ship\.weather)(\..+)?\.path")
_NO_RECORD = re.compile(r".+\.rating_curve\.path")
_STORE = re.compile(r"battery|supercapacitor|stores\.[^.]+")
_COUNTS = ("cells_series", "cells_parallel")


def parse_assignment(text: str) -> tuple[str, Any]:
    """`section.key=value`, where the value is TOML or else plain text."""
    key, equals, value = (part.strip() for part in text.partition("="))
    if not key or not equals:
        raise InputError(f"'{text}' is not of the form section.key=value.")
    try:
        return key, parse_toml(f"value = {value}")["value"]
    except ValueError:
        return key, {"true": True, "false": False}.get(value.lower(), value)


def parse_values(text: str) -> tuple[str, list[Any]]:
    """`section.key=a,b,c`, where each value is as for `parse_assignment`."""
    key, equals, values = text.partition("=")
    if not key.strip() or not equals or not values.strip():
        raise InputError(f"'{text}' is not of the form section.key=a,b,c.")
    try:
        return key.strip(), parse_toml(f"values = [{values}]")["values"]
    except ValueError:
        return key.strip(), [parse_assignment(f"{key}={value}")[1] for value in values.split(",")]


def apply(tables: Tables, overrides: Mapping[str, Any]) -> Tables:
    """A changed copy. The order of the overrides does not matter, and None restores a key's default."""
    tables = copy.deepcopy(tables)
    changes = dict(flattened(overrides))
    for key, cell in list(changes.items()):
        if key.endswith(".cell") and _STORE.fullmatch(key.removesuffix(".cell")) and isinstance(cell, str):
            changes[f"{key}.{'name' if find(cell) else 'path'}"] = changes.pop(key)
    for store, table in store_tables(tables).items():
        if changes.get(f"{store}.cell.path") or changes.get(f"{store}.cell.name"):  # which has its own model
            table.pop("model", None)
            _drop_cell(store, table)
        elif changes.get(f"{store}.cell", "") is None and "cell_name" in table:
            _drop_cell(store, table)
        if table.get("aging") != "none" and any(k.startswith(f"{store}.life.") and changes[k] for k in changes):
            table.pop("aging", None)
    _drop_outdated_year(tables, changes)
    for key in changes:
        _clear_the_way(tables, key, changes)
    for key, value in changes.items():
        *sections, name = key.split(".")
        table = tables
        for depth, section in enumerate(sections):
            if sections[depth - 1] == "variables" and isinstance(table.get(section), str):
                table[section] = {"name": table[section]}  # which a bare name is short for
            if section.endswith("port_per_kwh") and not isinstance(table.get(section), dict):
                table[section] = {}  # a record replaces a price
            table = table.setdefault(section, {})
            if not isinstance(table, dict):
                raise InputError(f"{key}: '{section}' is a single value and has no keys.")
        if value is None:
            table.pop(name, None)
        else:
            table[name] = value
    anchor_paths(tables, os.curdir)
    return tables


def from_python(given: Mapping[str, Any]) -> Tables:
    """The tables of a dict, whose top level may have dotted keys too. None leaves a key at its default."""

    def copied(table: Mapping[str, Any]) -> Tables:
        given = {key: value for key, value in table.items() if value is not None}
        return {key: copied(value) if isinstance(value, Mapping) else plain(value) for key, value in given.items()}

    tables = copied(given)
    dotted = {key: tables.pop(key) for key in list(tables) if "." in str(key)}
    return apply(tables, dotted)


def anchor_paths(tables: Tables, folder: str | os.PathLike[str]) -> None:
    """Makes every `path` and cell file absolute, taking it from `folder`, and every library that is not just a name."""

    def anchored(path: str) -> str:
        return os.path.abspath(os.path.join(folder, os.path.expanduser(path)))

    def is_path(library: object) -> bool:
        return isinstance(library, str) and (not library.isidentifier() or os.path.isdir(anchored(library)))

    for name, value in tables.items():
        if name.rpartition(".")[2] in ("path", "cell") and isinstance(value, str):
            tables[name] = value if name.endswith("cell") and find(value) else anchored(value)
        elif name.rpartition(".")[2] == "libraries" and isinstance(value, list):
            tables[name] = [anchored(each) if is_path(each) else each for each in value]
        elif isinstance(value, dict) and not is_verbatim(name, value):
            anchor_paths(value, folder)


def is_verbatim(name: str, table: Tables) -> bool:
    """Whether a table's keys are the user's own. A source in a mix may be called `parameters` too."""
    return name == "arguments" or (name == "parameters" and "kind" not in table)


def flattened(overrides: Mapping[str, Any], prefix: str = "") -> list[tuple[str, Any]]:
    pairs = []
    for key, value in overrides.items():
        if isinstance(value, Mapping):
            pairs += flattened(value, f"{prefix}{key}.")
        else:
            pairs.append((f"{prefix}{key}", plain(value)))
    return pairs


def plain(value: Any) -> Any:
    """As TOML would have it."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "tolist"):  # NumPy's numbers and arrays
        return value.tolist()
    return [plain(each) for each in value] if isinstance(value, tuple | list) else value


def _at(tables: Tables, key: str) -> Any:
    found: Any = tables
    for part in key.split("."):
        found = found.get(part) if isinstance(found, dict) else None
    return found


def _table(tables: Tables, key: str) -> Tables:
    """One that may be changed, even if the scenario lacks it."""
    return table if isinstance(table := _at(tables, key), dict) else {}


def _drop_outdated_year(tables: Tables, changes: Mapping[str, Any]) -> None:
    """What a scenario says of its length and of its year does not hold for other records."""
    records = [key for key in changes if _names_a_record(tables, key, changes)]
    project, duration_s = _table(tables, "project"), changes.get("simulation.duration_s")
    new = [key for key in records if _at(tables, key) is None]  # which take the place of something generated
    if any("stands_for" in project or _kind_of(tables, key, changes) == "record" for key in new):
        _table(tables, "simulation").pop("duration_s", None)

    own_s = _at(tables, "simulation.duration_s")
    is_cut = isinstance(duration_s, int | float) and duration_s < min(SECONDS_PER_DAY, _number(own_s))
    is_replaced = records or changes.keys() & {"source", "load", "source.kind", "load.kind", f"project.{HOURS}"}
    has_duties = any(re.fullmatch(rf"duties\..+\.{HOURS}", key) for key in changes)
    was_tied = (is_cut or is_replaced or has_duties) and project.pop("stands_for", None)
    if was_tied or (has_duties and "duties" not in tables):
        project.pop(HOURS, None)

    tuned = [key for key in changes if key.startswith("controller.") and key != "controller.provisional"]
    for name, duty in _table(tables, "duties").items() if tuned else ():
        outdated = ("controller.",) if "controller.kind" in tuned else tuple(tuned)
        if isinstance(duty, dict):
            tables["duties"][name] = {key: value for key, value in flattened(duty) if not key.startswith(outdated)}


def _number(value: object) -> float:
    return value if isinstance(value, int | float) else math.inf


def _kind_of(tables: Tables, path_key: str, changes: Mapping[str, Any]) -> object:
    key = path_key.removesuffix("path") + "kind"
    return changes.get(key, _at(tables, key))


def _names_a_record(tables: Tables, key: str, changes: Mapping[str, Any]) -> bool:
    is_model = _kind_of(tables, key, changes) == "external"
    return bool(changes[key] and _RECORD.fullmatch(key) and not _NO_RECORD.fullmatch(key) and not is_model)


def _drop_cell(store: str, table: Tables) -> None:
    """With all that belongs to it. A supercapacitor's `aging` is a choice of terms, and holds for any cell."""
    for key in ("cell", "cell_name", "tested", "life", "end_resistance_growth_share"):
        table.pop(key, None)
    if table.get("type", store) == "battery" and table.get("aging") != "none":
        table.pop("aging", None)


def _clear_the_way(tables: Tables, key: str, changes: Mapping[str, Any]) -> None:
    """Drops what the new key makes meaningless."""
    section, _, name = key.rpartition(".")
    table = _at(tables, section)
    if not isinstance(table, dict) or changes[key] is None:
        return
    if name == "kind" and not {"arguments", "variants", "duties"} & set(section.split(".")):
        table.clear()
    elif _STORE.fullmatch(section) and name == "model" and table.get("model", changes[key]) != changes[key]:
        _drop_cell(section, table)
        table.pop("external", None)
    elif _STORE.fullmatch(section) and name in ("energy_kwh", *_COUNTS):
        for other in (*(_COUNTS if name == "energy_kwh" else ["energy_kwh"]), "enabled"):
            table.pop(other, None)  # sizing a store also switches it on, unless `enabled` is among the changes
