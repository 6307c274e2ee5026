"""Run designs on the FMU, each once, and judge them by cost, limits and ratings.

A design first gets one pass with new stores. Only one that may then win gets its converters rated and its whole proof.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from pyhess.analysis.limits import Check
from pyhess.errors import SimulationError
from pyhess.progress import Report
from pyhess.scenario.loading import load
from pyhess.scenario.schema import Scenario
from pyhess.simulation.costing import life_cycle_cost
from pyhess.simulation.profile import Profile
from pyhess.simulation.rig import Rig
from pyhess.simulation.runner import assessment_of
from pyhess.sizing.proof import Margin, Proof, converters_for, prove
from pyhess.sizing.space import LAYOUTS, Design
from pyhess.sizing.strings import Strings
from pyhess.workers import Workers
from pyhess.workers.cargo import Failure

_NEAR_MISS = 0.05
_NEAR_COST = 1.05  # of the best design of its layout
_LEAST_SHARE = 0.05  # of a hybrid's cost of cells. A smaller store is not worth a converter and a technology of its own


@dataclass(frozen=True)
class Verdict:
    design: Design  # as the search has it
    cost: float
    miss: float  # the sum of the logarithms of the factors by which demands are missed
    checks: tuple[Check, ...] = ()
    margins: Mapping[str, Margin] = field(default_factory=dict)
    order: Design = ()  # the overrides that give it, in whole cells
    is_proven: bool = True

    @property
    def rank(self) -> tuple[float, float]:
        return self.miss, self.cost

    @property
    def layout(self) -> str:
        stores = tuple(name for name in LAYOUTS["hybrid"] if dict(self.design)[f"{name}.enabled"])
        return next(layout for layout, its in LAYOUTS.items() if its == stores)


@dataclass(frozen=True)
class _Trial:
    order: Design  # with its converters rated
    proof: Proof
    is_proven: bool


class Trials:
    """The runs under one physical condition. Prices and limits only judge them, so they can change for nothing."""

    def __init__(
        self,
        scenario: Scenario,
        profile: str,
        duration_s: float,
        strings: Mapping[str, Strings],
        workers: Workers,
        report: Report,
    ) -> None:
        self.scenario, self.profile, self.duration_s = scenario, profile, duration_s  # `profile` names a shared one
        self.strings, self.workers, self.report = strings, workers, report
        self.runs: dict[Design, tuple[Design, _Trial | Failure]] = {}  # by the order that a design first came to
        self._view, self._verdicts = scenario, dict[Design, Verdict]()

    def judged(self, designs: Iterable[Design], view: Scenario) -> list[Verdict]:
        """By the prices and limits of `view`."""
        orders = [(self._order(design), design) for design in designs]
        self._run({order: design for order, design in orders if order not in self.runs}, is_proof=False)
        proven = [each for each in self.all(view) if each.is_proven and each.miss == 0]
        promising = []
        for order, _ in orders:
            found = self._verdict(order, view)
            dearest = _NEAR_COST * min((each.cost for each in proven if each.layout == found.layout), default=1e200)
            promising += [found] * (found.miss < _NEAR_MISS and found.cost < dearest)
        self.prove(promising)
        return [self._verdict(order, view) for order, _ in orders]

    def all(self, view: Scenario) -> list[Verdict]:
        return [self._verdict(order, view) for order in self.runs]

    def prove(self, verdicts: Iterable[Verdict]) -> None:
        self._run({self._order(each.design): each.design for each in verdicts if not each.is_proven}, is_proof=True)

    def best(self, view: Scenario, layout: str | None = None) -> Verdict:
        """A proven design, unless none meets the demands."""
        while True:
            found = min((each for each in self.all(view) if layout in (None, each.layout)), key=lambda each: each.rank)
            if isinstance(run := self.runs[self._order(found.design)][1], Failure):
                raise SimulationError(f"No design could be run. {run.message}")
            if found.is_proven or found.miss > 0:
                return found
            self.prove([found])

    def _order(self, design: Design) -> Design:
        values = dict(design)
        for name, strings in self.strings.items():
            if values[f"{name}.enabled"]:
                values |= strings.changes(values.pop(f"{name}.energy_kwh"), values.get(f"{name}.soc_max"))
        return tuple(values.items())

    def _run(self, designs: Mapping[Design, Design], is_proof: bool) -> None:
        earlier = [self.runs[order][1] if is_proof else None for order in designs]
        orders = [
            trial.order if isinstance(trial, _Trial) else order for trial, order in zip(earlier, designs, strict=True)
        ]
        outcomes = dict(self.workers.each(_trial, [(self.scenario, self.profile, order, is_proof) for order in orders]))
        for position, (order, design) in enumerate(designs.items()):
            self.runs[order] = design, outcomes[position]
            self._verdicts.pop(order, None)

    def _verdict(self, order: Design, view: Scenario) -> Verdict:
        if view is not self._view:
            self._view, self._verdicts = view, {}
        if order not in self._verdicts:
            design, trial = self.runs[order]
            is_failure = isinstance(trial, Failure)
            self._verdicts[order] = Verdict(design, 1e300, 1e6) if is_failure else self._judge(design, trial, view)
        return self._verdicts[order]

    def _judge(self, design: Design, trial: Any, view: Scenario) -> Verdict:
        values, proof = dict(design), trial.proof
        stores = {
            name: getattr(view, name).model_copy(update={"enabled": values[f"{name}.enabled"]})
            for name in LAYOUTS["hybrid"]
        }
        view, metrics = view.model_copy(update=stores), proof.new.metrics
        margins = proof.margins(view)
        purchases = [(view.prices.of_cells(name) or 0) * metrics[f"{name}_rated_kwh"] for name in view.stores]
        if len(purchases) == 2 and min(purchases) > 0:
            size = min(purchases) / sum(purchases) / _LEAST_SHARE - 1
            margins["token"] = Margin(min(size, 1.0), "One of its stores is too small to be worth having.")
        miss = sum(max(-each.size, 0.0) for each in margins.values())
        cost = life_cycle_cost(view, metrics, self.duration_s)["cost"]
        return Verdict(design, cost, miss, tuple(proof.limits(view)), margins, trial.order, trial.is_proven)


def _trial(profiles: dict[str, Profile], item: tuple[Scenario, str, Design, bool]) -> _Trial:
    scenario, profile, order, is_proof = item
    rig = Rig(load(scenario, dict(order)), profiles[profile])
    if is_proof:
        return _Trial(order, prove(rig), True)
    first = assessment_of(rig, goes_on=False)
    converters = converters_for(rig.scenario, first.metrics)
    rated = {f"{name}_converter_w": 1e3 * converters[f"{name}.converter_kw"] for name in rig.banks}
    first = replace(first, metrics=first.metrics | rated)
    return _Trial(tuple((dict(order) | converters).items()), Proof(rig.banks, first, first), False)
