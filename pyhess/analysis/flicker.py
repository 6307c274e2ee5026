"""The flickermeter of IEC 61000-4-15 (2010), fed with RMS voltage."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyhess.analysis import sensation
from pyhess.analysis.ranks import ranked
from pyhess.errors import InputError
from pyhess.units import Floats, blocks

SETTLING_S = 20.0
WINDOW_S = 600.0
STANDARD_WINDOWS = 12
SHORTEST_S = 60.0  # below this not even an indication is given
COARSEST_VALID_STEP_S = 0.1

_COARSE_FROM_S, _ROUGH_FROM_S = 1.0, 0.099

# Each weight applies to the mean of the levels that are exceeded for these percentages of the time.
_PST_TERMS = (
    (0.0314, (0.1,)),
    (0.0525, (0.7, 1, 1.5)),
    (0.0657, (2.2, 3, 4)),
    (0.28, (6, 8, 10, 13, 17)),
    (0.08, (30, 50, 80)),
)
_EXCEEDED = np.array([percent for _, percents in _PST_TERMS for percent in percents])
_WEIGHTS = np.array([weight / len(percents) for weight, percents in _PST_TERMS for _ in percents])


@dataclass(frozen=True)
class Flicker:
    """The flickermeter's reading.

    Attributes:
        pst: Short-term severity of each ten-minute window.
        plt: Long-term severity, the cubic mean of `pst`.
        pinst_max: The highest instantaneous sensation after settling.
        valid: False when the record is too short or too coarse for a Pst, so the values only indicate.
        notes: How the record falls short of the standard.
    """

    pst: tuple[float, ...]
    plt: float
    pinst_max: float
    valid: bool
    notes: tuple[str, ...]


def flickermeter(voltage: ArrayLike, step_s: float, *, lamp_v: int = 230, line_hz: int = 50) -> Flicker:
    """Flicker severity of an RMS voltage.

    The first 20 s settle the filters. Ten-minute windows follow, the last of which ends with the record
    and may overlap the one before.

    Args:
        voltage: Evenly spaced RMS values, in any unit.
        step_s: Time between them.
        lamp_v: The reference lamp, 230 or 120.
        line_hz: The line frequency, 50 or 60.
    """
    values = np.asarray(voltage, dtype=np.float64)
    if lamp_v not in sensation.LAMPS or line_hz not in sensation.LOW_PASS_HZ:
        raise InputError(f"The standard has lamps of 230 or 120 V on 50 or 60 Hz, not {lamp_v} V on {line_hz} Hz.")
    if values.ndim != 1 or not np.all(np.isfinite(values) & (values > 0)):
        raise InputError(
            "The flickermeter takes one column of RMS voltages, all above zero. It does not take a waveform."
        )
    duration_s = values.size * step_s
    if not SHORTEST_S <= duration_s < math.inf:
        raise InputError(f"Flicker needs at least {SHORTEST_S:g} s of record, and this has {duration_s:g} s.")

    meter = Flickermeter(step_s, values.size, lamp_v, line_hz)
    for rows in blocks(values.size):
        meter.add(values[rows])
    return meter.reading()


class Flickermeter:
    """Takes `steps` values in blocks of any size, and keeps no more than a window of them.

    At steps so coarse that Pst only indicates, `quick` samples the sensation eight times a second and not 200 times.
    That moves Pst by up to 1 %. `rough` does so at finer steps too, for estimates.
    """

    def __init__(
        self, step_s: float, steps: int, lamp_v: int, line_hz: int, quick: bool = False, rough: bool = False
    ) -> None:
        is_coarse = step_s >= (_ROUGH_FROM_S if rough else _COARSE_FROM_S if quick else math.inf)
        kind = sensation.Coarse if is_coarse else sensation.Fine
        self.sense, self.step_s, self.duration_s = kind(step_s, steps, lamp_v, line_hz), step_s, steps * step_s
        settling = round(SETTLING_S * self.sense.rate_hz)
        self.length = min(round(WINDOW_S * self.sense.rate_hz), self.sense.total - settling)
        self.held: list[NDArray[np.float32]] = []
        self.reached, self.start = 0, settling  # in samples of sensation; the start is the next window's
        self.pst: list[float] = []
        self.peak = 0.0

    def add(self, voltage: Floats) -> None:
        for samples in self.sense.add(voltage):
            self.held.append(samples.astype(np.float32, copy=False))  # as `ranked` takes them
            self.reached += samples.size
            if self.reached - self.start >= self.length or self.reached == self.sense.total:
                self._close_windows()

    def _close_windows(self) -> None:
        recent = np.concatenate(self.held)
        count, first = (self.reached - self.start) // self.length, recent.size - (self.reached - self.start)
        self._classify(recent[first : first + count * self.length].reshape(count, self.length))
        self.start += count * self.length
        self.held = [recent[-self.length :]]
        if self.start < self.reached == self.sense.total:
            self._classify(self.held[0][None])

    def _classify(self, windows: NDArray[np.float32]) -> None:
        # A sample stands for the middle of its share of the time.
        shares, lower = np.modf(np.minimum((1 - _EXCEEDED / 100) * self.length - 0.5, self.length - 1.001))
        found = ranked(windows, np.concatenate([lower, lower + 1, [self.length - 1]]).astype(np.intp))
        levels = found[:, : lower.size] * (1 - shares) + found[:, lower.size : -1] * shares
        self.pst += np.sqrt(levels @ _WEIGHTS).tolist()
        self.peak = float(found[:, -1].max(initial=self.peak))

    def reading(self) -> Flicker:
        return _reading(tuple(self.pst), self.peak, self.step_s, self.duration_s)


def _reading(pst: tuple[float, ...], peak: float, step_s: float, duration_s: float) -> Flicker:
    notes = list(coarseness_notes(step_s))
    is_long_enough = duration_s >= SETTLING_S + WINDOW_S - 1e-6
    if not is_long_enough:
        notes.append(f"{duration_s:g} s is too short for a valid Pst, which needs 620 s. Flicker values only indicate.")
    elif len(pst) != STANDARD_WINDOWS:
        minutes = (duration_s - SETTLING_S) / 60
        notes.append(
            Aside(
                f"Plt covers {minutes:.0f} min in {len(pst)} window{'s' * (len(pst) > 1)}; the standard uses 120 min."
            )
        )
    valid = is_long_enough and not coarseness_notes(step_s)
    return Flicker(pst, float(np.cbrt(np.mean(np.power(pst, 3)))), peak, valid, tuple(notes))


class Aside(str):
    """A note that does not put the reading in doubt."""


def coarseness_notes(step_s: float) -> tuple[str, ...]:
    if step_s <= COARSEST_VALID_STEP_S * (1 + 1e-6):
        return ()
    return (
        f"A step of {step_s:g} s is too coarse for a valid Pst, which needs {COARSEST_VALID_STEP_S:g} s or less. "
        "Flicker values only indicate, and miss faster changes.",
    )
