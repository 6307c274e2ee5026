"""Train the policy of `controller.kind = "trained"`: on surrogates of the record, and then to its limits on the FMU."""

import math
from collections.abc import Callable

from pyhess.analysis.flicker import SHORTEST_S
from pyhess.control.trained import Settings, scales_of
from pyhess.errors import InputError
from pyhess.findings import Finding, warning
from pyhess.plants import AnyPlant
from pyhess.plants.grid.plant import GridPlant
from pyhess.progress import Report, silent
from pyhess.scenario.design import Design
from pyhess.scenario.schema import Scenario
from pyhess.simulation.profile import Profile
from pyhess.simulation.runner import assessment_of
from pyhess.studies.reduced.cells import cell_of
from pyhess.studies.reduced.digest import coarsened, excerpt
from pyhess.studies.reduced.plant import BILL, can_estimate
from pyhess.studies.train.scoring import MEAN_RAMP, Margins, Scorer, miss
from pyhess.studies.train.search import Search
from pyhess.studies.train.surrogates import surrogates
from pyhess.units import Floats

_FEWEST_STEPS = 100
_STRETCH, _BATCH_STEPS, _BATCHES = 12_000, 30_000, (3, 6)  # a surrogate's most steps; those and the surrogates of a try
_SPANS = 8.0  # of the stores, that a surrogate should last
_KEPT = 0.7  # of a record's ups and downs, that coarser steps must keep
_FACTORS = (2, 3, 4, 5, 6, 10, 12, 15, 20, 30, 60, 120, 300, 600)
_WHOLE = 100_000  # steps: a longer record is stood for by its hardest stretches
_ROUNDS = 3
_ON_RECORD = 10.0  # missing a demand on the record by 1 % counts as this many per cent of the objective
_CLEARANCE = 0.004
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
    return plant.changed(train(plant, report)), [warning("trained", told)]


def _usual_aim(scenario: Scenario) -> str:
    """The mean ramp is only the default objective. Unless it has a limit, it is not worth wearing the stores out."""
    is_wanted = scenario.objective != MEAN_RAMP or MEAN_RAMP in scenario.limits.given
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
        return train(plant.changed(plant.scenario, plant.inputs.part(0, split)), report), []
    told = (
        "It was trained on the record that it is scored on, and the others are not tuned. Use --tune for a fair test."
    )
    return train(plant, report), [warning("trained", told)]


