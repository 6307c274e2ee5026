"""`pyhess.compare`: every controller on one source and one plant."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from copy import deepcopy
from dataclasses import replace
from typing import Any

import pandas as pd

from pyhess.analysis.limits import is_minimum
from pyhess.control import BUILT_IN, ECONOMIC, FOR_SETS, TRAINED
from pyhess.control.interface import Controller
from pyhess.control.planning.objectives import BOUNDED
from pyhess.control.planning.programme import UnsolvedError
from pyhess.control.setup import users_controller
from pyhess.errors import InputError, suggest
from pyhess.findings import Finding, info, notes_of, ordered, warning
from pyhess.plants import AnyPlant, kind_of, read_inputs
from pyhess.plants.stand_in import as_built, expect_steps, stand_in
from pyhess.progress import labelled, progress_bar
from pyhess.results.result import Comparison, Result, baselines
from pyhess.scenario import loading
from pyhess.scenario.changes import with_provenance
from pyhess.scenario.criteria import objective_of
from pyhess.scenario.design import Design, StoreDesign, only
from pyhess.scenario.records import with_records
from pyhess.scenario.schema import Scenario
from pyhess.settings import PLAIN_NAME
from pyhess.simulation.loop import check_fits_memory
from pyhess.simulation.runner import evaluate
from pyhess.studies.arguments import PowerLike, ScenarioLike
from pyhess.studies.compare import tuning
from pyhess.studies.train import for_row

_ON_PLANT = "optimal_on_plant"


def compare(
    scenario: ScenarioLike,
    source: PowerLike | None = None,
    *,
    load: PowerLike | None = None,
    tune: bool = False,
    kinds: Iterable[str] | None = None,
    controllers: Mapping[str, Controller] | None = None,
    progress: bool = False,
) -> Comparison:
    """Runs the controllers, and the plant with one store and with none, and ranks them by verdict and objective.

    Args:
        scenario: As for `run`. Its own controller keeps its settings, and the others have their defaults.
        source: As for `run`.
        load: As for `run`.
        tune: Whether to tune each built-in controller on the first part of the run, and score all on the rest.
        kinds: The built-in controllers to run beside the scenario's own. By default, all but `trained`.
        controllers: More controllers, by the names that their rows get. A copy of each is run.
        progress: Whether to show a progress bar.
    """
    scenario, memory = with_records(loading.load(scenario), source, load)
    has_sets = bool(scenario.diesel or scenario.ship)
    has_aim = bool(scenario.limits.given) or "objective" in scenario.model_fields_set
    if scenario.prices.varying and not (has_aim or has_sets):
        scenario = loading.load(scenario, {"objective": "bill"})
    own = {name: users_controller(deepcopy(controller)) for name, controller in (controllers or {}).items()}
    taken = (*BUILT_IN, *FOR_SETS, ECONOMIC, TRAINED, "python", _ON_PLANT, *baselines(scenario))
    for name in own:
        if not PLAIN_NAME.fullmatch(name) or name in taken:
            raise InputError(f"{name!r} cannot name a controller. Take a short, plain name that no other row has.")
    plain = (*FOR_SETS, *BUILT_IN) if has_sets else BUILT_IN
    usual, known = (*plain, *[ECONOMIC] * scenario.prices.reward_timing), (*plain, ECONOMIC, TRAINED)
    kinds = usual if kinds is None else [kinds] if isinstance(kinds, str) else list(kinds)
    if not scenario.stores:
        raise InputError("There is nothing to compare without storage. Give a battery or a supercapacitor a size.")
    for kind in set(kinds) - set(known):
        lacking = " without generating sets" * (kind in FOR_SETS)
        raise InputError(f"There is no built-in controller '{kind}'{lacking}. {suggest(kind, known)}")
    with progress_bar(progress) as report:
        scenario, whole = read_inputs(scenario, memory, report)
        check_fits_memory(whole)
        plant = kind_of(scenario)(scenario, whole, report)
        rows, absent = _rows(plant, kinds)
        expect_steps(scenario, whole.steps * len(rows))
        split = scenario.tuning.share if tune else 0.0
        seen, scored = (whole.part(0, split), whole.part(split, 1)) if tune else (whole, whole)
        if tune and min(duty.inputs.steps for duty in (*seen.each_duty, *scored.each_duty)) < 2:
            raise InputError(f"{whole.steps} steps are too few to tune on one part and score on the rest.")

        table: dict[str, dict[str, Any]] = {}
        series: dict[str, Any] = {}
        cautions: dict[Finding, list[str]] = {}
        findings = [info("row_left_out", note) for note in absent]
        curtailed_kwh = 0.0  # by choice, in the row that does so most. The bound may do the same, and so comes last
        for name in sorted([*rows, *own], key=lambda name: name == _ON_PLANT):
            if name == _ON_PLANT and curtailed_kwh and not rows[name].applied_to(scenario).controller.curtails:
                rows[name] |= Design(tuning={"curtail_kwh": float(f"{1.001 * curtailed_kwh:.4g}")})
            told: list[Finding] = []
            if name in rows and (rows[name].controller or scenario.controller.kind) == TRAINED:
                numbers, told = for_row(plant.changed(rows[name]), split, labelled(report, name))
                rows[name] |= numbers
            elif tune and name in rows:
                tuned_on, notes = stand_in(plant.changed(rows[name].applied_to(scenario), seen), report)
                findings += [each for each in notes if each not in findings]
                rows[name] |= tuning.tune(tuned_on, report)
            changed = plant.changed(rows.get(name, Design()).applied_to(scenario), scored)
            try:
                result = evaluate(changed, own.get(name), labelled(report, name))
            except UnsolvedError as error:  # the other rows stand without the bound
                findings.append(warning("bound_unsolved", str(error)))
                del rows[name]
                continue
            table[name], series[f"{name}_grid_w"] = (
                result.metrics | {"verdict": result.verdict},
                result.timeseries["grid_w"].to_numpy(copy=True),
            )
            if changed.scenario.controller.curtails:
                curtailed_kwh = max(curtailed_kwh, result.metrics["curtailed_kwh"])
            for finding in (*result.findings, *told):
                cautions.setdefault(finding, []).append(name)

    last = result.timeseries
    tuned_s = seen.duration_s if tune else 0.0
    given = {"time_s": last["time_s"] + tuned_s, "source_w": last["source_w"]}
    given |= {"load_w": last["load_w"] + last.get("unserved_w", 0)} if "load_w" in last else {}
    given |= {"recorded_load_w": last["recorded_load_w"]} if "recorded_load_w" in last else {}
    given |= {name: last[name] for name in ("duty", "time") if name in last}
    changes = {name: design.overrides() for name, design in rows.items()}
    ranked, below = _ranked(table, changes, scenario)
    findings += [warning("below_bound", note) for note in below]
    for each, names in cautions.items():
        findings.append(each if len(names) == len(table) else replace(each.led_by(", ".join(names)), rows=tuple(names)))
    return Comparison(
        _resolved(scenario, result),
        ranked,
        pd.DataFrame(given | series),
        changes,
        round(tuned_s, 9) if tune else None,
        notes_of(ordered(findings)),
        ordered(findings),
    )


def _rows(plant: AnyPlant, kinds: Iterable[str]) -> tuple[dict[str, Design], list[str]]:
    """The design of each row, and what the user should know about rows that are absent or special."""
    scenario, chosen, rows, left_out = plant.scenario, plant.scenario.controller.kind, {}, dict[str, list[str]]()
    for kind in dict.fromkeys((chosen, *kinds)):
        is_unbounded = kind == "optimal" and scenario.objective not in BOUNDED
        if reason := f"has no bound for {scenario.objective}" if is_unbounded else plant.unfit(kind):
            left_out.setdefault(reason, []).append(f"`{kind}`")
        else:
            rows[kind] = Design(controller=None if kind == chosen else kind)
    notes = [f"There is no row for {', '.join(names)}, which {reason}." for reason, names in left_out.items()]
    if "optimal" in rows:
        rows[_ON_PLANT] = rows.pop("optimal")

    plain, battery = Design(controller="frequency_split" if chosen in ("optimal", "python") else None), scenario.battery
    if battery.has_size and (battery.enabled or not scenario.plant):
        rows["battery_only"] = plain | only(scenario, "battery")
    if not battery.enabled and "battery_only" in rows:
        notes.append(
            "battery_only uses the battery that the scenario has switched off, so the bound does not hold for it."
        )
    elif not any(store.is_battery for store in scenario.stores.values()):
        notes.append("There is no row for battery_only, because the scenario gives no battery a size.")
    for name in scenario.stores if len(scenario.stores) > 1 else ():
        rows[f"{name}_only"] = plain | only(scenario, name)
    for name in scenario.stores if len(scenario.stores) > 2 else ():
        rows[f"without_{name}"] = plain | Design({name: StoreDesign(enabled=False)})
    is_curtailed = scenario.controller.curtails and not plain.controller
    rows["no_storage"] = plain | only(scenario) | Design(tuning={"curtail": False} if is_curtailed else {})
    return rows, notes


def _ranked(
    metrics: dict[str, dict[str, Any]], rows: dict[str, dict[str, Any]], scenario: Scenario
) -> tuple[pd.DataFrame, list[str]]:
    table = pd.DataFrame.from_dict(metrics, orient="index").drop(columns=["format_version"])
    table["objective"] = table["objective"].astype(float)
    bound = metrics.get(_ON_PLANT, {}).get("objective_bound")
    if bound is not None:
        table = table.drop(columns="objective_bound").reindex(["optimal", *table.index])
        table.loc["optimal", ["objective", objective_of(scenario)]] = bound
    sign = -1 if is_minimum(scenario.objective) else 1
    gaps = sign * table["objective"] - sign * (float("nan") if bound is None else bound)
    if not scenario.battery.enabled:
        gaps = gaps.mask(gaps.index == "battery_only")
    possible = gaps["no_storage"]
    leading = {
        "controller": table.index,
        "objective": table.pop("objective"),
        "gap": gaps,
        "gap_share": gaps / (possible if possible > 0 else float("nan")),
    }
    settings = {
        name: " ".join(f"{key}={str(value).lower()}" for key, value in row.items()) for name, row in rows.items()
    }
    table = pd.concat([pd.DataFrame(leading), table], axis="columns").assign(settings=pd.Series(settings))
    below = gaps.index[gaps < -1e-4 * max(abs(possible), abs(bound or 0), 1e-3)]
    side = "below" if sign > 0 else "above"
    notes = [
        f"{name} is {side} the bound, which is for controllers that gain nothing by wasting energy." for name in below
    ]
    # Those that pass come first, then those that miss a limit, then those that are not feasible.
    tiers = (table["passed"].eq(False).astype(int) + table["feasible"].eq(False)).mask(table.index == _ON_PLANT, 0)
    if sign < 0:  # many may keep a rule in full. Of those, the cheapest is the best, or else the one that wastes least
        wasted_kwh = table["loss_kwh"] + table.reindex(columns=["curtailed_kwh"])["curtailed_kwh"].fillna(0)
        ties = pd.DataFrame({"cost": table.reindex(columns=["cost"])["cost"].astype(float), "wasted": wasted_kwh})
        ties.loc[ties.index == "optimal"] = -math.inf
        table = table.loc[ties.sort_values(["cost", "wasted"], kind="stable").index]
    by_objective = table.sort_values("objective", kind="stable", ascending=sign > 0)
    return by_objective.sort_index(key=lambda names: tiers[names], kind="stable").reset_index(drop=True), notes


def _resolved(scenario: Scenario, last: Result) -> Scenario:
    """With the versions that were used."""
    used = last.scenario.provenance
    versions = used and used.model_copy(update={"custom_controller": None, "notes": []})
    return with_provenance(as_built(scenario), versions)
