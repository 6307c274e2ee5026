"""Fit a cell, and confirm the values as they will be written on the cell's FMU."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from pyhess.errors import InputError, suggest
from pyhess.findings import Caution
from pyhess.progress import Report
from pyhess.scenario.cells import MODELS, check_cell, check_with_defaults, default_cell, models_of
from pyhess.scenario.scaling import CellValues
from pyhess.settings import STORES
from pyhess.studies.fit import battery, circuit, supercapacitor, thermal
from pyhess.studies.fit.bench import Bench
from pyhess.studies.fit.curves import ROOM_K, Curve
from pyhess.studies.fit.ratings import ASSUMED, tested_range, with_ratings
from pyhess.studies.fit.result import Fit, Match
from pyhess.studies.fit.suitability import check_whole_range, for_store
from pyhess.studies.fit.supercapacitor import is_pulsed
from pyhess.units import COULOMBS_PER_AH, KELVIN_AT_0_C

_USUAL_FLOOR = 0.1  # of a supercapacitor's start voltage, below which a tester cannot hold its current
_NEAR_ROOM_K = 8.0
_FULL = 0.95
_POOR = 0.03  # of the voltage, in RMS

Discharge = Callable[[int], Curve]  # reads the deepest discharge of the test at that position


class Known(NamedTuple):
    """What the user says of the cell."""

    lowest_v: float | None = None
    rated_v: float | None = None
    resistance_ohm: float | None = None


@dataclass
class _Draft:
    cell: CellValues
    curves: Sequence[Curve]  # as they were fitted
    notes: list[str]
    assumed: set[str] = field(default_factory=lambda: set(ASSUMED))
    capacitance_f: float | None = None


def check_model(store: str, model: str | None) -> None:
    if store not in STORES:
        raise InputError(f"There is no store '{store}'. {suggest(store, STORES)}")
    models = [name for name in models_of(store) if MODELS[name].component]
    if model and model not in models:
        raise InputError(f"There is no {store} model '{model}'. {suggest(model, models)}")


def usual_model(store: str, tests: Sequence[Curve]) -> str:
    if store != "battery":
        return "two_branch"
    return "ecm" if any(each.is_dynamic or not _is_near_room(each) for each in tests) else "table"


def _is_near_room(test: Curve) -> bool:
    return abs((test.ambient_k or ROOM_K) - ROOM_K) <= _NEAR_ROOM_K


def fit_tests(
    bench: Bench, tests: Sequence[Curve], held_out: Sequence[Curve], discharge: Discharge, known: Known
) -> Fit:
    is_battery, notes = MODELS[bench.model].store == "battery", [n for each in (*tests, *held_out) for n in each.notes]
    floor_v = 0.0 if is_battery else _USUAL_FLOOR * max(each.rest_v or np.nanmax(each.voltages_v) for each in tests)

    def cut(test: Curve) -> Curve:
        """A log that has its current needs no floor."""
        return test.above((0.0 if test.is_whole else floor_v) if known.lowest_v is None else known.lowest_v)

    if floor_v and known.lowest_v is None and not all(each.is_whole for each in (*tests, *held_out)):
        notes.append(f"Samples below {floor_v:.3g} V were left out (--min-voltage).")
    if not is_battery:
        lowest_v = floor_v if known.lowest_v is None else known.lowest_v
        pulses = [each if is_pulsed(each) else discharge(k).above(lowest_v) for k, each in enumerate(tests)]
        draft = _supercapacitor(bench, [cut(each) for each in tests], pulses, known)
    elif bench.model == "ecm":
        check_whole_range(tests)
        found = circuit.fit(fitted := [cut(each) for each in tests], known.resistance_ohm)
        draft = _Draft(found.cell, fitted, found.notes, {*ASSUMED, *found.assumed})
    else:
        for each in (each for each in tests if not _is_near_room(each)):
            raise InputError(
                f"{each.name} was measured at {(each.ambient_k or 0) - KELVIN_AT_0_C:.0f} °C, and the {bench.model} "
                "model takes its curves as those at 25 °C. Use --model ecm."
            )
        curves = for_store("battery", [discharge(k) for k in range(len(tests))], [])[0]
        draft = _plain_battery(bench, [cut(each) for each in curves], known.resistance_ohm)
    draft.notes[:0] = notes

    if measured := thermal.fit(bench, with_ratings(bench.model, draft.cell), [cut(each) for each in tests]):
        draft.cell, draft.assumed = draft.cell | measured, draft.assumed - measured.keys()
        draft.notes.append(
            "The thermal resistance is that of the test's chamber. A cell in a pack is cooled differently."
        )
    elif any(each.temperatures_k is not None for each in tests):
        draft.notes.append("The logged temperatures do not show how the cell warms, so its thermal values are assumed.")
    if any(each.ambient_k is None for each in (*tests, *held_out)):
        draft.notes.append("Files without a temperature were taken as measured at 25 °C (--temperature).")
    found_fit = _confirmed(bench, draft, [cut(each) for each in held_out])
    played = [each.played for each in found_fit.matches if not each.is_held_out]
    return replace(found_fit, tested=tested_range(tests, draft.curves, played, is_battery))


def _plain_battery(bench: Bench, curves: Sequence[Curve], resistance_ohm: float | None) -> _Draft:
    notes = [note for curve in curves for note in curve.notes]
    if resistance_ohm is None and not battery.shows_resistance(curves):
        resistance_ohm = _from_the_drop(battery.step_resistance(curves), notes)
    return _Draft(battery.fit(bench, curves, resistance_ohm), curves, notes)


def _supercapacitor(bench: Bench, tests: Sequence[Curve], pulses: Sequence[Curve], known: Known) -> _Draft:
    """`pulses` has each test's discharge, or all of one that has many."""
    notes, ohms = list[str](), known.resistance_ohm
    is_free = ohms is None and any(is_pulsed(each) or not _is_near_room(each) for each in tests)
    if ohms is None:
        ohms = _from_the_drop(supercapacitor.step_resistance(pulses), [] if is_free else notes)
    if not (rated_v := known.rated_v or tests[0].rated_v):
        top_v = max(each.rest_v or np.nanmax(each.voltages_v) for each in pulses)
        rated_v = float(f"{top_v:.2g}" if top_v < 10 else f"{top_v:.3g}")
        notes.append(f"The rated voltage was taken as {rated_v:g} V, where the discharge starts (--rated-voltage).")
    farads = float(np.mean([supercapacitor.capacitance_f(each) for each in pulses]))
    cell = supercapacitor.fit(bench, tests, farads, rated_v, ohms, is_free)
    return _Draft(cell, tests, notes, capacitance_f=farads)


