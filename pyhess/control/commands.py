"""Between the list of stores and the two that an observation and a command also have by name."""

import math
from typing import Any, NamedTuple

from numba.extending import overload

from pyhess.compilable import compilable, each, replaced
from pyhess.control.interface import Command, StoreState

Powers = tuple[float, ...]  # one for each store, from the slowest to the fastest
Stores = tuple[StoreState, ...]


class Places(NamedTuple):
    """Where the two are in the list. -1 for one that the plant does not have."""

    battery: int
    supercapacitor: int


@compilable
def asking(requests_w: Powers, withheld_w: float = 0.0, export_cap_w: float = math.inf) -> Command:
    return Command(0.0, 0.0, withheld_w, export_cap_w, requests_w)


@compilable
def absent_store() -> StoreState:
    return StoreState(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


@compilable
def store_at(stores: Stores, place: int) -> StoreState:
    return stores[place] if place >= 0 else absent_store()


@compilable
def no_requests_w(stores: Stores) -> Powers:
    return each(_no_request_w, stores)


@compilable
def _no_request_w(store: StoreState) -> float:
    return 0.0


@compilable
def listed(given: Command, stores: Stores, places: Places) -> Command:
    """With all its fields, and with each request in the list. One of a store that is absent stays by its name."""
    battery_w, supercapacitor_w, withheld_w, cap_w, requests_w = _completed(given, no_requests_w(stores))
    if battery_w != 0 and places.battery >= 0:
        requests_w = replaced(requests_w, places.battery, requests_w[places.battery] + battery_w)
        battery_w = 0.0
    if supercapacitor_w != 0 and places.supercapacitor >= 0:
        requests_w = replaced(requests_w, places.supercapacitor, requests_w[places.supercapacitor] + supercapacitor_w)
        supercapacitor_w = 0.0
    return Command(battery_w, supercapacitor_w, withheld_w, cap_w, requests_w)


def _completed(given: Command, nothing_w: Powers) -> tuple[float, float, float, float, Powers]:
    return (*given[:4], given.stores_w or nothing_w)


@overload(_completed, strict=False, jit_options={"forceinline": True})  # type: ignore[untyped-decorator]
def _completed_when_compiled(given: Any, nothing_w: Any) -> Any:
    """Numba leaves out the fields that are at their defaults."""
    count = len(given)
    return lambda given, nothing_w: given[:count] + (0.0, 0.0, 0.0, math.inf, nothing_w)[count:]
