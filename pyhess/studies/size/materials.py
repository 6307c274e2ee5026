"""What to order, and how near it comes to each limit and rating."""

import math
from collections.abc import Iterator
from typing import Any

from pyhess.analysis.limits import Check
from pyhess.analysis.metrics import limit_of
from pyhess.plants import AnyPlant
from pyhess.plants.storage.cells import SIZES
from pyhess.scenario.catalogue import CATALOGUE
from pyhess.scenario.cells import default_record
from pyhess.scenario.criteria import checks_of
from pyhess.scenario.schema import Scenario
from pyhess.scenario.stores import Store
from pyhess.simulation.bank import Bank
from pyhess.simulation.stress import Stress
from pyhess.studies.search.proof import Proof
from pyhess.units import JOULES_PER_KWH, KELVIN_AT_0_C

Row = dict[str, Any]

_HIGHEST_CELL_V = 5.0  # nominal, of any chemistry


def bill_of_materials(plant: AnyPlant, proof: Proof) -> dict[str, Row]:
    """By store. Voltages, currents and heat are the worst of the run and the settled duty, new and worn out."""
    found = {}
    for name, store in plant.scenario.stores.items():
        bank, stress = plant.banks[name], proof.new.stress[name].worse(proof.worn.stress[name])
        row: Row = {"cell": _cell_name(store, bank), "rated_kwh": bank.capacity_j / JOULES_PER_KWH}
        if bank.cells:
            cell_v = bank.cell_nominal_v
            row |= {"cells": round(bank.cells), "cells_series": bank.series, "cells_parallel": round(bank.parallel)}
            row["is_module"] = bank.law.module_cells > 1 if bank.law else cell_v > _HIGHEST_CELL_V
            row |= {"cell_v": cell_v, "cell_kwh": row["rated_kwh"] / bank.cells, "nominal_v": cell_v * bank.series}
        measured = {
            "voltage_lowest_v": stress.lowest_v,
            "voltage_highest_v": stress.highest_v,
            "peak_current_a": stress.peak_a,
            "rms_current_a": stress.rms_a,
            "peak_w": stress.peak_w,
            "heat_w": stress.heat_w,
        }
        row |= {key: value for key, value in measured.items() if not math.isnan(value)}
        row |= {"soc_min": store.soc_min, "soc_max": store.soc_max, "converter_w": bank.converter_w}
        lives = {key: proof.new.metrics.get(f"{name}_{key}") for key in ("life_low_years", "life_high_years")}
        found[name] = row | {"life_years": proof.new.metrics[f"{name}_life_years"], **lives}
    return found


def _cell_name(store: Store, bank: Bank) -> str:
    if bank.users_model:
        return f"as in {bank.users_model}"
    if store.cell_name and store.cell_name in CATALOGUE:
        return f"{store.cell_name}{', with your values' * (store.cell != CATALOGUE[store.cell_name].values())}"
    if store.cell_name:
        return store.cell_name
    record = None if store.cell.keys() & SIZES else bank.edited_cell or default_record(store.model)
    return f"{record}{', with your values' * bool(store.cell)}" if record else "your own"


def margins(scenario: Scenario, proof: Proof, worst: Proof) -> list[Row]:
    """A row for each limit and each rating. `margin` is a share of the limit, or kelvin for a temperature."""
    when_worn, at_worst = _when_worn(scenario, proof), _when_worn(scenario, worst)
    rows = [
        _row(check, when_worn.get(check.metric), at_worst.get(check.metric), check.is_minimum)
        for check in checks_of(scenario, proof.new.metrics)
        if check.value is not None or not limit_of(check.metric).is_of_life
    ]
    for name, store in scenario.stores.items():
        runs = (_ratings(store, proof.banks[name], run.stress[name]) for run in (proof.new, proof.worn, worst.worn))
        for (key, limit, new), (*_, worn), (*_, in_any_case) in zip(*runs, strict=True):
            rows.append(_row(Check(f"{name}_{key}", limit, new, True), worn, in_any_case, key == "voltage_lowest_v"))
            if key == "rms_current_a" and (rated := proof.banks[name].ratings):
                rows[-1]["over_s"] = rated.continuous_s
    return rows


def _when_worn(scenario: Scenario, proof: Proof) -> dict[str, float | None]:
    checks = checks_of(scenario, proof.worn.metrics)
    return {check.metric: check.worst for check in checks if not limit_of(check.metric).is_of_life}


def _ratings(store: Store, bank: Bank, stress: Stress) -> Iterator[tuple[str, float, float]]:
    if rated := bank.ratings:
        yield "steady_temperature_c", rated.highest_k - KELVIN_AT_0_C, stress.hottest_k - KELVIN_AT_0_C
        yield "rms_current_a", rated.continuous_a, rated.continuous_a * math.sqrt(stress.load)
        yield "peak_current_a", max(rated.discharge_a, rated.charge_a), stress.peak_a
    if store.dc_min_v:
        yield "voltage_lowest_v", store.dc_min_v, stress.lowest_v
    if store.dc_max_v:
        yield "voltage_highest_v", store.dc_max_v, stress.highest_v
    yield "peak_w", bank.converter_w, stress.peak_w


def _row(check: Check, worn: float | None, in_any_case: float | None, is_minimum: bool) -> Row:
    values = [each for each in (check.worst, worn, in_any_case) if each is not None]
    worst = (min if is_minimum else max)(values, default=None)
    row = {"metric": check.metric, "limit": check.limit, "is_minimum": is_minimum}
    row |= {"new": check.worst, "worn": worn, "worst": worst}
    scale = 1.0 if check.metric.endswith("_c") else abs(check.limit) or 1.0
    if worst is None:
        return row | {"margin": None}
    return row | {"margin": (worst - check.limit if is_minimum else check.limit - worst) / scale}