def train(plant: AnyPlant, report: Report = silent) -> Design:
    """All numbers of a policy for the plant's record. One that it has already is among those to start from."""
    numbers = Settings().taken_from(plant.outline)
    own = plant.scenario.controller.taken_from(plant.outline)
    assert isinstance(plant, GridPlant)
    scorer = _scorer(plant.changed(Design(tuning=numbers)))
    scenario, profile = scorer.scenario, _coarse(scorer, numbers["spread_kw"])
    steps = min(profile.steps, max(_STRETCH, math.ceil(2 * SHORTEST_S / profile.step_s) * scorer.is_flickering))
    seed, settings = scenario.simulation.seed, scenario.controller
    batch = min(max(_BATCH_STEPS // steps, _BATCHES[0]), _BATCHES[1])
    search = Search(scorer, settings.ranges(plant.outline), surrogates(profile, steps, seed), batch, seed)
    tries = scenario.tuning.runs_per_key * len(search.keys)

    on_generation = _counter(report, "Training the controller", 3 * tries)
    starts = search.ranked([search.point(each) for each in (own, *settings.promising(plant.outline))], 2)
    rivals = [search.evolved(start, 0.12, tries // 2, on_generation) for start in starts[:2]]
    leader = search.ranked(rivals, 3)[0]
    best = search.ranked([search.evolved(leader, 0.09, 2 * tries, on_generation), leader, starts[0]], 6)[0]
    return Design(tuning=numbers) | search.design(_within_limits(search, best, tries, report))


def _scorer(plant: GridPlant) -> Scorer:
    scenario, outline = plant.scenario, plant.outline
    if scenario.objective == BILL or not can_estimate(scenario.objective, scenario.stores):
        raise InputError(f"The controller `trained` smooths power, and cannot be trained for the {scenario.objective}.")
    if outline.steps < _FEWEST_STEPS or outline.net_min_w == outline.net_max_w:
        raise InputError(f"Training needs a record of at least {_FEWEST_STEPS} steps in which the power changes.")
    cells = {name: cell for name in scenario.stores if (cell := cell_of(plant, name))}
    if len(cells) < len(scenario.stores) or plant.mapped:
        raise InputError(
            "Training needs the library's plant and stores. Train on those that are nearest to your model, "
            "and copy the [controller] of that result's scenario.toml."
        )
    scorer = Scorer(plant, cells)
    run = scorer.on(plant.inputs.between(0, _WHOLE)).assess(Design(), goes_on=False)
    if scorer.is_for_cost and not scorer.cost(run):
        raise InputError('controller.minimise = "cost" needs a price for each store.')
    if scorer.is_for_cost and not scenario.limits.given and scenario.grid.import_limit_kw is None:
        raise InputError('controller.minimise = "cost" needs a key of [limits] to meet, or the stores would stay idle.')
    if not scorer.is_for_cost and run.metrics.get(scenario.objective) is None:
        raise InputError(f"The record has no {scenario.objective} to train for. A run of another controller says why.")
    return scorer


def _coarse(scorer: Scorer, spread_kw: float) -> Profile:
    """The record in steps so long that a surrogate fills and empties the stores, as far as it keeps its character."""
    plant, profile, chosen = scorer.plant, scorer.plant.inputs, 1
    range_j = sum((each.soc_max - each.soc_min) * each.capacity_j for each in plant.ratings.values())
    wanted = min(_SPANS * range_j / (1e3 * spread_kw) / profile.step_s, profile.steps) / _STRETCH
    way_w, window = _way_w(profile), plant.rule.steps if plant.rule else 0
    for factor in () if scorer.is_flickering else _FACTORS:
        if chosen >= wanted or _way_w(coarsened(profile, factor)) < _KEPT * way_w:
            break
        if not window or (window % factor == 0 and window >= 4 * factor):
            chosen = factor
    return coarsened(profile, chosen)


def _way_w(profile: Profile) -> float:
    net_w = profile.net_w
    return float(abs(net_w[1:] - net_w[:-1]).sum())


def _within_limits(search: Search, point: Floats, tries: int, report: Report) -> Floats:
    """The policy, or one near it that keeps the limits and the cells' ratings on the record, or misses them least."""
    scorer, tried, stretches = search.scorer, [], list[slice]()
    for number in range(_ROUNDS + 1):
        report("Checking the policy")
        truth = scorer.margins(assessment_of(scorer.plant.changed(search.design(point))))
        tried.append((miss(truth), number, point))
        is_stuck = number > 1 and miss(truth) > 0.05 and miss(truth) > 0.9 * tried[-2][0]
        if miss(truth) == 0 or number == _ROUNDS or is_stuck:
            break
        point = _mended(search, point, truth, _standing_for(search, point, stretches), tries, report)
    return min(tried, key=lambda each: each[:2])[2]


def _standing_for(search: Search, point: Floats, stretches: list[slice]) -> Profile:
    """The record, or its stretches that a policy has so far missed most. It adds one to `stretches`."""
    scorer, design, profile = search.scorer, search.design(point), search.scorer.plant.inputs
    if profile.steps <= _WHOLE:
        return profile
    size = _WHOLE // _ROUNDS
    firsts = {min(first, profile.steps - size) for first in range(0, profile.steps, size)}

    def missed(first: int) -> float:
        return miss(scorer.outcome(scorer.on(profile.between(first, first + size)), design).margins)

    first = max(sorted(firsts - {each.start for each in stretches}), key=missed)
    stretches.append(slice(first, first + size))
    return excerpt(profile, sorted(stretches, key=lambda each: each.start))


def _mended(search: Search, start: Floats, truth: Margins, profile: Profile, tries: int, report: Report) -> Floats:
    """Searches on the record too, with the estimate's margins shifted to those that the FMU gave at the start."""
    scorer, reduced = search.scorer, search.scorer.on(profile)
    estimate = scorer.outcome(reduced, search.design(start), goes_on=True).margins
    shifts = {
        key: min(size - estimate[key], 0.0) - _CLEARANCE * (size < 0) for key, size in truth.items() if key in estimate
    }
    best = math.inf, math.inf, start

    def penalty(point: Floats) -> float:
        nonlocal best
        outcome = scorer.outcome(reduced, search.design(point), goes_on=True)
        missed = miss({key: size + shifts.get(key, 0.0) for key, size in outcome.margins.items()})
        best = min(best, (missed, outcome.objective, point), key=lambda each: each[:2])
        return _ON_RECORD * missed

    spread = min(0.02 + 0.2 * miss(truth), 0.08)
    mean = search.evolved(start, spread, tries // 2, _counter(report, "Training to the limits", tries // 2), penalty)
    return mean if penalty(mean) == 0 else best[2]


def _counter(report: Report, activity: str, total: int) -> Callable[[int], None]:
    done = 0

    def add(count: int) -> None:
        nonlocal done
        done += count
        report(activity, min(done / max(total, 1), 1.0))

    return add


def _unlike(trained: dict[str, float], now: dict[str, float]) -> list[Finding]:
    ratio = now["spread_kw"] / trained["spread_kw"]
    if 1 / _UNLIKE <= ratio <= _UNLIKE:
        return []
    told = (
        f"This record's standard deviation is {ratio:.2g} times that of the record that the controller was trained "
        "on. Training it again may do better: set controller.kind=trained anew, which drops its numbers."
    )
    return [warning("trained_elsewhere", told)]
