"""A source that is a Modelica class of the user's, or another tool's FMU."""

from collections.abc import Mapping
from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from pyhess.errors import InputError
from pyhess.external.settings import External, dotted
from pyhess.external.signals import Signals, checked_variable, declared_unit
from pyhess.fmu.build import Fmu, build
from pyhess.fmu.model import Origin
from pyhess.records.file import RecordFile
from pyhess.records.headers import QUANTITIES, find_unit, symbols
from pyhess.records.record import Record, evenly_spaced
from pyhess.section import Finite, Positive
from pyhess.sources.base import BaseSettings, Request, Supply, supply_from
from pyhess.sources.physics import respond
from pyhess.units import Floats


class Input(RecordFile):
    model_unit: str | None = None  # the one that the model declares


class Settings(External, BaseSettings):
    signals: ClassVar[Mapping[str, tuple[str, str]]] = {
        "power_w": ("power", "output"),
        "energy_j": ("energy", "output"),
    }

    kind: Literal["external"] = "external"
    step_s: Positive | None = None  # the run's
    inputs: dict[str, Finite | Input] = Field(default_factory=dict)

    @field_validator("inputs", mode="before")
    @classmethod
    def _join_input_names(cls, inputs: Any) -> Any:
        return dict(dotted(inputs)) if isinstance(inputs, dict) else inputs

    @model_validator(mode="after")
    def _check_variables(self) -> Self:
        self.need(*self.signals)
        return self

    def models(self) -> list[Origin]:
        return [self.origin]

    def open(self, key: str) -> Supply:
        files = {name: each for name, each in self.inputs.items() if isinstance(each, Input)}
        records = {name: file.read_any(f"{key}.inputs.{name}", QUANTITIES) for name, file in files.items()}
        return supply_from([record for record, _ in records.values()], lambda asked: self._power(records, key, asked))

    def _power(self, records: dict[str, tuple[Record, str]], key: str, request: Request) -> Record:
        fmu, step_s = build(self.origin, request.compiler, request.report), self.step_s or request.step_s
        signals, steps = Signals(self, fmu, key), request.steps(step_s)
        inputs = {name: self._input(name, records, fmu, key, step_s, steps) for name in self.inputs}
        is_metered = "energy_j" in self.variables
        signal = signals.by_role["output"]["energy_j" if is_metered else "power_w"]
        found = respond(self.origin, self.parameters, inputs, [signal.name], step_s, request, steps)
        values = signal.read(found[signal.name])
        record = evenly_spaced(np.diff(values) / step_s if is_metered else values[1:], step_s, tuple(signals.notes))
        if record.values.mean() < 0:
            record = record.noted(f"The source's mean power is negative. Check the sign in {key}.variables.")
        return record.known_every(max((each.step_s for each, _ in records.values()), default=0))

    def _input(
        self, name: str, records: dict[str, tuple[Record, str]], fmu: Fmu, key: str, step_s: float, steps: int
    ) -> Floats:
        given, where = self.inputs[name], f"{key}.inputs.{name}"
        found = checked_variable(fmu, name, where, is_input=True)
        if not isinstance(given, Input):
            return np.broadcast_to(given, steps)
        (record, quantity), symbol = records[name], given.model_unit or declared_unit(found)
        unit = find_unit(symbol or "")
        if unit is None or unit.quantity != quantity:
            taken = repr(symbol) if symbol else "no stated unit"
            raise InputError(
                f"{where}: the record is a {quantity}, and the model takes {taken}. "
                f"Set {where}.model_unit to one of {symbols((quantity,))}."
            )
        return (record.resample(step_s, steps) - unit.offset) / unit.factor
