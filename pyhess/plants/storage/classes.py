"""Which class a store runs as, where both the scenario and an edit in Modelica may choose one."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from pyhess import installation
from pyhess.errors import InputError
from pyhess.findings import Finding, info, warning
from pyhess.fmu.build import Fmu, classes_of
from pyhess.fmu.libraries import read_code
from pyhess.scenario.cells import MODELS
from pyhess.scenario.stores import Store
from pyhess.settings import table_of


class Slot(NamedTuple):
    """A store's place in a plant, as the library comes."""

    file: str | None  # that declares it, unless the plant is the user's
    model: str
    series: int
    parallel: int
    is_open: bool = False  # whether a scenario may put any class there
    start_soc: float = 0.5


def redeclarations(stores: Mapping[str, Store], slots: Mapping[str, Slot]) -> tuple[tuple[str, str], ...]:
    return tuple((_slot(n), chosen) for n, store in stores.items() if (chosen := _replacement(n, store, slots[n])))


def libraries_of(stores: Mapping[str, Store]) -> tuple[str | Path, ...]:
    """Those that the users' classes among the stores need."""
    return tuple(library for store in stores.values() if store.external for library in store.external.uses)


def classes_run(
    stores: Mapping[str, Store], slots: Mapping[str, Slot], fmu: Fmu
) -> tuple[dict[str, Any], list[Finding]]:
    """The overrides that name the classes which are in the FMU."""
    changes, findings = dict[str, Any](), []
    for name, slot in slots.items():
        store = stores[name]
        asked, classes = _asked(store), classes_of(fmu, f"{name}.bank")
        key = f"{table_of(name)}.external" if store.external else f"{table_of(name)}.model = {store.model!r}"
        if not classes:  # a plant that came as an FMU does not tell
            continue
        if asked in classes:
            if (edit := _edited_slot(name, slot)) and _replacement(name, store, slot):
                told = f"{_slot(name)} was edited to {edit} in Modelica, but {key} was run instead."
                findings.append(warning("edit_overridden", told))
            if classes[0] == asked or store.external or not slot.file:
                continue
        changes |= _naming(name, store, slot, classes)
        told = f"The {name} ran as {classes[0]}, which was chosen in Modelica"
        is_defeated = _is_chosen(store) and asked not in classes
        found = (
            warning("class_edited", f"{told} and defeats {key}.") if is_defeated else info("class_edited", f"{told}.")
        )
        findings.append(replace(found, store=name, modelica_class=classes[0]))
    return changes, findings


def _slot(name: str) -> str:
    return f"{name.capitalize()}Bank"


def _replacement(name: str, store: Store, slot: Slot) -> str | None:
    """The class to put in the plant's slot for a store, or None to leave the plant's own choice as it is."""
    if (edit := _edited_slot(name, slot)) is None:
        return None if store.model == slot.model and not slot.is_open else _asked(store)
    edited_class = edit.partition("(")[0].strip().rpartition(".")[2]
    return _asked(store) if _is_chosen(store) and edited_class != _asked(store).rpartition(".")[2] else None


def _naming(name: str, store: Store, slot: Slot, classes: tuple[str, ...]) -> dict[str, Any]:
    model = next(
        (key for key, each in MODELS.items() if each.modelica in classes and each.store == store.technology),
        store.model,
    )
    lost = [f"cell.{key}" for key in store.cell if MODELS[model].keys.get(key) != MODELS[store.model].keys[key]]
    lost += ["external.parameters"] if store.external and store.external.parameters else []
    if lost:
        raise InputError(
            f"{table_of(name)}.{lost[0]} is for {_asked(store)}, but an edit in Modelica makes the {name} a "
            f"{classes[0]}. Undo the edit, or give the values for that class."
        )
    changes: dict[str, Any] = {
        f"{table_of(name)}.model": model,
        f"{table_of(name)}.cell": store.cell or None,
        f"{table_of(name)}.external": None,
    }
    if classes[0] != MODELS[model].modelica and slot.is_open:
        changes[f"{table_of(name)}.external"] = {"path": str(installation.library()), "class_name": classes[0]}
    return changes


def _asked(store: Store) -> str:
    return (store.external and store.external.class_name) or MODELS[store.model].modelica


def _is_chosen(store: Store) -> bool:
    """Cell values belong to a model, so they choose it too."""
    return bool(store.external or store.cell) or "model" in store.model_fields_set


def _edited_slot(name: str, slot: Slot) -> str | None:
    """The class and modifiers that the library's plant gives the slot, if they are not the shipped ones."""
    try:
        code = read_code(installation.library() / slot.file) if slot.file else ""
    except OSError:  # an edited library may keep its classes elsewhere
        return None
    found = re.search(rf"replaceable\s+model\s+{_slot(name)}\s*=([^;]*?)(constrainedby|annotation|\"|;)", code)
    text = " ".join(found[1].split()) if found else None
    return None if text == MODELS[slot.model].modelica else text
