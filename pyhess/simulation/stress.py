"""What a duty asks of a store's cells, against what they are rated for."""

import math
from dataclasses import replace
from typing import NamedTuple

from pyhess.findings import Finding, error, warning
from pyhess.scenario.stores import Store
from pyhess.settings import table_of
from pyhess.simulation.bank import Bank, Ratings
from pyhess.units import KELVIN_AT_0_C

# Controllers keep a fifth clear of a supercapacitor's limit, so a current this near a lowered limit was cut by it.
CUT = 0.78
_USUAL_HIGHEST_C = 65.0  # for a model that states no ratings
_SLACK_K = 0.05
_SLACK = 1e-3  # of a voltage
_UNTESTED_K, _UNTESTED_CURRENT, _UNTESTED_SOC = 5.0, 1.1, 0.02  # how far a fit is trusted beyond its data


class Stress(NamedTuple):
    """A voltage or current that a model does not give is NaN."""

    hottest_k: float
    coldest_k: float
    load: float  # the square of the RMS current over the continuous one, at its highest
    strain: float  # of HESS.Stores.Protection, at its highest
    lowest_v: float
    highest_v: float
    peak_a: float
    rms_a: float
    peak_w: float
    heat_w: float  # the mean loss of cells and converter
    discharge_a: float = 0.0
    charge_a: float = 0.0
    lowest_soc: float = 0.5
    highest_soc: float = 0.5

    def worse(self, other: "Stress") -> "Stress":
        highest = Stress(*map(max, self, other))
        lowest = Stress(*map(min, self, other))
        return highest._replace(coldest_k=lowest.coldest_k, lowest_v=lowest.lowest_v, lowest_soc=lowest.lowest_soc)


def rating_findings(name: str, store: Store, bank: Bank, in_run: Stress, later: Stress) -> list[Finding]:
    """What only shows when the duty goes on is told as that."""
    found: dict[str, Finding] = {}
    for when, stress in (("", in_run), (" once the duty goes on", later)):
        cells = _protected(name, bank.ratings, stress, when) if bank.ratings else _unrated(name, stress, when)
        for each in (*cells, *_window(name, store, stress, when)):
            found.setdefault(each.code, each)
    return [replace(each, store=name) for each in (*found.values(), *_untested(name, bank, in_run.worse(later)))]


def is_too_cold(bank: Bank, stress: Stress) -> bool:
    return bank.ratings is not None and stress.coldest_k < bank.ratings.lowest_k - _SLACK_K


def _protected(name: str, rated: Ratings, stress: Stress, when: str) -> list[Finding]:
    hottest, coldest, top = (_celsius(each) for each in (stress.hottest_k, stress.coldest_k, rated.highest_k))
    is_cut, found = stress.strain > CUT, []
    if stress.hottest_k > rated.highest_k + _SLACK_K or (is_cut and stress.hottest_k > rated.derating_k):
        told = f"Its cells reach {hottest} and are rated up to {top}, so its protection cuts the current."
        found.append(error("too_hot", f"The {name} overheats{when}", f"{told} Take more cells, or cool them better."))
    if stress.coldest_k < rated.lowest_k - _SLACK_K or (is_cut and stress.coldest_k < rated.lowest_k + rated.band_k):
        told = (
            f"Its cells are at {coldest}, and are rated to charge from {_celsius(rated.charge_lowest_k)} and to "
            f"discharge from {_celsius(rated.discharge_lowest_k)}, so its protection cuts the current. "
            f"Heat its enclosure, and set {table_of(name)}.ambient_c to that temperature."
        )
        found.append(error("too_cold", f"The {name} is too cold{when}", told))
    if is_cut and stress.load > rated.full_load and not found:
        told = f"That is {rated.continuous_a:.3g} A for the bank, and its protection cuts the current. Take more cells."
        found.append(error("overcurrent", f"The {name}'s RMS current reaches its continuous rating{when}", told))
    if stress.strain > 0 and not found:
        span = f"{coldest} to {hottest}, at up to {math.sqrt(stress.load):.0%} of their continuous current"
        told = (
            f"The {name} is so near a rating that its protection lowers the allowed current. Its cells run from {span}."
        )
        found.append(warning("near_rating", told))
    return found


def _unrated(name: str, stress: Stress, when: str) -> list[Finding]:
    found = [warning("ratings_unknown", f"The {name}'s model states no ratings, so none is enforced or checked.")]
    if stress.hottest_k > _USUAL_HIGHEST_C + KELVIN_AT_0_C:
        told = f"It reaches {_celsius(stress.hottest_k)}, and few cells are rated above {_USUAL_HIGHEST_C:g} °C."
        found.append(error("too_hot", f"The {name} overheats{when}", told))
    return found


def _untested(name: str, bank: Bank, stress: Stress) -> list[Finding]:
    if (tested := bank.tested) is None:
        return []
    beyond = []
    for edge_c, reached_k, sign in ((tested.min_c, stress.coldest_k, -1), (tested.max_c, stress.hottest_k, 1)):
        if edge_c is not None and sign * (reached_k - KELVIN_AT_0_C - edge_c) > _UNTESTED_K + _SLACK_K:
            beyond.append(f"reach {_celsius(reached_k)} (tested to {_celsius(edge_c + KELVIN_AT_0_C)})")
    for way, edge_a, bank_a in (
        ("discharge", tested.discharge_a, stress.discharge_a),
        ("charge", tested.charge_a, stress.charge_a),
    ):
        if edge_a is not None and bank.parallel and bank_a / bank.parallel > _UNTESTED_CURRENT * edge_a + 1e-6:
            against = f"tested to {edge_a:.3g} A" if edge_a else f"the tests had no {way}"
            beyond.append(f"{way} at {bank_a / bank.parallel:.3g} A each ({against})")
    for edge, reached, sign in ((tested.soc_min, stress.lowest_soc, -1), (tested.soc_max, stress.highest_soc, 1)):
        if edge is not None and sign * (reached - edge) > _UNTESTED_SOC:
            beyond.append(f"reach a state of charge of {100 * reached:.0f} % (tested to {100 * edge:.0f} %)")
    told = f"The {name} runs outside the range that its cell was fitted in. Its cells {', and '.join(beyond)}."
    return [warning("outside_tested_range", f"{told} Its voltage and losses there are extrapolated.")] if beyond else []


def _window(name: str, store: Store, stress: Stress, when: str) -> list[Finding]:
    found = []
    for key, bound_v, reached_v, sign in (
        (f"{table_of(name)}.dc_min_v", store.dc_min_v, stress.lowest_v, -1),
        (f"{table_of(name)}.dc_max_v", store.dc_max_v, stress.highest_v, 1),
    ):
        beyond = sign * (reached_v / bound_v - 1) if bound_v else -1.0
        if beyond > _SLACK:
            told = f"It reaches {reached_v:.4g} V, and {key} is {bound_v:g} V. Change the cells in series."
            found.append(error("outside_dc_window", f"The {name} leaves its converter's voltage window{when}", told))
        elif beyond > -_SLACK:
            told = f"The {name} reaches {key}, {bound_v:g} V{when}, where its converter cuts the power."
            found.append(warning("at_dc_window", told))
    return found


def _celsius(kelvin: float) -> str:
    return f"{round(kelvin - KELVIN_AT_0_C) + 0} °C"
