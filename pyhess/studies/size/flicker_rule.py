"""The sequential co-optimisation of Kovaltchouk et al., EJEE 18(3-4), 2016, section 4.

For each sea state it finds the rules that just meet the flicker limit. For each size it takes the one among them that
loses least. The cheapest size wins.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from pyhess.findings import warning
from pyhess.plants import AnyPlant, read_inputs
from pyhess.plants.grid.plant import GridPlant
from pyhess.progress import Report
from pyhess.scenario.changes import with_compiler, with_source
from pyhess.scenario.criteria import Criteria
from pyhess.scenario.design import Design, only
from pyhess.scenario.records import InMemory
from pyhess.scenario.schema import Scenario
from pyhess.scenario.sizing import FlickerRule
from pyhess.simulation import costing
from pyhess.simulation.profile import Profile
from pyhess.sources.waves import WaveSettings
from pyhess.studies.size import rule
from pyhess.studies.size.common import Solution, rounded, without_storage
from pyhess.studies.size.confirmation import with_result
from pyhess.studies.size.proof import CLEARANCE, Proof, prove
from pyhess.studies.size.rule_model import RuleModel
from pyhess.studies.size.strings import strings_of
from pyhess.studies.stand_in import confirmed_search, on_compiler
from pyhess.units import JOULES_PER_KWH, Floats

_SIZES = 400
_RETRY_STEP = 8  # each 7 % larger
_SIZE_SPAN = 30.0  # from the least that holds the rule's window


@dataclass(frozen=True)
class _State:
    scenario: Scenario
    profile: Profile
    weight: float
    sea: dict[str, float]  # empty for the scenario's own source


def search(scenario: Scenario, memory: InMemory, settings: FlickerRule, report: Report) -> Solution:
    controller, limit = rule.check(scenario), rule.flicker_limit(scenario.limits, scenario.grid)
    states = _states(scenario, memory, settings, report)
    plant = GridPlant(states[0].scenario, states[0].profile, report)
    scenario = plant.scenario  # with what was edited in Modelica
    store, bank, health = scenario.supercapacitor, plant.banks["supercapacitor"], rule.end_health(plant)
    peak_w = max(float(state.profile.net_w.max()) for state in states)
    source_max_w = peak_w if controller.source_max_kw is None else controller.source_max_kw * 1e3
    swing_w = source_max_w - min(float(state.profile.net_w.min()) for state in states)

    models, curves = [RuleModel(state.profile, scenario.grid) for state in states], []
    if all(model.raw_plt <= limit for model in models):
        worst = max(range(len(states)), key=lambda k: models[k].raw_plt)
        bare = GridPlant(only().applied_to(states[worst].scenario), states[worst].profile, report)
        return without_storage(bare)
    aim = limit * (1 - CLEARANCE)
    for number, model in enumerate(models):
        report("Finding the rules that meet the limit", number / len(models))
        curves.append(model.curve(aim) if model.raw_plt > aim else (np.zeros(1), np.ones(1)))
        if curves[-1] is None:
            raise rule.unreachable(model, 1.0, limit, swing_w)
    rules = [curve for curve in curves if curve is not None]

    # The rule reads the voltage, so its time constant shrinks with the capacitance. It is set for the end of life.
    report("Finding the cheapest size")
    usable_j = health * (store.soc_max - store.soc_min) * JOULES_PER_KWH
    least_kwh = 1.02 * max(float((alphas * taus_s).min()) for alphas, taus_s in rules) * swing_w / usable_j
    sizes_kwh = least_kwh * np.geomspace(1, _SIZE_SPAN, _SIZES)
    rc_s = bank.law.resistance_ohm * bank.law.capacitance_f if bank.law else 0.0
    choices, losses_w = [], np.zeros(_SIZES)
    for state, model, (alphas, taus_s) in zip(states, models, rules, strict=True):
        tops_j = sizes_kwh * store.soc_max * JOULES_PER_KWH
        each_w = np.array(
            [model.losses_w(a, t / health, source_max_w, tops_j, rc_s) for a, t in zip(alphas, taus_s, strict=True)]
        )
        each_w[np.outer(alphas * taus_s * swing_w, 1 / sizes_kwh) > usable_j] = np.inf
        choices.append(each_w.argmin(axis=0))
        losses_w += state.weight * each_w.min(axis=0)
    cells = sizes_kwh * (scenario.prices.supercapacitor_per_kwh or 0.0)
    losses = (
        losses_w
        / JOULES_PER_KWH
        * costing.present_runs(scenario.project, 1.0)
        * costing.lost_price(scenario.prices, {})
    )
    best = int(np.argmin(np.nan_to_num(cells + losses, nan=np.inf)))

    strings = strings_of(plant, "supercapacitor")
    roughest_first = sorted(range(len(states)), key=lambda k: -models[k].raw_plt)

    def confirm(compiler: str, size_kwh: float) -> list[tuple[AnyPlant, Proof]]:
        plants, size = list[AnyPlant](), int(np.searchsorted(sizes_kwh, size_kwh))
        chosen_s = max(
            alphas[choice[size]] * taus_s[choice[size]] for (alphas, taus_s), choice in zip(rules, choices, strict=True)
        )
        bank = strings.design(size_kwh, usable_kwh=chosen_s * swing_w / health / JOULES_PER_KWH)
        for state, (alphas, taus_s), choice in zip(states, rules, choices, strict=True):
            tuning = {
                "alpha": rounded(alphas[choice[size]]),
                "tau_s": rounded(taus_s[choice[size]] * controller.capacity_share / health),
                "source_max_kw": rounded(source_max_w / 1e3, 9),
            }
            tuned = (bank | Design(tuning=tuning)).applied_to(state.scenario)
            plants.append(GridPlant(with_compiler(tuned, compiler), state.profile))
        plants, found = rule.with_converters(plants), {}
        for done, number in enumerate(roughest_first):
            report("Confirming on the FMU", done / len(states))
            found[number] = rule.confirmed(plants[number], limit)
        return [found[number] for number in range(len(states))]

    def cheapest(compiler: str) -> Solution:
        found = rule.first_confirmed(partial(confirm, compiler), sizes_kwh[best::_RETRY_STEP].tolist())
        own, shown = scenario.simulation.compiler, roughest_first[0]
        winner = with_result(Solution(on_compiler(found[shown][0], own), {}), report)
        found[shown] = winner.plant, winner.proofs[0]
        for done, number in enumerate(roughest_first[1:] if compiler != own else ()):
            report("Confirming on OpenModelica's FMU", done / len(states))
            found[number] = (same := on_compiler(found[number][0], own)), prove(same)
        solution = _found(states, models, found, rules, _cost_curve(sizes_kwh, cells, losses))
        return replace(solution, result=winner.result, proofs=winner.proofs)

    solution, findings = confirmed_search(plant, cheapest, rule.holds, report)
    return replace(solution, findings=[*solution.findings, *findings])


def _states(scenario: Scenario, memory: InMemory, settings: FlickerRule, report: Report) -> list[_State]:
    waves = scenario.source
    if memory.source is not None or not isinstance(waves, WaveSettings) or not (waves.sea_states or waves.climate_days):
        return [_State(*read_inputs(scenario, memory, report), 1.0, {})]
    states = []
    for hs_m, tp_s, weight in waves.scatter("source", scenario.simulation.seed):
        sea = {"hs_m": rounded(hs_m), "tp_s": rounded(tp_s)}
        steady = waves.model_copy(update={"sea_states": None, "climate_days": None, "days": "all"} | sea)
        states.append(
            _State(*read_inputs(with_source(scenario, steady, settings.state_s), memory, report), weight, sea)
        )
    return states


def _cost_curve(sizes_kwh: Floats, cells: Floats, losses: Floats) -> list[dict[str, float]]:
    rows = zip(sizes_kwh[::5].tolist(), cells[::5].tolist(), losses[::5].tolist(), strict=True)
    return [
        {"supercapacitor_kwh": e, "cells_cost": c, "losses_cost": w, "cost": c + w}
        for e, c, w in rows
        if np.isfinite(w)
    ]


def _found(
    states: list[_State],
    models: list[RuleModel],
    confirmed: list[tuple[AnyPlant, Proof]],
    rules: list[tuple[Floats, Floats]],
    costs: list[dict[str, float]],
) -> Solution:
    rows, plants, runs = [], [plant for plant, _ in confirmed], [proof.new.metrics for _, proof in confirmed]
    for state, model, (plant, proof), run in zip(states, models, confirmed, runs, strict=True):
        settings, worn_plt = rule.check(plant.scenario), proof.worn.metrics["grid_plt"]
        figures = {"source_mean_w": run["source_mean_w"], "source_plt": model.raw_plt, "grid_plt": run["grid_plt"]}
        chosen = {"alpha": settings.alpha, "tau_s": settings.tau_s, "end_of_life_plt": worn_plt}
        rows.append(
            state.sea
            | {"weight": state.weight}
            | figures
            | chosen
            | {"loss_w": run["loss_kwh"] * JOULES_PER_KWH / plant.outline.duration_s}
        )
    shown = max(range(len(states)), key=lambda k: models[k].raw_plt)
    details: dict[str, Any] = {
        "sea_states": rows,
        "cost_curve": costs,
        "rule_curve": [{"alpha": a, "tau_s": t} for a, t in np.column_stack(rules[shown]).tolist()],
    }
    if len(states) == 1:
        return Solution(plants[shown], details)

    def mean(key: str) -> float:
        return float(sum(state.weight * run[key] for state, run in zip(states, runs, strict=True)))

    scenario, duration_s = plants[shown].scenario, plants[shown].outline.duration_s
    energies = ("source_energy_kwh", "supercapacitor_cell_loss_kwh", "supercapacitor_converter_loss_kwh")
    whole = {key: value for key, value in runs[shown].items() if not key.endswith("_life_loss_w")}
    whole |= {key: mean(key) for key in energies}
    if whole["supercapacitor_life_years"] is not None:  # each state uses up its share of the life
        whole["supercapacitor_life_years"] = 1 / sum(
            s.weight / r["supercapacitor_life_years"] for s, r in zip(states, runs, strict=True)
        )
    sea = states[shown].sea
    note = (
        f"The cost and the life are over all {len(states)} sea states, each with its own rule. The run and "
        f"scenario.toml are those of the one that flickers most, Hs {sea['hs_m']:.3g} m and Tp {sea['tp_s']:.3g} s."
    )
    totals = costing.life_cycle_cost(scenario.stores, Criteria.of(scenario), whole, duration_s) | {
        "supercapacitor_life_years": whole["supercapacitor_life_years"]
    }
    return Solution(
        plants[shown], details | totals, [warning("cost_over_sea_states", note)], [proof for _, proof in confirmed]
    )
