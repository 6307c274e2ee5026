"""The two sizings of Cano et al. (2022), section 3.3.4. Each finds the smallest of one store and keeps the other."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from pyhess.analysis.power import energy_kwh
from pyhess.errors import InputError
from pyhess.findings import info
from pyhess.plants import AnyPlant, plant_of
from pyhess.plants.stand_in import confirmed_search
from pyhess.progress import Report
from pyhess.scenario.design import Design, StoreDesign
from pyhess.scenario.loading import load
from pyhess.scenario.records import InMemory
from pyhess.scenario.schema import Scenario
from pyhess.scenario.sizing import Autonomy, Fluctuation
from pyhess.simulation.loop import whole_run
from pyhess.simulation.profile import Profile
from pyhess.simulation.trace import Trace
from pyhess.studies.search.bisection import fewest
from pyhess.studies.search.proof import worn_out
from pyhess.studies.search.strings import strings_of
from pyhess.studies.size.common import Solution
from pyhess.units import JOULES_PER_KWH

_PRECISION, _STEPS = 1.01, 463  # so many such factors lead from the first guess to a hundred times it, either way
_CLEARANCE = 0.002  # of the battery's range, from soc_min
_BOUGHT = 0.005  # of the largest deficit: what may still be bought, as while the battery eases off
_UNCHANGED = 0.02  # of the largest fluctuation's power
_FILTERS = ("self_consumption", "frequency_split", "moving_average", "exponential_average", "eles", "ramp_limit")


def autonomy(scenario: Scenario, memory: InMemory, method: Autonomy, report: Report) -> Solution:
    """The battery starts full, and the record is played twice, so that a lean spell may span its end."""
    _need(scenario, method.kind, "battery", ("self_consumption",))
    plant = _plant(scenario, memory, method.kind, report)
    store, step_s, net_w = plant.scenario.battery, plant.inputs.step_s, np.tile(plant.inputs.net_w, 2)
    if net_w.min() >= 0:
        told = "The sources always cover the load, so no battery is needed."
        return Solution(
            plant.changed(Design({"battery": StoreDesign(enabled=False)})), {}, [info("no_storage_needed", told)]
        )
    spare_kwh = energy_kwh(plant.inputs.net_w, step_s)
    if spare_kwh <= 0:
        raise InputError(
            f"The load takes {-spare_kwh:.4g} kWh more than the sources give over the record, "
            "so no battery stays above battery.soc_min when it goes on."
        )
    stored_kwh = np.cumsum(np.append(0.0, net_w)) * step_s / JOULES_PER_KWH
    deficit_kwh = float(np.max(np.maximum.accumulate(stored_kwh) - stored_kwh))
    twice = replace(plant.inputs, source_w=net_w, load_w=None, measured_w=None, parts_w={}, ripple_w=None)
    plant = plant.changed(Design({"battery": StoreDesign(initial_soc=store.soc_max)}))

    def suffices(sized: AnyPlant) -> bool:
        trace, battery = _trace(sized, method.end_of_life, twice), sized.scenario.battery
        soc, clearance = trace.meters("battery")["soc"], _CLEARANCE * (battery.soc_max - battery.soc_min)
        missing_w = np.maximum(-trace.mean("gridMeter.EExported"), 0)
        missing_w += trace.mean("grid.EShed") if "grid.EShed" in trace.readings else 0.0
        capacity_kwh = sized.banks["battery"].capacity_j / JOULES_PER_KWH
        is_refilled = soc[-1] > soc[plant.inputs.steps] - clearance * deficit_kwh / capacity_kwh
        is_covered = energy_kwh(missing_w, step_s) <= _BOUGHT * deficit_kwh
        return bool(soc.min() > battery.soc_min + clearance and is_refilled and is_covered)

    failure = (
        f"No battery covers the load and stays above battery.soc_min. The sources have {spare_kwh:.4g} kWh to spare "
        "over the record, which must pay for the losses. Check that, battery.converter_kw and battery.ambient_c."
    )
    found = _smallest(plant, "battery", deficit_kwh / (store.soc_max - store.soc_min), suffices, failure, report)
    return replace(found, details={"largest_deficit_kwh": deficit_kwh})


def fluctuation(scenario: Scenario, memory: InMemory, method: Fluctuation, report: Report) -> Solution:
    """The smallest supercapacitor that does what a far larger one does, at every step."""
    _need(scenario, method.kind, "supercapacitor", _FILTERS)
    plant = _plant(scenario, memory, method.kind, report)
    plant = plant.changed(load(plant.scenario, {"supercapacitor.initial_soc": None}))
    outline, store, strings = plant.outline, plant.scenario.supercapacitor, strings_of(plant, "supercapacitor")
    if outline.net_max_w == outline.net_min_w:
        told = "The power never changes, so no supercapacitor is needed."
        return Solution(
            plant.changed(Design({"supercapacitor": StoreDesign(enabled=False)})), {}, [info("no_storage_needed", told)]
        )
    ample_kwh = 10 * (outline.net_max_w - outline.net_min_w) * min(outline.duration_s, 3600.0) / JOULES_PER_KWH
    for _ in range(2):  # the first tells the scale, and the second is not so large that its leakage counts
        report(f"Finding the largest fluctuation with {ample_kwh:.3g} kWh")
        trace = _trace(plant.changed(strings.design(ample_kwh)), False)
        held_kwh = trace.meters("supercapacitor")["EStored"] / JOULES_PER_KWH
        swing_kwh = max(float(np.abs(held_kwh - held_kwh[0]).max()), 1e-9)
        guess_kwh = 2 * swing_kwh / (store.soc_max - store.soc_min)
        ample_kwh = 30 * guess_kwh
    wanted_w = trace.mean("supercapacitorMeter.EDelivered")
    peak_w = float(np.abs(wanted_w).max())

    def suffices(sized: AnyPlant) -> bool:
        given_w = _trace(sized, method.end_of_life).mean("supercapacitorMeter.EDelivered")
        return bool(np.abs(given_w - wanted_w).max() <= _UNCHANGED * peak_w)

    failure = "No supercapacitor follows the controller. Check supercapacitor.ambient_c and the controller's recovery."
    found = _smallest(plant, "supercapacitor", guess_kwh, suffices, failure, report)
    return replace(found, details={"largest_fluctuation_kwh": swing_kwh, "largest_fluctuation_w": peak_w})


def _need(scenario: Scenario, method: str, store: str, controllers: tuple[str, ...]) -> None:
    if store not in scenario.stores:
        raise InputError(f"sizing.kind={method} sizes the {store}. Give the scenario one, of any size.")
    if scenario.controller.kind not in controllers:
        raise InputError(f"sizing.kind={method} needs controller.kind to be {' or '.join(controllers)}.")


def _plant(scenario: Scenario, memory: InMemory, method: str, report: Report) -> AnyPlant:
    """Chosen days are taken one after the other."""
    plant = plant_of(scenario, memory, report)
    if plant.scenario.duties:
        raise InputError(f"sizing.kind={method} takes one record. For several, or for duties, set sizing.kind=joint.")
    return plant


def _trace(plant: AnyPlant, is_worn: bool, profile: Profile | None = None) -> Trace:
    return whole_run(plant.changed(worn_out(plant.scenario.stores) if is_worn else Design(), profile))


def _smallest(
    plant: AnyPlant, name: str, guess_kwh: float, suffices: Callable[[AnyPlant], bool], failure: str, report: Report
) -> Solution:
    """Each size is tried as whole cells."""
    strings = strings_of(plant, name)

    def design(count: int) -> Design:
        return strings.design(guess_kwh * _PRECISION ** (count - _STEPS))

    def search(searched: AnyPlant) -> AnyPlant:
        @cache
        def is_enough(tried: Design) -> bool:
            report(f"Trying {strings.rated_kwh(tried):.4g} kWh")
            return suffices(searched.changed(tried))

        if (count := fewest(lambda count: is_enough(design(count)), 2 * _STEPS, first=_STEPS)) is None:
            raise InputError(failure)
        return plant.changed(design(count))

    found, findings = confirmed_search(plant, search, suffices, report)
    return Solution(found, {}, findings)
