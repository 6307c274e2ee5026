"""Each store's expected life under the duties of a year, and where the laws are stretched to say so."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from pyhess.analysis.aging import AgingPath, Load, resting, step_aging
from pyhess.analysis.fade.law import LONGEST_YEARS, Law, Outlook, Usage, at_rest
from pyhess.analysis.life_range import CREDIBLE_YEARS, life_range, range_in_words
from pyhess.findings import Finding, info, warning
from pyhess.scenario.criteria import Criteria
from pyhess.scenario.stores import Store
from pyhess.settings import table_of
from pyhess.simulation.bank import AgingLaw, Bank, BatteryAging
from pyhess.simulation.battery_aging import aging_of
from pyhess.simulation.steady_state import SteadyState
from pyhess.simulation.stores import StoreTally
from pyhess.simulation.stress import is_too_cold
from pyhess.units import KELVIN_AT_0_C, SECONDS_PER_YEAR, Floats

_SUPERCAPACITOR_RANGE_C = 25.0, 70.0
_SUPERCAPACITOR_A_PER_F = 0.08  # where the cycling tests' acceleration of 200 ends
_NEAR, _NEAR_K = 1.05, 0.5  # a duty this near a law's tests is within them
_MOST_GROWTH = 1.0  # of a resistance. A law that goes on from there is far beyond any cell in service
_CYCLES_MATTER = 0.2  # from this share of the loss on


class Life(NamedTuple):
    metrics: dict[str, Any]
    findings: list[Finding]
    is_withheld: bool = False  # for a store that does age


class Wear(NamedTuple):
    """What a store goes through in one duty."""

    share: float  # of the year
    ambient_k: float
    run: StoreTally
    settled: StoreTally
    aged: Sequence[StoreTally] = ()  # a supercapacitor in runs at evenly spaced states, from new to worn out


class Service(NamedTuple):
    """A store's year. Outside its duties it rests, at its ambient and the charge that the first starts with."""

    store: Store
    duties: Sequence[Wear]
    resting_wear_per_s: Callable[[], float]  # of a supercapacitor

    @property
    def bank(self) -> Bank:
        return self.duties[0].run.bank

    @property
    def rest_share(self) -> float:
        return max(round(1 - sum(each.share for each in self.duties), 12), 0.0)

    @property
    def ambient_k(self) -> float:
        return self.store.ambient_c + KELVIN_AT_0_C

    def mean(self, values: Sequence[float]) -> float:
        """Of one value for each duty, by their hours."""
        return float(np.average(values, weights=[each.share for each in self.duties]))


def wear_in(
    share: float, store: Store, first: StoreTally, steady: SteadyState, aged: Sequence[StoreTally] = ()
) -> list[Wear]:
    """Of a duty that has that share of the year."""
    part, ambient_k = share / len(steady.wearing), store.ambient_c + KELVIN_AT_0_C
    return [Wear(part, ambient_k, first, tallies[first.name], aged) for tallies in steady.wearing]


def life_years(service: Service, project_years: float) -> float | None:
    """Without the range and the cautions that a run gives it."""
    bank = service.bank
    if bank.aging and bank.aging.law:
        return min(bank.aging.law.outlook(_usages(service), project_years).years, CREDIBLE_YEARS)
    if bank.law and service.store.aging != "none":
        return min(float(_aging_path(service, bank.law).durations_s.sum()) / SECONDS_PER_YEAR, CREDIBLE_YEARS)
    return None


def expected_lives(services: Mapping[str, Service], criteria: Criteria, is_event: bool) -> Life:
    metrics, findings, withheld = dict[str, Any](), [], []
    is_idle = all(wear.run.is_idle for service in services.values() for wear in service.duties)
    for name, service in services.items():
        life = (_battery if service.store.is_battery else _supercapacitor)(name, service, criteria)
        reason = (service.bank.aging or BatteryAging(None)).refusal
        is_cold = any(is_too_cold(wear.run.bank, wear.run.stress()) for wear in service.duties)
        if is_event and not is_idle:
            reason = "A transient is no duty, so there is no life and no life-cycle cost. They take 60 s of it or more."
        elif life.metrics[f"{name}_life_years"] is not None and is_cold:
            reason = f"The {name} gets no life, since no aging law holds below its rated temperatures."
        if reason:
            withheld.append(reason)
            life = Life({k: v if k.endswith("_fade_share") else None for k, v in life.metrics.items()}, [])
        metrics |= life.metrics
        findings += life.findings
    is_asked = any(name in criteria.cell_prices or _life_limit(criteria, name) for name in services)
    findings += [(warning if is_asked else info)("life_withheld", reason) for reason in withheld]
    return Life(metrics, findings, bool(withheld))


