"""Put a cell's FMU through a measured test."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from pyhess.compilable import Chunker
from pyhess.errors import SimulationError
from pyhess.findings import Caution
from pyhess.fmu.build import build
from pyhess.fmu.instance import Instance, Value, variables
from pyhess.fmu.model import Model
from pyhess.fmu.stepping import AnyPort, exchange, loop_for, open_port, start
from pyhess.plants.stand_in import UNCONFIRMED, quicker_twin
from pyhess.plants.storage.cells import cell_parameters
from pyhess.progress import Report
from pyhess.scenario.cells import MODELS
from pyhess.scenario.scaling import CellValues
from pyhess.studies.fit.curves import ROOM_K, Curve
from pyhess.studies.fit.logs import first_load
from pyhess.units import COULOMBS_PER_AH, Floats

CHARGED_SOC = 0.9  # a battery that starts above it has just been charged
_SEARCH_POINTS = 150
_TOLERANCE = 1e-8
_INSTANT_S = 1e-6  # what a row takes that has the time of the one before
_OUTPUTS = ["v", "T", "soc", "ELoss"]
_ALIKE = 1e-5  # of the highest voltage: the mean gap between two compilers' FMUs
_STEP = 0.02  # of the highest current


class Played(NamedTuple):
    voltages_v: Floats
    temperatures_k: Floats
    soc: Floats
    lost_j: Floats


class Bench:
    def __init__(self, model: str, compiler: str, report: Report) -> None:
        self.model, self.fmu = model, build(Model(MODELS[model].component or model), compiler, report)
        self.compiler, self.report, self.notes = compiler, report, list[str]()

    def play(self, cell: CellValues, curve: Curve, rows: Sequence[int] | None = None) -> Played:
        """At the curve's samples, or some of them. The cell warms by its own losses if the test has a temperature."""
        values = cell_parameters(self.model, cell, self.fmu, "bank") | {"bank.TAmbient": curve.ambient_k or ROOM_K}
        if curve.temperatures_k is None:
            values["bank.cell.CThermal"] = 1e15
        elif curve.ambient_k and first_load(curve.currents_a) <= 1:
            values["bank.heating.riseStart"] = float(curve.temperatures_k[0]) - curve.ambient_k
        values |= self._start(values, cell, curve)
        times_s, currents_a = curve.times_s, curve.currents_a
        if rows is not None:  # with the mean current since the row before
            times_s, spans_s = times_s[rows], np.diff(times_s[rows], prepend=0)
            means_a = np.diff(curve.charges_c[rows], prepend=0) / np.maximum(spans_s, 1e-30)
            currents_a = np.where(spans_s > 0, means_a, currents_a[rows])
        steps_s = np.maximum(np.diff(times_s, prepend=0), _INSTANT_S)
        found = np.empty((times_s.size, len(_OUTPUTS)))
        with Instance(self.fmu, values | {"i": float(curve.currents_a[0])}, _TOLERANCE) as instance:
            port = open_port(instance, ["i"], _OUTPUTS)
            start(instance, port, len(_OUTPUTS))
            given = np.array(currents_a, np.float64), np.append(0, np.cumsum(steps_s)), steps_s
            advance = partial(loop_for(port, _advance, "bench"), port, *given, found)
            for _, has_failed in Chunker().chunks(advance, 0, times_s.size):
                if has_failed:
                    raise instance.failure(f"failed on {curve.name}")
        return Played(*found.T)

    def _start(self, values: Mapping[str, Value], cell: CellValues, curve: Curve) -> dict[str, Value]:
        """Where its first voltage says. A battery's discharge starts full."""
        # Without a sample at rest, the first one is taken under its load.
        wanted_v, current_a = (curve.rest_v, 0.0) if curve.rest_v else (curve.voltages_v[0], curve.currents_a[0])

        def state(soc: float) -> dict[str, Value]:
            has_hysteresis = "bank.hysteresisStart" in variables(self.fmu)
            return {"socStart": soc, **({"bank.hysteresisStart": float(soc > CHARGED_SOC)} if has_hysteresis else {})}

        def volts(soc: float) -> float:
            with Instance(self.fmu, {**values, **state(soc), "i": float(current_a)}) as probe:
                return probe.get("v")

        if MODELS[self.model].store == "supercapacitor":
            soc = 1.0
            for _ in range(5):
                soc *= (max(wanted_v, 1e-3) / max(volts(soc), 1e-3)) ** 2.3  # near the power that its energy grows with
            return state(soc)
        if curve.start_soc is not None or not curve.is_whole:
            return state(1.0 if curve.start_soc is None else curve.start_soc)
        low, high = 0.0, 1.0
        for _ in range(14):
            low, high = (middle, high) if volts(middle := (low + high) / 2) < wanted_v else (low, middle)
        return state(within_ends(high, curve, np.max(cell["capacity_ah"]) * COULOMBS_PER_AH))

    def fit(
        self,
        cell_at: Callable[[Floats], CellValues],
        bounds: Sequence[tuple[float, float, float]],
        curves: Sequence[Curve],
        leaning: Floats | None = None,
    ) -> CellValues:
        """The cell of least squares. Each unknown has its lowest, first and highest value.

        `leaning` is the error in volts that doubling an unknown counts for, in case the curves do not show it.
        """
        from scipy.optimize import least_squares

        lowest, first, highest = np.array(bounds).T
        samples = [sorted({*spread(curve, _SEARCH_POINTS), *_around_steps(curve)}) for curve in curves]

        def misses(shares: Floats, bench: Bench) -> Floats:
            try:
                parts = [
                    (bench.play(cell_at(shares * first), curve, rows)[0] - curve.voltages_v[rows]) / np.sqrt(len(rows))
                    for curve, rows in zip(curves, samples, strict=True)
                ]
            except SimulationError:  # a trial that no cell could be
                parts = [np.ones(len(rows)) for rows in samples]
            leans = (0 if leaning is None else leaning) * (shares - 1)
            return np.concatenate([*map(np.nan_to_num, parts), leans])

        def search(bench: Bench) -> CellValues:
            options = {"bounds": (lowest / first, highest / first), "diff_step": 1e-4, "max_nfev": 60}
            return cell_at(least_squares(misses, np.ones(first.size), args=(bench,), **options).x * first)

        twin, findings = quicker_twin(self.compiler, lambda other: Bench(self.model, other, self.report))
        if twin is None:
            self.notes += [each.message for each in findings]
            return search(self)
        found = search(twin)
        if all(self._confirms(twin, found, curve, rows) for curve, rows in zip(curves, samples, strict=True)):
            return found
        self.notes.append(Caution(UNCONFIRMED.message))
        return search(self)

    def _confirms(self, twin: "Bench", cell: CellValues, curve: Curve, rows: list[int]) -> bool:
        """Whether this bench gives the cell the voltages that it had on that one."""
        try:
            own_v, other_v = (bench.play(cell, curve, rows).voltages_v for bench in (self, twin))
        except SimulationError:
            return False
        return bool(np.abs(own_v - other_v).mean() <= _ALIKE * np.abs(own_v).max())


