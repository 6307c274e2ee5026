"""The keys of `[duties]`: what a year is made of."""

import re
from collections.abc import Mapping
from typing import Any

from pyhess.scenario.money import MOST_HOURS, Project
from pyhess.scenario.overrides import HOURS, flattened
from pyhess.settings import PLAIN_NAME

Duties = dict[str, dict[str, Any]]  # by name: the hours, and changes by their dotted keys

MOST_DUTIES = 1000
_MAY_CHANGE = re.compile(
    r"(source|load|measured|ship\.weather|ship\.motion)\..+|ship\.(propulsion\.speed|hotel_kw)"
    r"|simulation\.(duration_s|start_h|seed)|(battery|supercapacitor|stores\.\w+)\.(ambient_c|initial_soc)"
    r"|prices\.(im|ex)port_per_kwh(\..+)?|controller\.(?!kind$|curtail$|provisional$).+"
)


def checked_duties(duties: Duties, project: Project | None) -> Duties:
    if len(duties) > MOST_DUTIES:
        raise ValueError(f"a year has at most {MOST_DUTIES} duties, not {len(duties)}")
    duties = {name: dict(flattened(table)) for name, table in duties.items()}
    for name, table in duties.items():
        _check_duty(name, table)
    if duties and project:
        _check_hours([table.get(HOURS) for table in duties.values()], project)
    return duties


def changes_of(duty: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in duty.items() if key != HOURS}


def _check_duty(name: str, table: Mapping[str, Any]) -> None:
    if not PLAIN_NAME.fullmatch(name):
        raise ValueError(f"{name!r} cannot name a duty. Take up to 40 letters, digits and spaces")
    hours = table.get(HOURS, 1)
    if isinstance(hours, bool) or not isinstance(hours, int | float) or not 0 < hours <= MOST_HOURS:
        raise ValueError(f"{name}.{HOURS} should be above 0 and at most {MOST_HOURS}, not {hours!r}")
    for key, value in changes_of(table).items():
        if not _MAY_CHANGE.fullmatch(key):
            raise ValueError(
                f"{name} cannot set {key}, since one design serves all duties. A duty has {HOURS}, and may change "
                "the source, the load, the weather, the tariff, the controller's settings, a store's ambient_c and "
                "initial_soc, and simulation.duration_s, start_h and seed"
            )
        if value is None:
            raise ValueError(f"{name}.{key} needs a value")


def _check_hours(hours: list[float | None], project: Project) -> None:
    stated_h = sum(each or 0.0 for each in hours)
    if stated_h > MOST_HOURS * (1 + 1e-6):
        raise ValueError(f"their hours add up to {stated_h:g}, and a year has at most {MOST_HOURS}")
    if None in hours and stated_h >= project.hours:
        raise ValueError(f"those with {HOURS} leave none of the {project.hours:g} hours of a year for the others")
    is_whole = abs(stated_h / project.hours - 1) < 1e-3
    if None not in hours and project.hours_per_year and not project.stands_for and not is_whole:
        raise ValueError(
            f"their hours add up to {stated_h:g}, but project.{HOURS} is {project.hours:g}. Remove that key"
        )
