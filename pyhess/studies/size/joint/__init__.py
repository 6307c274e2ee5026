"""Both stores, their converters and the controller together, for the lowest life-cycle or total cost."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pyhess.errors import InputError
from pyhess.findings import Finding, info, warning
from pyhess.plants import AnyPlant, kind_of, needs_of, read_inputs
from pyhess.plants.grid.plant import GridPlant
from pyhess.plants.stand_in import built_like, stand_in
from pyhess.progress import Report
from pyhess.scenario.criteria import Criteria
from pyhess.scenario.design import Design, StoreDesign, only
from pyhess.scenario.records import InMemory
from pyhess.scenario.schema import Scenario
from pyhess.scenario.sizing import Joint
from pyhess.simulation.profile import Profile
from pyhess.studies.appraisal import no_storage
from pyhess.studies.reduced.cells import Cell, cell_of
from pyhess.studies.reduced.plant import can_estimate
from pyhess.studies.size.common import Solution, need_duty, without_storage
from pyhess.studies.size.joint import rows, unseen
from pyhess.studies.size.joint.cases import bare_plant, halves, other_weather, without_duty, without_storage_on
from pyhess.studies.size.joint.contest import Contest
from pyhess.studies.size.joint.direct import Direct
from pyhess.studies.size.joint.entrants import layouts_of, other_kinds, spaces_of
from pyhess.studies.size.joint.excerpts import is_long
from pyhess.studies.size.joint.goal import PURCHASE, Goal, goal_of, metric_to_minimise
from pyhess.studies.size.joint.guided import Guided, Kit, effort_of
from pyhess.studies.size.joint.judging import Candidate, Case
from pyhess.studies.size.joint.sensitivity import WARMER_K, sensitivities, sketch_front, warmer
from pyhess.studies.size.joint.space import Layout, name_of
from pyhess.studies.size.joint.study import Records, Study
from pyhess.studies.size.strings import Strings, strings_of
from pyhess.studies.workers import open_workers
from pyhess.studies.workers.shipment import shipment_of

_OTHER_SEEDS = 3
_LEFT_OUT = 3  # duties, one at a time
_OPEN_CHOICE = "With controller.provisional=true, the search tries other kinds of controller too."


def search(
    scenario: Scenario, memory: InMemory, settings: Joint, jobs: int | None, scheduler: str | None, report: Report
) -> Solution:
    layouts, findings = layouts_of(scenario)
    is_open = bool(scenario.controller.provisional)
    case = _read(scenario, memory, layouts, report)
    reference = kind_of(scenario)(only(scenario, *layouts[-1]).applied_to(case.scenario), case.inputs, report)
    plant, notes = stand_in(reference, report)
    case = replace(case, scenario=built_like(plant, case.scenario))
    _check_sizeable(plant)
    criteria, cells = Criteria.of(plant.scenario), _cells(plant)
    bare, suffices = without_storage_on(bare_plant(case), bool(cells) and is_long(case))
    has_fuel = bare is None or "fuel_kg" in bare.new.metrics
    metric = metric_to_minimise(plant.scenario, settings.minimise, has_fuel, case.inputs.hours_per_year is not None)
    if metric == "cost" and suffices:
        return without_storage(bare_plant(replace(case, scenario=built_like(reference, case.scenario))))
    if not plant.is_event:
        need_duty(min(duty.inputs.duration_s for duty in case.inputs.each_duty))
    case = replace(case, goal=goal_of(PURCHASE if plant.is_event else metric, bare, criteria))

    records, strings = Records([case], cells, criteria), {name: strings_of(plant, name) for name in plant.banks}
    for ways in strings.values():
        ways.design(1.0)  # refuses a DC window that no string fits
    others = other_kinds(plant, metric == "total_cost", bool(cells)) if is_open else []
    spaces = spaces_of(plant.changed(case.scenario, records.cases[0].inputs), layouts, others)
    without = [only(scenario)] * plant.scenario.controller.curtails  # which alone can keep a rule on rises
    without += [no_storage(scenario)] * (metric == "total_cost" and bare is not None)
    designs = [*(space.base for space in spaces.values()), *without, no_storage(scenario)]
    needs = [need for each in designs for need in needs_of(each.applied_to(case.scenario))]
    jobs, most = (None, 1) if jobs == 1 else (jobs, 10)  # one job is done in this process
    with open_workers(shipment_of(needs, [case.scenario], report), jobs, scheduler, most) as workers:
        direct = Direct(strings, settings.runs_per_key, workers, report)
        kit = cells and Kit(cells, strings, effort_of(settings.runs_per_key), plant.scenario.simulation.seed % 2**32)
        study = Study(records, Guided(kit, workers, direct, report) if kit else direct, spaces, report)
        study.search()
        study.contest.enter_without_storage(without)
        if (closest := study.contest.winner).miss > 0:
            advice = "Loosen a limit." + f" {_OPEN_CHOICE}" * (not is_open)
            raise rows.impossible(closest, study.contest.layouts(), strings, advice)
        details, told = _further(study, settings, memory.is_empty, strings, report)
        confirmed = study.confirm(reference)
    contest, winner = study.contest, confirmed.candidate
    details |= _details(contest, winner, strings) | {"minimised": "cost" if plant.is_event else metric}
    if case.inputs.duties:
        details["records"] = rows.outcomes_in_duties(winner, case.inputs.duties, criteria.limits)
    if records.excerpts:
        details["excerpts"] = [{"record": case.name, "spans_s": each.spans_s} for each in records.excerpts.values()]
    findings += [*notes, *told, *_findings(contest, records, confirmed.plant)]
    return Solution(confirmed.plant, details, findings, winner.score, confirmed.result, winner.proofs[0])


def _read(scenario: Scenario, memory: InMemory, layouts: list[Layout], report: Report) -> Case:
    """A store that is absent gets its defaults. The goal follows once the plant has run without storage."""
    scenario, inputs = read_inputs(scenario, memory, report)
    stores = {name: StoreDesign(energy_kwh=1.0) for name in layouts[-1]}
    return Case("the record", Design(stores, {"provisional": None}).applied_to(scenario), inputs, Goal("cost"))


def _check_sizeable(plant: AnyPlant) -> None:
    for name in plant.unsized:
        raise InputError(f"The {name} cannot be sized until its variables say which parameter is its rated_j.")
    for aging in (bank.aging for bank in plant.banks.values()):
        if aging and aging.refusal and not plant.is_event:
            raise InputError(f"Sizing needs every battery's life for its cost. {aging.refusal}")


def _cells(plant: AnyPlant) -> dict[str, Cell] | None:
    """None unless the reduced plant can stand for this one."""
    scenario = plant.scenario
    if not isinstance(plant, GridPlant) or scenario.controller.kind == "python":
        return None
    if not all(can_estimate(key, plant.banks) for key in scenario.limits.given):
        return None
    cells = {name: cell for name in plant.banks if not plant.mapped and (cell := cell_of(plant, name))}
    return cells if cells.keys() == plant.banks.keys() else None


def _further(
    study: Study, settings: Joint, may_be_generated: bool, strings: Mapping[str, Strings], report: Report
) -> tuple[dict[str, Any], list[Finding]]:
    """The front, the sensitivities and the unseen data."""
    contest, records, details = study.contest, study.records, dict[str, Any]({"sensitivity": []})
    quality, has_storage = rows.quality_of(contest.criteria.limits), bool(contest.winner.layout)
    tries_unseen = settings.unseen and has_storage and isinstance(records.wholes[0].inputs, Profile)
    tries_unseen &= contest.solver.can_glance or bool(quality)
    count = _OTHER_SEEDS if tries_unseen else settings.sensitivity
    weather = other_weather(contest.cases[0], count, report) if may_be_generated and not records.excerpts else ()
    if settings.sensitivity:
        conditions = {f"{WARMER_K:g} K warmer": warmer(contest.cases)}
        conditions |= {"another random weather": weather[:1]} if weather else {}
        details["sensitivity"] = sensitivities(contest, quality, conditions, strings)
    if quality and has_storage:
        sketch_front(contest, quality, settings.sensitivity)
    if not tries_unseen:
        return details, []
    if not (folds := [unseen.Fold("its own", contest.cases, weather)] if weather else _folds(study, report)):
        return details, [
            info("unseen_not_tried", "The record is too short to try a design on a part that it has not seen.")
        ]
    details["unseen"] = unseen.tried(contest, folds, strings)
    return details, [unseen.finding_of(details["unseen"], contest.winner.layout, bool(weather))]


def _folds(study: Study, report: Report) -> list[unseen.Fold]:
    """Each half of a record is left out in turn, or each of the duties whose power swings most."""
    records, (whole,), folds = study.records, study.records.wholes, []
    if len(duties := whole.inputs.duties) > 1:
        roughest = sorted(range(len(duties)), key=lambda number: -np.std(duties[number].inputs.net_w))
        pairs: list[Sequence[Case]] = [without_duty(whole, number) for number in roughest[:_LEFT_OUT]]
    else:
        pairs = [halves(whole, records.criteria)]
    report("Running parts of the data")
    for pair in filter(None, pairs):
        parts = Records(pair, records.cells, records.criteria)
        parts.check(study.contest.winner.order)
        first, second = parts.cases
        folds.append(unseen.Fold(first.name, (first,), (second,)))
        folds += [] if len(duties) > 1 else [unseen.Fold(second.name, (second,), (first,))]
    return folds


def _details(contest: Contest, confirmed: Candidate, strings: Mapping[str, Strings]) -> dict[str, Any]:
    """The winner's own rows have its figures on the whole records."""
    winner, quality = contest.winner, rows.quality_of(contest.criteria.limits)
    kinds = dict.fromkeys(kind for kind, _ in contest.spaces)

    def row(each: Candidate) -> rows.Row:
        return rows.row_of(confirmed if each is winner else each, strings)

    bests = {kind: contest.best(contest.leader(contest.of_kind(kind))) for kind in kinds if contest.of_kind(kind)}
    controllers = [
        {"controller": kind} | row(best)
        for kind, best in sorted(bests.items(), key=lambda each: each[1].rank)
        if not best.failure
    ]
    proven = [each for entry in contest.of_kind(contest.kind) for each in contest.found[entry]]
    return {
        "layout": name_of(winner.layout),
        "layouts": [row(best) for best in contest.layouts()],
        "front": rows.front_of(proven, quality, strings) if quality else [],
        "quality": quality,
    } | ({"controllers": controllers} if len(kinds) > 1 else {})


def _findings(contest: Contest, records: Records, plant: AnyPlant) -> list[Finding]:
    found = [warning("hybrid_near_tie", note) for note in rows.near_ties(contest.winner, contest.layouts())]
    kinds = list(dict.fromkeys(kind for kind, _ in contest.spaces))
    if not contest.winner.layout:
        told = f"No storage that was tried pays under controller.kind={' or '.join(kinds)}."
        found.append(warning("storage_does_not_pay", told + f" {_OPEN_CHOICE}" * (len(kinds) == 1)))
    elif len(kinds) > 1:
        told = f"The search chose controller.kind={contest.kind} among {len(kinds)} kinds."
        told += " `trained` may be cheaper still, and is sized only if you name it." * bool(records.cells)
        found.append(info("controller_chosen", told))
    if plant.is_event:
        told = "The run shows one event and no duty, so the design is the cheapest to buy, whatever its life."
        found.append(warning("sized_for_an_event", told))
    if records.excerpts:
        told = (
            "The design is confirmed on the whole record. The other rows of the tables were run on its critical and "
            "typical stretches, and scaled to the whole, so they are estimates."
        )
        found.append(info("sized_on_excerpts", told))
    return found
