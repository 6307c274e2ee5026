"""The one verdict that every view of a run shows."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from pyhess.analysis.limits import Check
from pyhess.analysis.wording import label, quantity
from pyhess.findings import LIMIT_MISSED, Finding, error

_WHEN_SETTLED = "limit_missed_when_settled"
_UNSEEN = "The run alone does not show it."


def passed(metrics: Mapping[Any, Any]) -> bool | None:
    """True if the design is feasible and meets every limit. None if it fails nothing, but that is not shown."""
    outcomes = [metrics.get(key) for key in ("feasible", "limits_met")]
    return False if False in outcomes else True if outcomes == [True, True] else None


def in_a_word(metrics: Mapping[Any, Any]) -> str:
    """For a row of a table, in which a missing value is NaN."""
    if metrics.get("feasible") == 0:
        return "not feasible"
    return {True: "passed", False: "limit missed", None: "not judged"}[passed(metrics)]


def headline(checks: Sequence[Check], feasible: bool | None, findings: Iterable[Finding]) -> str:
    """`feasible` is None if the ratings were not checked."""
    limits = _of_limits(checks)
    if feasible is None:
        return f"{limits}, but the ratings were not checked" if all(check.met for check in checks) else limits
    if feasible:
        return limits if checks else "Feasible. The scenario sets no limits"
    causes = [each for each in findings if each.severity == "error" and each.code not in (LIMIT_MISSED, _WHEN_SETTLED)]
    first = causes[0].cause if causes else None
    text = f"Not feasible: {first[0].lower()}{first[1:]}" if first else "Not feasible"
    is_news = any(check.met is False and check.metric not in (each.metric for each in causes[:1]) for check in checks)
    return f"{text}. {limits}" if is_news else text


def missed_limits(checks: Iterable[Check]) -> list[Finding]:
    found = []
    for check in (each for each in checks if each.met is False):
        value, limit = apart(check)
        told = f"{label(check.metric)} is {value}, against a limit of {limit}"
        if check.is_missed_later:
            found.append(error(_WHEN_SETTLED, f"{told}, once the duty has gone on", _UNSEEN, metric=check.metric))
        else:
            found.append(error(LIMIT_MISSED, told, metric=check.metric))
    return found


def apart(check: Check) -> tuple[str, str]:
    """The value that counts and the limit, with enough digits that a broken limit does not read as equal to it."""
    for digits in range(3, 10):
        value, limit = (quantity(check.metric, each, digits) for each in (check.worst, check.limit))
        if check.met is not False or value != limit:
            break
    return "never" if check.worst is None and check.met is False else value, limit


def _of_limits(checks: Sequence[Check]) -> str:
    if not checks:
        return "The scenario sets no limits"
    if missed := [check for check in checks if check.met is False]:
        verb = "is" if len(missed) == 1 else "are"
        told = f"{verb} {'missed' if any(check.is_minimum for check in missed) else 'exceeded'}"
        told += " once the duty goes on" * all(check.is_missed_later for check in missed)
    elif not (missed := [check for check in checks if check.met is None]):
        return "The limit is met" if len(checks) == 1 else f"All {len(checks)} limits are met"
    else:
        told = "could not be judged"
    return f"The limit {told}" if len(checks) == 1 else f"{len(missed)} of {len(checks)} limits {told}"
