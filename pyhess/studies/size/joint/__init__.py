"""The stores, their converters and the controller together, for the lowest life-cycle or total cost."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from pyhess.analysis.limits import worst_in
from pyhess.analysis.metrics import SETTLED
from pyhess.control import ECONOMIC
from pyhess.errors import InputError, SimulationError
from pyhess.findings import Finding, info, warning
from pyhess.plants import AnyPlant, kind_of, needs_of, read_inputs
from pyhess.plants.grid.plant import GridPlant
from pyhess.plants.stand_in import built_like, stand_in
from pyhess.progress import Report
from pyhess.scenario.design import Design, StoreDesign, only
from pyhess.scenario.records import InMemory
from pyhess.scenario.schema import Scenario
from pyhess.scenario.sizing import Joint
from pyhess.simulation.profile import Profile
from pyhess.studies.appraisal import no_storage
from pyhess.studies.reduced.plant import BILL, ReducedPlant, can_estimate
from pyhess.studies.search.excerpts import is_long
from pyhess.studies.search.goal import PURCHASE
from pyhess.studies.search.model import Model
from pyhess.studies.search.outcome import Case, Outcome
from pyhess.studies.search.proof import Proof, prove
from pyhess.studies.search.space import Space
from pyhess.studies.search.strings import Strings, strings_of
from pyhess.studies.size.common import Solution, need_duty, without_storage
from pyhess.studies.size.confirmation import with_result
from pyhess.studies.size.joint import rows, sensitivity, unseen
from pyhess.studies.size.joint.binding import binding
from pyhess.studies.size.joint.cases import other_weather
from pyhess.studies.size.joint.entrants import Entrant, Layout, entrants_of, layouts_of, name_of, other_kinds
from pyhess.studies.size.joint.goal import goal_of, metric_to_minimise
from pyhess.studies.size.joint.selection import Selection
from pyhess.studies.size.joint.site import Site
from pyhess.studies.workers import open_workers
from pyhess.studies.workers.shipment import shipment_of

# A design for n seeds fails on about 2 in n others, since about two of them decide it. So it passes nine of ten.
_SEEDS, _FRESH_SEEDS = 59, 10
_MOST_WORKERS = 10
_OF_EVENT = 0.12  # of the usual tries. A transient's run is slow, and its margins are smooth enough for one descent
_OPEN_CHOICE = "With controller.provisional=true, the search tries other kinds of controller too."


def search(
    scenario: Scenario, memory: InMemory, settings: Joint, jobs: int | None, scheduler: str | None, report: Report
) -> Solution:
    layouts, findings = layouts_of(scenario)
    reference = _with_all_stores(scenario, memory, layouts[-1], report)
    plant, notes = stand_in(reference, report)
    _check_sizeable(plant)
    strings = {name: strings_of(plant, name) for name in plant.banks}
    for ways in strings.values():
        ways.design(1.0)  # refuses a DC window that no string fits

    site, fresh, bare = _site(plant, settings, memory.is_empty, report)
    if site.goal.metric == "cost" and bare and _suffices(bare, site):
        return without_storage(reference.changed(no_storage(reference.scenario)))
    if not plant.is_event:
        need_duty(min(duty.inputs.duration_s for duty in plant.inputs.each_duty))
    is_open = bool(scenario.controller.provisional)
    entrants = _entrants(plant, site, layouts, strings, is_open, bare is not None)

    needs = [need for each in entrants for need in needs_of(each.space.base.applied_to(plant.scenario))]
    shipment, last = shipment_of(needs, [plant.scenario], report), _LastRun(reference, report)
    effort = settings.runs_per_key / Joint().runs_per_key * (_OF_EVENT if plant.is_event else 1.0)
    with open_workers(shipment, None if jobs == 1 else jobs, scheduler, 1 if jobs == 1 else _MOST_WORKERS) as workers:
        effort, named = max(effort, 1.0) if site.is_estimated else effort, None if is_open else scenario.controller.kind
        selection = Selection(site, entrants, workers, effort, report, named)
        selection.explore()
        selection.confirm(lambda space: Model(space, site.goal, last, [site.whole]))
        if not (winner := selection.best[selection.leader]).is_met:
            closest = [selection.best[each] for each in selection.layouts]
            raise rows.impossible(winner, closest, strings, "Loosen a limit." + f" {_OPEN_CHOICE}" * (not is_open))
        details = _details(selection, strings) | sensitivity.moved(selection, settings.sensitivity, fresh, strings)
        if settings.unseen and winner.layout and _has_unseen_data(site):
            tried, told = unseen.on_fresh_weather(selection, fresh) if fresh else unseen.on_parts(selection, strings)
            details |= {"unseen": tried} if tried else {}
            notes.append(told)
    findings += [*notes, *_findings(selection, plant.is_event)]
    solution = last.solutions[winner.order]
    return replace(solution, details=details, findings=findings, score=winner.score, worst=_worst_of_all(winner))


@dataclass
class _LastRun:
    """Runs a design on the FMUs of that plant, and keeps all that a result is made of."""

    reference: AnyPlant
    report: Report
    solutions: dict[Design, Solution] = field(default_factory=dict)

    def __call__(self, case: Case, order: Design, is_first: bool) -> Proof:
        scenario = built_like(self.reference, order.applied_to(case.scenario))
        plant = kind_of(scenario)(scenario, case.inputs, self.report)
        self.solutions[order] = with_result(Solution(plant, {}), self.report)
        proof: Proof = self.solutions[order].proof
        return proof


def _with_all_stores(scenario: Scenario, memory: InMemory, stores: Layout, report: Report) -> AnyPlant:
    """A store that is absent gets its defaults."""
    scenario, inputs = read_inputs(scenario, memory, report)
    sized = Design({name: StoreDesign(energy_kwh=1.0) for name in stores}, {"provisional": None})
    return kind_of(scenario)((only(scenario, *stores) | sized).applied_to(scenario), inputs, report)


def _check_sizeable(plant: AnyPlant) -> None:
    for name in plant.unsized:
        raise InputError(f"The {name} cannot be sized until its variables say which parameter is its rated_j.")
    for aging in (bank.aging for bank in plant.banks.values()):
        if aging and aging.refusal and not plant.is_event:
            raise InputError(f"Sizing needs every battery's life for its cost. {aging.refusal}")


def _site(
    plant: AnyPlant, settings: Joint, may_be_generated: bool, report: Report
) -> tuple[Site, list[Case], Proof | None]:
    """With the weather that is kept for a test, and the run without storage if there is one."""
    whole = Case("the record", built_like(plant, plant.scenario), plant.inputs)
    is_estimated = can_estimate(plant, plant.scenario.limits.given)
    bare = _without_storage(plant, is_estimated and is_long(whole))
    has_fuel = bare is None or "fuel_kg" in bare.new.metrics
    metric = metric_to_minimise(plant.scenario, settings.minimise, has_fuel, plant.inputs.hours_per_year is not None)
    site = Site.of(whole, goal_of(PURCHASE if plant.is_event else metric, bare, plant.scenario), is_estimated)
    seeds = _SEEDS if settings.unseen and _has_unseen_data(site) else 0
    count = seeds + (_FRESH_SEEDS if seeds else settings.sensitivity)
    weathers = other_weather(whole, count, report) if may_be_generated and not is_long(whole) else []
    return replace(site, weathers=weathers[:seeds]), weathers[seeds:], bare


def _without_storage(plant: AnyPlant, is_estimated: bool) -> Proof | None:
    bare = plant.changed(no_storage(plant.scenario))
    if is_estimated and isinstance(bare, GridPlant):
        run = ReducedPlant(bare, [*bare.scenario.limits.given, BILL]).assess(Design())
        return Proof({}, run, run)
    try:
        proof = prove(bare)
    except (InputError, SimulationError):  # as when a ship stalls
        return None
    for check in proof.limits(bare.scenario.limits):
        if check.met is None and not check.is_minimum:
            raise InputError(f"The run has no {check.metric} to hold a limit on. `pyhess run` says why.")
    return proof


def _suffices(bare: Proof, site: Site) -> bool:
    """Whether the limits are met without storage, in any weather."""
    limits, space = site.whole.scenario.limits, Space(no_storage(site.whole.scenario), {})
    is_served = bare.new.metrics.get("unserved_share", 0.0) <= limits.allowed_unserved
    if not (is_served and bare.new.metrics["feasible"] and all(check.met for check in bare.limits(limits))):
        return False
    return not site.weathers or site.on_all_data(site.estimating(space)).checked(space.base).is_met


def _has_unseen_data(site: Site) -> bool:
    """An island without a limit passes on any data, and a ship's inputs cannot be cut."""
    return isinstance(site.whole.inputs, Profile) and (site.is_estimated or bool(site.whole.scenario.limits.given))


