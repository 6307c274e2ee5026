"""What a result has to tell beyond its numbers."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, get_args

Severity = Literal["error", "warning", "info"]

LIMIT_MISSED = "limit_missed"  # which the table of limits shows too


@dataclass(frozen=True)
class Finding:
    """One thing to know about a result.

    Attributes:
        code: Names its kind, for programs.
        severity: An `error` fails the verdict, a `warning` weakens a figure, and an `info` says what was inferred.
        message: Whole sentences, of which the first can stand alone.
    """

    code: str
    severity: Severity
    message: str


class Caution(str):
    """A note on an input that puts the figures in doubt. A plain note only says what was inferred."""


def error(code: str, message: str) -> Finding:
    return Finding(code, "error", message)


def warning(code: str, message: str) -> Finding:
    return Finding(code, "warning", message)


def info(code: str, message: str) -> Finding:
    return Finding(code, "info", message)


def of_inputs(notes: Iterable[str]) -> list[Finding]:
    return [
        warning("input_doubtful", str(note)) if isinstance(note, Caution) else info("input_inferred", note)
        for note in notes
    ]


def ordered(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Each once, the gravest first."""
    return tuple(sorted(dict.fromkeys(findings), key=lambda each: get_args(Severity).index(each.severity)))


def notes_of(findings: Iterable[Finding]) -> tuple[str, ...]:
    """Their messages as a run meets them: what concerns its input first, and its variants last."""
    places = {"input_inferred": 0, "input_doubtful": 0, "row_left_out": 0, "variant_failed": 2}
    told = sorted(findings, key=lambda each: places.get(each.code, 1))
    return tuple(each.message for each in told if each.code != LIMIT_MISSED)
