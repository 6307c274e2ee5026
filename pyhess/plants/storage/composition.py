"""Put a plant on land together: the diagram with its battery and supercapacitor, and any further stores on its bus."""

import functools
from collections.abc import Callable, Mapping

from pyhess.fmu.model import Model
from pyhess.plants.storage.classes import Slot, libraries_of, redeclarations
from pyhess.scenario.cells import MODELS
from pyhess.scenario.stores import Battery, Store, Supercapacitor
from pyhess.settings import STORES
from pyhess.simulation.bank import PROTECTION, wear_of
from pyhess.simulation.dispatch import STORE_METER

GRID, CURTAILABLE, ISLAND = "Plants", "Plants.Curtailable", "Island"
DIAGRAMS = {
    (): "NoStorage",
    ("supercapacitor",): "SupercapacitorOnly",
    ("battery",): "BatteryOnly",
    ("battery", "supercapacitor"): "Hybrid",
}
_SHIPPED = {"battery": Slot(None, "table", 200, 50), "supercapacitor": Slot(None, "rc", 250, 2)}


def slots_of(package: str | None, stores: Mapping[str, Store]) -> dict[str, Slot]:
    """In a plant of that package, or else in the user's."""
    slots = {name: _SHIPPED[store.technology]._replace(is_open=bool(package)) for name, store in stores.items()}
    for name in (name for name in STORES if package and name in stores):
        is_added = name == ("supercapacitor" if package == ISLAND else "battery")  # by Hybrid, to the plant it extends
        diagram = _diagram(stores) if is_added else DIAGRAMS[name,]
        slots[name] = slots[name]._replace(file=f"{ISLAND if package == ISLAND else GRID}/{diagram}.mo")
    return slots


def model_of(package: str, stores: Mapping[str, Store]) -> Model:
    name, source = f"HESS.{package}.{_diagram(stores)}", ""
    if further := tuple((store, keys.technology) for store, keys in stores.items() if store not in STORES):
        name, source = _composed(name, tuple(store for store in STORES if store in stores), further, package == ISLAND)
    return Model(name, redeclarations(stores, slots_of(package, stores)), libraries_of(stores), source=source)


def readings_of(store: str, has: Callable[[str], bool]) -> dict[str, str]:
    """By the name that a trace has it under, each variable to read. A user's store may lack the later ones.

    An output is read far sooner than the same value inside the plant, for which the FMU computes all the others.
    """
    readings = {f"{store}Meter.{name}": f"{store}Meter.{name}" for name in STORE_METER[:-1]}
    outputs = {f"{store}.bank.i": f"{store}Meter.i", f"{store}.protection.strain": f"{store}Strain"}
    inner = (f"{store}.{name}" for name in ("bank.i", *PROTECTION))
    for name in filter(has, (f"{store}Meter.v", *inner, wear_of(store))):
        readings[name] = outputs[name] if name in outputs and has(outputs[name]) else name
    return readings


def _diagram(stores: Mapping[str, Store]) -> str:
    return DIAGRAMS[tuple(name for name in STORES if name in stores)]


@functools.cache
def _composed(
    base: str, usual: tuple[str, ...], further: tuple[tuple[str, str], ...], is_island: bool
) -> tuple[str, str]:
    """The name and the source of a class that extends `base` with stores of these names and technologies."""
    from jinja2 import Environment, PackageLoader

    parts = {}
    for store, technology in further:
        slot, keys = _SHIPPED[technology], (Battery if technology == "battery" else Supercapacitor)(enabled=False)
        parts[store] = slot, MODELS[slot.model].modelica, keys.soc_min, keys.soc_max
    name = "_".join([*base.split("."), *parts])
    template = Environment(loader=PackageLoader(__package__), trim_blocks=True).get_template("plant.mo.j2")
    return name, template.render(name=name, base=base, stores=[*usual, *parts], further=parts, is_island=is_island)
