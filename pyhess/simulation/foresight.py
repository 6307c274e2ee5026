"""Answer what `optimal` asks about the run ahead. What it learns of the stores comes from the FMU."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from pyhess.control.design import Design
from pyhess.control.interface import Command, Observation
from pyhess.control.planning.foresight import Curve, Rehearsal, Reservoir
from pyhess.errors import InputError
from pyhess.simulation.metrics import objective
from pyhess.units import Floats

if TYPE_CHECKING:
    from pyhess.simulation.rig import Rig

_CURVE = np.array([0, 0.01, 0.03, 0.06, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.97, 1])  # of the range


class Idle(NamedTuple):
    power_w: float = 0.0

    def step(self, seen: Observation) -> Command:
        return Command(self.power_w, self.power_w)


class RigForesight:
    def __init__(self, rig: "Rig") -> None:
        self.rig, self.limits_w, self.prices = rig, rig.limits_w, rig.prices
        self.curves: dict[str, Curve] = {}

    @property
    def net_w(self) -> Floats:
        self.rig.profile.check_fits_memory()
        return self.rig.profile.net_w

    def reservoir(self, name: str) -> Reservoir:
        if self.rig.mapped:
            raise InputError("`optimal` cannot see into a model with mapped variables. Choose another controller.")
        store, bank, curve = self.rig.scenario.stores[name], self.rig.banks[name], self.curve(name)
        with self.rig.instance({}) as probe:
            highest_v, out_a, in_a = (
                probe.get(f"{name}.bank.{key}") for key in ("vMax", "iDischargeMax", "iChargeMax")
            )
        in_w = highest_v * in_a * (2 - store.converter_efficiency) + store.converter_standby_w
        limits_w = min(bank.converter_w, highest_v * out_a), min(bank.converter_w, in_w)
        start_j = float(np.interp(self.rig.site.stores[name].start_soc, curve.soc, curve.stored_j))
        return Reservoir(curve.stored_j[0], curve.stored_j[-1], None if self.rig.may_rest(name) else start_j, *limits_w)

    def curve(self, name: str) -> Curve:
        if name not in self.curves:
            rating, rows = self.rig.site.stores[name], []
            for soc in np.unique([*(rating.soc_min + _CURVE * (rating.soc_max - rating.soc_min)), rating.start_soc]):
                with self.rig.instance({name: min(soc, 1.0)}) as probe:
                    rows.append(
                        [soc, *(probe.get(f"{name}Meter.{key}") for key in ("EStored", "PDischargeMax", "PChargeMax"))]
                    )
            self.curves[name] = Curve(*np.array(rows).T)
        return self.curves[name]

    def rehearse(self, design: Design | None) -> Rehearsal:
        trace = self.rig.run(design or Design(Idle()))
        meters = trace.readings
        lost_j = {
            name: meters[f"{name}Meter.ECellLoss"] + meters[f"{name}Meter.EConverterLoss"] for name in self.rig.banks
        }
        return Rehearsal(objective(trace, self.rig) or 0.0, lost_j)
