"""`pyhess.size`: choose the search, and confirm its winner on the FMU, new and worn out."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from pyhess.analysis.limits import Check
from pyhess.analysis.metrics import labels
from pyhess.analysis.metrics.table import MONEY
from pyhess.errors import InputError
from pyhess.findings import Finding, info, notes_of, warning
from pyhess.plants.grid.mapped import mapped_tables
from pyhess.progress import Report, progress_bar
from pyhess.results.folder import FORMAT_VERSION
from pyhess.results.result import Result, Sizing, with_findings
from pyhess.scenario import loading
from pyhess.scenario import sizing as settings
from pyhess.scenario.changes import without_variants
from pyhess.scenario.criteria import Criteria
from pyhess.scenario.records import InMemory, with_records
from pyhess.scenario.schema import Scenario
from pyhess.scenario.stores import Store
from pyhess.settings import table_of
from pyhess.simulation.costing import PARTS, cost_findings, life_cycle_cost
from pyhess.studies.appraisal import appraised
from pyhess.studies.arguments import PowerLike, ScenarioLike
from pyhess.studies.search.proof import Proof, judge
from pyhess.studies.size import aging, flicker_rule, joint, ramp_indices, smallest
from pyhess.studies.size.common import Solution
from pyhess.studies.size.confirmation import with_result
from pyhess.studies.size.joint import cell_choice
from pyhess.studies.size.materials import bill_of_materials, margins
from pyhess.studies.workers import check_choice


def size(
    scenario: ScenarioLike,
    source: PowerLike | Sequence[PowerLike] | None = None,
    *,
    load: PowerLike | Sequence[PowerLike] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> Sizing:
    """Sizes the stores as the scenario's `[sizing]` says, or else jointly, and runs the design that it finds.

    Args:
        scenario: As for `run`. Its variants are left out.
        source: As for `run`.
        load: As for `run`.
        jobs: How many local processes a joint sizing uses. One for each core by default.
        scheduler: The address of a Dask scheduler for it to use instead.
        progress: Whether to show a progress bar.

    Raises:
        InputError: With the closest design, if none is feasible and meets the limits.
    """
    check_choice(jobs, scheduler)
    scenario, memory = with_records(without_variants(loading.load(scenario)), source, load)
    method = scenario.sizing or settings.Joint()
    if mapped_tables(scenario) and not isinstance(method, settings.Joint):
        raise InputError("A model with mapped variables has no cells to count. Set sizing.kind=joint.")
    with progress_bar(progress) as report:
        found = _search(scenario, memory, method, jobs, scheduler, report)
        if found.result is None:
            found = with_result(found, report)
        assert found.result is not None
        result, proof = appraised(found.result, found.plant), found.proof

    is_for_life = getattr(method, "end_of_life", True)
    _refuse_unless_it_passes(result, proof, is_for_life, isinstance(method, settings.Joint))
    stores, metrics = result.scenario.stores, result.metrics
    at_the_end = judge(result.scenario.limits, stores, proof.worn.metrics, is_worn=True)
    materials = bill_of_materials(found.plant, found.worst or proof)
    criteria, is_valued = Criteria.of(result.scenario), metrics.get("net_present_value") is not None
    design = {
        "format_version": FORMAT_VERSION,
        "kind": method.kind,
        "minimised": "cost",
        **{key: metrics[key] for key in ("passed", "feasible")},
        **{f"{name}_kwh": metrics.get(f"{name}_rated_kwh", 0.0) for name in result.scenario.every_store},
        **{
            f"{name}_{key}": materials[name].get(key) if name in materials else 0
            for name in result.scenario.every_store
            for key in ("cells_series", "cells_parallel")
        },
        **{key: metrics.get(key) for key in ("cost", "cost_per_mwh", "hours_per_year", *PARTS)},
        **{key: value for key, value in metrics.items() if key in labels(MONEY) or key.startswith("no_storage_")},
        "worn_total_cost": _worn_total_cost(proof, criteria) if is_valued else None,
        "currency": result.scenario.prices.currency,
        **{
            f"{name}_{key}": metrics.get(f"{name}_{key}")
            for name in result.scenario.every_store
            for key in ("converter_w", "life_years")
        },
        "controller": _finite(result.scenario.controller.model_dump(exclude_none=True)),
        "end_of_life": [asdict(check) for check in at_the_end],
        "materials": materials,
        "margins": margins(result.scenario, proof, found.worst or proof),
        "binding": dict.fromkeys(stores, method.kind),
        **found.details,
    }
    findings = [*found.findings, *_cautions(stores, at_the_end, materials)]
    priced = cost_findings(stores, criteria, metrics)
    return Sizing(design | {"notes": list(notes_of([*findings, *priced]))}, with_findings(result, findings))


def _refuse_unless_it_passes(result: Result, proof: Proof, is_for_life: bool, is_joint: bool) -> None:
    faults = [check.metric for check in proof.limits(result.scenario.limits, is_for_life) if check.met is False]
    errors = [each.message for run in (proof.new, proof.worn) for each in run.findings if each.severity == "error"]
    if faults or errors:
        sizes = " and ".join(f"{result.metrics[f'{name}_rated_kwh']:.3g} kWh of {name}" for name in proof.banks)
        fault = f"misses {', '.join(dict.fromkeys(faults))}." if faults else f"is not feasible. {errors[0]}"
        advice = "" if is_joint else " To size for all limits together, new and worn out, set sizing.kind=joint."
        raise InputError(f"The closest design, {sizes or 'no storage'}, {fault}{advice}")


def _worn_total_cost(proof: Proof, criteria: Criteria) -> float:
    """If the stores ran as worn-out ones do all the time."""
    lives = {key: value for key, value in proof.new.metrics.items() if key.endswith("_life_years")}
    return float(life_cycle_cost(proof.banks, criteria, proof.worn.metrics | lives)["total_cost"])


def _search(
    scenario: Scenario, memory: InMemory, method: Any, jobs: int | None, scheduler: str | None, report: Report
) -> Solution:
    if isinstance(method, settings.RampIndices):
        return ramp_indices.search(scenario, memory, method, report)
    if isinstance(method, settings.FlickerRule):
        return flicker_rule.search(scenario, memory, method, report)
    if isinstance(method, settings.Aging):
        return aging.search(scenario, memory, report)
    if isinstance(method, settings.Autonomy):
        return smallest.autonomy(scenario, memory, method, report)
    if isinstance(method, settings.Fluctuation):
        return smallest.fluctuation(scenario, memory, method, report)

    def jointly(scenario: Scenario, method: settings.Joint, report: Report) -> Solution:
        return joint.search(scenario, memory, method, jobs, scheduler, report)

    return cell_choice.search(scenario, method, jointly, report) if method.cells else jointly(scenario, method, report)


def _cautions(stores: dict[str, Store], at_the_end: list[Check], materials: dict[str, dict[str, Any]]) -> list[Finding]:
    found = []
    if any(check.met is False for check in at_the_end):
        told = "Worn out, these stores miss a limit. Set sizing.end_of_life=true to size for that."
        found.append(warning("limit_missed_when_worn", told))
    for name, store in stores.items():
        if "cells" in (row := materials[name]) and not (store.dc_min_v and store.dc_max_v):
            told = (
                f"The {name}'s converter must work from {row['voltage_lowest_v']:.3g} to "
                f"{row['voltage_highest_v']:.3g} V. To fit the strings to yours, "
                f"set {table_of(name)}.dc_min_v and dc_max_v."
            )
            found.append(info("dc_window_open", told))
    return found


def _finite(value: Any) -> Any:
    """For JSON, which has no infinity and no dates."""
    if isinstance(value, dict):
        return {key: _finite(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_finite(each) for each in value]
    is_plain = isinstance(value, int) or (isinstance(value, float) and math.isfinite(value))
    return value if is_plain else str(value)
