"""The grid-tied plant: `HESS.Plants`, with any models of the user's beside it."""

import math
from collections.abc import Mapping
from contextlib import ExitStack
from functools import cached_property, partial

from pyhess.control import ECONOMIC
from pyhess.control.market import Market
from pyhess.control.setup import ControllerSetup, PlantOutline
from pyhess.errors import InputError
from pyhess.external.assembly import Assembly
from pyhess.findings import Finding, info
from pyhess.fmu.build import build
from pyhess.fmu.instance import Instance, Value, variables
from pyhess.fmu.links import Link, values_of
from pyhess.fmu.model import Origin
from pyhess.fmu.stepping import open_port
from pyhess.plants.grid.figures import GridFigures
from pyhess.plants.grid.foresight import PlantForesight
from pyhess.plants.grid.inputs import read_profile
from pyhess.plants.grid.mapped import Mapped, mapped_tables
from pyhess.plants.grid.market import market_of
from pyhess.plants.grid.metrics import GridMeasurement
from pyhess.plants.grid.ramp_rule import rule_findings, rule_of
from pyhess.plants.grid.timeseries import given_up
from pyhess.plants.storage.banks import STRING_MAX_V, Storage, bank_links, converter_links
from pyhess.plants.storage.composition import CURTAILABLE, GRID, model_of, readings_of, slots_of
from pyhess.plants.storage.edits import take_edits
from pyhess.progress import Report, silent
from pyhess.scenario.records import InMemory
from pyhess.scenario.schema import Scenario
from pyhess.scenario.stores import Store
from pyhess.simulation.bank import slowest_first
from pyhess.simulation.dispatch import EXPORT_CAP, WITHHELD, Bus, dispatch, request_of
from pyhess.simulation.measurement import Measurement
from pyhess.simulation.plant import Plant, Signals
from pyhess.simulation.profile import Profile
from pyhess.simulation.trace import Trace

_GRID = (
    Link("grid.short_circuit_mva", "grid.SShortCircuit", 1e6),
    Link("grid.angle_deg", "grid.psi", math.radians(1)),
    Link("grid.reactive_ratio", "grid.reactiveRatio"),
    Link("grid.import_limit_kw", "grid.PImportMax", 1e3, shipped=1e60),
    Link("grid.export_limit_kw", "grid.PExportMax", 1e3, shipped=1e60),
)
_LIMIT_METERS = ("grid.EShed", "grid.ECurtailed")
_OPENING_S = 60.0


