"""`pyhess.size`: the stores that meet a scenario's targets."""

import math
import os
from typing import Any

from numpy.typing import ArrayLike

from pyhess.folder import FORMAT_VERSION
from pyhess.progress import progress_bar
from pyhess.result import Sizing
from pyhess.scenario.loading import load
from pyhess.scenario.schema import Scenario
from pyhess.simulation.metrics import HOT_C
from pyhess.simulation.profile import prepare
from pyhess.simulation.runner import evaluate
from pyhess.studies import ramp_indices


def size(
    scenario: Scenario | str | os.PathLike[str],
    source: ArrayLike | os.PathLike[str] | None = None,
    *,
    progress: bool = False,
) -> Sizing:
    """Sizes the stores as the scenario's `[sizing]` says, and runs the sizes that it finds.

    Args:
        scenario: As for `run`.
        source: As for `run`.
        progress: Whether to show a progress bar.

    Raises:
        InputError: With the closest design, if no size meets the targets.
    """
    ramp_indices.check(load(scenario))
    with progress_bar(progress) as report:
        rig, findings = ramp_indices.search(*prepare(scenario, source, report), report)
        result = evaluate(rig, None, report)
    if (
        result.metrics["supercapacitor_temperature_max_c"] > HOT_C
        and result.scenario.limits.supercapacitor_temperature_max_c is None
    ):
        findings["notes"].append(
            "These sizes meet the ramp indices, but would overheat the supercapacitor. "
            f"Set limits.supercapacitor_temperature_max_c={HOT_C:g} to size for that too."
        )
    sizes = {f"{name}_kwh": store.energy_kwh for name, store in result.scenario.stores.items()}
    design = {
        "format_version": FORMAT_VERSION,
        **sizes,
        "cost": _cost(result.scenario),
        "currency": result.scenario.prices.currency,
        "controller": _finite(result.scenario.controller.model_dump(exclude_none=True)),
    }
    return Sizing(design | findings, result)


def _cost(scenario: Scenario) -> float | None:
    """Of buying the cells once, if every store has a price."""
    prices = {name: getattr(scenario.prices, f"{name}_per_kwh") for name in scenario.stores}
    if None in prices.values():
        return None
    return float(sum(price * scenario.stores[name].energy_kwh for name, price in prices.items()))


def _finite(value: Any) -> Any:
    """For JSON, which has no infinity and no dates."""
    if isinstance(value, dict):
        return {key: _finite(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_finite(each) for each in value]
    is_plain = isinstance(value, int) or (isinstance(value, float) and math.isfinite(value))
    return value if is_plain else str(value)
