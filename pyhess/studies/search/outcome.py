"""The conditions that a design must pass in, and how it fares in them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property

from pyhess.analysis.metrics import limit_of
from pyhess.scenario.design import Design
from pyhess.scenario.limits import Limits
from pyhess.scenario.schema import Scenario
from pyhess.simulation.inputs import Inputs
from pyhess.studies.search.proof import Margin, Proof

Margins = Mapping[str, Margin]  # by demand

RUNS = "runs"  # the demand that a design misses if it cannot be run at all


class Demands(Enum):
    """Those that hold in a case."""

    ALL = auto()
    BUT_LIFE = auto()  # at an end of the ambient's range
    WORST_MOMENT = auto()  # in a stretch of a longer record
    RATINGS = auto()  # beyond which the reduced plant, which has no protection, would stray
    NONE = auto()


@dataclass(frozen=True, eq=False)
class Case:
    """A year of records under one physical condition."""

    name: str
    scenario: Scenario
    inputs: Inputs
    demands: Demands = Demands.ALL
    spans_s: tuple[tuple[float, float], ...] = ()  # of a longer record, if its inputs are an excerpt

    def counts(self, key: str) -> bool:
        limits = self.scenario.limits
        if self.demands is Demands.BUT_LIFE:
            return key not in limits.given or not limit_of(key).is_of_life
        if self.demands is Demands.RATINGS:
            return key not in limits.given
        return self.demands is Demands.ALL or (self.demands is Demands.WORST_MOMENT and is_extreme(key, limits))


def is_absolute(key: str, limits: Limits) -> bool:
    """Whether a demand allows no fault at all. The designs that meet it then look alike."""
    if key == "unserved_share":
        return not limits.unserved_share
    return key in ("feasible", RUNS) or (key in limits.given and limits.given[key] == limit_of(key).ideal)


def is_extreme(key: str, limits: Limits) -> bool:
    """Whether the worst moment of a record decides it."""
    return is_absolute(key, limits) or (key in limits.given and limit_of(key).is_extreme)


def extremes_of(scenario: Scenario) -> dict[str, float]:
    limits = scenario.limits
    served = {} if scenario.grid.import_limit_kw is None else {"unserved_share": limits.allowed_unserved}
    return {key: limit for key, limit in (limits.given | served).items() if is_extreme(key, limits)}


@dataclass(frozen=True)
class Outcome:
    design: Design  # as the search has it
    order: Design  # in whole cells
    value: float  # of the goal, in the first case
    score: float
    by_case: Mapping[str, Margins]
    proofs: Mapping[str, Proof] = field(default_factory=dict)  # none if it could not be run

    @cached_property
    def margins(self) -> dict[str, Margin]:
        """The narrowest of all cases."""
        narrowest: dict[str, Margin] = {}
        for margins in self.by_case.values():
            narrowest |= {key: each for key, each in margins.items() if each.size < narrowest.get(key, _WIDE).size}
        return narrowest

    @cached_property
    def miss(self) -> float:
        """The sum of the logarithms of the factors by which demands are missed."""
        return sum(max(-each.size, 0.0) for each in self.margins.values())

    @property
    def is_met(self) -> bool:
        return self.miss == 0

    @property
    def rank(self) -> tuple[float, float]:
        return self.miss, self.score

    @property
    def layout(self) -> tuple[str, ...]:
        return tuple(name for name, store in self.design.stores.items() if store.enabled)

    @property
    def proof(self) -> Proof:
        """In the first case."""
        return next(iter(self.proofs.values()))

    @property
    def failure(self) -> str:
        """Why it could not be run."""
        return self.margins[RUNS].told

    def narrowest_case(self, key: str) -> str:
        return min(self.by_case, key=lambda name: self.by_case[name].get(key, _WIDE).size)

    def updated(self, later: "Outcome", is_truer: bool) -> "Outcome":
        """With the cases of another model. One that `is_truer` gives the goal's value too."""
        cases = {**self.by_case, **later.by_case}
        return replace(later if is_truer else self, by_case=cases, proofs={**self.proofs, **later.proofs})


_WIDE = Margin(float("inf"), "")


def failed(design: Design, reason: str) -> Outcome:
    return Outcome(design, design, 1e300, 100.0, {"": {RUNS: Margin(-1e3, reason)}})


def best_of(*outcomes: Outcome) -> Outcome:
    return min(outcomes, key=lambda each: each.rank)
