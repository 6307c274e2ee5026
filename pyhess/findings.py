"""What a result has to tell beyond its numbers."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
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
        cause: What makes it an error, as a headline says it.
        store: The store that it is about.
        metric: The metric that it is about.
        modelica_class: The class that its store ran as.
        duties: The duties that have it, unless all do.
        rows: The rows of a comparison that have it, unless all do.
    """

    code: str
    severity: Severity
    message: str
    cause: str | None = None
    store: str | None = None
    metric: str | None = None
    modelica_class: str | None = None
    duties: tuple[str, ...] = ()
    rows: tuple[str, ...] = ()

    def led_by(self, words: str) -> "Finding":
        """With these before its message and its cause."""
        return replace(self, message=f"{words}: {self.message}", cause=self.cause and f"{words}: {self.cause}")


class Caution(str):
    """A note on an input that puts the figures in doubt. A plain note only says what was inferred."""


def error(code: str, cause: str, more: str = "", *, store: str | None = None, metric: str | None = None) -> Finding:
    return Finding(code, "error", f"{cause}. {more}".rstrip(), cause, store, metric)


def warning(code: str, message: str, *, store: str | None = None, metric: str | None = None) -> Finding:
    return Finding(code, "warning", message, None, store, metric)


def info(code: str, message: str, *, store: str | None = None, metric: str | None = None) -> Finding:
    return Finding(code, "info", message, None, store, metric)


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
