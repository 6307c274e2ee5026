"""Both stores, their converters and the controller's settings together, for the lowest life-cycle cost."""

from collections.abc import Mapping
from typing import Any

from pyhess.analysis.limits import is_minimum
from pyhess.errors import InputError
from pyhess.findings import Finding, warning
from pyhess.fmu.build import choose_compiler
from pyhess.progress import Report
from pyhess.scenario.loading import load
from pyhess.scenario.schema import Scenario
from pyhess.simulation.profile import Profile, prepare
from pyhess.simulation.rig import Rig, plant_origins
from pyhess.simulation.runner import assessment_of
from pyhess.sizing.common import Found, judge, need_duty, without_storage
from pyhess.sizing.proof import missed
from pyhess.sizing.search import Search
from pyhess.sizing.settings import Joint
from pyhess.sizing.space import LAYOUTS, Space, layout_changes, space_of
from pyhess.sizing.strings import Strings, strings_of
from pyhess.sizing.trials import Trials, Verdict
from pyhess.workers import Workers, open_workers
from pyhess.workers.cargo import load_cargo

_NO_STORAGE = {"battery.enabled": False, "supercapacitor.enabled": False}
_SIZES_TO_START = (0.2, 0.35, 0.5, 0.65, 0.8, 1.0)  # on each size's range, with the scenario's own controller
_EXPLORING = 0.8  # of a search's runs
_FOLLOW_UP = 0.1  # of a search's runs, for one from a nearby answer
_FRONT_ROUNDS, _FRONT_STEP = 2, 0.25  # of proving the designs that seem to lie on it, this far apart in quality
_WARMER_K = 10.0
_CLEAR_SAVING = 0.05  # searches for a hybrid from different seeds end this far apart


def search(
    scenario: Scenario, source: Any, settings: Joint, jobs: int | None, scheduler: str | None, report: Report
) -> Found:
    layouts, findings = _layouts(scenario)
    scenario, profile = prepare(scenario, source, report)
    # A store that is absent gets its defaults.
    given_sizes = {f"{name}.energy_kwh": 1.0 for layout in layouts for name in LAYOUTS[layout]}
    scenario = load(scenario, given_sizes | {"simulation.compiler": choose_compiler(scenario.simulation.compiler)})
    bare = Rig(load(scenario, _NO_STORAGE | {"controller.kind": "frequency_split"}), profile, report)
    without = assessment_of(bare).metrics
    checks = judge(bare.scenario, without)
    for check in checks:
        if check.met is None and not check.is_minimum:
            raise InputError(f"The run has no {check.metric} to hold a limit on. `pyhess run` says why.")
    if without["feasible"] and all(check.met for check in checks):
        return without_storage(bare)
    need_duty(profile)
    scenario = load(scenario, {"controller": scenario.controller.taken_from(bare.site)})

    profiles = {"given": profile}
    if settings.sensitivity and scenario.source is not None:
        other = prepare(load(scenario, {"simulation.seed": scenario.simulation.seed + 1}), None, report)[1]
        profiles |= {} if (other.net_w == profile.net_w).all() else {"other": other}
    rigs = {layout: Rig(load(scenario, layout_changes(layout)), profile, report) for layout in layouts}
    for name in (name for rig in rigs.values() for each in rig.mapped for name in each.unsized):
        raise InputError(f"The {name} cannot be sized until its variables say which parameter is its rated_j.")
    strings = {name: strings_of(rig, name) for rig in rigs.values() for name in rig.banks}
    needs = [(origin, scenario.simulation.compiler) for rig in rigs.values() for origin in plant_origins(rig.scenario)]
    with open_workers(load_cargo(needs, [scenario], report, profiles), jobs, scheduler, 10) as workers:
        study = _Study(
            scenario,
            profile,
            {layout: space_of(rig, layout) for layout, rig in rigs.items()},
            strings,
            settings,
            workers,
            report,
        )
        winner = study.from_scratch()
        if winner.miss > 0:
            raise _impossible(winner, strings)
        quality = _quality(scenario)
        moves = study.sensitivities(quality, "other" in profiles) if settings.sensitivity else []
        front = study.front(quality) if quality else []
        # The further searches may have found a cheaper one.
        winner, *bests = (study.trials.best(scenario, layout) for layout in (None, *layouts))
        findings += [warning("hybrid_near_tie", note) for note in near_ties(winner, bests)]
        details = {
            "layout": winner.layout,
            "layouts": [_row(best, strings) for best in bests],
            "front": front,
            "quality": quality,
            "sensitivity": moves,
        }
    return Found(Rig(load(scenario, dict(winner.order)), profile), details, findings)


