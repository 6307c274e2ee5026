"""`HESS.Island`. The generating sets take the place of the grid, so any causal controller fits."""

from collections.abc import Mapping
from contextlib import ExitStack
from functools import cached_property

from pyhess.control.commitment import SetsOutline
from pyhess.control.setup import ControllerSetup
from pyhess.errors import InputError
from pyhess.findings import Finding
from pyhess.fmu.build import build
from pyhess.fmu.instance import Instance, Value
from pyhess.fmu.links import values_of
from pyhess.fmu.model import Origin
from pyhess.fmu.stepping import open_port
from pyhess.plants.grid.inputs import read_profile
from pyhess.plants.island.metrics import IslandMeasurement
from pyhess.plants.sets.control import limits_w, managed, order_inputs, rehearsed_start, rules_of
from pyhess.plants.sets.metrics import METERS, SetsMetrics
from pyhess.plants.sets.parameters import sets_findings, sets_links, sets_parameters
from pyhess.plants.storage.banks import STRING_MAX_V, Storage, bank_links, converter_links
from pyhess.plants.storage.composition import ISLAND, model_of, readings_of, slots_of
from pyhess.plants.storage.edits import take_edits
from pyhess.progress import Report, silent
from pyhess.scenario.records import InMemory
from pyhess.scenario.schema import Scenario
from pyhess.simulation.bank import slowest_first
from pyhess.simulation.dispatch import WITHHELD, Bus, dispatch, request_of
from pyhess.simulation.measurement import Measurement
from pyhess.simulation.plant import Plant, Signals
from pyhess.simulation.profile import Profile


class Island(Plant[Profile]):
    shortage, string_max_v, idle_controller = "the sets on line", STRING_MAX_V, "load_following"

    def __init__(self, scenario: Scenario, inputs: Profile, report: Report = silent) -> None:
        fmu = build(self.models(scenario)[0], scenario.simulation.compiler, report)
        self.links = sets_links("diesel")
        self.links += [link for name in scenario.stores for link in (*bank_links(name), *converter_links(name))]
        scenario, self.edits = take_edits(scenario, self.links, slots_of(ISLAND, scenario.stores), fmu)
        assert scenario.diesel is not None
        self.scenario, self.diesel, self.inputs, self.fmus = scenario, scenario.diesel, inputs, [fmu]
        self.storage = Storage(fmu, scenario.stores, self.string_max_v)
        self.banks = slowest_first(self.storage.banks)

    @classmethod
    def read_inputs(cls, scenario: Scenario, memory: InMemory, report: Report) -> tuple[Scenario, Profile]:
        scenario, profile = read_profile(scenario, memory, report)
        if profile.load_w is None and profile.source_w.min() >= 0 and profile.source_w.any():
            raise InputError("An island needs a load. Add [load], or give its record with --load.")
        return scenario, profile

    @classmethod
    def models(cls, scenario: Scenario) -> list[Origin]:
        return [model_of(ISLAND, scenario.stores)]

    def parameters(self, start_soc: Mapping[str, float]) -> dict[str, Value]:
        values = self.storage.parameters(values_of(self.scenario, self.links), start_soc)
        values |= self.storage.converter_ratings
        self.storage.check_users_values(values)
        return values | sets_parameters(self.diesel, self.inputs.step_s)

    def signals(self, instance: Instance, setup: ControllerSetup, stack: ExitStack) -> Signals:
        taken = ["PSource", *order_inputs(self.diesel), *(request_of(name) for name in self.banks)]
        inputs = [*taken, "source_w", "load_w", WITHHELD]
        readings = {name: name for name in METERS}
        for name in self.banks:
            readings |= readings_of(name, instance.has)
        outputs, read = list(readings), list(readings.values())
        bus = Bus(inputs.index("source_w"), False, outputs.index("diesel.E"), -1.0, *limits_w(self.diesel))
        control = dispatch(setup, bus, self.ratings, instance, inputs, outputs, "{}Meter")
        management = managed(control, setup, self.outline.rules, inputs, outputs)
        return Signals(management, open_port(instance, taken, read), inputs, len(taken), outputs, instance)

    def measurement(self, inputs: Profile, before: Measurement | None = None, in_full: bool = False) -> Measurement:
        sets = SetsMetrics(self.diesel, "diesel", self.outline.rules, self.banks)
        return IslandMeasurement(inputs, self.banks, sets, before)

    def findings(self) -> list[Finding]:
        own = sets_findings(self.diesel, "diesel", self.inputs.step_s)
        return [*self.storage.findings(), *self.edits, *own, *self.inputs.findings]

    def rest_voltage(self, name: str, soc: float) -> float:
        return self.storage.rest_voltage(name, soc)

    @cached_property
    def outline(self) -> SetsOutline:
        known = self.inputs.step_s, self.inputs.steps, *self.inputs.net_extremes_w
        seed, rules = self.scenario.simulation.seed, rules_of(self, self.diesel)
        return SetsOutline(*known, self.ratings, seed, self.scenario.objective, rules=rules)

    def unfit(self, kind: str) -> str | None:
        if kind in ("trained", "economic"):
            return "needs a grid-tied plant"
        return "cannot plan the starts of generating sets" if kind == "optimal" else None

    def resting(self, setup: ControllerSetup) -> dict[str, float]:
        return rehearsed_start(self, setup, "{}Meter.soc")
