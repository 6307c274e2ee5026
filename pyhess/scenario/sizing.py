"""The keys of `[sizing]`."""

from typing import Annotated, Literal

from pydantic import Field

from pyhess.settings import Finite, NonNegative, Section


class RampIndices(Section):
    kind: Literal["ramp_indices"] = "ramp_indices"
    cells_step: Annotated[int, Field(ge=1, le=100_000)] = 10
    end_of_life: bool = False  # the paper sizes new cells


class FlickerRule(Section):
    kind: Literal["flicker_rule"] = "flicker_rule"
    state_s: Annotated[Finite, Field(ge=620, le=86_400)] = 1820.0  # of each sea state of a table


class Aging(Section):
    kind: Literal["aging"] = "aging"


class Autonomy(Section):
    kind: Literal["autonomy"] = "autonomy"
    end_of_life: bool = False  # the paper sizes new cells


class Fluctuation(Section):
    kind: Literal["fluctuation"] = "fluctuation"
    end_of_life: bool = False


class CellOffer(Section):
    cell: str | None = None  # a name of the catalogue or a cell file; by default the name of this table
    price_per_kwh: NonNegative


class Joint(Section):
    kind: Literal["joint"] = "joint"
    runs_per_key: Annotated[int, Field(ge=5, le=10_000)] = 150
    sensitivity: bool = True
    unseen: bool = True  # whether to try designs on data that they were not sized on
    minimise: Literal["cost", "total_cost"] | None = None  # the second with fuel, a demand charge, or no limit
    cells: dict[str, CellOffer] | None = None  # to choose among


SizingSettings = Annotated[
    RampIndices | FlickerRule | Aging | Autonomy | Fluctuation | Joint, Field(discriminator="kind")
]
