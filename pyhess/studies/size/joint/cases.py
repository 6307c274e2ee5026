"""The conditions of a site beside its record: its coldest and warmest ambient, and other weather."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pyhess.plants import read_inputs
from pyhess.progress import Report
from pyhess.scenario.changes import with_duties, with_seed
from pyhess.scenario.design import Design, StoreDesign
from pyhess.scenario.schema import Scenario
from pyhess.scenario.stores import Store
from pyhess.settings import table_of
from pyhess.simulation.meter import by_steps
from pyhess.simulation.profile import Profile
from pyhess.studies.search.outcome import Case, Demands

USUAL_SPAN_K = 5.0  # either side of ambient_c, as in a cabinet with simple cooling


def at_ambient(scenario: Scenario, changed: Callable[[Store, float], float]) -> Scenario:
    """`changed` gives a store's ambient from the one that it has, in the scenario or in a duty."""
    stores = scenario.every_store
    design = Design({name: StoreDesign(ambient_c=changed(store, store.ambient_c)) for name, store in stores.items()})
    keys = {f"{table_of(name)}.ambient_c": store for name, store in stores.items()}
    duties = {
        name: {key: changed(keys[key], value) if key in keys else value for key, value in duty.items()}
        for name, duty in scenario.duties.items()
    }
    return with_duties(design.applied_to(scenario), duties)


def coldest_c(store: Store, ambient_c: float) -> float:
    return ambient_c - USUAL_SPAN_K if store.ambient_min_c is None else min(store.ambient_min_c, ambient_c)


def warmest_c(store: Store, ambient_c: float) -> float:
    return ambient_c + USUAL_SPAN_K if store.ambient_max_c is None else max(store.ambient_max_c, ambient_c)


def ambient_ends(case: Case) -> list[Case]:
    """Those that differ from the case. The life is counted at its own ambient."""
    ends = {
        "ambient_min_c": at_ambient(case.scenario, coldest_c),
        "ambient_max_c": at_ambient(case.scenario, warmest_c),
    }
    same = at_ambient(case.scenario, lambda _, ambient_c: ambient_c)
    return [Case(name, scenario, case.inputs, Demands.BUT_LIFE) for name, scenario in ends.items() if scenario != same]


def other_weather(case: Case, count: int, report: Report) -> list[Case]:
    """With the next seeds. None where the seed does not change the inputs."""
    found = []
    for number in range(count):
        report("Generating other weather", number / count)
        seed = case.scenario.simulation.seed + 1 + number
        inputs = read_inputs(with_seed(case.scenario, seed))[1]
        if not number and all(map(np.array_equal, case.inputs.columns().values(), inputs.columns().values())):
            return []
        found.append(replace(case, name=f"seed {seed}", inputs=inputs))
    return found


def stronger(case: Case, factor: float) -> Case:
    """With the source's power times that factor, and the load's swings about its mean."""

    def scaled(duty: Profile) -> Profile:
        load_w = duty.load_w
        found = replace(
            duty,
            source_w=factor * duty.source_w,
            load_w=None
            if load_w is None
            else np.maximum(load_w.mean() + factor * (load_w - load_w.mean()), min(load_w.min(), 0)),
            ripple_w=None if duty.ripple_w is None else factor * duty.ripple_w,
            measured_w=None,
            parts_w={},
        )
        forecast_w = None if duty.forecast_w is None else duty.forecast_w + found.net_w - duty.net_w
        meter = duty.meter and by_steps(duty.step_s, found.net_w, duty.step_prices)
        return replace(found, forecast_w=forecast_w, meter=meter)

    assert isinstance(case.inputs, Profile)
    return replace(case, inputs=case.inputs.mapped(scaled))
