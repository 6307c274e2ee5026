"""The keys of `[diesel]`: equal generating sets, and the rules that they are started and stopped by."""

from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from pyhess.settings import Finite, NonNegative, Positive, Section, Share

MOST_UNITS, MOST_POINTS = 12, 10  # the sizes of the arrays in HESS.Sources.GeneratingSets

Units = Annotated[int, Field(ge=0, le=MOST_UNITS)]
Overload = Annotated[Finite, Field(gt=0, le=1.5)]
Delay = Annotated[Finite, Field(ge=0, le=1e7)]


class Diesel(Section):
    units: Annotated[Units, Field(ge=1)] = 1
    rated_kw: Positive = 80.0  # of each
    min_running: Units = 0
    min_load: Annotated[Finite, Field(ge=0, le=0.9)] = 0.3
    max_load: Overload = 1.0
    start_delay_s: Delay = 0.0
    min_run_s: Delay = 1800.0
    stop_delay_s: Delay = 0.0
    reserve_kw: NonNegative = 0.0
    reserve_load_share: Share = 0.0
    reserve_source_share: Share = 0.0
    reserve_s: Annotated[Delay, Field(gt=0)] = 600.0  # for how long storage must be able to give it
    idle_fuel_g_per_kwh: NonNegative = 68.4  # of its rating
    fuel_g_per_kwh: NonNegative = 205.2  # of its work
    fuel_curve: list[list[Finite]] | None = None  # pairs of a load and g/kWh, in the place of those two
    co2_kg_per_kg: NonNegative = 3.206

    @field_validator("fuel_curve")
    @classmethod
    def _check_curve(cls, curve: list[list[float]] | None) -> list[list[float]] | None:
        if curve is None:
            return None
        if not 2 <= len(curve) <= MOST_POINTS or any(len(pair) != 2 for pair in curve):
            raise ValueError(f"should be 2 to {MOST_POINTS} pairs of [load, g_per_kwh], as in [[0.5, 230], [1, 210]]")
        if not all(0 < load <= 1.5 and rate > 0 for load, rate in curve):
            raise ValueError("its loads are shares of the rating, such as 0.75, and its g/kWh must be above 0")
        for (load, rate), (higher, its_rate) in pairwise(curve):
            if load >= higher:
                raise ValueError("its loads must rise")
            if load * rate >= higher * its_rate:
                raise ValueError(f"a set would burn no more in an hour at a load of {higher:g} than at {load:g}")
        return curve

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.min_running > self.units:
            raise ValueError(f"min_running ({self.min_running}) must not exceed units ({self.units})")
        if self.min_load >= self.max_load:
            raise ValueError(f"min_load ({self.min_load:g}) must be below max_load ({self.max_load:g})")
        return self

    @property
    def planned_w(self) -> float:
        """The most that a set is counted on for. An overload is only for what was not foreseen."""
        return min(self.max_load, 1.0) * self.rated_kw * 1e3

    def delay_at(self, step_s: float) -> float:
        """A step knows only its mean load, so a start that is shorter than it is taken as ordered in time."""
        return self.start_delay_s if self.start_delay_s >= step_s else 0.0


def island_defaults(tables: object) -> object:
    """A scenario's raw tables, with the controller and the objective that suit an island."""
    if not isinstance(tables, dict) or tables.get("diesel") is None:
        return tables
    controller = tables.get("controller", {})
    is_open = isinstance(controller, dict) and "kind" not in controller
    chosen = {"controller": {"kind": "load_following", "provisional": True} | controller} if is_open else {}
    return {"objective": "fuel_kg"} | tables | chosen


def check_sets(scenario: Any) -> None:
    """Raises ValueError for what a scenario would ignore, or could not give, with or without generating sets."""
    if scenario.objective == "fuel_kg" and not (scenario.diesel or scenario.ship):
        raise ValueError('objective = "fuel_kg" needs generating sets. Add [diesel]')
    if not scenario.diesel:
        return
    if scenario.ship:
        raise ValueError("[diesel] makes an island. A ship's sets are in [ship.diesel]")
    of_grid = scenario.grid.model_dump(exclude_none=True).keys() & {"import_limit_kw", "export_limit_kw", "ramp"}
    refused = {
        **{f"grid.{key}": True for key in sorted(of_grid)},
        f'objective = "{scenario.objective}"': scenario.objective in ("bill", "grid_plt"),
        "[plant]": scenario.plant,
        "[measured]": scenario.measured,
        "a store with mapped variables": any(s.external and s.external.variables for s in scenario.stores.values()),
        'a sizing.kind other than "joint"': scenario.sizing and scenario.sizing.kind != "joint",
    }
    for what in (what for what, is_given in refused.items() if is_given):
        raise ValueError(f"with [diesel] the site is an island, which cannot have {what}")