def _entrants(
    plant: AnyPlant, site: Site, layouts: list[Layout], strings: Mapping[str, Strings], is_open: bool, runs_bare: bool
) -> list[Entrant]:
    scenario, is_saving = plant.scenario, site.goal.metric == "total_cost"
    others = other_kinds(plant, is_saving, site.is_estimated) if is_open else []
    if is_saving and scenario.controller.kind not in (ECONOMIC, "python") and not plant.unfit(ECONOMIC):
        others.append(ECONOMIC)  # or else nothing shows whether storage pays
    without = [only(scenario)] * scenario.controller.curtails  # which alone can keep a rule on rises
    without += [no_storage(scenario)] * (is_saving and runs_bare)
    with_storage = entrants_of(plant.changed(scenario, site.own.inputs), layouts, others, strings)
    return [*with_storage, *(Entrant("", (), Space(design, {})) for design in without)]


def _details(selection: Selection, strings: Mapping[str, Strings]) -> dict[str, Any]:
    site, winner = selection.site, selection.best[selection.leader]
    limits, duties = site.whole.scenario.limits, site.whole.inputs.duties
    details = {
        "minimised": "cost" if site.goal.metric == PURCHASE else site.goal.metric,
        "layout": name_of(winner.layout),
        "binding": binding(site.searched(selection.space(selection.leader)), winner),
        "layouts": [rows.row_of(selection.best[each], strings) for each in selection.layouts],
        "quality": sensitivity.quality_of(limits),
    }
    if len(selection.kinds) > 1:
        priced = (each for each in selection.kinds if each in selection.priced and selection.best[each].proofs)
        details["controllers"] = [{"controller": e.kind} | rows.row_of(selection.best[e], strings) for e in priced]
    if duties:
        details["records"] = rows.outcomes_in_duties(winner, duties, limits)
    if site.is_long:
        spans_s = sorted({span for case in (site.own, *site.critical) for span in case.spans_s})
        details["excerpts"] = [{"record": site.whole.name, "spans_s": list(map(list, spans_s))}]
    return details


