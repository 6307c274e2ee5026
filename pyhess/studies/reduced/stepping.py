"""The reduced plant's loop: each store is a voltage behind a resistance, moved by one explicit step of energy."""

import math
from typing import NamedTuple

from pyhess.compilable import compilable, each
from pyhess.control.commands import Places, absent_store, listed, store_at
from pyhess.control.envelope import CONVERTER_MARGIN
from pyhess.control.interface import Controller, Observation, StoreState
from pyhess.units import Floats

# The columns of a store's table, which has a row for each of evenly spaced states of charge from 0 to 1.
OUT_V, IN_V, OUT_OHM, IN_OHM, OUT_W, IN_W, SOC_PER_J, WEAR_PER_S, HYSTERESIS_V = range(COLUMNS := 9)
# What a store carries from step to step. The last five are meters.
SOC, REQUEST_W, POWER_W, RISE_K, LOAD, SQUARE, CELL_J, CONVERTER_J, WEAR, LOWEST_V, HIGHEST_V = range(STATES := 11)
RECORDED = SOC, POWER_W, RISE_K, LOAD  # of a store, at the start and after each step
GRID_W, GIVEN_UP_W, MISSED = range(SERIES := 3)  # the rows of what a pass records of the site

WARMEST_K = 20.0
_KNEE = 0.01  # of the converter's limits, of which it promises no more than the rest
_TAPER_S = 0.1
_STEEPEST = 30.0  # of an exponent of aging
_NEGLIGIBLE_PER_S = 3e-9  # of its energy: a smaller miss never counts
_MISS = 1e-3  # of a request, from which a store counts as saturated


class Store(NamedTuple):
    """An absent one has no capacity. Voltages in the table include the converter's drop."""

    table: Floats
    state: Floats
    record: Floats
    capacity_j: float = 0.0
    soc_min: float = 0.0
    soc_max: float = 0.0
    drop_v: float = 0.0  # this and the next two are the converter's
    converter_ohm: float = 0.0
    standby_w: float = 0.0
    heating_k_per_w: float = 0.0
    heat_gain: float = 0.0  # each gain is that of a first-order lag in one step
    per_continuous_a2: float = 0.0
    load_gain: float = 0.0
    wear_per_a: float = 0.0  # the exponent of the aging by current
    square_gain: float = 0.0
    per_k: float = 0.0  # the cells' resistance follows a parabola of their self-heating, up to WARMEST_K
    per_k2: float = 0.0


class Site(NamedTuple):
    step_s: float
    import_limit_w: float
    export_limit_w: float
    last_grid_w: Floats
    places: Places
    gives_up_export: bool  # whether the source can be curtailed


def advance(
    controller: Controller,
    site: Site,
    stores: tuple[Store, ...],
    source_w: Floats,
    load_w: Floats,
    earlier: int,
    series: Floats,
) -> None:
    """One pass through the powers, after `earlier` steps."""
    step_s, import_w, export_w, grid_w = site.step_s, site.import_limit_w, site.export_limit_w, site.last_grid_w[0]
    for k in range(source_w.size):
        states, net_w, time_s = each(_state, stores), source_w[k] - load_w[k], (earlier + k) * step_s
        usual = store_at(states, site.places.battery), store_at(states, site.places.supercapacitor)
        seen = Observation(time_s, step_s, source_w[k], grid_w, *usual, load_w[k], export_w, import_w, states)
        command = listed(controller.step(seen), states, site.places)
        for place in range(len(stores)):
            stores[place].state[REQUEST_W] = command.stores_w[place]
        delivered_w = each(_deliver, stores, k, step_s)

        bus_w, cap_w = net_w + sum(delivered_w), min(max(command.export_cap_w, 0.0), export_w)
        given_up_w = max(min(bus_w - cap_w, net_w), 0.0) - max(min(-bus_w - import_w, -net_w), 0.0)
        grid_w = bus_w - given_up_w
        missed_w = abs(command.withheld_w)
        for place in range(len(stores)):
            slack_w = _MISS * abs(delivered_w[place]) + _NEGLIGIBLE_PER_S * states[place].capacity_j
            missed_w += abs(command.stores_w[place] - delivered_w[place]) - slack_w
        series[GRID_W, k], series[GIVEN_UP_W, k], series[MISSED, k] = grid_w, given_up_w, missed_w > 0
    site.last_grid_w[0] = grid_w


