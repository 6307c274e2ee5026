"""The records of a joint sizing as its cases, each with what it costs and misses without storage."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from pyhess.analysis.flicker import SETTLING_S, WINDOW_S
from pyhess.analysis.limits import FLICKER_METRICS
from pyhess.errors import InputError, SimulationError
from pyhess.plants import AnyPlant, kind_of, read_inputs
from pyhess.plants.grid.plant import GridPlant
from pyhess.progress import Report
from pyhess.scenario.changes import with_seed
from pyhess.scenario.criteria import Criteria
from pyhess.scenario.design import Design
from pyhess.simulation.assessment import is_transient
from pyhess.simulation.inputs import joined
from pyhess.simulation.profile import Profile
from pyhess.studies.appraisal import no_storage
from pyhess.studies.reduced.plant import BILL, ReducedPlant
from pyhess.studies.size.joint.judging import Case
from pyhess.studies.size.proof import Proof, prove

_LEAST_WINDOWS = 4  # of a ramp rule, in a half of a record


def bare_plant(case: Case) -> AnyPlant:
    kind = kind_of(case.scenario)
    return kind(no_storage(case.scenario).applied_to(case.scenario), case.inputs)


def without_storage_on(bare: AnyPlant, is_estimated: bool) -> tuple[Proof | None, bool]:
    """Its run, if it runs, and whether it meets all demands. Only the FMU can say that it does."""
    limits = bare.scenario.limits
    if is_estimated and isinstance(bare, GridPlant):
        run = ReducedPlant(bare, {}, [*limits.given, BILL]).assess(Design())
        proof, is_served = Proof({}, run, run), run.metrics["unserved_share"] <= limits.allowed_unserved
        if not is_served or any(check.met is False for check in proof.limits(limits)) or not limits.given:
            return proof, False
    try:
        proof = prove(bare)
    except (InputError, SimulationError):  # as when a ship stalls
        return None, False
    checks = proof.limits(limits)
    for check in checks:
        if check.met is None and not check.is_minimum:
            raise InputError(f"The run has no {check.metric} to hold a limit on. `pyhess run` says why.")
    return proof, proof.new.metrics["feasible"] and all(check.met for check in checks)


def other_weather(case: Case, count: int, report: Report) -> tuple[Case, ...]:
    """With the next seeds. None where the seed does not change the inputs."""
    found = []
    for seed in range(case.scenario.simulation.seed + 1, case.scenario.simulation.seed + 1 + count):
        inputs = read_inputs(with_seed(case.scenario, seed), report=report)[1]
        if all(map(np.array_equal, case.inputs.columns().values(), inputs.columns().values())):
            return ()
        found.append(replace(case, name=f"seed {seed}", inputs=inputs))
    return tuple(found)


def halves(case: Case, criteria: Criteria) -> Sequence[Case]:
    """None if a half is too short to be judged."""
    profile, ramp = case.inputs, case.scenario.grid.ramp
    half_s = profile.steps // 2 * profile.step_s
    least_s: Mapping[bool, float] = {True: SETTLING_S + WINDOW_S, False: _LEAST_WINDOWS * ramp.window_s if ramp else 0}
    if not isinstance(profile, Profile) or is_transient(half_s) or profile.steps < 20:
        return ()
    if half_s < least_s[bool(criteria.limits.given.keys() & FLICKER_METRICS)]:
        return ()
    parts = {
        "first": profile.between(0, profile.steps // 2),
        "second": profile.between(profile.steps // 2, profile.steps),
    }
    return [replace(case, name=f"the {name} half", inputs=part) for name, part in parts.items()]


def without_duty(case: Case, number: int) -> tuple[Case, Case]:
    """The year of all other duties, and that of this one alone."""
    duties, hours = case.inputs.duties, case.inputs.hours_per_year
    own = duties[number]
    others = [replace(each, share=each.share / (1 - own.share)) for each in duties if each is not own]
    return (
        replace(case, name=f"all but {own.name}", inputs=joined(others, hours)),
        replace(case, name=own.name, inputs=joined([replace(own, share=1.0)], hours)),
    )
