"""A user's variables under pyhess's names, units and signs."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from pyhess.errors import InputError
from pyhess.external.settings import External
from pyhess.fmu.build import Fmu
from pyhess.fmu.instance import variable
from pyhess.records.headers import Unit, find_unit, symbols


class Signal(NamedTuple):
    """SI = factor * the model's value + offset."""

    name: str
    factor: float
    offset: float

    def read(self, value: Any) -> Any:
        return self.factor * value + self.offset

    def written(self, value: Any) -> Any:
        return (value - self.offset) / self.factor


class Signals:
    """Checks a mapping against the FMU. `key` is the table's dotted name, and `notes` says what was assumed."""

    def __init__(self, settings: External, fmu: Fmu, key: str) -> None:
        self.by_role: dict[str, dict[str, Signal]] = {"input": {}, "output": {}, "parameter": {}}
        self.parameters, assumed = settings.parameters, []
        for name, mapped in settings.variables.items():
            (quantity, role), where = settings.signals[name], f"{key}.variables.{name}"
            found = checked_variable(fmu, mapped.name, where, role == "input")
            declared = declared_unit(found)
            unit = find_unit(mapped.unit or declared or "") or Unit(declared or "", "unknown", 1)
            if not unit.symbol:
                assumed += [mapped.name] if quantity != "share" else []
            elif unit.quantity != quantity:
                raise InputError(
                    f"{where}: {mapped.name} is in {declared!r}, which is no {quantity} in {symbols((quantity,))}. "
                    f"Name another variable, or set {where}.unit."
                )
            if role == "parameter" and mapped.name in settings.parameters:
                raise InputError(f"{mapped.name} is set by {where}. Remove it from {key}.parameters.")
            # A share that counts the other way is a depth of discharge.
            offset = 1.0 if quantity == "share" and mapped.sign < 0 else unit.offset
            self.by_role[role][name] = Signal(mapped.name, mapped.sign * unit.factor, offset)
        self.notes = [f"{settings.origin.name} gives no unit for {', '.join(assumed)}. SI was assumed."] * bool(assumed)

    def starts(self, values: Mapping[str, float]) -> dict[str, float | bool | str]:
        """What to set before initialisation: the table's parameters, and those of `values` that are mapped."""
        settable = self.by_role["parameter"] | self.by_role["input"]
        return self.parameters | {
            each.name: each.written(values[key]) for key, each in settable.items() if key in values
        }


def checked_variable(fmu: Fmu, name: str, where: str, is_input: bool) -> Any:
    try:
        found = variable(fmu, name)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    if is_input and found.causality != "input":
        raise InputError(f"{where}: {name} must be an input of the model, and its causality is {found.causality}.")
    return found


def declared_unit(found: Any) -> str | None:
    unit: str | None = found.unit or getattr(found.declaredType, "unit", None)
    return unit
