"""What the loop records."""

from dataclasses import dataclass

import numpy as np

from pyhess.units import Floats


@dataclass(frozen=True)
class Trace:
    """A run, or a block of it from the step `first`. Both tables go by Modelica name."""

    step_s: float
    readings: dict[str, Floats]  # at the start of each step and at the end of the last
    commands: dict[str, Floats]  # one per step
    first: int = 0

    @property
    def steps(self) -> int:
        return next(iter(self.readings.values())).size - 1

    @property
    def times_s(self) -> Floats:
        """At the start of each step."""
        times_s = np.arange(self.first, self.first + self.steps, dtype=np.float64) * self.step_s
        return times_s if self.step_s % 1 == 0 else np.round(times_s, 9)

    def meters(self, store: str) -> dict[str, Floats]:
        """A store's readings, by their own names."""
        prefixes = f"{store}Meter.", f"{store}."
        return {name.rpartition(".")[2]: values for name, values in self.readings.items() if name.startswith(prefixes)}

    def mean(self, integral: str, steps: slice = slice(None)) -> Floats:
        """The mean over each step of what a meter integrates."""
        first, stop, _ = steps.indices(self.steps)
        return np.diff(self.readings[integral][first : stop + 1]) / self.step_s
