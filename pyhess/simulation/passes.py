"""One pass of a plant on land through its profile, with everything that is measured on the way."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, Self

from pyhess.simulation import flicker
from pyhess.simulation.loop import Trace
from pyhess.simulation.metrics import Tally
from pyhess.simulation.recorder import Taker
from pyhess.simulation.rig import Rig
from pyhess.simulation.timeseries import timeseries


class Pass:
    """`voltages` are those whose flicker is wanted. Ramps and flicker go on from the pass `before` without a gap."""

    def __init__(self, rig: Rig, voltages: tuple[str, ...], before: "Pass | None" = None) -> None:
        self.rig, self.tally = rig, Tally(rig)
        self.flicker: flicker.Tally = flicker.Tally(
            rig.profile, rig.scenario.grid, voltages, before.flicker if before else None
        )
        if before:
            self.tally.follow(before.tally)

    def run(self, traces: Iterable[Trace], takers: Sequence[Taker] = ()) -> Self:
        for trace in traces:
            block = self.rig.profile.between(trace.first, trace.first + trace.steps)
            columns = timeseries(trace, block)
            self.tally.add(trace, columns, block)
            self.flicker.add(columns["grid_voltage_pu"], block)
            for take in takers:
                take(columns)
        return self

    @cached_property
    def flickering(self) -> flicker.Outcome:
        return self.flicker.outcome()

    @cached_property
    def metrics(self) -> dict[str, Any]:
        return self.flickering.metrics | self.tally.metrics()

    @property
    def flicker_for_limits(self) -> tuple[str, ...]:
        return flicker.for_limits(self.rig.scenario) if self.metrics["grid_plt"] is not None else ()
