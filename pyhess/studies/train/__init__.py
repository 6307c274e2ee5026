"""Train the policy of `controller.kind = "trained"` for a run, or for a row of a comparison."""

from pyhess.control.trained import Settings, scales_of
from pyhess.findings import Finding, warning
from pyhess.plants import AnyPlant
from pyhess.progress import Report, silent
from pyhess.scenario.design import Design
from pyhess.scenario.schema import Scenario
from pyhess.studies.train.training import train

_MEAN_RAMP = "grid_ramp_mean_w_per_s"
_UNLIKE = 2.0  # a factor on the spread


def with_policy(plant: AnyPlant, report: Report = silent) -> tuple[AnyPlant, list[Finding]]:
    """The plant with its policy, which is trained now if the scenario has none, and what to tell of it."""
    settings = plant.scenario.controller
    assert isinstance(settings, Settings)
    numbers = settings.taken_from(plant.outline)
    if not plant.scenario.stores:
        return plant, []
    if settings.is_trained:
        return plant, _unlike(numbers, scales_of(plant.outline))
    scenario = plant.scenario
    minimise = settings.minimise or _usual_aim(scenario)
    aims = {"cost": "the lowest life-cycle cost", "objective": f"the best {scenario.objective}"}
    told = f"The controller was trained on this record, for {aims.pop(minimise)} with these stores and limits."
    if settings.minimise is None and _has_a_trade_off(scenario):
        told += " controller.minimise={} trains it for {}.".format(*aims.popitem())
    told += " `pyhess run` writes its numbers to scenario.toml. Try that on a record that it has not seen."
    plant = plant.changed(Design(tuning={"minimise": minimise}))
    found = train(plant, report)
    return plant.changed(found), _told(found, told)


def _usual_aim(scenario: Scenario) -> str:
    """The mean ramp is only the default objective. Unless it has a limit, it is not worth wearing the stores out."""
    is_wanted = scenario.objective != _MEAN_RAMP or _MEAN_RAMP in scenario.limits.given
    return "cost" if _has_a_trade_off(scenario) and not is_wanted else "objective"


def _has_a_trade_off(scenario: Scenario) -> bool:
    """Whether the stores cost something, and a limit on the grid's power keeps them from staying idle."""
    is_limited = any(key.startswith(("grid_", "farm_")) for key in scenario.limits.given)
    return is_limited and all(scenario.cell_prices.get(name) for name in scenario.stores)


def for_row(plant: AnyPlant, split: float, report: Report) -> tuple[Design, list[Finding]]:
    """The numbers of a comparison's row, which is scored after the share `split`. Given ones are kept if that is 0."""
    settings = plant.scenario.controller
    assert isinstance(settings, Settings)
    if not plant.scenario.stores or (settings.is_trained and not split):
        return Design(), []
    if split:
        found = train(plant.changed(plant.scenario, plant.inputs.part(0, split)), report)
        return found, _told(found, "")
    told = (
        "It was trained on the record that it is scored on, and the others are not tuned. Use --tune for a fair test."
    )
    found = train(plant, report)
    return found, _told(found, told)


def _told(found: Design, told: str) -> list[Finding]:
    if not found.controller:
        return [warning("trained", told)] if told else []
    beaten = f"On data held out of the training, `{found.controller}` did better than the policy, so it runs instead."
    return [warning("trained", f"{beaten} {told}".strip())]


def _unlike(trained: dict[str, float], now: dict[str, float]) -> list[Finding]:
    ratio = now["spread_kw"] / trained["spread_kw"]
    if 1 / _UNLIKE <= ratio <= _UNLIKE:
        return []
    told = (
        f"This record's standard deviation is {ratio:.2g} times that of the record that the controller was trained "
        "on. Training it again may do better: set controller.kind=trained anew, which drops its numbers."
    )
    return [warning("trained_elsewhere", told)]
