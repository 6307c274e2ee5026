"""Answer what `optimal` asks about the run ahead. What it learns of the stores comes from the FMU."""

from collections.abc import Callable

import numpy as np

from pyhess.analysis.ramp_rule import RampRule
from pyhess.control.interface import Controller
from pyhess.control.optimal import Idle
from pyhess.control.planning.foresight import Curve, Rehearsal, Reservoir
from pyhess.control.setup import ControllerSetup
from pyhess.errors import InputError
from pyhess.fmu.stepping import exchange, open_port
from pyhess.simulation.dispatch import request_of
from pyhess.simulation.loop import check_fits_memory, whole_run
from pyhess.simulation.plant import Plant
from pyhess.simulation.profile import Profile
from pyhess.simulation.trace import Trace
from pyhess.units import Floats

_CURVE = np.array([0, 0.01, 0.03, 0.06, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.97, 1])  # of the range
_PROBE_S = 1e-3


class PlantForesight:
    def __init__(
        self, plant: Plant[Profile], rule: RampRule | None, objective: Callable[[Trace], float | None]
    ) -> None:
        self.objective = objective  # of a whole run
        self.plant, self.rule, self.limits_w = plant, rule, plant.scenario.grid.limits_w
        self.curves: dict[str, Curve] = {}

    @property
    def net_w(self) -> Floats:
        check_fits_memory(self.plant.inputs)
        return self.plant.inputs.net_w

    @property
    def busy_w(self) -> Floats:
        return self.plant.inputs.busy_w

    def metered(self) -> tuple[Floats, Floats, Floats, Floats]:
        meter = self.plant.inputs.meter
        assert meter is not None
        return meter.intervals(0.0, meter.duration_s)

    def reservoir(self, name: str) -> Reservoir:
        if reason := self.plant.unfit("optimal"):
            raise InputError(f"`optimal` {reason}. Choose another controller.")
        store, bank, curve = self.plant.scenario.stores[name], self.plant.banks[name], self.curve(name)
        with self.plant.instance(self.plant.parameters({})) as probe:
            highest_v, out_a, in_a = (
                probe.get(f"{name}.bank.{key}") for key in ("vMax", "iDischargeMax", "iChargeMax")
            )
        in_w = highest_v * in_a * (2 - store.converter_efficiency) + store.converter_standby_w
        limits_w = min(bank.converter_w, highest_v * out_a), min(bank.converter_w, in_w)
        start_j = float(np.interp(store.start_soc, curve.soc, curve.stored_j))
        may_rest = self.plant.resting(ControllerSetup(Idle(), {name: 0.0}))
        return Reservoir(curve.stored_j[0], curve.stored_j[-1], None if may_rest else start_j, *limits_w)

    def most_loss_w(self, name: str) -> float:
        curve, meters = self.curve(name), [f"{name}Meter.{key}" for key in ("ECellLoss", "EConverterLoss")]
        most_w, lost_j = 0.0, np.zeros(2)
        for soc, *requests_w in zip(curve.soc, curve.discharge_w, -curve.charge_w, strict=True):
            for request_w in requests_w:
                with self.plant.instance(self.plant.parameters({name: min(soc, 1.0)})) as probe:
                    port = open_port(probe, [request_of(name)], meters)
                    if not exchange(port, np.array([request_w]), 0.0, _PROBE_S, lost_j):
                        raise probe.failure("failed at full power")
                most_w = max(most_w, float(lost_j.sum()) / _PROBE_S)
        return most_w

    def curve(self, name: str) -> Curve:
        if name not in self.curves:
            rating, rows = self.plant.ratings[name], []
            for soc in np.unique([*(rating.soc_min + _CURVE * (rating.soc_max - rating.soc_min)), rating.start_soc]):
                with self.plant.instance(self.plant.parameters({name: min(soc, 1.0)})) as probe:
                    rows.append(
                        [soc, *(probe.get(f"{name}Meter.{key}") for key in ("EStored", "PDischargeMax", "PChargeMax"))]
                    )
            self.curves[name] = Curve(*np.array(rows).T)
        return self.curves[name]

    def rehearse(self, controller: Controller, resting_soc: dict[str, float]) -> Rehearsal:
        trace = whole_run(self.plant, ControllerSetup(controller, resting_soc))
        meters = trace.readings
        lost_j = {
            name: meters[f"{name}Meter.ECellLoss"] + meters[f"{name}Meter.EConverterLoss"] for name in self.plant.banks
        }
        return Rehearsal(self.objective(trace) or 0.0, lost_j)
