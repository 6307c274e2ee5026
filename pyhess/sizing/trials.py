"""Run designs on the FMU, each once, and judge them by cost, limits and ratings.

A design is first screened, by one pass worn out and one new. Only one that would then win gets its whole proof.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from pyhess.analysis.limits import Check
from pyhess.errors import SimulationError
from pyhess.progress import Report
from pyhess.scenario.loading import load
from pyhess.scenario.schema import Scenario
from pyhess.simulation.costing import life_cycle_cost
from pyhess.simulation.profile import Profile
from pyhess.simulation.rig import Rig
from pyhess.simulation.runner import assessment_of
from pyhess.sizing.common import worn_out
from pyhess.sizing.proof import Margin, Proof, converters_for, prove
from pyhess.sizing.space import LAYOUTS, Design
from pyhess.sizing.strings import Strings
from pyhess.workers import Workers
from pyhess.workers.cargo import Failure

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

    @cached_property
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
        self._view, self._verdicts = scenario, dict[Design, Verdict]()  # of all runs, under the latest view

    def judged(self, designs: Iterable[Design], view: Scenario) -> list[Verdict]:
        """By the prices and limits of `view`."""
        self._look(view)
        orders = [(self._order(design), design) for design in designs]
        if new := {order: design for order, design in orders if order not in self.runs}:
            self._run(new, is_proof=False)
            for layout in {self._verdicts[order].layout for order in new if self._verdicts[order].miss == 0}:
                self.best(view, layout)
        return [self._verdicts[order] for order, _ in orders]

    def all(self, view: Scenario) -> list[Verdict]:
        self._look(view)
        return list(self._verdicts.values())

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
        orders = [self._verdicts[order].order if is_proof else order for order in designs]
        outcomes = dict(self.workers.each(_trial, [(self.scenario, self.profile, order, is_proof) for order in orders]))
        for position, (order, design) in enumerate(designs.items()):
            self.runs[order] = design, outcomes[position]
            self._verdicts[order] = self._judge(design, outcomes[position], self._view)

    def _look(self, view: Scenario) -> None:
        if view is not self._view:
            self._view, self._verdicts = view, {order: self._judge(*run, view) for order, run in self.runs.items()}

    def _judge(self, design: Design, trial: _Trial | Failure, view: Scenario) -> Verdict:
        if isinstance(trial, Failure):
            return Verdict(design, 1e300, 1e6)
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
    worn = assessment_of(rig.with_changes(worn_out(rig.scenario)), goes_on=False)
    converters = converters_for(rig.scenario, worn.metrics)
    rig = rig.with_changes(converters)
    proof = Proof(rig.banks, assessment_of(rig, goes_on=False), worn)
    return _Trial(tuple((dict(order) | converters).items()), proof, False)