@compilable
def _at(store: Store, soc: float, column: int) -> float:
    last = store.table.shape[0] - 1
    place = min(max(soc, 0.0), 1.0) * last
    row = min(int(place), last - 1)
    below = store.table[row, column]
    return float(below + (place - row) * (store.table[row + 1, column] - below))


@compilable
def _state(store: Store) -> StoreState:
    if store.capacity_j == 0:
        return absent_store()
    soc, taper_w = store.state[SOC], store.capacity_j * (1 / _TAPER_S)
    out_w = max(min(_at(store, soc, OUT_W), (soc - store.soc_min - CONVERTER_MARGIN) * taper_w), 0.0)
    in_w = max(min(_at(store, soc, IN_W), (store.soc_max - soc - CONVERTER_MARGIN) * taper_w), 0.0)
    out_w, in_w = max((1 - _KNEE) * out_w - store.standby_w, 0.0), (1 - _KNEE) * in_w + store.standby_w
    return StoreState(store.capacity_j, soc, store.soc_min, store.soc_max, out_w, in_w, store.state[POWER_W])


@compilable
def _deliver(store: Store, k: int, step_s: float) -> float:
    """Moves the store through a step, and returns its mean power."""
    if store.capacity_j == 0:
        return 0.0
    state = store.state
    soc, request_w = state[SOC], state[REQUEST_W]
    power_w = min(max(request_w + store.standby_w, -_at(store, soc, IN_W)), _at(store, soc, OUT_W))
    per_w = _at(store, soc, SOC_PER_J) * step_s
    middle = min(max(soc - 0.5 * per_w * power_w, store.soc_min), store.soc_max)
    is_in = int(power_w < 0)
    rise_k = min(state[RISE_K], WARMEST_K)
    cell_ohm = _at(store, middle, OUT_OHM + is_in) * (1 + rise_k * (store.per_k + rise_k * store.per_k2))
    volts, ohms = _at(store, middle, OUT_V + is_in), cell_ohm + store.converter_ohm
    amperes = 2 * power_w / (volts + math.sqrt(max(volts * volts - 4 * ohms * power_w, 1e-12)))
    square = amperes * amperes
    cell_w = cell_ohm * square + _at(store, middle, HYSTERESIS_V) * abs(amperes)
    converter_w = store.drop_v * abs(amperes) + store.converter_ohm * square
    moved = per_w * (power_w + cell_w + converter_w)
    most = max(store.soc_max - soc if is_in else soc - store.soc_min, CONVERTER_MARGIN) - CONVERTER_MARGIN
    if abs(moved) > most:  # it is full or empty before the step ends
        share = most / abs(moved)
        moved, power_w, square = share * moved, share * power_w, share * square
        cell_w, converter_w = share * cell_w, share * converter_w
    power_w -= store.standby_w
    state[SOC], state[POWER_W] = soc - moved, power_w
    terminal_v = volts + (-store.drop_v if is_in else store.drop_v) - cell_ohm * amperes
    state[LOWEST_V], state[HIGHEST_V] = min(state[LOWEST_V], terminal_v), max(state[HIGHEST_V], terminal_v)
    state[CELL_J] += cell_w * step_s
    state[CONVERTER_J] += (converter_w + store.standby_w) * step_s
    state[RISE_K] += store.heat_gain * (store.heating_k_per_w * cell_w - state[RISE_K])
    state[LOAD] += store.load_gain * (store.per_continuous_a2 * square - state[LOAD])
    if store.square_gain:
        state[SQUARE] += store.square_gain * (square - state[SQUARE])
        by_current = math.exp(min(store.wear_per_a * math.sqrt(state[SQUARE]), _STEEPEST))
        state[WEAR] += _at(store, middle, WEAR_PER_S) * by_current * step_s
    for row in range(len(RECORDED)):
        store.record[row, k + 1] = state[RECORDED[row]]
    return power_w
