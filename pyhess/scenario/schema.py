"""The keys of a scenario, with their types, ranges and defaults."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from pyhess.analysis.metrics import METRICS, store_of
from pyhess.analysis.ramp_rule import COMPLIANCE
from pyhess.control import ControllerSettings, frequency_split
from pyhess.errors import suggest
from pyhess.external.settings import ExternalPlant
from pyhess.fmu.build import CompilerName
from pyhess.records.file import RecordFile
from pyhess.scenario.diesel import Diesel, check_sets, island_defaults
from pyhess.scenario.duties import Duties, checked_duties
from pyhess.scenario.grid import Grid
from pyhess.scenario.limits import Limits
from pyhess.scenario.money import Prices, Project
from pyhess.scenario.ship import Ship
from pyhess.scenario.sizing import Joint, SizingSettings
from pyhess.scenario.store_names import check_store_names
from pyhess.scenario.stores import Battery, FurtherStore, Store, Supercapacitor
from pyhess.settings import PLAIN_NAME, STORES, Finite, Positive, Section, table_of
from pyhess.sources import LoadSettings, SourceSettings
from pyhess.sources.base import SourceData, as_recorded

FORMAT_VERSION = 1
MAX_STEPS = 100_000_000  # each source and load is in memory, at 8 bytes a step
MAX_ROWS = 10_000_000  # of a time series, at about 140 bytes each
MAIN_RUN = "as set"  # the name of the scenario itself among its variants
NO_SOURCE_ON_SHIPS = "a ship has its own source. For measured sun, set ship.weather.irradiance.path"

if TYPE_CHECKING:
    Objective = str
else:
    Objective = Literal[tuple(name for name, row in METRICS.items() if row.is_objective)]


class Simulation(Section):
    step_s: Positive = 0.1
    duration_s: Annotated[Positive, Field(le=1e9)] | None = None  # the source's own
    start_h: Annotated[Finite, Field(ge=0, lt=24)] | None = None  # that of the records, or 0 without any
    seed: Annotated[int, Field(ge=0)] = 0
    compiler: CompilerName = "auto"
    tolerance: Annotated[Finite, Field(ge=1e-12, le=1e-2)] = 1e-6
    series_step_s: Positive | None = None  # every step, if the run is not too long for that

    @model_validator(mode="after")
    def _check_series_step(self) -> Self:
        stride = (self.series_step_s or self.step_s) / self.step_s
        if not (0.5 < stride < 1e12 and abs(stride / round(stride) - 1) < 1e-6):
            raise ValueError(f"series_step_s must be a whole multiple of step_s, which is {self.step_s:g}")
        return self


class Measured(RecordFile):
    """A measured power that the run is compared with."""

    against: str = "grid_w"  # the column of the grid, the source or a store
    scale: Finite = 1.0

    def open(self, key: str) -> SourceData:
        return as_recorded(self.read(key, "power").scaled(self.scale))


class Tuning(Section):
    share: Annotated[Finite, Field(ge=0.05, le=0.95)] = 0.5  # of the run, from its start
    runs_per_key: Annotated[int, Field(ge=4, le=10_000)] = 30


class Provenance(Section):
    """What made a result. Written to its folder, and without effect on a new run."""

    pyhess_version: str
    compiler_version: str
    fmu_digest: str
    custom_controller: str | None = None
    notes: list[str] = Field(default_factory=list)


class Scenario(Section):
    """A checked, immutable scenario. Its attributes are the tables and keys of the TOML file."""

    format_version: Literal[1] = 1
    title: str = "Untitled scenario"
    description: str = ""
    objective: Objective = "grid_ramp_mean_w_per_s"
    simulation: Simulation = Simulation()
    source: SourceSettings | None = None  # may be left to --source
    load: LoadSettings | None = None
    ship: Ship | None = None
    diesel: Diesel | None = None  # with it, the site is an island
    grid: Grid = Field(Grid(), validate_default=True)
    supercapacitor: Supercapacitor = Supercapacitor(enabled=False)
    battery: Battery = Battery(enabled=False)
    further_stores: dict[str, FurtherStore] = Field(default_factory=dict, alias="stores")
    plant: ExternalPlant | None = None
    controller: ControllerSettings = frequency_split.Settings(provisional=True)
    limits: Limits = Limits()
    prices: Prices = Field(Prices(), validate_default=True)
    measured: Measured | None = None
    tuning: Tuning = Tuning()
    project: Project = Project()
    sizing: SizingSettings | None = None  # a joint one
    duties: Duties = Field(default_factory=dict)
    variants: dict[str, dict[str, Any]] = Field(default_factory=dict)  # overrides, by the name of their run
    provenance: Provenance | None = None

    @field_validator("controller", mode="before")
    @classmethod
    def _default_kind(cls, table: object) -> object:
        is_open = isinstance(table, dict) and "kind" not in table
        return {"kind": "frequency_split", "provisional": True} | table if is_open else table  # type: ignore[operator]

    @field_validator("sizing", mode="before")
    @classmethod
    def _default_method(cls, table: object) -> object:
        return {"kind": "joint"} | table if isinstance(table, dict) else table

    @field_validator("ship")
    @classmethod
    def _check_alone(cls, ship: Ship | None, info: ValidationInfo) -> Ship | None:
        if ship and info.data.get("source"):
            raise ValueError(NO_SOURCE_ON_SHIPS)
        return ship

    @field_validator("measured", "sizing", "plant")
    @classmethod
    def _check_ashore(cls, table: object, info: ValidationInfo) -> object:
        if table and info.data.get("ship") and not isinstance(table, Joint):
            raise ValueError("a ship cannot have this table")
        return table

    @field_validator("battery", "supercapacitor")
    @classmethod
    def _check_external_store(cls, store: Store, info: ValidationInfo) -> Store:
        if store.external and info.data.get("ship"):
            raise ValueError("a ship cannot have an external store")
        if store.enabled and store.external and store.external.variables:
            store.check_mapped(set(store.external.variables))
        return store

    @field_validator("further_stores")
    @classmethod
    def _check_further(cls, stores: dict[str, Store], info: ValidationInfo) -> dict[str, Store]:
        check_store_names(stores)
        for name, store in stores.items():
            if store.enabled and info.data.get("ship"):
                raise ValueError("a ship has a battery and a supercapacitor, and no place for a further store")
            if store.enabled and store.external and store.external.variables:
                store.check_mapped(set(store.external.variables), f"{name}: ")
        return stores

    @field_validator("plant")
    @classmethod
    def _check_plant(cls, plant: ExternalPlant | None, info: ValidationInfo) -> ExternalPlant | None:
        usual = {name: info.data[name] for name in STORES if name in info.data}
        for name, store in (usual | info.data.get("further_stores", {})).items():
            if plant and store.enabled and store.external:
                raise ValueError(f"the plant has its own stores. Remove {table_of(name)}.external")
            if plant and plant.variables and store.enabled:
                if name not in STORES:
                    raise ValueError(f"variables map a battery and a supercapacitor, and no {table_of(name)}")
                plant.check_store(f"{name}_")
                store.check_mapped({key.removeprefix(f"{name}_") for key in plant.variables}, f"[{name}]: ")
        return plant

    @field_validator("variants")
    @classmethod
    def _check_names(cls, variants: dict[str, Any]) -> dict[str, Any]:
        for name in variants:
            if not PLAIN_NAME.fullmatch(name) or name == MAIN_RUN:
                raise ValueError(f"{name!r} cannot name a variant. Take up to 40 letters, digits and spaces")
        return variants

    @field_validator("duties")
    @classmethod
    def _check_duties(cls, duties: Duties, info: ValidationInfo) -> Duties:
        return checked_duties(duties, info.data.get("project"))

    @field_validator("prices")
    @classmethod
    def _check_tariff(cls, prices: Prices, info: ValidationInfo) -> Prices:
        if info.data.get("objective") == "bill" and not prices.has_tariff:
            raise ValueError('objective = "bill" needs import_per_kwh or export_per_kwh')
        return prices

    @field_validator("grid")
    @classmethod
    def _check_ramp_rule(cls, grid: Grid, info: ValidationInfo) -> Grid:
        if grid.ramp and info.data.get("ship"):
            raise ValueError("a ship has no grid connection for a ramp rule")
        if not grid.ramp and info.data.get("objective") == COMPLIANCE:
            raise ValueError(f'objective = "{COMPLIANCE}" needs a rule in [grid.ramp]')
        return grid

    @field_validator("limits")
    @classmethod
    def _check_compliance(cls, limits: Limits, info: ValidationInfo) -> Limits:
        if limits.grid_ramp_compliance is not None and "grid" in info.data and not info.data["grid"].ramp:
            raise ValueError(f"{COMPLIANCE} needs a rule in [grid.ramp]")
        return limits

    @model_validator(mode="after")
    def _follow_ramp_rule(self) -> Self:
        """A rule is the objective and must always hold, unless keys say otherwise. Both stay unset, to go with it."""
        if self.grid.ramp and "objective" not in self.model_fields_set:
            vars(self)["objective"] = COMPLIANCE
        if self.grid.ramp and self.limits.grid_ramp_compliance is None:
            vars(self)["limits"] = Limits.model_construct(
                self.limits.model_fields_set - {COMPLIANCE}, **dict(self.limits) | {COMPLIANCE: 1.0}
            )
        return self

    @model_validator(mode="before")
    @classmethod
    def _default_island(cls, tables: object) -> object:
        return island_defaults(tables)

    @model_validator(mode="after")
    def _check_sets(self) -> Self:
        check_sets(self)
        return self

    @model_validator(mode="after")
    def _check_stores_named(self) -> Self:
        for key in self.limits.model_extra or ():
            if (store := store_of(key)) not in self.every_store:
                raise ValueError(f"limits.{key}: there is no store '{store}'. {suggest(str(store), self.every_store)}")
        columns = [f"{name}_w" for name in ("grid", "source", *self.every_store)]
        if self.measured and self.measured.against not in columns:
            raise ValueError(f"measured.against: should be one of {', '.join(columns)}, not {self.measured.against!r}")
        return self

    @property
    def every_store(self) -> dict[str, Store]:
        """Also those that are switched off. Batteries come first."""
        stores: dict[str, Store] = {"battery": self.battery, "supercapacitor": self.supercapacitor}
        return dict(sorted((stores | self.further_stores).items(), key=lambda pair: not pair[1].is_battery))

    @property
    def cell_prices(self) -> dict[str, float]:
        """Per kWh, of the stores that have one."""
        prices = {"battery": self.prices.battery_per_kwh, "supercapacitor": self.prices.supercapacitor_per_kwh}
        prices |= {name: store.price_per_kwh for name, store in self.further_stores.items()}
        return {name: price for name in self.every_store if (price := prices[name]) is not None}

    @property
    def stores(self) -> dict[str, Store]:
        """The enabled stores, by name."""
        return {name: store for name, store in self.every_store.items() if store.enabled}

    @property
    def applicable_limits(self) -> dict[str, float]:
        return self.limits.for_stores(self.stores)
