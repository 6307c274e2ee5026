"""A scenario's plant with a profile, ready to be run under any controller."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from copy import copy
from functools import cached_property
from typing import Any

from pyhess.analysis.tariff import prices_by_step
from pyhess.control.design import Design, Site
from pyhess.external.assembly import Assembly
from pyhess.fmu.build import build, provided
from pyhess.fmu.instance import Instance, Value, variables
from pyhess.fmu.model import Origin
from pyhess.progress import Report, silent
from pyhess.scenario.loading import load
from pyhess.scenario.schema import Scenario
from pyhess.simulation import plant
from pyhess.simulation.foresight import RigForesight
from pyhess.simulation.loop import Loop, Trace
from pyhess.simulation.mapped import Mapped, mapped_tables
from pyhess.simulation.profile import Profile
from pyhess.units import BLOCK, Floats

_AGING_FILTER = "supercapacitor.bank.aging.square"  # which must last through a restart, or the cells would seem rested


class Rig:
    def __init__(self, scenario: Scenario, profile: Profile, report: Report = silent) -> None:
        self.fmu = build(plant.plant_model(scenario), scenario.simulation.compiler, report)
        scenario, self.edits = plant.take_edits(scenario, self.fmu)
        self.scenario, self.profile, self.limits_w = scenario, profile, scenario.grid.limits_w
        self.mapped = [Mapped(scenario, key, table, report) for key, table in mapped_tables(scenario).items()]
        banks = plant.size_banks(scenario, self.fmu) | {n: b for each in self.mapped for n, b in each.banks().items()}
        self.banks = {name: banks[name] for name in scenario.stores}

    def with_changes(self, changes: Mapping[str, Any]) -> "Rig":
        """The same profile for a changed scenario."""
        keys = ((origin, self.scenario.simulation.compiler) for origin in plant_origins(self.scenario))
        with provided(dict(zip(keys, [self.fmu, *(each.fmu for each in self.mapped)], strict=True))):
            return Rig(load(self.scenario, changes), self.profile)

    def with_profile(self, profile: Profile) -> "Rig":
        """The same plant, and the same site for its controller."""
        other = copy(self)
        other.profile, other.site = profile, self.site
        return other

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
        with self.running(design) as running:
            yield from running.blocks(self.profile, on_progress, size)

    @contextmanager
    def running(self, design: Design) -> Iterator["Running"]:
        with ExitStack() as stack:
            yield Running(self, design, stack)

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
        return plant.parameters(self.scenario, self.fmu, self.banks, self.socs(start_soc))

    def socs(self, chosen: dict[str, float]) -> dict[str, float]:
        return {name: rating.start_soc for name, rating in self.site.stores.items()} | chosen


class Running:
    """A rig under one controller, with instances that last as long as `stack`."""

    def __init__(self, rig: Rig, design: Design, stack: ExitStack) -> None:
        self.rig, self.stack, self.loop = rig, stack, Loop(design, rig.limits_w, rig.site.stores)
        resting = rig.resting(design)
        self.core = stack.enter_context(rig.instance(resting))
        parts = [each.start(rig.site.stores, rig.socs(resting), rig.site.net_first_w, stack) for each in rig.mapped]
        self.loop.connect(Assembly(self.core, parts) if parts else self.core)
        known = variables(rig.fmu)
        self.can_skip = all(bank.ratings and f"{n}.bank.heating.riseStart" in known for n, bank in rig.banks.items())

    def blocks(self, profile: Profile, on_progress: Callable[[float], None], size: int = BLOCK) -> Iterator[Trace]:
        return self.loop.blocks(profile, on_progress, size)

    def restart(self, starts: Mapping[str, float]) -> None:
        """Puts a plant with these start values in the place of the one that ran."""
        values = self.rig.parameters({}) | dict(starts)
        if self.core.has(f"{_AGING_FILTER}Start"):
            values[f"{_AGING_FILTER}Start"] = max(self.core.get(_AGING_FILTER), 0.0)
        self.stack.close()
        self.core = self.stack.enter_context(Instance(self.rig.fmu, values, self.rig.scenario.simulation.tolerance))
        self.loop.connect(self.core)


def plant_origins(scenario: Scenario) -> list[Origin]:
    """What the plant's FMUs are made from."""
    return [plant.plant_model(scenario), *(table.origin for table in mapped_tables(scenario).values())]
