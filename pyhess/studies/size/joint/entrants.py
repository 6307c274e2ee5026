"""The layouts and the kinds of controller that a joint sizing chooses among."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import combinations

from pyhess.control import BUILT_IN, ECONOMIC, FOR_SETS
from pyhess.errors import InputError
from pyhess.findings import Finding, warning
from pyhess.plants import AnyPlant
from pyhess.plants.grid.plant import GridPlant
from pyhess.scenario.design import Design, StoreDesign, only
from pyhess.scenario.money import price_key
from pyhess.scenario.overrides import flattened
from pyhess.scenario.schema import Scenario
from pyhess.settings import STORES
from pyhess.studies.search.space import Key, Space, of_tuning
from pyhess.studies.search.strings import LEAST_CLEARANCE, Strings
from pyhess.units import JOULES_PER_KWH

Layout = tuple[str, ...]  # the stores that a design has

_MOST_STORES = 4  # which make 15 layouts
_NOT_CHOSEN = ("optimal", "trained")  # the first knows the future, and the second would be judged on what it has learnt
_ENERGY_S = {"supercapacitor": (0.02, 3600.0), "battery": (10.0, 36_000.0)}  # of the source's whole range of power
_POWER = 0.01, 1.5  # of that range
_MOST_CLEARANCE = 0.3  # of a DC window at rest: a bank that drops by more under load is overloaded
_RATE, _OF_LIMIT = ("controller", "ramp_w_per_s"), 0.993  # which leaves the margin that a design must keep


@dataclass(frozen=True, eq=False)
class Entrant:
    kind: str  # of the controller
    layout: Layout
    space: Space
    settings: tuple[Design, ...] = ()  # to start from. The first has the controller's own

    def space_for(self, scenario: Scenario) -> Space:
        """Without the rates that no storage could bring within its limit on ramps."""
        ranges, limit = self.space.ranges, scenario.limits.grid_ramp_max_w_per_s
        if _RATE not in ranges or not limit:
            return self.space
        (least, most), allowed = ranges[_RATE], _OF_LIMIT * limit
        return replace(self.space, ranges={**ranges, _RATE: (min(least, allowed / 2), min(most, allowed))})


def name_of(layout: Layout) -> str:
    """As the result files have it."""
    if len(layout) < 2:
        return f"{layout[0]}_only" if layout else "no_storage"
    return "hybrid" if layout == STORES else "_and_".join(layout)


def layouts_of(scenario: Scenario) -> tuple[list[Layout], list[Finding]]:
    """Every choice of the stores that have a price. The last has them all."""
    if scenario.controller.kind == "optimal":
        raise InputError("`optimal` knows the future, so it cannot be bought. Size for a causal controller.")
    priced = list(scenario.cell_prices)
    if not priced:
        raise InputError(
            f"Sizing for the lowest cost needs {' or '.join(map(price_key, reversed(scenario.every_store)))}."
        )
    if len(priced) > _MOST_STORES:
        raise InputError(f"A sizing chooses among at most {_MOST_STORES} stores, and {len(priced)} have a price.")
    technologies = {scenario.every_store[name].technology for name in priced}
    findings = [
        warning("store_not_priced", f"No design has a {name}, because {price_key(name)} is not set.", store=name)
        for name, store in scenario.every_store.items()
        if name not in priced and (store.enabled or store.technology not in technologies)
    ]
    counts = range(1, len(priced) + 1)
    return [layout for count in counts for layout in reversed(list(combinations(priced, count)))], findings


def other_kinds(plant: AnyPlant, is_saving: bool, is_quick: bool) -> list[str]:
    """Those to try beside the scenario's own. Unless a search `is_quick`, only those made for the job."""
    scenario = plant.scenario
    if not isinstance(plant, GridPlant):
        kinds = list(FOR_SETS)
    elif is_quick:
        has_own_use = is_saving and plant.inputs.load_w is not None
        kinds = [kind for kind in BUILT_IN if kind not in _NOT_CHOSEN and (has_own_use or kind != "self_consumption")]
    else:
        kinds = ["peak_shaving"] if plant.inputs.is_load else ["ramp_limit"] * bool(scenario.grid.ramp)
    return [kind for kind in kinds if kind != scenario.controller.kind and not plant.unfit(kind)]


def entrants_of(
    plant: AnyPlant, layouts: list[Layout], others: list[str], strings: Mapping[str, Strings]
) -> list[Entrant]:
    """On the plant's inputs, under its own controller and the `others`."""
    settings = plant.scenario.controller
    # Among several, each design names its kind, so that it can be applied to the winner's scenario too.
    given = dict(flattened(settings.model_dump(exclude_defaults=True, exclude={"kind"})))
    first = Design(tuning=given, controller=settings.kind) if others else Design()
    return [
        _entrant(plant, layout, controller, strings)
        for controller in (first, *(Design(controller=kind) for kind in others))
        for layout in layouts
    ]


def _entrant(whole: AnyPlant, layout: Layout, controller: Design, strings: Mapping[str, Strings]) -> Entrant:
    plant = whole.changed(only(whole.scenario, *layout) | controller)
    scenario, outline, settings = plant.scenario, plant.outline, plant.scenario.controller
    swing_w = max(outline.net_max_w - outline.net_min_w, 1.0)
    if settings.kind == ECONOMIC:  # which also shifts a steady load, and trades through the connection
        ends_w = outline.net_max_w, -outline.net_min_w, *(each for each in outline.limits_w if each < math.inf)
        swing_w = max(swing_w, *ends_w)
    ranges = {key: bounds for name in layout for key, bounds in _ranges(scenario, name, swing_w).items()}
    base = only(scenario, *layout) | controller | Design(tuning=settings.taken_from(outline))
    stores = {
        name: StoreDesign(soc_max=scenario.stores[name].soc_max, window_clearance=2 * LEAST_CLEARANCE)
        for name in layout
    }
    usual = Design(stores, settings.model_dump(exclude_none=True))
    ample = {name: StoreDesign(converter_kw=swing_w / 1e3) for name in layout}
    promising = (usual | Design(ample, each) for each in settings.promising(outline))
    space = Space(base, ranges | of_tuning(settings.ranges(outline)), strings)
    return Entrant(settings.kind, layout, space, (usual, *promising))


def _ranges(scenario: Scenario, name: str, swing_w: float) -> dict[Key, tuple[float, float]]:
    store = scenario.stores[name]
    low_s, high_s = _ENERGY_S[store.technology]
    ranges = {"energy_kwh": (swing_w * low_s / JOULES_PER_KWH, swing_w * high_s / JOULES_PER_KWH)}
    if scenario.prices.converter_per_kw:  # a free converter would only grow
        ranges["converter_kw"] = _POWER[0] * swing_w / 1e3, _POWER[1] * swing_w / 1e3
    life_counts = scenario.project.replacements != "none" or scenario.limits.given.get(f"{name}_life_years")
    if not store.is_battery and store.aging != "none" and life_counts and store.initial_soc is None:
        ranges["soc_max"] = (store.soc_min + store.soc_max) / 2, store.soc_max  # a lower voltage lasts
    if store.dc_min_v or store.dc_max_v:
        ranges["window_clearance"] = LEAST_CLEARANCE, _MOST_CLEARANCE
    return {(name, key): bounds for key, bounds in ranges.items()}