def _layouts(scenario: Scenario) -> tuple[list[str], list[Finding]]:
    if scenario.controller.kind == "optimal":
        raise InputError("`optimal` knows the future, so it cannot be bought. Size for a causal controller.")
    if not scenario.limits.model_dump(exclude_none=True) and scenario.grid.import_limit_kw is None:
        raise InputError("Sizing needs something to meet. Set a key of [limits], or grid.import_limit_kw.")
    priced = {name for name in LAYOUTS["hybrid"] if scenario.prices.of_cells(name) is not None}
    if not priced:
        raise InputError("Sizing for the lowest cost needs prices.supercapacitor_per_kwh or prices.battery_per_kwh.")
    findings = [
        warning("store_not_priced", f"No design has a {name}, because prices.{name}_per_kwh is not set.")
        for name in LAYOUTS["hybrid"]
        if name not in priced
    ]
    return [layout for layout, stores in LAYOUTS.items() if priced >= set(stores)], findings


def _quality(scenario: Scenario) -> str | None:
    """The limit that the front trades against cost: the first on the grid's power, or else the first."""
    keys = list(scenario.limits.model_dump(exclude_none=True))
    return next((key for key in keys if key.startswith(("grid_", "farm_"))), next(iter(keys), None))


class _Study:
    def __init__(
        self,
        scenario: Scenario,
        profile: Profile,
        spaces: dict[str, Space],
        strings: dict[str, Strings],
        settings: Joint,
        workers: Workers,
        report: Report,
    ) -> None:
        self.scenario, self.spaces, self.settings = scenario, spaces, settings
        keys = {f"controller.{key}": value for key, value in scenario.controller.model_dump(exclude_none=True).items()}
        self.own = (*keys.items(), ("supercapacitor.soc_max", scenario.supercapacitor.soc_max))
        self.trials = Trials(scenario, "given", profile.steps * profile.step_s, strings, workers, report)

    def from_scratch(self) -> Verdict:
        for layout, space in self.spaces.items():
            starts = [space.point(self.own, share) for share in _SIZES_TO_START]
            if layout == "hybrid":  # each store's own best, with more or less of the other
                singles = [self.trials.best(self.scenario, other).design for other in self.spaces if other != layout]
                starts += [space.point(design, share) for design in singles for share in (0.0, 0.2, 0.4, 0.6)]
            search = Search(self.trials, space, self.scenario, f"Sizing: {layout.replace('_', ' ')}")
            budget = self.settings.runs_per_key * len(space.ranges)
            search.explore(starts, round(_EXPLORING * budget))
            search.refine(round((1 - _EXPLORING) * budget))
            search.shrink()
        for layout, space in self.spaces.items() if self.trials.best(self.scenario).miss > 0 else ():
            search = Search(self.trials, space, self.scenario, f"Sizing: {layout.replace('_', ' ')}")
            search.mend()
            search.shrink()
        self._without_each_store()
        return self.trials.best(self.scenario)

    def _without_each_store(self) -> None:
        """Take either store out of the best hybrid, so that it cannot win by a better tuned controller alone."""
        if "hybrid" not in self.spaces:
            return
        hybrid = self.trials.best(self.scenario, "hybrid").design
        for layout, space in self.spaces.items():
            if layout != "hybrid":
                self.trials.judged([space.design(space.point(hybrid))], self.scenario)
                search = Search(self.trials, space, self.scenario, f"Sizing again: {layout.replace('_', ' ')}")
                search.refine(round(_FOLLOW_UP * self.settings.runs_per_key * len(space.ranges)))
                search.shrink()

    def sensitivities(self, quality: str | None, has_other_weather: bool) -> list[dict[str, Any]]:
        scenario, trials = self.scenario, self.trials
        limit, prices = getattr(scenario.limits, quality) if quality else 0.0, scenario.prices
        views = {
            f"{name} price x {factor:g}": {f"prices.{name}_per_kwh": price * factor}
            for name in LAYOUTS["hybrid"]
            if (price := prices.of_cells(name)) is not None
            for factor in (0.5, 2)
        }
        for factor in (0.5, 2) if limit else ():
            changed = max(1 - (1 - limit) * factor, 0.0) if quality == "grid_ramp_reduction" else limit * factor
            views[f"limit at {changed:.3g}"] = {
                f"limits.{quality}": min(changed, 1.0) if str(quality).endswith("_share") else changed
            }
        judged_by = {title: load(scenario, changes) for title, changes in views.items()}
        for title, view in judged_by.items():
            self._follow(title, trials, view)
        self._without_each_store()  # those searches may have improved the hybrid
        rows = [{"change": title} | _row(trials.best(view), trials.strings) for title, view in judged_by.items()]

        warmer = load(
            scenario, {f"{name}.ambient_c": getattr(scenario, name).ambient_c + _WARMER_K for name in LAYOUTS["hybrid"]}
        )
        conditions = {f"{_WARMER_K:g} K warmer": (warmer, "given")} | (
            {"another random weather": (scenario, "other")} if has_other_weather else {}
        )
        for title, (physical, profile) in conditions.items():
            anew = Trials(physical, profile, trials.duration_s, trials.strings, trials.workers, trials.report)
            (winner, *_) = anew.judged(
                [trials.best(scenario, layout).design for layout in (None, *self.spaces)], physical
            )
            self._follow(title, anew, physical)
            rows.append(
                {"change": title} | _row(anew.best(physical), trials.strings) | {"winner_still_meets": winner.miss == 0}
            )
        return rows

    def _follow(self, title: str, trials: Trials, view: Scenario) -> None:
        """A short search from the design that suits the changed case best so far."""
        layout = trials.best(view).layout
        search = Search(trials, self.spaces[layout], view, f"Sizing again: {title}")
        search.refine(round(_FOLLOW_UP * self.settings.runs_per_key * len(search.space.ranges)))

    def front(self, quality: str) -> list[dict[str, Any]]:
        """For each layout, the proven designs that meet the other demands and that no cheaper one matches."""
        for _ in range(_FRONT_ROUNDS):
            self.trials.prove(verdict for verdict, _ in _front(self.trials.all(self.scenario), quality, _FRONT_STEP))
        proven = [each for each in self.trials.all(self.scenario) if each.is_proven]
        return [_row(each, self.trials.strings) | {quality: value} for each, value in _front(proven, quality, 0.0)]


