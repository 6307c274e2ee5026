"""The keys of `[prices]` and `[project]`."""

from typing import Annotated

import numpy as np
from pydantic import Discriminator, Field, Tag, field_validator

from pyhess.analysis.cost import Replacing
from pyhess.records.prices import PriceFile
from pyhess.settings import STORES, Finite, NonNegative, Positive, Section, Share
from pyhess.units import HOURS_PER_YEAR

MOST_HOURS = 8784  # of a leap year

_Hourly = Annotated[list[Finite], Field(min_length=24, max_length=24)]
Price = Annotated[
    Annotated[Finite, Tag("one")] | Annotated[_Hourly, Tag("hourly")] | Annotated[PriceFile, Tag("record")],
    Discriminator(
        lambda given: (
            "record" if isinstance(given, dict | PriceFile) else "hourly" if isinstance(given, list) else "one"
        )
    ),
]


class Prices(Section):
    currency: Annotated[str, Field(max_length=10)] = ""
    import_per_kwh: Price | None = None
    export_per_kwh: Price | None = None
    battery_per_kwh: NonNegative | None = None  # of rated energy
    supercapacitor_per_kwh: NonNegative | None = None
    converter_per_kw: NonNegative = 0.0
    lost_per_kwh: NonNegative | None = None  # the mean export price, or else the mean import price
    demand_per_kw_month: NonNegative | None = None
    demand_window_s: Positive | None = None  # a quarter of an hour
    fuel_per_kg: NonNegative | None = None
    upkeep_per_running_h: NonNegative | None = None  # of one generating set
    per_start: NonNegative | None = None
    storage_upkeep_share: Share | None = None  # of the purchase, each year

    @field_validator("import_per_kwh", "export_per_kwh", mode="before")
    @classmethod
    def _check_hours(cls, price: object) -> object:
        if isinstance(price, list) and len(price) != 24:
            raise ValueError(f"should be one price, or a list of 24 with one for each hour, not of {len(price)}")
        return price

    @property
    def window_s(self) -> float:
        """Of the demand."""
        return self.demand_window_s or 900.0

    @property
    def tariff(self) -> dict[str, Price]:
        """The prices of `import` and `export` that are given."""
        both = {"import": self.import_per_kwh, "export": self.export_per_kwh}
        return {way: price for way, price in both.items() if price is not None}

    @property
    def has_tariff(self) -> bool:
        return bool(self.tariff)

    @property
    def varying(self) -> list[str]:
        """The ways whose price changes over time."""
        return [way for way, price in self.tariff.items() if isinstance(price, PriceFile) or np.ptp(price) > 0]

    @property
    def reward_timing(self) -> bool:
        return bool(self.varying or self.demand_per_kw_month)


def price_key(store: str) -> str:
    return f"prices.{store}_per_kwh" if store in STORES else f"stores.{store}.price_per_kwh"


class Project(Section):
    years: Annotated[Finite, Field(gt=0, le=200)] = 20.0
    discount_rate: Annotated[Finite, Field(ge=0, le=1)] = 0.0
    replacements: Replacing = "continuous"
    hours_per_year: Annotated[Finite, Field(gt=0, le=MOST_HOURS)] | None = None  # all, if the run lasts a day or more
    stands_for: Annotated[str, Field(max_length=300)] | None = None  # in words. It ties the hours to the record

    @property
    def hours(self) -> float:
        """Of a year, in which there is any duty."""
        return self.hours_per_year or HOURS_PER_YEAR
