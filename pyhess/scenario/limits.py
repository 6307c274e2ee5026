"""The keys of `[limits]`, which are those metrics of the table that have a limit."""

from collections.abc import Collection
from typing import TYPE_CHECKING

from pydantic import ConfigDict, Field, create_model

from pyhess.analysis.limits import LEAST_UNSERVED
from pyhess.analysis.metrics import METRICS, metric_of, of_stores, store_of
from pyhess.settings import STORES, Finite, Section


class _Limits(Section):
    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Finite] = Field(init=False)  # those of further stores

    if TYPE_CHECKING:

        def __getattr__(self, key: str) -> float | None: ...

    @classmethod
    def takes(cls, key: str) -> bool:
        return super().takes(key) or bool(store_of(key) and metric_of(key).limit)

    @property
    def given(self) -> dict[str, float]:
        return {key: limit for key, limit in self if limit is not None}

    @property
    def allowed_unserved(self) -> float:
        return max(self.unserved_share or 0.0, LEAST_UNSERVED)

    def for_stores(self, stores: Collection[str]) -> dict[str, float]:
        """An absent store cannot miss a limit on its own temperature, current or life."""
        absent = {"battery_ramp_max_w_per_s"} if "battery" not in stores else set()
        return {
            key: limit for key, limit in self.given.items() if store_of(key) in (None, *stores) and key not in absent
        }


if TYPE_CHECKING:
    Limits = _Limits
else:
    _KEYS = {row.name: (row.limit.values | None, None) for row in (*METRICS.values(), *of_stores(STORES)) if row.limit}
    Limits = create_model("Limits", __base__=_Limits, **_KEYS)