def _advance(
    port: AnyPort, currents_a: Floats, times_s: Floats, steps_s: Floats, found: Floats, first: int, stop: int
) -> int:
    for row in range(first, stop):
        if not exchange(port, currents_a[row : row + 1], times_s[row], steps_s[row], found[row]):
            return row
    return stop


def within_ends(soc: float, curve: Curve, capacity_c: float) -> float:
    """The start that is nearest to `soc` and lets the test stay between empty and full, or else not pass full."""
    taken = curve.charges_c / capacity_c
    return float(max(min(max(soc, taken.max()), 1 + min(taken.min(), 0)), 0))


def spread(curve: Curve, most: int) -> list[int]:
    """Rows that are evenly spread over the curve's time."""
    wanted_s = np.linspace(curve.times_s[0], curve.times_s[-1], most)
    return sorted({int(row) for row in np.minimum(np.searchsorted(curve.times_s, wanted_s), curve.times_s.size - 1)})


def _around_steps(curve: Curve) -> list[int]:
    """The rows between which a mean current would not do."""
    levels = np.round(curve.currents_a / (_STEP * np.abs(curve.currents_a).max()))
    before = np.flatnonzero(np.diff(levels)) if curve.is_whole else np.zeros(0, int)
    return [*before.tolist(), *(before + 1).tolist()]
