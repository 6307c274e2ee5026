"""One design on the reduced plant: its record, played again until the stores' charge and heat have settled."""

import inspect
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from pyhess.analysis.settling import ChargeSearch, Course
from pyhess.compilable import compiled
from pyhess.control.interface import Controller
from pyhess.settings import STORES
from pyhess.simulation.loop import variant_of
from pyhess.simulation.profile import Profile
from pyhess.simulation.steady_state import SETTLED_K
from pyhess.studies.reduced import stepping
from pyhess.studies.reduced.cells import ABSENT
from pyhess.studies.reduced.stepping import CELL_J, CONVERTER_J, RISE_K, SOC, Site, Store
from pyhess.units import Floats

BLOCK = 1 << 16
SOC_ROWS = {"battery": stepping.BATTERY_SOC, "supercapacitor": stepping.SUPERCAPACITOR_SOC}
_MOST_PASSES = 12
_SHARE_OF_LOSSES = 0.02  # a store that drifts by less has its losses made up for

Taker = Callable[[Floats, Profile], None]  # of a block's series, and of its stretch of the profile


@dataclass(frozen=True)
class Pass:
    duration_s: float
    courses: dict[str, Course]
    starts: dict[str, Floats]  # the stores' states
    ends: dict[str, Floats]
    early: dict[str, tuple[float, float]]  # the lowest and the highest state of charge in the first half

    def trends(self, name: str) -> bool:
        """Whether a store ends beyond what it held in the first half. A run on the FMU asks for twice as far."""
        course, (lowest, highest) = self.courses[name], self.early[name]
        gone = lowest - course.end if course.drift < 0 else course.end - highest
        return gone > max(0.05 * (course.highest - course.lowest), 1e-6)

    def lost_j(self) -> float:
        return float(sum(state[CELL_J] + state[CONVERTER_J] for state in self.ends.values()))


class Player:
    """A controller and its stores, which go on from one pass to the next."""

    def __init__(self, controller: Controller, site: Site, stores: Mapping[str, Store]) -> None:
        self.controller, self.site, self.stores, self.earlier = controller, site, stores, 0
        variant, file = f"reduced_{variant_of(controller)}", inspect.getfile(type(controller))
        self.loop: Any = compiled(stepping.advance, variant, file, stepping.__file__, estimates=True)

    def play(self, profile: Profile, size: int, *takers: Taker) -> Pass:
        for store in self.stores.values():
            store.state[CELL_J:] = 0.0
        starts = {name: store.state.copy() for name, store in self.stores.items()}
        spans = {name: (state[SOC], state[SOC]) for name, state in starts.items()}
        early = dict(spans)
        stores = [self.stores.get(name, ABSENT) for name in STORES]
        for first in range(0, profile.steps, size):
            block = profile if profile.steps <= size else profile.between(first, first + size)
            load_w = np.zeros(block.steps) if block.load_w is None else block.load_w
            series = np.empty((stepping.SERIES, block.steps))
            powers_w = (np.require(each, np.float64, ["C", "W"]) for each in (block.source_w, load_w))
            self.loop(self.controller, self.site, tuple(stores), *powers_w, self.earlier, series)
            self.earlier += block.steps
            for name in spans:
                soc, half = series[SOC_ROWS[name]], max(profile.steps // 2 - first, 0)
                early[name] = _widened(early[name], soc[:half])
                spans[name] = _widened(early[name] if half else spans[name], soc[half:])
            for take in takers:
                take(series, block)
        ends = {name: store.state.copy() for name, store in self.stores.items()}
        courses = {name: Course(*map(float, (starts[name][SOC], ends[name][SOC], *spans[name]))) for name in ends}
        return Pass(profile.steps * profile.step_s, courses, starts, ends, early)

    def is_at_rest(self, done: Pass) -> bool:
        """Whether the stores end a pass as they began it, so that another would show nothing new."""
        return all(
            abs(course.drift) <= min(self._negligible(done, name), 1e-3)
            and abs(self._warming_k(done, name)) < SETTLED_K
            for name, course in done.courses.items()
        )

    def settling(self, first: Pass, play: Callable[[], Pass], left_s: float) -> Iterator[tuple[Pass, bool]]:
        """The later passes, each with whether the duty really comes to it. The last is the settled one.

        It skips ahead as a run on the FMU does, within the `left_s` of a year's duty.
        """
        searches = {name: ChargeSearch(store.soc_min, store.soc_max) for name, store in self.stores.items()}
        done, is_on_course, was_moved = first, True, False
        for number in range(_MOST_PASSES):
            for name, store in self.stores.items():
                store.state[RISE_K] = done.starts[name][RISE_K] + self._warming_k(done, name)
            done, left_s = play(), left_s - done.duration_s
            skipped = self._skip(done, searches, left_s / done.duration_s) if left_s > 0 else None
            if (skipped is None and not was_moved) or number == _MOST_PASSES - 1:
                yield done, True
                return
            yield done, is_on_course
            was_moved = bool(skipped)
            is_on_course, left_s = is_on_course and not was_moved, left_s - (skipped or 0) * done.duration_s

    def _skip(self, done: Pass, searches: dict[str, ChargeSearch], most: float) -> float | None:
        """Moves one store on by some passes of its drift, and says how many. None if all have settled."""
        for position, (name, course) in enumerate(done.courses.items()):
            if (passes := searches[name].skip(course, self._negligible(done, name))) is None:
                continue
            passes = min(passes, most) if passes > 0.5 else 0.0
            self.stores[name].state[SOC] += passes * course.drift
            for other in list(searches)[position + 1 :]:
                searches[other] = ChargeSearch(*searches[other].limits)
            return passes
        return None

    def _negligible(self, done: Pass, name: str) -> float:
        return _SHARE_OF_LOSSES * done.lost_j() / self.stores[name].capacity_j + 1e-7

    def _warming_k(self, done: Pass, name: str) -> float:
        """How much warmer the store would have to start that pass, to end it as warm."""
        steps, gain = done.duration_s / self.site.step_s, min(self.stores[name].heat_gain, 1 - 1e-12)
        return float(done.ends[name][RISE_K] - done.starts[name][RISE_K]) / -math.expm1(steps * math.log1p(-gain))


def _widened(span: tuple[float, float], soc: Floats) -> tuple[float, float]:
    return float(soc.min(initial=span[0])), float(soc.max(initial=span[1]))