def _life_limit(criteria: Criteria, name: str) -> float | None:
    return criteria.limits.given.get(f"{name}_life_years")


def _battery(name: str, service: Service, criteria: Criteria) -> Life:
    aging, duties = service.bank.aging or aging_of(name, service.store, service.bank), service.duties
    if (law := aging.law) is None:
        keys = ("life_years", *(("calendar_fade_share", "cycle_fade_share") if aging.refusal else ()))
        return Life({f"{name}_{key}": None for key in keys}, [])
    usages = _usages(service)
    outlook = law.outlook(usages, criteria.project.years)
    means_c = [_steady_k(wear, wear.settled) - KELVIN_AT_0_C for wear in duties]
    reasons, others = _stretches(law, usages, outlook, means_c)
    if not aging.is_tested_cell:
        reasons.insert(0, f"the law is that of another cell, {law.cell}")
    firsts = [_usage(wear, wear.run) for wear in duties]
    calendar, cycling = zip(*(law.first_fade(each.duty, each.warmer_k) for each in firsts), strict=True)
    metrics = {
        f"{name}_life_years": min(outlook.years, CREDIBLE_YEARS),
        f"{name}_resistance_growth_share": min(outlook.growth, _MOST_GROWTH),
        f"{name}_calendar_fade_share": service.mean(calendar),
        f"{name}_cycle_fade_share": service.mean(cycling),
    }
    lives = [outlook.years, *(law.outlook(each, 0.0).years for each in others)]
    stretched = _extrapolation(criteria, name, lives, reasons, not aging.is_tested_cell)
    if outlook.growth > _MOST_GROWTH:
        told = (
            f"The {name}'s aging law raises its resistance by {100 * outlook.growth:.0f} % in service, and it is "
            f"taken to double. Set {table_of(name)}.end_resistance_growth_share to your maker's figure."
        )
        stretched.findings.append(warning("resistance_growth_capped", told, store=name))
    return Life(metrics | stretched.metrics, stretched.findings)


def _usages(service: Service) -> list[Usage]:
    usages = [_usage(wear, wear.settled) for wear in service.duties]
    if service.rest_share:
        usages.append(at_rest(service.duties[0].run.course.start, service.ambient_k, service.rest_share))
    return usages


def _usage(wear: Wear, tally: StoreTally) -> Usage:
    return Usage(tally.duty, _steady_k(wear, tally) - tally.mean_k, wear.share)


def _steady_k(wear: Wear, tally: StoreTally) -> float:
    """A short run ends before its cells are warm, but the duty is taken to go on."""
    steady_k = wear.ambient_k + tally.bank.heating_k_per_w * tally.rate("ECellLoss")
    return max(min(steady_k, tally.bank.ratings.highest_k if tally.bank.ratings else steady_k), tally.mean_k)


def _stretches(
    law: Law, usages: Sequence[Usage], outlook: Outlook, means_c: Sequence[float]
) -> tuple[list[str], list[list[Usage]]]:
    """Where the duties leave the law's tests, and other ways to extend the law there."""
    tested, reasons, others = law.conditions, [], []

    def all_with(**changes: Any) -> list[Usage]:
        return [usage._replace(**changes) for usage in usages]

    offs_k = [min(max(mean_c, tested.lowest_c), tested.highest_c) - mean_c for mean_c in means_c]
    furthest = int(np.argmax(np.abs(offs_k)))
    if abs(offs_k[furthest]) > _NEAR_K:
        reasons.append(f"its cells are at {means_c[furthest]:.0f} °C")
        within = zip(usages, [*offs_k, offs_k[0]], strict=False)  # its rest goes with the first duty
        others.append([usage._replace(warmer_k=usage.warmer_k + off_k) for usage, off_k in within])
    if outlook.cycle_share <= _CYCLES_MATTER:
        return reasons, others
    faster, c_rate = max(
        (outlook.charge_c_rate / tested.charge_c_rate, outlook.charge_c_rate),
        (outlook.discharge_c_rate / tested.discharge_c_rate, outlook.discharge_c_rate),
    )
    if faster > _NEAR:
        reasons.append(f"it cycles at {c_rate:.2g}C")
        others.append(all_with(cycle_factor=faster))
    if outlook.depth * _NEAR < tested.least_depth:
        reasons.append(f"its cycles are only {100 * outlook.depth:.2g} % deep")
        others += [all_with(least_depth=tested.least_depth), all_with(cycle_factor=0.5)]
    return reasons, others


