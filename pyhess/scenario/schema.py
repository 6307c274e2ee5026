"""The keys of a scenario, with their types, ranges and defaults."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from pyhess.control import ControllerSettings, frequency_split
from pyhess.fmu.build import CompilerName
from pyhess.scenario.cells import MODELS, CellValues, check_cell
from pyhess.section import Finite, NonNegative, Positive, Section, Share, UnknownKeyError
from pyhess.sources import SourceSettings
from pyhess.units import Floats

FORMAT_VERSION = 1
MAX_STEPS = 10_000_000  # a run keeps every step in memory, at about 400 bytes each


class Simulation(Section):
    step_s: Positive = 0.1
    duration_s: Annotated[Positive, Field(le=1e9)] | None = None  # the source's own
    seed: Annotated[int, Field(ge=0)] = 0
    compiler: CompilerName = "auto"
    tolerance: Annotated[Finite, Field(ge=1e-12, le=1e-2)] = 1e-6


class Grid(Section):
    short_circuit_mva: Positive = 50.0
    angle_deg: Annotated[Finite, Field(ge=0, le=90)] = 60.0
    reactive_ratio: Finite = 0.0
    lamp_v: Literal[230, 120] = 230
    line_hz: Literal[50, 60] = 50

    def voltage_pu(self, power_w: Floats) -> Floats:
        """RMS voltage when `power_w` is exported: the formula of HESS.Electrical.Grid, for power with no plant."""
        angle = math.radians(self.angle_deg)
        return 1 + power_w * (math.cos(angle) + self.reactive_ratio * math.sin(angle)) / (self.short_circuit_mva * 1e6)


class Store(Section):
    enabled: bool = True
    model: str
    energy_kwh: Positive | None = None
    cells_series: Annotated[int, Field(ge=1, le=1_000_000)] | None = None
    cells_parallel: Positive | None = None
    soc_min: Share
    soc_max: Share
    initial_soc: Share | None = None  # where the controller rests
    ambient_c: Annotated[Finite, Field(gt=-273.15)] = 20.0
    converter_kw: Positive | None = None  # the cells' current limit at their nominal voltage
    converter_efficiency: Annotated[Finite, Field(ge=0.5, le=1)] = 0.97
    converter_standby_w: NonNegative = 0.0
    cell: dict[str, Finite | list[Finite]] = Field(default_factory=dict)

    @field_validator("cell")
    @classmethod
    def _check_cell(cls, cell: CellValues, info: ValidationInfo) -> CellValues:
        if model := info.data.get("model"):
            for key in cell.keys() - MODELS[model].keys:
                raise UnknownKeyError(key, list(MODELS[model].keys))
            check_cell(model, cell)
        return cell

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        counted = self.cells_series is not None or self.cells_parallel is not None
        if counted and self.energy_kwh is not None:
            raise ValueError("give the size as energy_kwh or as cells_series and cells_parallel, not both")
        if self.enabled and self.energy_kwh is None and self.cells_series is None:
            raise ValueError("give the size, as energy_kwh or as cells_series and cells_parallel")
        if self.soc_min >= self.soc_max:
            raise ValueError(f"soc_min ({self.soc_min:g}) must be below soc_max ({self.soc_max:g})")
        return self


class Supercapacitor(Store):
    model: Literal["rc", "two_branch", "stern"] = "rc"
    soc_min: Share = 0.25
    soc_max: Share = 1.0


class Battery(Store):
    model: Literal["table", "shepherd"] = "table"
    soc_min: Share = 0.1
    soc_max: Share = 0.9


class Limits(Section):
    """Upper bounds on the metrics of the same names."""

    grid_plt: NonNegative | None = None
    grid_pst_max: NonNegative | None = None
    grid_ramp_max_w_per_s: NonNegative | None = None
    grid_ramp_p80_w_per_s: NonNegative | None = None
    grid_ramp_mean_w_per_s: NonNegative | None = None
    grid_std_w: NonNegative | None = None
    grid_peak_w: NonNegative | None = None
    loss_share: NonNegative | None = None
    saturated_share: NonNegative | None = None
    battery_temperature_max_c: Finite | None = None
    supercapacitor_temperature_max_c: Finite | None = None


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
    simulation: Simulation = Simulation()
    source: SourceSettings | None = None  # may be left to --source
    grid: Grid = Grid()
    supercapacitor: Supercapacitor = Supercapacitor(enabled=False)
    battery: Battery = Battery(enabled=False)
    controller: ControllerSettings = frequency_split.Settings()
    limits: Limits = Limits()
    provenance: Provenance | None = None

    @property
    def stores(self) -> dict[str, Store]:
        """The enabled stores, by name."""
        both: dict[str, Store] = {"battery": self.battery, "supercapacitor": self.supercapacitor}
        return {name: store for name, store in both.items() if store.enabled}
