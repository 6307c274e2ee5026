"""Size a long record on a few of its days: the critical ones, and typical ones that are scaled to the whole."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from pyhess.analysis.limits import is_minimum
from pyhess.analysis.metrics import limit_of
from pyhess.plants.grid.figures import GridFigures
from pyhess.plants.grid.plant import GridPlant
from pyhess.scenario.criteria import Criteria
from pyhess.scenario.design import Design
from pyhess.scenario.limits import Limits
from pyhess.simulation.assessment import Assessment
from pyhess.simulation.profile import Profile
from pyhess.studies.reduced.cells import Cell, Shares
from pyhess.studies.reduced.digest import excerpt
from pyhess.studies.reduced.plant import ReducedPlant
from pyhess.studies.size.joint.correction import is_extreme, ratios_of
from pyhess.studies.size.joint.estimates import wanted_by
from pyhess.studies.size.joint.judging import Case, shifted
from pyhess.studies.size.proof import Proof
from pyhess.units import SECONDS_PER_DAY, Floats

_FIRST_DAYS = 3
_STRETCH_STEPS = 90_000  # or as many whole days as fit in there
_ADDED = 2  # stretches in one round
_CLEARANCE = 0.004  # more from each limit, so that the FMU's run of the whole record seldom has to be repeated
_SHARES = Shares(energy=0.995)  # of the stores, likewise


def is_long(case: Case) -> bool:
    return isinstance(case.inputs, Profile) and case.inputs.steps > (_FIRST_DAYS + 1) * _stretch_steps(case.inputs)


@dataclass(frozen=True)
class Excerpt:
    whole: Case
    chosen: tuple[int, ...]  # the stretches, by their numbers
    case: Case

    @property
    def spans_s(self) -> list[list[float]]:
        return [[each.start * self._profile.step_s, each.stop * self._profile.step_s] for each in self._stretches]

    def checked(self, order: Design, cells: Mapping[str, Cell], criteria: Criteria) -> "Excerpt":
        """With the stretches in which the reduced plant finds this design to fail, and scaled to the whole for it."""
        limits = criteria.limits
        whole, faults = _estimated(self.whole, order, cells, limits)
        worst = [number for number in np.argsort(faults)[::-1].tolist() if faults[number] > 0]
        # A chosen stretch that fails only in the whole record does so by what came before it.
        added = [each for each in worst if each not in self.chosen] or [each - 1 for each in worst[:1] if each]
        found = _excerpt(self.whole, {*self.chosen, *added[:_ADDED]}) if set(added) - set(self.chosen) else self
        return found.scaled(whole, _estimated(found.case, order, cells, limits)[0], criteria)

    def scaled(self, whole: Proof, part: Proof, criteria: Criteria) -> "Excerpt":
        """So that a design's proof on the excerpt comes to that on the whole record."""
        ratios = ratios_of(whole, part, criteria.limits)
        for key in ratios.keys() & criteria.limits.given.keys():
            if is_extreme(key, criteria.limits):
                ratios[key] = max(ratios[key], 1.0)
            limit = limit_of(key)
            if limit.floor or not limit.is_held:
                ratios[key] *= 1 - _CLEARANCE if limit.is_minimum and not limit.ideal else 1 + _CLEARANCE
        cost = self.whole.goal.cost(whole, criteria)
        return replace(self, case=shifted(self.case, ratios, part, cost, criteria))

    @property
    def _profile(self) -> Profile:
        assert isinstance(self.whole.inputs, Profile)
        return self.whole.inputs

    @property
    def _stretches(self) -> list[slice]:
        return _stretches(self._profile, self.chosen)


def first_excerpt(whole: Case, limits: Limits) -> Excerpt:
    """Stretches from calm to rough. Under a limit on extremes: the roughest, the steepest and a usual one."""
    profile = whole.inputs
    assert isinstance(profile, Profile)
    size, minute = _stretch_steps(profile), max(round(60 / profile.step_s), 1)
    parts_w = (profile.between(first, first + size).net_w for first in range(0, profile.steps - size + 1, size))
    rough, steep = np.array([(np.abs(np.diff(w)).sum(), np.abs(w[minute:] - w[:-minute]).max()) for w in parts_w]).T
    order = np.argsort(rough, kind="stable")
    chosen = {int(order[int(share * order.size)]) for share in (np.arange(_FIRST_DAYS) + 0.5) / _FIRST_DAYS}
    if _extremes(whole, limits):
        chosen = {int(order[-1]), int(order[order.size // 2]), int(np.argmax(steep))}
    return _excerpt(whole, chosen)


def _excerpt(whole: Case, chosen: set[int]) -> Excerpt:
    assert isinstance(whole.inputs, Profile)
    part = excerpt(whole.inputs, _stretches(whole.inputs, tuple(sorted(chosen))))
    return Excerpt(whole, tuple(sorted(chosen)), replace(whole, inputs=part))


def _stretch_steps(profile: Profile) -> int:
    day = max(round(SECONDS_PER_DAY / profile.step_s), 1)
    return _STRETCH_STEPS // day * day or _STRETCH_STEPS


def _stretches(profile: Profile, chosen: tuple[int, ...]) -> list[slice]:
    size = _stretch_steps(profile)
    return [slice(number * size, min((number + 1) * size, profile.steps)) for number in chosen]


def _estimated(case: Case, order: Design, cells: Mapping[str, Cell], limits: Limits) -> tuple[Proof, Floats]:
    """On the reduced plant, and the worst fault of each stretch."""
    assert isinstance(case.inputs, Profile)
    plant, keys = GridPlant(order.applied_to(case.scenario), case.inputs), _extremes(case, limits)
    size = _stretch_steps(case.inputs)
    reduced = ReducedPlant(plant, cells, wanted_by(case, limits.given), size)

    def run(is_worn: bool) -> tuple[Assessment, Floats]:
        figures: GridFigures | None = None
        faults, taken = np.zeros(math.ceil(case.inputs.steps / size)), 0

        def take(columns: Mapping[str, Floats], block: Profile) -> None:
            nonlocal figures, taken
            figures = GridFigures(reduced.scenario, block, reduced.rule, keys, figures, is_estimate=True)
            figures.add(columns, block)
            metrics = figures.metrics()
            number = (taken + block.steps // 2) // size  # a duty need not begin with a stretch
            faults[number] = max(faults[number], *(_fault(key, metrics.get(key), limit) for key, limit in keys.items()))
            taken += block.steps

        return reduced.assess(order, is_worn, shares=_SHARES, is_rough=True, also=take if keys else None), faults

    (new, new_faults), (worn, worn_faults) = run(is_worn=False), run(is_worn=True)
    return Proof(reduced.banks(order), new, worn), np.maximum(new_faults, worn_faults)


def _extremes(case: Case, limits: Limits) -> dict[str, float]:
    """The limits that a single stretch can break."""
    served = {} if case.scenario.grid.import_limit_kw is None else {"unserved_share": limits.allowed_unserved}
    return {key: limit for key, limit in (limits.given | served).items() if is_extreme(key, limits)}


def _fault(key: str, value: float | None, limit: float) -> float:
    """Positive if the limit is broken."""
    if value is None:
        return 0.0
    return (limit - value if is_minimum(key) else value - limit * (1 + 1e-8)) / max(limit, 1e-6)
