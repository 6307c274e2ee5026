"""From a store's cell values to the parameters of its bank in the FMU."""

from collections.abc import Mapping

import numpy as np

from pyhess.errors import InputError
from pyhess.external.settings import ExternalPlant
from pyhess.findings import Finding, warning
from pyhess.fmu.build import Fmu
from pyhess.fmu.instance import Value, variables
from pyhess.scenario.cells import BRANCHES, MODELS, TEMPERATURE_RANGE, check_with_defaults
from pyhess.scenario.scaling import CellValues, scaled_values
from pyhess.scenario.stores import Store
from pyhess.settings import table_of

SIZES = ("capacity_ah", "capacitance_f", "nominal_v")
_CIRCUIT = ("diffusion_s", *(f"{name}_{key}" for key in ("tau_s", "activation_k") for name in BRANCHES))


def check_cells(stores: Mapping[str, Store], users_plant: ExternalPlant | None) -> None:
    """What can be refused before anything is built."""
    for name, store in stores.items():
        try:
            if store.cell and not (store.external or users_plant):
                check_with_defaults(store.model, store.cell)
        except ValueError as error:
            raise InputError(f"{table_of(name)}.cell: {error}.") from None


def cell_parameters(model: str, cell: CellValues, fmu: Fmu, bank: str) -> dict[str, Value]:
    """With what the cell leaves out scaled to its size. `bank` is the bank's name in the FMU."""
    values: dict[str, Value] = {}
    for key, value in (_left_out(model, cell, fmu, bank) | cell).items():
        target = MODELS[model].keys[key]
        variable = f"{bank}.{target.parameter}"
        if isinstance(value, list):
            rows = _rows(fmu, variable)
            if len(value) > len(rows):
                store = bank.removesuffix(".bank")
                raise InputError(
                    f"{table_of(store)}.cell.{key} has {len(value)} points, and the model's tables hold {len(rows)}."
                )
            values |= dict(zip(rows, _padded(value, len(rows)), strict=True))
        else:
            values[variable] = target.to_si(value)
    return values


def assumed_values(name: str, model: str, cell: CellValues, fmu: Fmu) -> list[Finding]:
    """Names what was assumed for a cell that is not the library's."""
    if not cell.keys() & SIZES:
        return []
    scaled = _left_out(model, cell, fmu, f"{name}.bank")
    kept = {k: v for k, v in _recorded(model, fmu, f"{name}.bank").items() if k not in cell | scaled}
    told_of = (*TEMPERATURE_RANGE, *(_CIRCUIT if model == "ecm" else ()))
    groups = {
        "These were scaled from the library's cell": scaled,
        "These are the library cell's": {k: v for k, v in kept.items() if k in told_of or k.endswith("_v")},
    }
    told = [f"{lead}: {_listed(values)}." for lead, values in groups.items() if values]
    message = f"The {name}'s cell leaves values out. {' '.join(told)} Put in your data sheet's."
    return [warning("cell_values_assumed", message)] if told else []


def _listed(values: Mapping[str, float | list[float]]) -> str:
    return ", ".join(key if isinstance(value, list) else f"{key} = {value:.3g}" for key, value in values.items())


def _left_out(model: str, cell: CellValues, fmu: Fmu, bank: str) -> CellValues:
    return scaled_values(cell, _recorded(model, fmu, bank)) if cell else {}


def _recorded(model: str, fmu: Fmu, bank: str) -> CellValues:
    """The values of the bank's record that can be set, as the Modelica source has them."""
    known, found = variables(fmu), CellValues()
    for key, target in MODELS[model].keys.items():
        if target.part != "cell":
            continue
        variable = f"{bank}.{target.parameter}"
        names = _rows(fmu, variable) if target.is_table else [variable]
        if names and all(name in known and known[name].causality == "parameter" for name in names):
            values = [target.from_si(float(known[name].start)) for name in names]
            found[key] = values if target.is_table else values[0]
    return found


def _rows(fmu: Fmu, table: str) -> list[str]:
    rows: list[str] = []
    while (name := f"{table}[{len(rows) + 1}]") in variables(fmu):
        rows.append(name)
    return rows


def _padded(table: list[float], rows: int) -> list[float]:
    """The same polyline with more points, all added on its first segment."""
    return [*np.linspace(table[0], table[1], rows - len(table) + 2).tolist(), *table[2:]]
