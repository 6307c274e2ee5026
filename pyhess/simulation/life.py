"""Each store's expected life under a run's duty, and where the laws are stretched to say so."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from pyhess.analysis.aging import step_aging
from pyhess.analysis.battery_fade import BATTERY_END_LOSS
from pyhess.scenario.schema import Scenario
from pyhess.simulation.stores import StoreTally
from pyhess.units import KELVIN_AT_0_C, SECONDS_PER_YEAR

_LONGEST_YEARS = 1000.0
_CREDIBLE_YEARS = 30.0
_SUPERCAPACITOR_RANGE_C = 25.0, 70.0
_SUPERCAPACITOR_A_PER_F = 0.08  # where the cycling tests' acceleration of 200 ends
_BATTERY_RANGE_C = 0.0, 60.0
_BATTERY_C_RATE = 2.0
_BATTERY_DEPTH = 0.01


class Life(NamedTuple):
    metrics: dict[str, Any]
    notes: list[str]


def expected_lives(scenario: Scenario, stores: Mapping[str, StoreTally], passes: Sequence[StoreTally] = ()) -> Life:
    """`passes` are the supercapacitor's tallies in runs at evenly spaced states of aging, from new to worn out."""
    lives = []
    if "battery" in stores:
        lives.append(_battery(scenario, stores["battery"]))
    if "supercapacitor" in stores:
        lives.append(_supercapacitor(scenario, stores["supercapacitor"], passes))
    metrics = {key: value for life in lives for key, value in life.metrics.items()}
    return Life(metrics, [note for life in lives for note in life.notes])


def _battery(scenario: Scenario, tally: StoreTally) -> Life:
    store = scenario.battery
    if store.aging == "none" or tally.duty is None:
        return Life({"battery_life_years": None}, [])
    # A short run ends before its cells are warm, but the duty is taken to go on.
    steady_k = store.ambient_c + KELVIN_AT_0_C + tally.bank.heating_k_per_w * tally.rate("ECellLoss")
    mean_k = max(steady_k, tally.mean_k)
    fade = tally.duty.fade(mean_k - tally.mean_k)
    years = fade.repeats_until(BATTERY_END_LOSS) * tally.duration_s / SECONDS_PER_YEAR
    mean_c, cycles_matter = mean_k - KELVIN_AT_0_C, fade.cycling > 0.25 * fade.calendar
    is_users = "discharge_v" in store.cell or bool(store.external or scenario.plant)
    reasons = {
        "its cell is not the LFP cell of the law": store.model != "table" or is_users,
        f"its cells are at {mean_c:.0f} °C": not _BATTERY_RANGE_C[0] <= mean_c <= _BATTERY_RANGE_C[1],
        f"it cycles at {fade.c_rate:.2g}C": cycles_matter and fade.c_rate > _BATTERY_C_RATE,
        f"its cycles are only {fade.depth:.2%} deep": cycles_matter and fade.depth < _BATTERY_DEPTH,
    }
    metrics = {
        "battery_life_years": min(years, _LONGEST_YEARS),
        "battery_calendar_fade_share": fade.calendar,
        "battery_cycle_fade_share": fade.cycling,
    }
    return Life(metrics, _extrapolation("battery", years, reasons))


def _supercapacitor(scenario: Scenario, tally: StoreTally, passes: Sequence[StoreTally]) -> Life:
    store, bank, law = scenario.supercapacitor, tally.bank, tally.bank.law
    if store.aging == "none" or law is None:  # a user's model may have no law
        return Life({"supercapacitor_life_years": None}, [])
    runs = passes or [tally]
    wear_per_s = np.array([run.rate("wear") for run in runs])
    cells_w, converter_w = (np.array([run.rate(key) for run in runs]) for key in ("ECellLoss", "EConverterLoss"))
    states = np.linspace(0, 1, len(passes) or 11)
    if not passes:  # the same currents and voltages at every age, in a resistance that grows
        conductance = 1 - law.conductance_fade * states
        cells_w = cells_w * (1 - law.conductance_fade * (store.state_of_aging or 0)) / conductance
        wear_per_s = np.full(states.size, wear_per_s[0])
    ambient_k, heating_k = store.ambient_c + KELVIN_AT_0_C, bank.heating_k_per_w * cells_w
    path = step_aging(states, wear_per_s, heating_k, cells_w + converter_w, ambient_k, law.reference_k, law.doubling_k)

    years, (first_c, last_c) = path.durations_s.sum() / SECONDS_PER_YEAR, path.temperatures_k[[0, -1]] - KELVIN_AT_0_C
    a_per_f = np.sqrt(cells_w[0] / (bank.series * bank.parallel) / (law.resistance_ohm or np.inf)) / law.capacitance_f
    reasons = {
        f"its cells are at {first_c:.0f} °C": first_c < _SUPERCAPACITOR_RANGE_C[0] - 0.5,
        f"its cells reach {last_c:.0f} °C": last_c > _SUPERCAPACITOR_RANGE_C[1] + 0.5,
        f"its current is {a_per_f:.2g} A per farad": store.aging == "cycling" and a_per_f > _SUPERCAPACITOR_A_PER_F,
    }
    notes = _extrapolation("supercapacitor", years, reasons)
    if last_c - first_c > law.doubling_k:
        notes.append(
            f"The supercapacitor risks thermal runaway: as its resistance grows with age, it warms from {first_c:.0f} "
            f"to {last_c:.0f} °C, and so ages faster still."
        )
    metrics = {
        "supercapacitor_life_years": float(min(years, _LONGEST_YEARS)),
        "supercapacitor_end_temperature_c": float(last_c),
    }
    if passes:
        used_s = np.diff(
            np.minimum(np.append(0, np.cumsum(path.durations_s)), scenario.project.years * SECONDS_PER_YEAR)
        )
        metrics["supercapacitor_life_loss_w"] = float(np.average(path.losses_w, weights=used_s))
    return Life(metrics, notes)


def _extrapolation(name: str, years: float, reasons: dict[str, bool]) -> list[str]:
    reasons[f"it exceeds {_CREDIBLE_YEARS:g} years"] = years > _CREDIBLE_YEARS
    found = [reason for reason, holds in reasons.items() if holds]
    return [f"The {name}'s life is an extrapolation of its aging law: {', and '.join(found)}."] if found else []
