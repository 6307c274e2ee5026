"""Read and write scenarios as TOML."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

import tomli_w
from pydantic import BaseModel, ValidationError

from pyhess import installation
from pyhess.errors import InputError, suggest
from pyhess.records.textfile import read_toml
from pyhess.scenario.cell_file import take_in_cell_files
from pyhess.scenario.overrides import Tables, anchor_paths, apply, from_python, is_verbatim
from pyhess.scenario.schema import FORMAT_VERSION, Scenario
from pyhess.scenario.sea_tables import take_in_sea_tables
from pyhess.settings import UnknownKeyError

Checked = TypeVar("Checked", bound=BaseModel)


def bundled() -> dict[str, Path]:
    return {path.stem: path for path in sorted(installation.scenarios().glob("*.toml"))}


def load(
    scenario: str | os.PathLike[str] | Mapping[str, Any] | Scenario, overrides: Mapping[str, Any] | None = None
) -> Scenario:
    """Reads and checks a scenario.

    Args:
        scenario: A TOML file, the name of a bundled scenario, a dict with the file's tables, or a scenario to
            make a variant of. Paths in a dict start from the working directory.
        overrides: Values by dotted key, such as `{"controller.tau_s": 2.0}`. None restores a key's default.

    Raises:
        InputError: With every key that is wrong.
    """
    if isinstance(scenario, Scenario):
        tables, what = _as_set(scenario, _tables(scenario)), "the scenario"
    elif isinstance(scenario, Mapping):
        tables, what = _with_files(from_python(scenario)), "the scenario"
    else:
        tables, what = _with_files(_read(_find(scenario))), f"the scenario {scenario}"
    return checked(Scenario, _with_files(apply(tables, overrides or {})), what)


def to_toml(scenario: Scenario, **added: Tables) -> str:
    """The scenario with its defaults written out, and with the `added` tables as they are."""
    return tomli_w.dumps(_tables(scenario) | added)


def files_of(scenario: Scenario) -> Iterator[str]:
    """All that it reads when it is run."""

    def within(table: Tables) -> Iterator[str]:
        for key, value in table.items():
            if key.rpartition(".")[2] == "path" and isinstance(value, str):
                yield value
            elif isinstance(value, dict) and not is_verbatim(key, value):
                yield from within(value)

    return within(scenario.model_dump())


def checked(kind: type[Checked], tables: Tables, what: str) -> Checked:
    try:
        return kind.model_validate(tables)
    except ValidationError as error:
        problems = dict(_problem(detail, tables) for detail in reversed(error.errors()))  # the first for each key
        lines = "".join(f"\n  {key}: {text}" if key else f"\n  {text}" for key, text in reversed(problems.items()))
        raise InputError(f"Cannot use {what}:{lines}") from None


def _with_files(tables: Tables) -> Tables:
    return take_in_sea_tables(take_in_cell_files(tables))


def _tables(scenario: Scenario) -> Tables:
    return {key: value for key, value in scenario.model_dump(exclude_none=True).items() if value != {}}


def _as_set(table: BaseModel, written: Tables) -> Tables:
    """Without the values that are only defaults, so that they still give way to an edit in Modelica."""
    kept = {}
    for key, value in written.items():
        if key == "stores" and isinstance(table, Scenario):
            kept[key] = {name: _as_set(store, value[name]) for name, store in table.further_stores.items()}
        elif isinstance(inner := getattr(table, key), BaseModel):
            kept[key] = _as_set(inner, value)
        elif key in table.model_fields_set or key == "kind" or (key == "model" and "cell" in table.model_fields_set):
            kept[key] = value
    return kept


def _find(name: str | os.PathLike[str]) -> Path:
    path = Path(name).expanduser()
    if path.is_file():
        return path
    if str(name) in bundled():
        return bundled()[str(name)]
    raise InputError(f"'{name}' is neither a file nor a bundled scenario. {suggest(str(name), bundled())}")


def _read(path: Path) -> Tables:
    tables = read_toml(path, FORMAT_VERSION)
    anchor_paths(tables, path.parent)
    return tables


def _problem(detail: Mapping[str, Any], tables: Tables) -> tuple[str, str]:
    """The dotted key and a sentence for one of pydantic's errors."""
    keys, table = [], tables
    for part in detail["loc"]:  # which also names the branches of unions
        if isinstance(table, dict) and part in table:
            keys.append(part)
            table = table[part]
    context, given = detail.get("ctx", {}), detail["input"]
    tag = context.get("discriminator", "").strip("'")
    match detail["type"]:
        case "value_error" if isinstance(context["error"], UnknownKeyError):
            keys, text = [*keys, context["error"].key], str(context["error"])
        case "value_error":
            text = str(context["error"])
        case "missing":
            keys, text = [*keys, detail["loc"][-1]], "is needed"
        case "union_tag_not_found":
            keys, text = [*keys, tag], "is needed"
        case "union_tag_invalid":
            kinds = context["expected_tags"].replace("'", "").split(", ")
            keys, text = [*keys, tag], f"there is no {tag} '{context['tag']}'. {suggest(context['tag'], kinds)}"
        case "model_type" | "model_attributes_type":
            text = f"should be a table of keys, not {given!r}"
        case _:
            text = f"{detail['msg'].removeprefix('Input ')}, not {given!r}"
    return ".".join(map(str, keys)), text
