"""Tie a scenario's keys to Modelica parameters, so that a key which is not set leaves an edited value alone."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce
from typing import Any

from pyhess.findings import Finding, info, warning
from pyhess.fmu.build import Fmu
from pyhess.fmu.instance import variables
from pyhess.settings import Section


@dataclass(frozen=True)
class Link:
    """A parameter is its key's value times `factor`, plus `offset`. A key that is None sets nothing."""

    key: str  # dotted, from the table that the links are for
    parameter: str
    factor: float = 1.0
    offset: float = 0.0
    shipped: float | None = None  # the parameter in the library as it comes, if that is not the key's default

    def value(self, root: Section) -> float | None:
        value = reduce(_inside, self.key.split("."), root)
        return value * self.factor + self.offset if isinstance(value, int | float) else None


def _inside(table: Any, key: str) -> Any:
    return table[key] if isinstance(table, dict) else getattr(table, key)


def values_of(root: Section, links: Iterable[Link]) -> dict[str, float]:
    return {link.parameter: value for link in links if (value := link.value(root)) is not None}


def edited(fmu: Fmu, parameter: str, shipped: float) -> float | None:
    """The parameter's value in the Modelica source, if it is not the one that the library comes with."""
    found = variables(fmu).get(parameter)
    if found is None or found.causality != "parameter" or found.start is None:
        return None
    return None if math.isclose(float(found.start), shipped, rel_tol=1e-9) else float(found.start)


def keys_edited(
    root: Section, links: Iterable[Link], fmu: Fmu, prefix: str = ""
) -> tuple[dict[str, Any], list[Finding]]:
    """The overrides that give the keys which are not set their edited values, and what the user is to be told."""
    changes, findings = dict[str, Any](), []
    for link in links:
        *path, name = link.key.split(".")
        table, key = reduce(_inside, path, root), prefix + link.key
        field = type(table).model_fields[name]
        shipped = field.default * link.factor + link.offset if link.shipped is None else link.shipped
        if (start := edited(fmu, link.parameter, shipped)) is None:
            continue
        value = float(f"{(start - link.offset) / link.factor:.12g}")
        is_set = name in table.model_fields_set and getattr(table, name) is not None
        given = getattr(table, name) if is_set else changes.setdefault(key, int(value) if value % 1 == 0 else value)
        if not math.isclose(given, value, rel_tol=1e-9):
            findings.append(overridden(link.parameter, start, f"{key} = {given:g}"))
        elif not is_set:
            findings.append(info("edit_used", f"{key} is {value:g}, as {link.parameter} was edited in Modelica."))
    return changes, findings


def overridden(parameter: str, start: float, winner: str) -> Finding:
    return warning("edit_overridden", f"{parameter} was edited to {start:g} in Modelica, but {winner} was run instead.")
