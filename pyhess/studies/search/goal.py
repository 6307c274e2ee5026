"""What a search lowers, and the demands that it must meet on the way."""

import math
from dataclasses import dataclass

from pyhess.analysis.limits import is_minimum, worst_in
from pyhess.analysis.metrics import SETTLED, limit_of
from pyhess.scenario.criteria import Criteria
from pyhess.scenario.schema import Scenario
from pyhess.simulation.costing import life_cycle_cost
from pyhess.simulation.year import is_amount
from pyhess.studies.reduced.plant import BILL
from pyhess.studies.search.proof import Margin, Proof

PURCHASE = "purchase"  # all that counts for an event, which is not repeated
COSTS = "cost", "total_cost", PURCHASE
_SIGNED = "total_cost", BILL  # which may be negative


@dataclass(frozen=True)
class Goal:
    """The lowest cost or the best objective, within the limits and the cells' ratings."""

    metric: str  # one of COSTS, or the scenario's objective
    offset: float = 0.0  # this and the next are for a metric that may be negative
    scale: float = 1.0

    def value(self, proof: Proof, scenario: Scenario) -> float | None:
        """As a run of the design reports it."""
        metrics = proof.new.metrics
        if self.metric in COSTS:
            costs = life_cycle_cost(proof.banks, Criteria.of(scenario), metrics)
            return float(
                costs["cells_cost"] + costs["converters_cost"] if self.metric == PURCHASE else costs[self.metric]
            )
        if "objective" in metrics or is_amount(self.metric):
            return metrics.get("objective", metrics.get(self.metric))
        return worst_in(self.metric, (metrics, {self.metric: metrics.get(self.metric + SETTLED)}))

    def margins(self, proof: Proof, scenario: Scenario) -> dict[str, Margin]:
        return proof.margins(scenario.limits)

    def wanted(self, scenario: Scenario) -> list[str]:
        """The metrics that an estimate must have."""
        own = {"cost": [], PURCHASE: [], "total_cost": [BILL]}.get(self.metric, [self.metric])
        return [*scenario.limits.given, *own]

    def score(self, value: float) -> float:
        """Lower is better, and a step of 0.01 is about 1 % of what the design decides on."""
        if self.metric in _SIGNED:
            return math.asinh((value - self.offset) / self.scale)
        if self.metric not in COSTS and is_minimum(self.metric):
            value = limit_of(self.metric).ideal + limit_of(self.metric).floor - value
        return math.log(max(value, 0.0) + 1e-9)

    def cost_at(self, score: float) -> float:
        return self.offset + self.scale * math.sinh(score) if self.metric in _SIGNED else math.exp(score)
