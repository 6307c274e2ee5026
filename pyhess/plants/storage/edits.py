"""What a scenario takes from a model that was edited in Modelica, and where it wins over the edit."""

import functools
import math
from collections.abc import Iterable, Mapping

from pyhess.errors import InputError
from pyhess.findings import Finding
from pyhess.fmu.build import Fmu, classes_of
from pyhess.fmu.links import Link, edited, keys_edited, overridden
from pyhess.plants.storage.classes import Slot, classes_run
from pyhess.scenario.cells import MODELS, default_aging, default_cell, default_record
from pyhess.scenario.loading import load
from pyhess.scenario.schema import Scenario
from pyhess.scenario.stores import Store
from pyhess.settings import Section, table_of


def take_edits(
    scenario: Scenario, links: Iterable[Link], slots: Mapping[str, Slot], fmu: Fmu
) -> tuple[Scenario, list[Finding]]:
    """The scenario as the plant's FMU has it, for the keys that it leaves open."""
    changes, of_classes = classes_run(scenario.stores, slots, fmu)
    scenario, findings = with_edits(load(scenario, changes) if changes else scenario, links, fmu)
    return scenario, of_classes + findings + _cells_overridden(scenario.stores, slots, fmu)


def with_edits(
    scenario: Scenario, links: Iterable[Link], fmu: Fmu, table: Section | None = None, prefix: str = ""
) -> tuple[Scenario, list[Finding]]:
    """`links` are for the scenario, or for its `table` whose keys start with `prefix`."""
    changes, findings = keys_edited(table or scenario, links, fmu, prefix)
    try:
        return load(scenario, changes) if changes else scenario, findings
    except InputError as error:
        raise InputError(f"A value that was edited in Modelica stands for a key here. {error}") from None


def _cells_overridden(stores: Mapping[str, Store], slots: Mapping[str, Slot], fmu: Fmu) -> list[Finding]:
    """A scenario always gives the size."""
    found = []
    for name, slot in slots.items():
        store = stores[name]
        for parameter, shipped, given in zip(
            ("ns", "np"), (slot.series, slot.parallel), (store.cells_series, store.cells_parallel or 1), strict=True
        ):
            start = edited(fmu, f"{name}.{parameter}", shipped)
            if start is not None and (store.energy_kwh or start != given):
                found.append(overridden(f"{name}.{parameter}", start, f"the size in [{table_of(name)}]"))
        usual = default_aging() | default_cell(store.model) if store.cell else {}
        for key in store.cell.keys() & usual.keys():
            target, value = MODELS[store.model].keys[key], store.cell[key]
            start = edited(fmu, parameter := f"{name}.bank.{target.parameter}", target.to_si(usual[key]))
            if start is not None and isinstance(value, float) and not math.isclose(start, target.to_si(value)):
                found.append(overridden(parameter, start, f"{table_of(name)}.cell.{key} = {value:g}"))
    return found


def edited_cell(name: str, model: str, fmu: Fmu) -> str | None:
    """What to call the store's cell, if the plant has another record than its bank's or changes that one."""
    # The library's own FMU changes whenever the library does, so the answer for it lasts.
    return (_edited_cell.__wrapped__ if fmu.is_users else _edited_cell)(name, model, fmu)


@functools.lru_cache(maxsize=64)
def _edited_cell(name: str, model: str, fmu: Fmu) -> str | None:
    records, usual = classes_of(fmu, f"{name}.bank.cell"), default_record(model)
    if records and records[0] != f"HESS.Data.{usual}":
        return records[0].removeprefix("HESS.Data.")
    targets = ((MODELS[model].keys[key], value) for key, value in default_cell(model).items())
    changed = any(
        edited(fmu, f"{name}.bank.cell.{each.field}", each.to_si(value)) is not None for each, value in targets
    )
    return f"{usual}, edited in Modelica" if changed else None