def _load(store: Store, law: AgingLaw, wear: Wear) -> Load:
    def rates(key: str) -> Floats:
        """The aged runs start from rest as the first did, and are taken to settle in the same proportion."""
        if not wear.aged:
            return np.full(11, wear.settled.rate(key))
        settling = wear.settled.rate(key) / wear.run.rate(key) if wear.run.rate(key) > 0 else 1.0
        return np.array([settling * run.rate(key) for run in wear.aged])

    wear_per_s, cells_w, converter_w = map(rates, ("wear", "ECellLoss", "EConverterLoss"))
    if not wear.aged:  # the same currents and voltages at every age, in a resistance that grows
        conductance = 1 - law.conductance_fade * np.linspace(0, 1, cells_w.size)
        cells_w = cells_w * (1 - law.conductance_fade * (store.state_of_aging or 0)) / conductance
    heating_k = wear.run.bank.heating_k_per_w * cells_w
    return Load(wear.share, wear.ambient_k, wear_per_s, heating_k, cells_w + converter_w)


def _aging_path(service: Service, law: AgingLaw) -> AgingPath:
    loads = [_load(service.store, law, wear) for wear in service.duties]
    if service.rest_share:
        loads.append(resting(service.rest_share, service.ambient_k, service.resting_wear_per_s()))
    return step_aging(loads, law.reference_k, law.doubling_k)


def _supercapacitor(name: str, service: Service, criteria: Criteria) -> Life:
    store, bank, law = service.store, service.bank, service.bank.law
    if store.aging == "none" or law is None:  # a user's model may have no law
        return Life({f"{name}_life_years": None}, [])
    path = _aging_path(service, law)

    years, (first_c, last_c) = path.durations_s.sum() / SECONDS_PER_YEAR, path.temperatures_k[[0, -1]] - KELVIN_AT_0_C
    rms_a = max((wear.aged[0] if wear.aged else wear.settled).stress().rms_a for wear in service.duties)
    a_per_f = rms_a / bank.parallel / (law.capacitance_f * law.module_cells)
    reasons, lives = [], [float(years)]
    for told, off_k in (
        (f"its cells are at {first_c:.0f} °C", max(_SUPERCAPACITOR_RANGE_C[0] - first_c, 0)),
        (f"its cells reach {last_c:.0f} °C", min(_SUPERCAPACITOR_RANGE_C[1] - last_c, 0)),
    ):
        if abs(off_k) > _NEAR_K:
            reasons.append(told)
            lives.append(years * 2 ** min(-off_k / law.doubling_k, 100))
    if store.aging == "cycling" and a_per_f > _SUPERCAPACITOR_A_PER_F:
        reasons.append(f"its current is {a_per_f:.2g} A per farad")
        lives.append(years * math.exp(min(law.current_s_per_v * (a_per_f - _SUPERCAPACITOR_A_PER_F), 30)))
    ranged, findings, _ = _extrapolation(criteria, name, lives, reasons)
    if last_c - first_c > law.doubling_k:
        told = (
            f"The {name} risks thermal runaway: as its resistance grows with age, it warms from {first_c:.0f} "
            f"to {last_c:.0f} °C, and so ages faster still."
        )
        findings.append(warning("thermal_runaway", told, store=name))
    metrics = {
        f"{name}_life_years": float(min(years, CREDIBLE_YEARS)),
        **ranged,
        f"{name}_end_temperature_c": float(last_c),
    }
    if service.duties[0].aged:
        used_s = np.diff(
            np.minimum(np.append(0, np.cumsum(path.durations_s)), criteria.project.years * SECONDS_PER_YEAR)
        )
        loss_w = float(np.average(path.losses_w, weights=used_s))
        metrics[f"{name}_life_loss_w"] = loss_w / (1 - service.rest_share)
    return Life(metrics, findings)


def _extrapolation(
    criteria: Criteria, name: str, lives: list[float], reasons: list[str], is_another_cell: bool = False
) -> Life:
    """A range, and a warning where a limit is only met within it. The first of the `lives` is the law's own."""
    reasons, years = (
        reasons + [f"it exceeds the {CREDIBLE_YEARS:g} years that are counted"] * (lives[0] > CREDIBLE_YEARS),
        lives[0],
    )
    keys = f"{name}_life_low_years", f"{name}_life_high_years"
    if not reasons:
        return Life(dict.fromkeys(keys), [])
    low, high = life_range(lives, is_another_cell)
    high = min(high, LONGEST_YEARS)
    told = f"The {name}'s life is an extrapolation of its aging law: {', and '.join(reasons)}."
    tell = warning if low < (_life_limit(criteria, name) or 0.0) <= years else info
    finding = tell("life_extrapolated", f"{told} Take it as {range_in_words(low, high)}.", store=name)
    return Life(dict(zip(keys, (low, high), strict=True)), [finding])
