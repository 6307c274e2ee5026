"""The records that a sizing is given: one, or several that its design must all pass."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from pyhess.errors import InputError
from pyhess.scenario.records import InMemory, with_records
from pyhess.scenario.schema import Scenario


class Given(NamedTuple):
    name: str
    scenario: Scenario
    memory: InMemory


def given_of(scenario: Scenario, source: Any, load: Any) -> list[Given]:
    """Several sources pair with as many loads in their order, or each with the same one."""
    sources, loads = _each(source, "source"), _each(load, "load")
    if len(sources) != len(loads) and min(len(sources), len(loads)) > 1:
        raise InputError(
            f"{len(sources)} sources cannot be paired with {len(loads)} loads. Give as many of each, or one."
        )
    count = max(len(sources), len(loads))
    names = _names(sources if len(sources) == count else loads) if count > 1 else ["the record"]
    return [
        Given(name, *with_records(scenario, sources[number % len(sources)], loads[number % len(loads)]))
        for number, name in enumerate(names)
    ]


def _each(given: Any, key: str) -> Sequence[Any]:
    if not isinstance(given, list | tuple):
        return [given]
    if not given:
        raise InputError(f"The list of {key}s is empty.")
    return given if isinstance(given[0], str | os.PathLike) or np.size(given[0]) > 1 else [given]


def _names(records: Sequence[Any]) -> list[str]:
    """A file's name, or its path where two have the same."""
    names = [
        Path(each).name if isinstance(each, str | os.PathLike) else f"record {k + 1}" for k, each in enumerate(records)
    ]
    paths = [os.fspath(each) if names.count(name) > 1 else name for name, each in zip(names, records, strict=True)]
    for path in (path for path in paths if paths.count(path) > 1):
        raise InputError(f"{path} is given twice.")
    return paths
