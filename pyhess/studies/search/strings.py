"""From an energy to a bank that can be ordered: whole cells in series and parallel, inside the DC window."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from pyhess.errors import InputError
from pyhess.plants import AnyPlant
from pyhess.scenario.design import Design, StoreDesign
from pyhess.scenario.stores import Store
from pyhess.units import JOULES_PER_KWH, Floats

_LOWEST_V = 12.0  # nominal, for a bank without dc_min_v
LEAST_CLEARANCE = 0.02  # of the window's ends at rest
_LEAST_RANGE = 0.25  # of the store's range of charge, that a window must leave
_SOC = np.linspace(0, 1, 21) ** 2  # close together where a supercapacitor's voltage bends


@dataclass(frozen=True)
class Strings:
    """The ways to wire one store. A store with mapped variables has no cells, and `cell_kwh` is 0."""

    name: str
    store: Store
    cell_kwh: float = 0.0
    nominal_v: float = 0.0
    most: int = 1  # cells in series, without a window
    rest_v: Floats | None = None  # of a cell at each of _SOC, where there is a window

    def design(
        self,
        kwh: float,
        soc_max: float | None = None,
        usable_kwh: float | None = None,
        clearance: float = LEAST_CLEARANCE,
    ) -> Design:
        """The fewest cells that hold `kwh`, and can use as much as the range of charge gives it.

        A window that is too narrow for that range narrows it, and so takes more cells.
        """
        name, store, top = self.name, self.store, soc_max or self.store.soc_max
        if not self.cell_kwh:
            return Design({name: StoreDesign(energy_kwh=kwh, soc_max=top)})
        series, lows, highs = self._choices(top, clearance)
        usable_kwh = kwh * (top - store.soc_min) if usable_kwh is None else usable_kwh
        cells = np.maximum(kwh, usable_kwh / (highs - lows)) / self.cell_kwh
        parallel = np.maximum(np.ceil(cells / series - 1e-6), 1)
        # A few more strings of a lower voltage may waste fewer cells.
        is_near = parallel <= np.where(highs - lows < top - store.soc_min, parallel.min(), 1.25 * parallel.min() + 1)
        best = np.lexsort((-series, np.where(is_near, series * parallel, np.inf)))[0]
        low, high = float(lows[best]), float(highs[best])
        wired = StoreDesign(
            cells_series=int(series[best]), cells_parallel=float(parallel[best]), soc_min=low, soc_max=high
        )
        if store.initial_soc is not None and self.rest_v is not None:
            wired |= StoreDesign(initial_soc=min(max(store.initial_soc, low), high))
        return Design({name: wired})

    def rated_kwh(self, design: Design) -> float:
        store = design[self.name]
        return store.energy_kwh or (store.cells_series or 0) * (store.cells_parallel or 0) * self.cell_kwh

    def _choices(self, top: float, clearance: float) -> tuple[Floats, Floats, Floats]:
        """Each count of cells in series, and the range of charge that it can use."""
        store, most = self.store, self.most
        least = 1 if store.dc_min_v else math.ceil(_LOWEST_V / self.nominal_v - 1e-9)
        if self.rest_v is None:
            series = np.arange(min(least, most), most + 1.0)
            return series, np.full(series.size, store.soc_min), np.full(series.size, top)

        low_v, high_v = (store.dc_min_v or 0) * (1 + clearance), (store.dc_max_v or math.inf) * (1 - clearance)
        full_v, middle_v = np.interp([top, (store.soc_min + top) / 2], _SOC, self.rest_v)
        most = max(int(high_v / middle_v), 1) if store.dc_max_v else max(most, math.ceil(low_v / middle_v))
        series = np.arange(min(least, most), most + 1.0)
        lows = np.maximum(np.ceil(np.interp(low_v / series, self.rest_v, _SOC) * 1e3) / 1e3, store.soc_min)
        highs = np.minimum(np.floor(np.interp(high_v / series, self.rest_v, _SOC) * 1e3) / 1e3, top)
        fits = highs - lows >= _LEAST_RANGE * (top - store.soc_min)
        if not fits.any():
            raise InputError(
                f"No whole number of the {self.name}'s cells, of {full_v:.3g} V when full, works between "
                f"{self.name}.dc_min_v and {self.name}.dc_max_v. Widen the window, or take another cell."
            )
        if (fits & (highs == top)).any():
            fits &= highs == top
        return series[fits], lows[fits], highs[fits]


def strings_of(plant: AnyPlant, name: str) -> Strings:
    store, bank, rest_v = plant.scenario.stores[name], plant.banks[name], None
    if not bank.cells:
        return Strings(name, store)
    if store.dc_min_v or store.dc_max_v:
        rest_v = np.maximum.accumulate([plant.rest_voltage(name, soc) for soc in _SOC])
    most = max(int(plant.string_max_v / bank.cell_highest_v), 1)
    return Strings(name, store, bank.capacity_j / bank.cells / JOULES_PER_KWH, bank.cell_nominal_v, most, rest_v)


def ordered(design: Design, strings: Mapping[str, Strings]) -> Design:
    """With whole cells in the place of each energy."""
    for name, ways in strings.items():
        if (store := design[name]).enabled and store.energy_kwh:
            wired = ways.design(store.energy_kwh, store.soc_max, clearance=store.window_clearance or LEAST_CLEARANCE)
            design = design.with_value(name, "energy_kwh", None).with_value(name, "window_clearance", None) | wired
    return design
