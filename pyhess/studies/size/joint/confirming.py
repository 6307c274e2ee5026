"""Let the FMU confirm the best design of an evolution, and search on until it does."""

from collections.abc import Iterator
from dataclasses import replace

from pyhess.errors import PyhessError
from pyhess.scenario.design import Design
from pyhess.studies.size.common import rounded
from pyhess.studies.size.joint.correction import is_extreme
from pyhess.studies.size.joint.evolution import Evolution
from pyhess.studies.size.joint.judging import Candidate, failed, judged
from pyhess.studies.size.joint.problem import Answer, Problem
from pyhess.studies.size.joint.trials import proofs_of
from pyhess.studies.size.proof import converters_for, missed
from pyhess.studies.size.strings import ordered

_MOST_ROUNDS = 5
_NEAR = 0.05  # a demand that is met by less may be what holds the cost up
_SPARE = 0.006  # of such a margin: with more than was planned, a cheaper design is to be had
_ENLARGEMENTS = ((1.015, 1.0), (1.015, 1.01), (1.05, 1.0), (1.05, 1.03))  # of the energies and of the converters


def confirmed(evolution: Evolution, tolerance: float, budget: int) -> Answer:
    """`budget` is the estimates that each repair of a design may take."""
    estimates, problem = evolution.estimates, evolution.estimates.problem
    proven, hope, led = list[Candidate](), None, None
    for number in range(_MOST_ROUNDS):
        evolution.settle(tolerance, budget, led)
        if not number and problem.depth not in ("sketch", "place"):
            evolution.trim()
        estimate, led = evolution.best, evolution.leader
        if any(each.design == estimate.design for each in proven):
            break
        proven.append(truth := _on_fmu(estimate, problem))
        hope = estimate.score if estimate.miss == 0 and truth.miss > 0 else None
        if truth.failure or problem.depth == "sketch" or (estimate.miss > 0 and truth.miss > 0 and number):
            break
        is_cliff = all(is_extreme(key, problem.criteria.limits) for key in missed(truth.margins))
        if hope is not None and is_cliff and number < 2:
            larger = (replace(truth, design=d, order=ordered(d, estimates.strings)) for d in _enlarged(truth))
            if mended := next((each for each in (_on_fmu(d, problem) for d in larger) if each.miss == 0), None):
                proven, hope = [*proven, mended], None
                break
        estimates.learn(truth)
        gain = _SPARE if problem.depth == "polish" else max(4 * _SPARE, problem.behind(truth) / 4)
        if truth.miss == 0 and max(_spare(truth, estimate), truth.score - estimate.score) < gain:
            break
        evolution.clearance *= 1.5 if truth.miss else 1.0
        evolution.correct(is_final=True)
        if evolution.is_met and evolution.best.design == estimate.design:
            if truth.miss:
                estimates.refute(estimate.design)
            else:
                evolution.run(tolerance, budget, problem.rival)
                led = None
    known = estimates.calibration  # a polish's finer steps would only slow the searches that follow
    known = replace(known, level=problem.calibration.level) if problem.depth == "polish" and known.level == 1 else known
    return Answer(min(proven, key=lambda each: each.rank), proven, known, hope)


def _enlarged(failing: Candidate) -> Iterator[Design]:
    """A design that fails at one moment of the record, which the reduced plant just gets past, lacks only a little."""
    for factors in _ENLARGEMENTS:
        design = failing.design
        for name in failing.proofs[0].banks:
            for key, factor in zip(("energy_kwh", "converter_kw"), factors, strict=True):
                if value := design.value(name, key):
                    design = design.with_value(
                        name, key, rounded(factor * (failing.order.value(name, key) or value), 4)
                    )
        yield design


def _on_fmu(estimate: Candidate, problem: Problem) -> Candidate:
    """On the FMU, with no converter larger than its peak needs."""
    if estimate.failure:
        return estimate
    stores = estimate.order.applied_to(problem.cases[0].scenario).stores
    runs = [run.metrics for each in estimate.proofs for run in (each.new, each.worn)]
    order = estimate.order | converters_for(stores, *runs, share=0.99)
    try:
        proofs = proofs_of(problem.cases, order)
        stores = order.applied_to(problem.cases[0].scenario).stores
        rated = order | converters_for(stores, *(run.metrics for each in proofs for run in (each.new, each.worn)))
        if rated != order:
            order, proofs = rated, proofs_of(problem.cases, rated)
    except PyhessError as error:
        return failed(estimate.design, str(error))
    return judged(estimate.design, order, proofs, problem.cases, problem.criteria, True)


def _spare(truth: Candidate, estimate: Candidate) -> float:
    """By how much the FMU beats the estimate, in a demand that the search was up against."""
    tight = (key for key, each in estimate.margins.items() if each.size < _NEAR and key in truth.margins)
    return max((truth.margins[key].size - estimate.margins[key].size for key in tight), default=0.0)
