"""The keys of `[battery]`, `[supercapacitor]` and `[stores.NAME]`."""

import math
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from pyhess.errors import suggest
from pyhess.external.settings import ExternalStore
from pyhess.scenario.cell_tables import DataSheetLife, TestedRange
from pyhess.scenario.cells import MODELS, check_cell, models_of
from pyhess.scenario.scaling import CellValues
from pyhess.settings import Finite, NonNegative, Positive, Section, Share, UnknownKeyError

Celsius = Annotated[Finite, Field(gt=-273.15)]


class Store(Section):
    technology: ClassVar[str]

    enabled: bool = True
    model: str
    energy_kwh: Positive | None = None
    cells_series: Annotated[int, Field(ge=1, le=1_000_000)] | None = None
    cells_parallel: Positive | None = None
    soc_min: Share
    soc_max: Share
    initial_soc: Share | None = None  # where the controller rests
    ambient_c: Celsius = 20.0
    ambient_min_c: Celsius | None = None  # this and the next bound the range in which a sized design must pass
    ambient_max_c: Celsius | None = None
    converter_kw: Positive | None = None  # the cells' current limit at their nominal voltage
    converter_efficiency: Annotated[Finite, Field(ge=0.5, le=1)] = 0.97
    converter_standby_w: NonNegative = 0.0
    dc_min_v: Positive | None = None  # the converter's input window
    dc_max_v: Positive | None = None
    constant_resistance: bool | None = None  # it follows the temperature
    aging: str
    state_of_aging: Share | None = None  # as on the data sheet
    cell: dict[str, Finite | list[Finite]] = Field(default_factory=dict)
    cell_name: str | None = None  # in the catalogue, or of the file, that `cell` was filled from
    tested: TestedRange | None = None
    external: ExternalStore | None = None

    @field_validator("model")
    @classmethod
    def _check_model(cls, model: str) -> str:
        if model not in (known := models_of(cls.technology)):
            raise ValueError(f"there is no {cls.technology} model '{model}'. {suggest(model, known)}")
        return model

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
        if self.enabled and not self.has_size:
            raise ValueError("give the size, as energy_kwh or as cells_series and cells_parallel")
        if self.soc_min >= self.soc_max:
            raise ValueError(f"soc_min ({self.soc_min:g}) must be below soc_max ({self.soc_max:g})")
        if (self.dc_min_v or 0) >= (self.dc_max_v or math.inf):
            raise ValueError(f"dc_min_v ({self.dc_min_v:g}) must be below dc_max_v ({self.dc_max_v:g})")
        if (
            self.ambient_min_c is not None
            and self.ambient_max_c is not None
            and self.ambient_min_c > self.ambient_max_c
        ):
            raise ValueError(f"ambient_min_c ({self.ambient_min_c:g}) is above ambient_max_c ({self.ambient_max_c:g})")
        return self

    @property
    def is_battery(self) -> bool:
        return self.technology == "battery"

    @property
    def has_size(self) -> bool:
        return bool(self.energy_kwh or self.cells_series)

    @property
    def start_soc(self) -> float:
        return (self.soc_min + self.soc_max) / 2 if self.initial_soc is None else self.initial_soc

    def check_mapped(self, keys: set[str], prefix: str = "") -> None:
        """Raises ValueError for what a store with mapped variables needs, or would ignore."""
        if self.energy_kwh is None or self.converter_kw is None:
            raise ValueError(f"{prefix}a store with mapped variables needs energy_kwh and converter_kw")
        if self.cell:
            raise ValueError(f"{prefix}a store with mapped variables takes no cell values. Set the model's parameters")
        if (self.dc_min_v or self.dc_max_v) and "voltage_v" not in keys:
            raise ValueError(f"{prefix}dc_min_v and dc_max_v cannot be checked until its variables map voltage_v")
        if self.initial_soc is not None and "initial_soc" not in keys:
            raise ValueError(f"{prefix}initial_soc cannot reach the model until its variables map initial_soc")


class Supercapacitor(Store):
    technology: ClassVar[str] = "supercapacitor"

    model: str = "rc"
    aging: Literal["cycling", "calendar", "eyring", "none"] = "cycling"
    aging_passes: Annotated[int, Field(ge=1, le=101)] = 1
    soc_min: Share = 0.25
    soc_max: Share = 1.0


class Battery(Store):
    technology: ClassVar[str] = "battery"

    model: str = "table"
    aging: Literal[
        "auto", "naumann", "lfp_250ah", "nmc_75ah", "nmc_2ah", "nca_3ah", "lto_10ah", "datasheet", "none"
    ] = "auto"
    life: DataSheetLife | None = None
    end_resistance_growth_share: Annotated[NonNegative, Field(le=10)] | None = None  # the law's
    soc_min: Share = 0.1
    soc_max: Share = 0.9

    @model_validator(mode="after")
    def _check_life(self) -> Self:
        if self.aging == "datasheet" and self.life is None:
            raise ValueError('aging = "datasheet" needs the table `life`, with depths, cycles and calendar_years')
        return self


class FurtherBattery(Battery):
    type: Literal["battery"]
    price_per_kwh: NonNegative | None = None  # of rated energy


class FurtherSupercapacitor(Supercapacitor):
    type: Literal["supercapacitor"]
    price_per_kwh: NonNegative | None = None


FurtherStore = Annotated[FurtherBattery | FurtherSupercapacitor, Field(discriminator="type")]
