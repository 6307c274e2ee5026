"""A scenario's plant with a profile, ready to be run under any controller."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack
from functools import cached_property
from typing import Any

from pyhess.analysis.tariff import prices_by_step
from pyhess.control.design import Design, Site
from pyhess.external.assembly import Assembly
from pyhess.fmu.build import build, provided
from pyhess.fmu.instance import Instance, Value
from pyhess.fmu.model import Origin
from pyhess.progress import Report, silent
from pyhess.scenario.loading import load
from pyhess.scenario.schema import Scenario
from pyhess.simulation import plant
from pyhess.simulation.foresight import RigForesight
from pyhess.simulation.loop import Trace, simulate
from pyhess.simulation.mapped import Mapped, mapped_tables
from pyhess.simulation.profile import Profile
from pyhess.units import BLOCK, Floats


class Rig:
    def __init__(self, scenario: Scenario, profile: Profile, report: Report = silent) -> None:
        self.scenario, self.profile = scenario, profile
        self.limits_w = scenario.grid.limits_w
        self.fmu = build(plant.plant_model(scenario), scenario.simulation.compiler, report)
        self.mapped = [Mapped(scenario, key, table, report) for key, table in mapped_tables(scenario).items()]
        banks = plant.size_banks(scenario, self.fmu) | {n: b for each in self.mapped for n, b in each.banks().items()}
        self.banks = {name: banks[name] for name in scenario.stores}

    def with_changes(self, changes: Mapping[str, Any]) -> "Rig":
        """The same profile for a changed scenario."""
        keys = ((origin, self.scenario.simulation.compiler) for origin in plant_origins(self.scenario))
        with provided(dict(zip(keys, [self.fmu, *(each.fmu for each in self.mapped)], strict=True))):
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
        resting = self.resting(design)
        with self.instance(resting) as core, ExitStack() as stack:
            socs, first_w = self._socs(resting), self.site.net_first_w
            parts = [each.start(self.site.stores, socs, first_w, stack) for each in self.mapped]
            yield from simulate(
                Assembly(core, parts) if parts else core,
                design,
                self.profile,
                self.limits_w,
                self.site.stores,
                on_progress,
                size,
            )

    def resting(self, design: Design) -> dict[str, float]:
        return {name: soc for name, soc in design.resting_soc.items() if self.may_rest(name)}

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
        return Instance(self.fmu, self.parameters(start_soc), self.scenario.simulation.tolerance)

    def parameters(self, start_soc: dict[str, float]) -> dict[str, Value]:
        return plant.parameters(self.scenario, self.fmu, self.banks, self._socs(start_soc))

    def _socs(self, chosen: dict[str, float]) -> dict[str, float]:
        return {name: rating.start_soc for name, rating in self.site.stores.items()} | chosen


def plant_origins(scenario: Scenario) -> list[Origin]:
    """What the plant's FMUs are made from."""
    return [plant.plant_model(scenario), *(table.origin for table in mapped_tables(scenario).values())]