def _front(verdicts: list[Verdict], quality: str, step: float) -> list[tuple[Verdict, float]]:
    """Each with its quality, which is better than the last one's of its layout by the share `step`."""
    sign, found, best = -1 if is_minimum(quality) else 1, [], dict[str, float]()
    for verdict in sorted(verdicts, key=lambda each: each.cost):
        values = [sign * c.worst for c in verdict.checks if c.metric == quality and c.worst is not None]
        others_hold = all(key.startswith(quality) for key in missed(verdict.margins))
        if values and others_hold and max(values) + step * abs(max(values)) < best.get(verdict.layout, float("inf")):
            best[verdict.layout] = max(values)
            found.append((verdict, sign * max(values)))
    return found


def _row(verdict: Verdict, strings: Mapping[str, Strings]) -> dict[str, Any]:
    values = dict(verdict.order)
    sizes = {
        f"{name}_kwh": strings[name].rated_kwh(values) if values[f"{name}.enabled"] else 0.0
        for name in LAYOUTS["hybrid"]
    }
    return {"layout": verdict.layout, "met": verdict.miss == 0, "cost": verdict.cost, **sizes, "settings": values}


def near_ties(winner: Verdict, bests: list[Verdict]) -> list[str]:
    return [
        f"The hybrid saves only {1 - winner.cost / other.cost:.1%} against {other.layout.replace('_', ' ')}, which is "
        "within the scatter of the search. It is not shown to pay."
        for other in bests
        if winner.layout == "hybrid" != other.layout
        and other.miss == 0
        and winner.cost > (1 - _CLEAR_SAVING) * other.cost
    ]


def _impossible(closest: Verdict, strings: Mapping[str, Strings]) -> InputError:
    row = _row(closest, strings)
    return InputError(
        f"No design was found that is feasible and meets the limits. The closest has "
        f"{row['supercapacitor_kwh']:.3g} kWh of supercapacitor and {row['battery_kwh']:.3g} kWh of battery. "
        f"{' '.join(missed(closest.margins).values())} "
        "Loosen a limit, try another controller, or raise sizing.runs_per_key."
    )
