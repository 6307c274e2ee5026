"""The layouts and the kinds of controller that a joint sizing chooses among."""

from itertools import combinations

from pyhess.control import BUILT_IN, FOR_SETS
from pyhess.errors import InputError
from pyhess.findings import Finding, warning
from pyhess.plants import AnyPlant
from pyhess.plants.grid.plant import GridPlant
from pyhess.scenario.design import Design, only
from pyhess.scenario.money import price_key
from pyhess.scenario.overrides import flattened
from pyhess.scenario.schema import Scenario
from pyhess.studies.size.joint.contest import Entry
from pyhess.studies.size.joint.space import Layout, Space, space_of

_MOST_STORES = 4  # which make 15 layouts
_NOT_CHOSEN = ("optimal", "trained")  # the first knows the future, and the second would be judged on what it has learnt


def layouts_of(scenario: Scenario) -> tuple[list[Layout], list[Finding]]:
    """Every choice of the stores that have a price. The last has them all."""
    if scenario.controller.kind == "optimal":
        raise InputError("`optimal` knows the future, so it cannot be bought. Size for a causal controller.")
    priced = list(scenario.cell_prices)
    if not priced:
        raise InputError(
            f"Sizing for the lowest cost needs {' or '.join(map(price_key, reversed(scenario.every_store)))}."
        )
    if len(priced) > _MOST_STORES:
        raise InputError(f"A sizing chooses among at most {_MOST_STORES} stores, and {len(priced)} have a price.")
    technologies = {scenario.every_store[name].technology for name in priced}
    findings = [
        warning("store_not_priced", f"No design has a {name}, because {price_key(name)} is not set.", store=name)
        for name, store in scenario.every_store.items()
        if name not in priced and (store.enabled or store.technology not in technologies)
    ]
    counts = range(1, len(priced) + 1)
    return [layout for count in counts for layout in reversed(list(combinations(priced, count)))], findings


def other_kinds(plant: AnyPlant, is_saving: bool, is_quick: bool) -> list[str]:
    """Those to try beside the scenario's own. Unless a search `is_quick`, only those made for the job."""
    scenario = plant.scenario
    if not isinstance(plant, GridPlant):
        kinds = list(FOR_SETS)
    elif is_quick:
        has_own_use = is_saving and plant.inputs.load_w is not None
        kinds = [kind for kind in BUILT_IN if kind not in _NOT_CHOSEN and (has_own_use or kind != "self_consumption")]
    else:
        kinds = ["peak_shaving"] if plant.inputs.is_load else ["ramp_limit"] * bool(scenario.grid.ramp)
    return [kind for kind in kinds if kind != scenario.controller.kind and not plant.unfit(kind)]


def spaces_of(plant: AnyPlant, layouts: list[Layout], others: list[str]) -> dict[Entry, Space]:
    """On the plant's inputs, under its own controller and the `others`."""
    spaces, settings = {}, plant.scenario.controller
    # Among several, each design names its kind, so that it can be applied to the winner's scenario too.
    given = dict(flattened(settings.model_dump(exclude_defaults=True, exclude={"kind"})))
    first = Design(tuning=given, controller=settings.kind) if others else Design()
    for controller in (first, *(Design(controller=kind) for kind in others)):
        for layout in layouts:
            own = plant.changed(only(plant.scenario, *layout) | controller)
            fixed = controller | Design(tuning=own.scenario.controller.taken_from(own.outline))
            spaces[own.scenario.controller.kind, layout] = space_of(own, layout, fixed)
    return spaces