class GridPlant(Plant[Profile]):
    shortage, string_max_v = "grid.import_limit_kw", STRING_MAX_V

    def __init__(self, scenario: Scenario, inputs: Profile, report: Report = silent) -> None:
        self.rule = rule_of(scenario.grid.ramp, inputs) if scenario.grid.ramp else None
        fmu, stores = build(self.models(scenario)[0], scenario.simulation.compiler, report), _banked(scenario)
        self.links = [*_GRID, *(link for name in stores for link in (*bank_links(name), *converter_links(name)))]
        scenario, self.edits = take_edits(scenario, self.links, slots_of(None if scenario.plant else GRID, stores), fmu)
        self.scenario, self.inputs = scenario, inputs
        wanted = ["PSource", "gridMeter.EExported", *(f"{name}Meter.soc" for name in stores)]
        for name in (name for name in wanted if scenario.plant and name not in variables(fmu)):
            raise InputError(
                f"plant: the model has no {name}, as those in HESS.Plants have. "
                "Extend one of them, or map the model's own names in [plant.variables]."
            )
        if scenario.controller.curtails and EXPORT_CAP not in variables(fmu):
            raise InputError(
                f"plant: the model has no {EXPORT_CAP}, which controller.curtail needs. "
                "Extend a plant of HESS.Plants.Curtailable."
            )
        self.mapped = [
            Mapped(key, table, scenario.stores, scenario.simulation, report)
            for key, table in mapped_tables(scenario).items()
        ]
        self.storage = Storage(fmu, _banked(scenario), self.string_max_v, scenario.plant)
        banks = self.storage.banks | {name: bank for each in self.mapped for name, bank in each.banks.items()}
        self.banks = slowest_first({name: banks[name] for name in scenario.stores})
        self.fmus = [fmu, *(each.fmu for each in self.mapped)]

    @classmethod
    def read_inputs(cls, scenario: Scenario, memory: InMemory, report: Report) -> tuple[Scenario, Profile]:
        return read_profile(scenario, memory, report, is_billed=True)

    @classmethod
    def models(cls, scenario: Scenario) -> list[Origin]:
        stores, mapped = _banked(scenario), [table.origin for table in mapped_tables(scenario).values()]
        if scenario.plant and not scenario.plant.variables:
            return [scenario.plant.origin]
        return [model_of(CURTAILABLE if scenario.controller.curtails else GRID, stores), *mapped]

    def parameters(self, start_soc: Mapping[str, float]) -> dict[str, Value]:
        values = self.storage.parameters(values_of(self.scenario, self.links), start_soc)
        values |= self.storage.converter_ratings
        self.storage.check_users_values(values, values_of(self.scenario, _GRID))
        return values

    def signals(self, instance: Instance, setup: ControllerSetup, stack: ExitStack) -> Signals:
        outline, limits_w = self.outline, self.scenario.grid.limits_w
        socs = {name: rating.start_soc for name, rating in outline.stores.items()} | self.resting(setup)
        parts = [each.start(outline.stores, socs, outline.net_first_w, stack) for each in self.mapped]
        running = Assembly(instance, parts) if parts else instance
        taken = ["PSource", *(request_of(name) for name in self.banks), *[EXPORT_CAP] * outline.can_curtail]
        inputs = [*taken, "source_w", "load_w", WITHHELD]
        outputs = ["gridMeter.EExported", "gridMeter.riseIntegral"]
        gives_up = limits_w[0] < math.inf, limits_w[1] < math.inf or outline.can_curtail
        outputs += [meter for meter, is_used in zip(_LIMIT_METERS, gives_up, strict=True) if is_used]
        readings = {name: name for name in outputs}
        for name in self.banks:
            readings |= readings_of(name, running.has)
        outputs, read = list(readings), list(readings.values())
        port = running.open(taken, read) if isinstance(running, Assembly) else open_port(instance, taken, read)
        bus = Bus(inputs.index("source_w"), False, 0, 1.0, *limits_w)
        control = dispatch(setup, bus, outline.stores, instance, inputs, outputs, "{}Meter")
        return Signals(control, port, inputs, len(taken), outputs, running)

    def measurement(self, inputs: Profile, before: Measurement | None = None, in_full: bool = False) -> Measurement:
        is_metered = all(each.is_metered for each in self.mapped)
        return GridMeasurement(self.scenario, inputs, self.banks, is_metered, before, in_full, self.rule)

    def findings(self) -> list[Finding]:
        mapped = (info("external_model", note) for each in self.mapped for note in each.notes())
        ramp = self.scenario.grid.ramp
        rule = rule_findings(ramp, self.inputs) if ramp else []
        return [*self.storage.findings(), *mapped, *rule, *self.edits, *self.inputs.findings]

    def rest_voltage(self, name: str, soc: float) -> float:
        return self.storage.rest_voltage(name, soc)

    @cached_property
    def outline(self) -> PlantOutline:
        scenario, profile = self.scenario, self.inputs
        known = profile.step_s, profile.steps, *profile.net_extremes_w
        peak_w = scenario.limits.grid_peak_w
        return PlantOutline(
            *known,
            self.ratings,
            scenario.simulation.seed,
            scenario.objective,
            PlantForesight(self, self.rule, self.objective),
            rule=self.rule,
            limits_w=scenario.grid.limits_w,
            peak_limit_w=math.inf if peak_w is None else peak_w,
            ramp_limit_w_per_s=scenario.limits.grid_ramp_max_w_per_s,
            is_load=profile.is_load,
            net_mean_w=profile.net_mean_w,
            net_opening_w=profile.between(0, math.ceil(_OPENING_S / profile.step_s)).net_mean_w,
            forecast_w=profile.repeating_forecast_w,
            can_curtail=scenario.controller.curtails,
            record_w=partial(getattr, profile, "net_w"),
            market=partial(getattr, self, "market") if profile.meter else None,
        )

    @cached_property
    def market(self) -> Market:
        return market_of(self.scenario, self.inputs, self.banks)

    def unfit(self, kind: str) -> str | None:
        if kind == ECONOMIC and self.inputs.meter is None:
            return "needs a tariff or a demand charge"
        if kind == "peak_shaving" and self.inputs.load_w is None:
            return "needs a load"
        return "cannot see into a model with mapped variables" if kind == "optimal" and self.mapped else None

    @property
    def unsized(self) -> list[str]:
        return [name for each in self.mapped for name in each.unsized]

    def resting(self, setup: ControllerSetup) -> dict[str, float]:
        """Under a bill, a fuller start would be a gift."""
        stores, is_billed = self.scenario.stores, self.scenario.objective == "bill"
        return {n: soc for n, soc in setup.resting_soc.items() if stores[n].initial_soc is None and not is_billed}

    def objective(self, trace: Trace) -> float | None:
        """Of a whole run, without the cost of the other metrics."""
        figures = GridFigures(self.scenario, self.inputs, self.rule, [self.scenario.objective])
        figures.add({"grid_w": trace.mean("gridMeter.EExported"), **given_up(trace)}, self.inputs)
        value: float | None = figures.metrics()[self.scenario.objective]
        return value


def _banked(scenario: Scenario) -> dict[str, Store]:
    """The stores that are banks of cells behind the library's converter. The others have mapped variables."""
    if scenario.plant and scenario.plant.variables:
        return {}
    return {name: store for name, store in scenario.stores.items() if not (store.external and store.external.variables)}
