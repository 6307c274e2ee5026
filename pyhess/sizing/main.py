"""`pyhess.size`: choose the search, and confirm its winner on the FMU, new and worn out."""

import math
import os
from dataclasses import asdict
from typing import Any

from numpy.typing import ArrayLike

from pyhess.errors import InputError
from pyhess.fmu.advice import mention_faster_compiler
from pyhess.folder import FORMAT_VERSION
from pyhess.progress import Report, progress_bar
from pyhess.result import Result, Sizing
from pyhess.scenario.loading import load
from pyhess.scenario.schema import Scenario
from pyhess.simulation.costing import PARTS
from pyhess.simulation.mapped import mapped_tables
from pyhess.simulation.runner import evaluate, figures_of
from pyhess.sizing import aging, flicker_rule, joint, ramp_indices, settings
from pyhess.sizing.common import Found, judge, worn_out
from pyhess.sizing.space import LAYOUTS
from pyhess.workers import check_choice


def size(
    scenario: Scenario | str | os.PathLike[str],
    source: ArrayLike | os.PathLike[str] | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> Sizing:
    """Sizes the stores as the scenario's `[sizing]` says, or else jointly, and runs the design that it finds.

    Args:
        scenario: As for `run`. Its variants are left out.
        source: As for `run`.
        jobs: How many local processes a joint sizing uses. One for each core by default.
        scheduler: The address of a Dask scheduler for it to use instead.
        progress: Whether to show a progress bar.

    Raises:
        InputError: With the closest design, if none meets the limits.
    """
    check_choice(jobs, scheduler)
    scenario = load(scenario, {"variants": None})
    if scenario.ship:
        raise InputError("A ship cannot be sized. `pyhess sweep` runs it over a range of sizes.")
    method = scenario.sizing or settings.Joint()
    if mapped_tables(scenario) and not isinstance(method, settings.Joint):
        raise InputError("A model with mapped variables has no cells to count. Set sizing.kind=joint.")
    mention_faster_compiler(scenario.simulation.compiler)
    with progress_bar(progress) as report:
        found = _search(scenario, source, method, jobs, scheduler, report)
        result = evaluate(found.rig, None, report)
        report("Confirming at the end of life")
        worn = found.rig.with_changes(worn_out(found.rig.scenario))
        at_the_end = judge(worn.scenario, figures_of(worn), is_worn=True)

    is_for_life = not isinstance(method, settings.RampIndices) or method.end_of_life
    binding = (*judge(result.scenario, result.metrics), *(at_the_end if is_for_life else ()))
    if missed := [check.metric for check in binding if check.met is False]:
        sizes = " and ".join(
            f"{result.metrics[f'{name}_rated_kwh']:.3g} kWh of {name}" for name in result.scenario.stores
        )
        raise InputError(
            f"The closest design, {sizes or 'no storage'}, misses {', '.join(dict.fromkeys(missed))}. "
            "To size for all limits together, new and worn out, set sizing.kind=joint."
        )
    metrics, stores = result.metrics, LAYOUTS["hybrid"]
    design = {
        "format_version": FORMAT_VERSION,
        "kind": method.kind,
        **{
            f"{name}_kwh": getattr(result.scenario, name).energy_kwh if f"{name}_cells" in metrics else 0.0
            for name in stores
        },
        **{key: metrics.get(key) for key in ("cost", "cost_per_mwh", *PARTS)},
        "currency": result.scenario.prices.currency,
        **{f"{name}_{key}": metrics.get(f"{name}_{key}") for name in stores for key in ("converter_w", "life_years")},
        "controller": _finite(result.scenario.controller.model_dump(exclude_none=True)),
        "end_of_life": [asdict(check) for check in at_the_end],
        **found.details,
    }
    return Sizing(design | {"notes": found.notes + _cautions(result, design)}, result)


def _search(
    scenario: Scenario, source: Any, method: Any, jobs: int | None, scheduler: str | None, report: Report
) -> Found:
    if isinstance(method, settings.RampIndices):
        return ramp_indices.search(scenario, source, method, report)
    if isinstance(method, settings.FlickerRule):
        return flicker_rule.search(scenario, source, method, report)
    if isinstance(method, settings.Aging):
        return aging.search(scenario, source, report)
    return joint.search(scenario, source, method, jobs, scheduler, report)


def _cautions(result: Result, design: dict[str, Any]) -> list[str]:
    project = result.scenario.project
    is_outgrown = any(check["met"] is False for check in design["end_of_life"])
    outgrown = ["Worn out, these stores miss a limit. Set sizing.end_of_life=true to size for that."] * is_outgrown
    lives = {name: design[f"{name}_life_years"] for name in result.scenario.stores}
    return outgrown + [
        f"The cost assumes no replacement in {project.years:g} years, but the {name} would last {years:.2g} years. "
        "Set project.replacements=continuous and sizing.kind=joint to size for that."
        for name, years in lives.items()
        if project.replacements == "none" and years is not None and years < project.years
    ]


def _finite(value: Any) -> Any:
    """For JSON, which has no infinity and no dates."""
    if isinstance(value, dict):
        return {key: _finite(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_finite(each) for each in value]
    is_plain = isinstance(value, int) or (isinstance(value, float) and math.isfinite(value))
    return value if is_plain else str(value)
