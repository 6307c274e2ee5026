"""Run designs on the FMU, each once, and judge them by cost and limits."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from pyhess.analysis.limits import Check
from pyhess.errors import SimulationError
from pyhess.progress import Report
from pyhess.scenario.loading import load
from pyhess.scenario.schema import Scenario
from pyhess.simulation.costing import life_cycle_cost
from pyhess.simulation.profile import Profile
from pyhess.simulation.rig import Rig
from pyhess.simulation.runner import figures_of
from pyhess.sizing.common import judge, worn_out
from pyhess.sizing.space import LAYOUTS, Design
from pyhess.workers import Workers
from pyhess.workers.cargo import Failure

Figures = dict[str, Any]


@dataclass(frozen=True)
class Verdict:
    design: Design
    cost: float
    miss: float  # the sum of the logarithms of the factors by which limits are missed
    checks: tuple[Check, ...] = ()

    @property
    def rank(self) -> tuple[float, float]:
        return self.miss, self.cost

    @property
    def margins(self) -> list[float]:
        return [_margin(check) for check in self.checks]

    @property
    def layout(self) -> str:
        stores = tuple(name for name in LAYOUTS["hybrid"] if dict(self.design)[f"{name}.enabled"])
        return next(layout for layout, its in LAYOUTS.items() if its == stores)


class Trials:
    """The runs under one physical condition. Prices and limits only judge them, so they can change for nothing."""

    def __init__(self, scenario: Scenario, profile: str, duration_s: float, workers: Workers, report: Report) -> None:
        self.scenario, self.profile, self.duration_s = scenario, profile, duration_s  # `profile` names a shared one
        self.workers, self.report = workers, report
        self.runs: dict[Design, tuple[Figures, Figures] | Failure] = {}

    def judged(self, designs: Iterable[Design], view: Scenario) -> list[Verdict]:
        """By the prices and limits of `view`."""
        designs = list(designs)
        new = list(dict.fromkeys(design for design in designs if design not in self.runs))
        outcomes = dict(self.workers.each(_new_and_worn, [(self.scenario, self.profile, design) for design in new]))
        self.runs |= {design: outcomes[position] for position, design in enumerate(new)}
        return [self._verdict(design, view) for design in designs]

    def best(self, view: Scenario, layout: str | None = None) -> Verdict:
        verdicts = [each for each in self.judged(self.runs, view) if layout in (None, each.layout)]
        found = min(verdicts, key=lambda each: each.rank)
        if isinstance(run := self.runs[found.design], Failure):
            raise SimulationError(f"No design could be run. {run.message}")
        return found

    def _verdict(self, design: Design, view: Scenario) -> Verdict:
        if isinstance(run := self.runs[design], Failure):
            return Verdict(design, 1e300, 1e6)
        values = dict(design)
        stores = {
            name: getattr(view, name).model_copy(update={"enabled": values[f"{name}.enabled"]})
            for name in LAYOUTS["hybrid"]
        }
        view = view.model_copy(update=stores)
        checks = (*judge(view, run[0]), *judge(view, run[1], is_worn=True))
        misses: dict[str, float] = {}
        for check in checks:
            misses[check.metric] = max(misses.get(check.metric, 0.0), -_margin(check))
        return Verdict(design, life_cycle_cost(view, run[0], self.duration_s)["cost"], sum(misses.values()), checks)


def _margin(check: Check) -> float:
    """The logarithm of the factor by which a limit is kept. It is negative for one that is missed."""
    floor = 1e-3 * abs(check.limit) or 1e-6
    size = abs(math.log(max(check.value or 0.0, floor) / max(check.limit, floor)))
    return min(size, 1.0) if check.met else -size - 1e-6


def _new_and_worn(profiles: dict[str, Profile], item: tuple[Scenario, str, Design]) -> tuple[Figures, Figures]:
    scenario, profile, design = item
    rig = Rig(load(scenario, dict(design)), profiles[profile])
    new, changes = figures_of(rig), worn_out(rig.scenario)
    return new, figures_of(rig.with_changes(changes)) if changes else new
