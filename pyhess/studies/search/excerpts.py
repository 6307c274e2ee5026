"""Size a long record on a few of its days, and check the design on all of it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from pyhess.analysis.limits import is_minimum
from pyhess.plants.grid.figures import GridFigures
from pyhess.plants.grid.plant import GridPlant
from pyhess.scenario.design import Design
from pyhess.simulation.profile import Profile
from pyhess.studies.reduced.digest import excerpt
from pyhess.studies.reduced.fidelity import Fidelity
from pyhess.studies.reduced.plant import ReducedPlant
from pyhess.studies.search.goal import Goal
from pyhess.studies.search.model import Model
from pyhess.studies.search.outcome import Case, Demands, Outcome, extremes_of
from pyhess.studies.search.runners import Estimate
from pyhess.studies.search.space import Space
from pyhess.units import SECONDS_PER_DAY, Floats

_FIRST_DAYS = 3
_STRETCH_STEPS = 90_000  # or as many whole days as fit in there


def is_long(case: Case) -> bool:
    return isinstance(case.inputs, Profile) and case.inputs.steps > (_FIRST_DAYS + 1) * _stretch_steps(case.inputs)


def first_excerpt(whole: Case) -> Case:
    """Stretches from calm to rough. Under a limit on the worst moment: the roughest, the steepest and a usual one."""
    profile = whole.inputs
    assert isinstance(profile, Profile)
    size, minute = _stretch_steps(profile), max(round(60 / profile.step_s), 1)
    parts_w = (profile.between(first, first + size).net_w for first in range(0, profile.steps - size + 1, size))
    rough, steep = np.array([(np.abs(np.diff(w)).sum(), np.abs(w[minute:] - w[:-minute]).max()) for w in parts_w]).T
    order = np.argsort(rough, kind="stable")
    chosen = {int(order[int(share * order.size)]) for share in (np.arange(_FIRST_DAYS) + 0.5) / _FIRST_DAYS}
    if extremes_of(whole.scenario):
        chosen = {int(order[-1]), int(order[order.size // 2]), int(np.argmax(steep))}
    return _excerpt(whole, sorted(chosen))


def _excerpt(whole: Case, numbers: Sequence[int]) -> Case:
    profile = whole.inputs
    assert isinstance(profile, Profile)
    size = _stretch_steps(profile)
    stretches = [slice(number * size, min((number + 1) * size, profile.steps)) for number in numbers]
    spans_s = tuple((each.start * profile.step_s, each.stop * profile.step_s) for each in stretches)
    return replace(whole, inputs=excerpt(profile, stretches), spans_s=spans_s)


def _stretch_steps(profile: Profile) -> int:
    day = max(round(SECONDS_PER_DAY / profile.step_s), 1)
    return _STRETCH_STEPS // day * day or _STRETCH_STEPS


class WholeRecord(Model):
    """The reduced plant on all of a long record. A limit on the worst moment is missed in a stretch, which it names."""

    def __init__(self, space: Space, goal: Goal, wholes: Sequence[Case], excerpts: Sequence[Case]) -> None:
        """The `excerpts` stand for the `wholes` of the same names."""
        super().__init__(space, goal, Estimate(space.base, goal, Fidelity(1, True, True)), wholes)
        self.stand_ins = {case.name: case for case in excerpts}

    def critical(self, key: str, outcome: Outcome) -> Case | None:
        return self.stand_ins.get(outcome.narrowest_case(key))

    def _run(self, design: Design, order: Design) -> Outcome:
        found = super()._run(design, order)
        by_case = {name: dict(margins) for name, margins in found.by_case.items()}
        for key in extremes_of(self.cases[0].scenario):
            if key in found.margins and found.margins[key].size < 0:
                whole = next(case for case in self.cases if case.name == found.narrowest_case(key))
                stretch = _worst_stretch(whole, order, key)
                self.stand_ins[stretch.name] = stretch
                by_case.setdefault(stretch.name, {})[key] = found.margins[key]
                for case in self.cases:
                    by_case[case.name].pop(key)
        return replace(found, by_case=by_case)


def _worst_stretch(whole: Case, order: Design, key: str) -> Case:
    """For that metric, with worn stores."""
    profile = whole.inputs
    assert isinstance(profile, Profile)
    size, sign = _stretch_steps(profile), -1 if is_minimum(key) else 1
    plant = ReducedPlant(GridPlant(order.applied_to(whole.scenario), profile), [], size)
    figures: GridFigures | None = None
    worst, taken = np.full(math.ceil(profile.steps / size), -np.inf), 0

    def take(columns: Mapping[str, Floats], block: Profile) -> None:
        nonlocal figures, taken
        figures = GridFigures(plant.scenario, block, plant.rule, [key], figures, is_estimate=True)
        figures.add(columns, block)
        number = (taken + block.steps // 2) // size  # a duty need not begin with a stretch
        if (value := figures.metrics().get(key)) is not None:
            worst[number] = max(worst[number], sign * value)
        taken += block.steps

    plant.assess(order, is_worn=True, goes_on=False, also=take)
    number = int(np.argmax(worst))
    return replace(_excerpt(whole, [number]), name=f"{whole.name}, stretch {number + 1}", demands=Demands.WORST_MOMENT)