def _from_the_drop(resistance_ohm: float, notes: list[str]) -> float:
    if math.isnan(resistance_ohm):
        raise InputError("The resistance cannot be told from curves that do not begin at rest. Set --resistance.")
    notes.append("The resistance is that of the voltage's drop at the start.")
    return resistance_ohm


def fit_points(
    model: str,
    points: Sequence[tuple[float, float]],
    capacity_ah: float,
    current_a: float,
    resistance_ohm: float | None,
    lowest_v: float | None,
    compiler: str,
    report: Report,
) -> Fit:
    if model == "ecm":
        raise InputError("Three points do not show an ecm's branches. Use --model shepherd or table, or give tests.")
    notes = ["Beyond the last point, the curve falls as that of the library's cell does."]
    if resistance_ohm is None:
        default = default_cell("shepherd")
        resistance_ohm = default["resistance_ohm"] * default["capacity_ah"] / capacity_ah
        notes.append(f"The resistance was assumed as {resistance_ohm:.2g} ohm (--resistance).")
    cell = battery.from_points(points, capacity_ah, current_a, resistance_ohm, lowest_v)
    bench, (charges_ah, volts) = Bench("shepherd", compiler, report), np.array(sorted(points)).T
    given = Curve("data sheet", charges_ah * COULOMBS_PER_AH / current_a, np.full(3, current_a), volts, None)
    if model == "table":
        times_s = np.linspace(0, capacity_ah * COULOMBS_PER_AH / current_a, 1000)
        whole = replace(given, times_s=times_s, currents_a=np.full(times_s.size, current_a))
        whole = replace(whole, voltages_v=bench.play(cell, whole).voltages_v)
        bench = Bench(model, compiler, report)
        cell = battery.fit(bench, [whole], resistance_ohm) | {"min_v": cell["min_v"]}
    return _confirmed(bench, _Draft(cell, [given], notes), [])


def _confirmed(bench: Bench, draft: _Draft, held_out: Sequence[Curve]) -> Fit:
    def rounded(value: Any) -> Any:
        return [rounded(each) for each in value] if isinstance(value, list) else float(f"{value:.6g}")

    cell = with_ratings(bench.model, draft.cell)
    cell = {key: rounded(cell[key]) for key in MODELS[bench.model].keys if key in cell}
    try:
        check_cell(bench.model, cell)
        check_with_defaults(bench.model, cell)
    except ValueError as error:
        raise InputError(f"No {bench.model} cell fits these data: {error}.") from None
    curves = [*draft.curves, *held_out]
    matches = [Match(each, bench.play(cell, each), k >= len(draft.curves)) for k, each in enumerate(curves)]
    notes = [*draft.notes, *bench.notes, *(note for match in matches for note in _doubts(match, "capacity_ah" in cell))]
    assumed = tuple(key for key in cell if key in draft.assumed)
    return Fit(bench.model, cell, matches, list(dict.fromkeys(notes)), assumed, draft.capacitance_f)


def _doubts(match: Match, is_battery: bool) -> list[str]:
    name, soc, found = match.curve.name, match.played.soc, list[str]()
    if is_battery and match.curve.is_whole and match.curve.start_soc is None and soc[0] < _FULL:
        found.append(f"By its first voltage, {name} starts at {100 * soc[0]:.0f} % charge (--start-soc).")
    if match.is_empty.any():
        told = f"{name} takes {-100 * soc.min():.2g} % more charge than the fitted cell holds."
        left = f"Its error leaves out the {match.is_empty.sum():,} samples at which the model is empty."
        found.append(Caution(f"{told} {left} Fit a slower discharge too."))
    if not match.is_held_out and match.rms_error_v > _POOR * np.nanmax(match.curve.voltages_v):
        found.append(Caution(f"The fitted cell misses {name} by {1e3 * match.rms_error_v:.0f} mV. Check the plot."))
    return found