def _worst_of_all(winner: Outcome) -> Proof:
    """Its proof, with the worst that it comes to in any case as the worn run."""
    own = winner.proof
    metrics, stress = dict(own.worn.metrics), dict(own.worn.stress)
    for case, proof in winner.proofs.items():
        for run in proof.runs:
            stress = {name: each.worse(run.stress[name]) for name, each in stress.items()}
            for key in winner.by_case[case].keys() & metrics.keys() - {"feasible"}:
                values = (metrics.get(key + SETTLED), run.metrics.get(key), run.metrics.get(key + SETTLED))
                metrics[key + SETTLED] = worst_in(key, ({key: value} for value in values))
    return Proof(own.banks, own.new, replace(own.worn, metrics=metrics, stress=stress))


def _findings(selection: Selection, is_event: bool) -> list[Finding]:
    winner, kinds = selection.best[selection.leader], [each.kind for each in selection.kinds]
    found = rows.near_ties(winner, [selection.best[each] for each in selection.layouts])
    if not winner.layout:
        told = f"No storage that was tried pays under controller.kind={' or '.join(kinds)}."
        found.append(warning("storage_does_not_pay", told + f" {_OPEN_CHOICE}" * bool(selection.named)))
    elif selection.named:
        found += rows.against_economic(selection.named, {each.kind: selection.best[each] for each in selection.kinds})
    elif len(kinds) > 1:
        told = f"The search chose controller.kind={kinds[0]} among {len(kinds)} kinds."
        if dropped := [each.kind for each in selection.kinds if each not in selection.priced]:
            told += f" It has no price for those that fell behind: {', '.join(dropped)}."
        told += " `trained` may be cheaper still, and is sized only if you name it." * selection.site.is_estimated
        found.append(info("controller_chosen", told))
    found += rows.unbounded(winner, selection.leader.space) if selection.site.goal.metric == "total_cost" else []
    if is_event:
        told = "The run shows one event and no duty, so the design is the cheapest to buy, whatever its life."
        found.append(warning("sized_for_an_event", told))
    if selection.site.is_long:
        told = (
            "The design is confirmed on the whole record. The other rows of the tables were run on its critical and "
            "typical stretches, and scaled to the whole, so they are estimates."
        )
        found.append(info("sized_on_excerpts", told))
    return found
