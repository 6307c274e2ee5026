"""What a design must pass to be an answer: its limits and its cells' ratings, new and worn out, as the duty goes on."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from pyhess.analysis.limits import Check, check_limits
from pyhess.analysis.metrics import SETTLED, limit_of
from pyhess.analysis.verdict import apart
from pyhess.plants import AnyPlant
from pyhess.scenario.design import Design, StoreDesign, rounded
from pyhess.scenario.limits import Limits
from pyhess.scenario.stores import Store
from pyhess.simulation.assessment import Assessment
from pyhess.simulation.bank import Bank
from pyhess.simulation.battery_aging import grown_resistance
from pyhess.simulation.costing import CONVERTER_MARGIN
from pyhess.simulation.runner import assessment_of
from pyhess.units import KELVIN_AT_0_C

CLEARANCE = 0.005  # kept from a limit, since the settled state is only found so exactly
_CLEARANCE_K = 0.5


@dataclass(frozen=True)
class Margin:
    """`size` is the logarithm of the factor by which a demand is met, and negative for one that is not."""

    size: float
    told: str


@dataclass(frozen=True)
class Proof:
    banks: dict[str, Bank]
    new: Assessment
    worn: Assessment

    @property
    def runs(self) -> tuple[Assessment, ...]:
        return (self.new,) if self.worn is self.new else (self.new, self.worn)

    def limits(self, limits: Limits, when_worn: bool = True) -> list[Check]:
        worn = judge(limits, self.banks, self.worn.metrics, is_worn=True) if when_worn and len(self.runs) > 1 else []
        return [*judge(limits, self.banks, self.new.metrics), *worn]

    def margins(self, limits: Limits, when_worn: bool = True) -> dict[str, Margin]:
        """The narrowest of each demand. The ratings always hold for worn-out stores too, the limits `when_worn`."""
        found = [(check.metric, _of_limit(check)) for check in self.limits(limits, when_worn)]
        found += [pair for run in self.runs for pair in self.ratings(limits, run).items()]
        narrowest: dict[str, Margin] = {}
        for key, margin in found:
            narrowest[key] = min(narrowest.get(key, margin), margin, key=lambda each: each.size)
        return narrowest

    def ratings(self, limits: Limits, run: Assessment) -> dict[str, Margin]:
        """A design keeps clear of where its protection begins to act."""
        others = [each.message for each in run.findings if each.severity == "error" and each.code != "load_not_served"]
        found = {"feasible": Margin(-0.05 if others else 1.0, " ".join(others[:1]))}
        if "unserved_kwh" in run.metrics:
            share = max(run.metrics["unserved_share"], run.metrics.get("unserved_share" + SETTLED, 0.0))
            floor, told = limit_of("unserved_share").floor, f"{share:.2%} of the load is not served."
            found["unserved_share"] = _margin(share + floor, limits.allowed_unserved + floor, told)
        for name, bank in self.banks.items():
            if (rated := bank.ratings) is None:
                continue
            stress, room_k = run.stress[name], max(rated.derating_k - _CLEARANCE_K - bank.ambient_k, 1.0)
            told = f"The {name}'s cells settle at {stress.hottest_k - KELVIN_AT_0_C:.0f} °C, where they are derated."
            found[f"{name}_temperature"] = _margin(stress.hottest_k - bank.ambient_k, room_k, told)
            if rated.continuous_a < max(rated.discharge_a, rated.charge_a):
                told = f"The {name}'s RMS current reaches its continuous rating."
                found[f"{name}_current"] = _margin(stress.load, 0.97 * rated.full_load, told)
        return found


def worn_out(stores: Mapping[str, Store]) -> Design:
    """With every store that ages at its end of life."""
    worn = {}
    for name, store in stores.items():
        if store.aging != "none":
            worn[name] = StoreDesign(state_of_aging=1.0, aging_passes=None if store.is_battery else 1)
    return Design(worn)


def judge(given: Limits, stores: Collection[str], figures: Mapping[str, Any], is_worn: bool = False) -> list[Check]:
    """The limits that apply. A life is judged when new."""
    limits = {
        key: limit
        for key, limit in given.for_stores(stores).items()
        if not (limit_of(key).is_of_life and (is_worn or figures.get(key) is None))
    }
    return list(check_limits(limits, figures, ()))


def prove(plant: AnyPlant, new: Assessment | None = None) -> Proof:
    """With the run of `new` stores, if that is at hand. A design that is not feasible then is not run worn out."""
    new, worn = new or assessment_of(plant), worn_out(plant.scenario.stores)
    for name, store in plant.scenario.stores.items():
        if growth := grown_resistance(name, store, plant.banks[name], new.metrics):
            worn |= Design({name: StoreDesign(end_resistance_growth_share=growth)})
    return Proof(
        plant.banks, new, assessment_of(plant.changed(worn)) if worn.stores and new.metrics["feasible"] else new
    )


def missed(margins: Mapping[str, Margin]) -> dict[str, str]:
    return {key: margin.told for key, margin in margins.items() if margin.size < 0}


def converters_for(stores: Mapping[str, Store], *runs: Mapping[str, Any], share: float = 1.0) -> Design:
    """Rates each converter for a `share` of the peak of these runs, and no higher than it was in them."""
    found = {}
    for name, store in stores.items():
        peak_kw = share * max(run.get(f"{name}_{key}_w", 0.0) for run in runs for key in ("peak", "committed")) / 1e3
        given_kw = store.converter_kw or rounded(runs[0][f"{name}_converter_w"] / 1e3, 3)
        found[name] = StoreDesign(converter_kw=min(given_kw, rounded(max(CONVERTER_MARGIN * peak_kw, 1e-3), 3)))
    return Design(found)


def _of_limit(check: Check) -> Margin:
    value, limit = apart(check)
    told = f"{check.metric} is {value} against {limit}."
    if check.worst is None or check.met is None:
        return Margin(-1.0, f"{check.metric} {'cannot be judged' if check.met is None else 'outlasts the run'}.")
    if check.metric.endswith("_c"):
        return Margin((check.limit - _CLEARANCE_K - check.worst) / 30, told)
    if (rule := limit_of(check.metric)).is_held:  # by the distance from the ideal, since nothing is clear of that
        reached, allowed = (abs(each - rule.ideal) + rule.floor for each in (check.worst, check.limit))
        size = abs(_margin(reached, allowed, told).size)
        return Margin(size if check.met else -size - 1e-6, told)
    if check.met:
        told = f"{check.metric} is {value}, which is less than {CLEARANCE:.1%} clear of {limit}."
    if check.is_minimum:
        return _margin(check.limit * (1 + CLEARANCE), check.worst, told)
    return _margin(check.worst, check.limit * (1 - CLEARANCE), told)


def _margin(lower: float, upper: float, told: str) -> Margin:
    """By how much `lower` stays below `upper`."""
    floor = 1e-3 * max(abs(lower), abs(upper)) or 1e-6
    size = math.log(max(upper, floor) / max(lower, floor))
    return Margin(min(size, 1.0) if lower <= upper else size - 1e-6, told)
