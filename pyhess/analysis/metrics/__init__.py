"""Look a metric up by its name. `table.py` has them all."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache

from pyhess.analysis.metrics import table
from pyhess.analysis.metrics.base import Limit, Metric

DAY_MEAN = "_day_mean"
SETTLED = "_settled"
LEARNT = "_learnt"  # in the settled duty, for the year's bill under a controller that learns
OF_A_STORE = (*table.STORE, *table.STORE_DETAILS)


@cache
def of_flow(owner: str) -> tuple[Metric, ...]:
    rows = (row.of(owner) for row in table.FLOW)
    return tuple(row if owner == "grid" else replace(row, limit=None, is_objective=False) for row in rows)


def of_stores(names: Iterable[str]) -> list[Metric]:
    return [metric_of(f"{name}_{row.name}") for name in names for row in OF_A_STORE]


# All that belong to no store.
METRICS = {
    row.name: row
    for rows in (
        table.CONNECTION,
        *map(of_flow, ("grid", "source", "diesel")),
        table.DETAILS,
        table.PLANT,
        table.SETS,
        table.COST,
        table.MONEY,
    )
    for row in rows
}


@cache
def store_of(name: str) -> str | None:
    """The store that the name of a metric starts with. None for one that belongs to no store."""
    owners = (name.removesuffix(f"_{row.name}") for row in OF_A_STORE if name.endswith(f"_{row.name}"))
    return None if name in METRICS else min(owners, key=len, default=None)


@cache
def metric_of(name: str) -> Metric:
    """A settled or a learnt value and a mean over days have the row of their metric."""
    name = name.removesuffix(SETTLED).removesuffix(LEARNT).removesuffix(DAY_MEAN)
    if (store := store_of(name)) is None:
        return METRICS[name]
    return next(row.of(store) for row in OF_A_STORE if name == f"{store}_{row.name}")


def limit_of(name: str) -> Limit:
    """How the metric acts as a limit. One that is no key of `[limits]` is better the lower it is."""
    return metric_of(name).limit or Limit()


def labels(rows: Iterable[Metric]) -> dict[str, str]:
    return {row.name: row.label for row in rows}
