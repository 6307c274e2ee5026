"""A user's controller in the loop. It sees the stores that the plant has, and is told what is wrong with its answer."""

import math
from collections.abc import Sequence

from pyhess.control.commands import Places
from pyhess.control.interface import Command, Controller, Observation
from pyhess.errors import SimulationError


class Checked:
    def __init__(self, controller: Controller, listed: Sequence[str | None], can_curtail: bool) -> None:
        self.controller, self.listed, self.can_curtail = controller, listed, can_curtail
        self.names = tuple(name for name in listed if name)

    def step(self, seen: Observation) -> Command:
        stores = tuple(store for store in seen.stores if store.capacity_j)
        answer = self.controller.step(Observation(*seen[:9], stores, self.names))
        try:
            return self._command(answer)
        except SimulationError as fault:
            raise SimulationError(f"At t = {seen.time_s:g} s the controller {fault}") from None

    def _command(self, answer: Command) -> Command:
        try:
            named_w = float(answer.battery_w), float(answer.supercapacitor_w)
            withheld_w = float(getattr(answer, "withheld_w", 0))
            cap_w = float(getattr(answer, "export_cap_w", math.inf))
            listed_w = [float(power_w) for power_w in getattr(answer, "stores_w", ())]
        except (AttributeError, TypeError, ValueError):
            raise SimulationError(f"returned {answer!r}, not a pyhess.Command of powers.") from None
        if listed_w and len(listed_w) != len(self.names):
            raise SimulationError(
                f"gave {len(listed_w)} powers in stores_w, for {', '.join(self.names) or 'no store'}."
            )
        requests_w = dict(zip(self.names, listed_w, strict=False))
        for name, power_w in (*zip(Places._fields, named_w, strict=True), *requests_w.items()):
            if not math.isfinite(power_w) or (power_w and name not in self.names):
                absent = "" if name in self.names else ", but the scenario has none"
                raise SimulationError(f"asked the {name} for {power_w:g} W{absent}.")
        if cap_w != math.inf and not (self.can_curtail and cap_w < math.inf):
            advice = "" if self.can_curtail else " That needs controller.curtail = true in the scenario."
            raise SimulationError(f"capped the export at {cap_w:g} W.{advice}")
        stores_w = tuple(requests_w.get(name or "", 0.0) for name in self.listed) if listed_w else ()
        return Command(*named_w, withheld_w, cap_w, stores_w)
