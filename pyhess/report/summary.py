"""A result in words and small tables, shared by the terminal and the page."""

from dataclasses import dataclass

from pyhess.analysis.limits import Check
from pyhess.result import Result

_FLOW = {
    "plt": "Flicker Plt",
    "pst_max": "Flicker Pst, highest",
    "ramp_mean_w_per_s": "Ramp, mean",
    "ramp_p80_w_per_s": "Ramp, 80 % quantile",
    "ramp_max_w_per_s": "Ramp, highest",
    "mean_w": "Mean power",
    "std_w": "Standard deviation",
    "peak_w": "Peak power",
    "energy_kwh": "Energy",
}
_STORE = {
    "rated_kwh": "Rated energy",
    "cells": "Cells",
    "converter_w": "Converter rating",
    "peak_w": "Peak power",
    "soc_lowest": "State of charge, lowest",
    "soc_highest": "State of charge, highest",
    "temperature_max_c": "Temperature, highest",
    "discharged_kwh": "Discharged",
    "cell_loss_kwh": "Lost in the cells",
    "converter_loss_kwh": "Lost in the converter",
    "saturated_share": "Time saturated",
    "shortfall_kwh": "Request not met",
}
_PLANT = {
    "loss_share": "Losses, of the source's energy",
    "saturated_share": "Time with a store saturated",
    "grid_import_kwh": "Drawn from the grid",
    "energy_balance_error": "Energy balance error",
}
_UNITS = {"_w_per_s": ("W/s", 1.0), "_w": ("W", 1.0), "_kwh": ("Wh", 1e3)}
_PREFIXES = (("G", 1e9), ("M", 1e6), ("k", 1e3), ("", 1.0))


@dataclass(frozen=True)
class Table:
    header: list[str]
    rows: list[list[str]]


@dataclass(frozen=True)
class Summary:
    title: str
    setup: str
    verdict: str
    met: bool | None
    limits: Table
    outcomes: list[bool | None]  # of the rows of `limits`
    tables: list[Table]
    notes: tuple[str, ...]


def summarise(result: Result) -> Summary:
    metrics, stores = result.metrics, list(result.scenario.stores)

    def side_by_side(title: str, labels: dict[str, str], columns: list[str]) -> Table:
        rows = [
            [label, *(quantity(f"{c}_{key}", metrics[f"{c}_{key}"]) for c in columns)] for key, label in labels.items()
        ]
        return Table([title, *map(str.capitalize, columns)], rows)

    tables = [
        side_by_side("Power", _FLOW, ["source", "grid"]),
        *([side_by_side("Storage", _STORE, stores)] if stores else []),
        Table(["Plant", ""], [[label, quantity(key, metrics[key])] for key, label in _PLANT.items()]),
    ]
    limits = Table(["Limit", "Result", "At most", ""], [_limit_row(check) for check in result.checks])
    outcomes = [check.met for check in result.checks]
    return Summary(
        result.scenario.title,
        _setup(result),
        _verdict(outcomes),
        metrics["limits_met"],
        limits,
        outcomes,
        tables,
        result.notes,
    )


def quantity(metric: str, value: float | None, digits: int = 3) -> str:
    """A value with the unit that its name ends in."""
    if value is None:
        return "n/a"
    for suffix, (unit, factor) in _UNITS.items():
        if metric.endswith(suffix):
            size = abs(float(f"{value * factor:.{digits}g}"))
            prefix, scale = next((pair for pair in _PREFIXES if size >= pair[1]), _PREFIXES[-1])
            return f"{value * factor / scale if size >= 1e-3 else 0:.{digits}g} {prefix}{unit}"
    if metric.endswith("_share") or "_soc_" in metric:
        return f"{round(100 * value, digits + 1):.{digits}g} %"
    if metric.endswith("_c"):
        return f"{value:.{digits - 2}f} °C"
    if metric.endswith("_cells"):
        return f"{value:,.1f}".removesuffix(".0")
    return f"{value:.{digits}g}"


def _label(metric: str) -> str:
    owner, _, key = metric.partition("_")
    return _PLANT.get(metric) or f"{owner.capitalize()}: {(_FLOW | _STORE)[key]}"


def _limit_row(check: Check) -> list[str]:
    # A broken limit must not read as equal to its value.
    digits = next(
        (
            n
            for n in range(3, 9)
            if check.met is not False
            or quantity(check.metric, check.value, n) != quantity(check.metric, check.limit, n)
        ),
        9,
    )
    outcome = {True: "met", False: "exceeded", None: "not judged"}[check.met]
    return [
        _label(check.metric),
        *(quantity(check.metric, value, digits) for value in (check.value, check.limit)),
        outcome,
    ]


def _verdict(outcomes: list[bool | None]) -> str:
    if not outcomes:
        return "The scenario sets no limits"
    for outcome, words in ((False, "exceeded"), (None, "could not be judged")):
        if count := outcomes.count(outcome):
            verb = "" if outcome is None else "is " if count == 1 else "are "
            return (
                f"The limit {verb}{words}" if len(outcomes) == 1 else f"{count} of {len(outcomes)} limits {verb}{words}"
            )
    return "The limit is met" if len(outcomes) == 1 else f"All {len(outcomes)} limits are met"


def _setup(result: Result) -> str:
    scenario = result.scenario
    custom = scenario.provenance and scenario.provenance.custom_controller
    parts = [
        *([f"{name} {store.model}" for name, store in scenario.stores.items()] or ["no storage"]),
        f"controller {custom or scenario.controller.kind}",
        f"{result.metrics['duration_s']:.10g} s in steps of {result.metrics['step_s']:g} s",
        f"compiler {scenario.simulation.compiler}",
    ]
    return " · ".join(parts)
