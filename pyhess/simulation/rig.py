"""A scenario's plant with a profile, ready to be run under any controller."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import Any

from pyhess.analysis.tariff import prices_by_step
from pyhess.control.design import Design, Site
from pyhess.fmu.build import build, key_of, provided
from pyhess.fmu.instance import Instance
from pyhess.progress import Report, silent
from pyhess.scenario.loading import load
from pyhess.scenario.schema import Scenario
from pyhess.simulation import plant
from pyhess.simulation.foresight import RigForesight
from pyhess.simulation.loop import Trace, simulate
from pyhess.simulation.profile import Profile
from pyhess.units import BLOCK, Floats


class Rig:
    def __init__(self, scenario: Scenario, profile: Profile, report: Report = silent) -> None:
        self.scenario, self.profile = scenario, profile
        self.limits_w = scenario.grid.limits_w
        self.fmu = build(plant.plant_model(scenario), scenario.simulation.compiler, report)
        self.banks = plant.size_banks(scenario, self.fmu)

    def with_changes(self, changes: Mapping[str, Any]) -> "Rig":
        """The same profile for a changed scenario."""
        with provided({key_of(plant.plant_model(self.scenario), self.scenario.simulation.compiler): self.fmu}):
            return Rig(load(self.scenario, changes), self.profile)

    @cached_property
    def site(self) -> Site:
        stores = {name: plant.rating(store, self.banks[name]) for name, store in self.scenario.stores.items()}
        extremes_w = self.profile.net_extremes_w
        seed, objective = self.scenario.simulation.seed, self.scenario.objective
        return Site(self.profile.step_s, self.profile.steps, *extremes_w, stores, seed, objective, RigForesight(self))

    def run(self, design: Design, on_progress: Callable[[float], None] = lambda done: None) -> Trace:
        """The whole run at once."""
        self.profile.check_fits_memory()
        (trace,) = self.blocks(design, on_progress, self.profile.steps)
        return trace

    def blocks(
        self, design: Design, on_progress: Callable[[float], None] = lambda done: None, size: int = BLOCK
    ) -> Iterator[Trace]:
        resting = {name: soc for name, soc in design.resting_soc.items() if self.may_rest(name)}
        with self.instance(resting) as instance:
            yield from simulate(instance, design, self.profile, self.limits_w, self.site.stores, on_progress, size)

    def may_rest(self, name: str) -> bool:
        """Whether a store starts where its controller likes. Under a bill, a fuller start would be a gift."""
        return self.scenario.stores[name].initial_soc is None and self.scenario.objective != "bill"

    def prices(self, first: int = 0, steps: int | None = None) -> tuple[Floats, Floats]:
        """Of buying and of selling, in each step from `first` on."""
        prices, profile = self.scenario.prices, self.profile.between(first, first + (steps or self.profile.steps))
        buying, selling = (
            prices_by_step(price or 0.0, profile.clock_s, profile.step_s, profile.steps)
            for price in (prices.import_per_kwh, prices.export_per_kwh)
        )
        return buying, selling

    def instance(self, start_soc: dict[str, float]) -> Instance:
        socs = {name: rating.start_soc for name, rating in self.site.stores.items()} | start_soc
        values = plant.parameters(self.scenario, self.fmu, self.banks, socs)
        return Instance(self.fmu, values, self.scenario.simulation.tolerance)
