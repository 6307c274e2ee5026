"""The changes that studies make to a scenario, other than those of a design."""

from pyhess.errors import InputError
from pyhess.scenario.duties import Duties, changes_of
from pyhess.scenario.limits import Limits
from pyhess.scenario.loading import load
from pyhess.scenario.schema import Provenance, Scenario

_ONLY_READ = "source.", "load."


def without_variants(scenario: Scenario) -> Scenario:
    return scenario.model_copy(update={"variants": {}})


def with_duties(scenario: Scenario, duties: Duties) -> Scenario:
    return load(scenario.model_copy(update={"duties": duties}))


def in_duty(scenario: Scenario, name: str, of_plant: bool = False) -> Scenario:
    """As that duty has it. `of_plant` leaves out the changes that only say what is read."""
    changes = changes_of(scenario.duties.get(name, {}))
    kept = {key: value for key, value in changes.items() if not (of_plant and key.startswith(_ONLY_READ))}
    plain = scenario.model_copy(update={"duties": {}})
    try:
        return load(plain, kept) if kept else plain
    except InputError as error:
        raise InputError(f"In the duty '{name}': {error}") from None


def with_limits(scenario: Scenario, limits: Limits) -> Scenario:
    return scenario.model_copy(update={"limits": limits})


def with_provenance(scenario: Scenario, provenance: Provenance | None) -> Scenario:
    return scenario.model_copy(update={"provenance": provenance})


def with_cell(scenario: Scenario, store: str, cell: str, price_per_kwh: float) -> Scenario:
    """`cell` is a name of the catalogue or a cell file."""
    size = {} if getattr(scenario, store).enabled else {f"{store}.enabled": False}
    return load(scenario, size | {f"{store}.cell": cell, f"prices.{store}_per_kwh": price_per_kwh})


def with_compiler(scenario: Scenario, compiler: str) -> Scenario:
    return _with_key(scenario, "simulation", "compiler", compiler)


def with_seed(scenario: Scenario, seed: int) -> Scenario:
    return _with_key(scenario, "simulation", "seed", seed)


def _with_key(scenario: Scenario, table: str, key: str, value: object) -> Scenario:
    return scenario.model_copy(update={table: getattr(scenario, table).model_copy(update={key: value})})
