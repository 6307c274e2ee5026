"""Blocks 1 to 4 of the flickermeter of IEC 61000-4-15 (2010): from RMS voltage to instantaneous sensation."""

import functools
import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from pyhess.analysis.filters import bilinear, filter_in_place, section_step
from pyhess.compilable import borrowed, compiled
from pyhess.units import Floats

# k, then lambda and omega 1 to 4 in Hz, then the change in % at 8.8 Hz that is just perceptible.
LAMPS = {
    230: (1.74802, 4.05981, 9.15494, 2.27979, 1.22535, 21.9, 0.250),
    120: (1.6357, 4.167375, 9.077169, 2.939902, 1.394468, 17.31512, 0.321),
}
LOW_PASS_HZ = {50: 35.0, 60: 42.0}
_SENSATION_TAU_S = 0.3
_LEVEL_TAU_S = 27.3

_ENVELOPE_RATE_HZ = 200.0
_CARRIER_RATE_HZ = 2000.0
_CHUNK = 1 << 18
_MEMORY_S = 30.0  # nine time constants of the slowest weighting filter
_SAMPLED_HZ = 8.0
_SHAPE_TOLERANCE = 1e-3
_TERMS = 4  # in a pass of `_sense_coarsely`


class Fine:
    """Filters the voltage, interpolated linearly, sample by sample. Held values would add false flicker."""

    def __init__(self, step_s: float, steps: int, lamp_v: int, line_hz: int) -> None:
        # Only a record that is sampled faster than the line can hold changes that beat with it.
        with_carrier = step_s * line_hz < 1
        self.rate_hz = max(_CARRIER_RATE_HZ, 1 / step_s) if with_carrier else _ENVELOPE_RATE_HZ
        self.per_step, self.steps = step_s * self.rate_hz, steps
        self.total = round(steps * self.per_step)
        self.turn = 4 * math.pi * line_hz / self.rate_hz if with_carrier else 0.0
        weighting, self.gain = _weighting(lamp_v, line_hz, self.rate_hz)
        self.sections = np.vstack([_lag(_LEVEL_TAU_S, self.rate_hz), weighting, _lag(_SENSATION_TAU_S, self.rate_hz)])
        self.memory = np.zeros((len(self.sections), 2))
        self.taken, self.given, self.last = 0, 0, 0.0

    def add(self, voltage: Floats) -> Iterator[Floats]:
        if not self.taken:
            self.memory[0, 0] = voltage[0] * (1 - self.sections[0, 0])
        known, offset = np.concatenate([[self.last], voltage, voltage[-1:], voltage[-1:]]), 1 - self.taken
        self.taken, self.last = self.taken + voltage.size, voltage[-1]
        stop = self.total if self.taken == self.steps else math.ceil((self.taken - 1) * self.per_step)
        for first in range(self.given, stop, _CHUNK):
            out = np.empty(min(_CHUNK, stop - first))
            parts = known, offset, 1 / self.per_step, first, self.turn, self.sections, self.memory, out
            compiled(_sense, "sensation")(*parts)
            yield out * self.gain
        self.given = stop


def _sense(
    known: Floats, offset: int, stride: float, first: int, turn: float, sections: Floats, memory: Floats, out: Floats
) -> None:
    last = len(sections) - 1
    for k in range(out.size):
        position = (first + k) * stride + offset
        left = int(position)
        rms = known[left] + (position - left) * (known[left + 1] - known[left])
        # The squared waveform less that of a steady one, whose ripple would only add a noise floor.
        value = (rms / section_step(sections, memory, 0, rms)) ** 2 - 1
        if turn:
            value *= 1 - math.cos(turn * (first + k))
        for row in range(1, last):
            value = section_step(sections, memory, row, value)
        out[k] = section_step(sections, memory, last, value * value)


class Coarse:
    """The same filters for steps of a second or more, at a hundredth of the work.

    Within a step, the weighted signal is a sum of a few fixed shapes whose sizes follow linearly from the latest
    changes of voltage. The sensation at any instant of the step is then a quadratic form of those sizes.
    """

    def __init__(self, step_s: float, steps: int, lamp_v: int, line_hz: int) -> None:
        self.taps, self.forms, self.decays = _shapes(step_s, lamp_v, line_hz)
        per_step = len(self.decays) - 1
        self.rate_hz, self.total, self.left = per_step / step_s, steps * per_step, steps
        kept = math.exp(-step_s / _LEVEL_TAU_S)
        mean = (1 - kept) * _LEVEL_TAU_S / step_s
        self.levelling = np.array([[1 - mean, mean - kept, 0, -kept, 0]])  # exact between straight lines
        self.level_memory, self.sensation = np.zeros((1, 2)), np.zeros(1)
        self.recent: Floats | None = None

    def add(self, voltage: Floats) -> Iterator[NDArray[np.float32]]:
        if self.recent is None:
            self.level_memory[0, 0] = voltage[0] * (1 - self.levelling[0, 0])
            self.recent = np.zeros(self.taps.shape[1] - 1)
        self.left -= voltage.size
        voltage = voltage if self.left else np.append(voltage, voltage[-1])
        level = filter_in_place(self.levelling, voltage.copy(), self.level_memory)
        change = np.concatenate([self.recent, (voltage / level) ** 2 - 1])
        self.recent = change[-self.taps.shape[1] :]
        out = np.empty((change.size - self.taps.shape[1], len(self.decays) - 1), np.float32)
        parts = np.diff(change), self.taps, self.forms, self.decays, self.sensation, out
        compiled(_sense_coarsely, "coarse", reorders=True)(*parts)
        yield out.ravel()


def _sense_coarsely(
    rises: Floats, taps: Floats, forms: Floats, decays: Floats, start: Floats, out: NDArray[np.float32]
) -> None:
    """Time is the innermost loop, which the processor can then take several at a time. Each pass adds four terms."""
    batch, rank = 256, len(taps)
    sizes, products = np.empty((rank, batch)), np.zeros((forms.shape[1], batch))
    added, rises = np.empty((len(forms), batch)), borrowed(rises)
    for first in range(0, len(out), batch):
        count, pair = min(batch, len(out) - first), 0
        sizes[:], added[:] = 0.0, 0.0
        for a in range(rank):
            size = sizes[a]
            for tap in range(0, taps.shape[1], _TERMS):
                w0, w1, w2, w3 = taps[a, tap], taps[a, tap + 1], taps[a, tap + 2], taps[a, tap + 3]
                at = first + tap
                x0, x1, x2, x3 = rises[at:], rises[at + 1 :], rises[at + 2 :], rises[at + 3 :]
                for k in range(count):
                    size[k] += w0 * x0[k] + w1 * x1[k] + w2 * x2[k] + w3 * x3[k]
            for b in range(a + 1):
                product, other, pair = products[pair], sizes[b], pair + 1
                for k in range(count):
                    product[k] = size[k] * other[k]
        for row in range(len(forms)):
            total = added[row]
            for at in range(0, forms.shape[1], _TERMS):
                w0, w1, w2, w3 = forms[row, at], forms[row, at + 1], forms[row, at + 2], forms[row, at + 3]
                x0, x1, x2, x3 = products[at], products[at + 1], products[at + 2], products[at + 3]
                for k in range(count):
                    total[k] += w0 * x0[k] + w1 * x1[k] + w2 * x2[k] + w3 * x3[k]
        level, last = start[0], len(forms) - 1
        for k in range(count):
            for instant in range(last):
                out[first + k, instant] = decays[instant] * level + added[instant, k]
            level = decays[last] * level + added[last, k]
        start[0] = level


@functools.lru_cache(maxsize=16)
def _shapes(step_s: float, lamp_v: int, line_hz: int) -> tuple[Floats, Floats, Floats]:
    """Each shape's taps, oldest first.

    Then, for the sampled instants and the step's end, the form's weight for each pair of shapes, and the decay.
    """
    instants = math.ceil(step_s * _SAMPLED_HZ - 1e-9)
    half = max(round(step_s * _ENVELOPE_RATE_HZ / instants / 2), 1)
    fine, taps = 2 * half * instants, math.ceil(_MEMORY_S / step_s) + 1
    weighting, gain = _weighting(lamp_v, line_hz, fine / step_s)
    # A straight rise of the voltage is a bent one against its level, which follows it.
    passed = np.minimum((np.arange(fine * taps) + 0.5) / fine, 1)
    rise = np.expm1(-passed * step_s / _LEVEL_TAU_S) / math.expm1(-step_s / _LEVEL_TAU_S)
    response = filter_in_place(weighting, rise).reshape(taps, fine)
    by_step, strengths, shapes = np.linalg.svd(response, full_matrices=False)
    rank = int(np.count_nonzero(strengths > _SHAPE_TOLERANCE * strengths[0]))
    ends = np.append(np.arange(half, fine, 2 * half), fine)
    ages = (ends[:, None] - np.arange(fine) - 0.5) * step_s / fine / _SENSATION_TAU_S
    weights = gain * step_s / fine / _SENSATION_TAU_S * np.exp(-np.abs(ages)) * (ages > 0)
    forms = np.einsum("it,at,bt->iab", weights, shapes[:rank], shapes[:rank])
    decays = np.exp(-ends * step_s / fine / _SENSATION_TAU_S)
    a, b = np.tril_indices(rank)
    return _padded((by_step * strengths).T[:rank, ::-1]), _padded(forms[:, a, b] * np.where(a == b, 1, 2), 1), decays


def _padded(weights: Floats, side: int = 0) -> Floats:
    """With zeros before or after each row, to whole passes."""
    lacking = -weights.shape[1] % _TERMS
    return np.ascontiguousarray(np.pad(weights, ((0, 0), (0, lacking) if side else (lacking, 0))))


def _lag(tau_s: float, rate_hz: float) -> Floats:
    return bilinear([0, 1], [1, 1], 1 / math.tan(1 / (2 * tau_s * rate_hz)))


def _weighting(lamp_v: int, line_hz: int, rate_hz: float) -> tuple[Floats, float]:
    """Block 3 as sections, and the gain at which the perceptible change peaks at 1 after block 4."""
    k, *frequencies_hz, perceptible_percent = LAMPS[lamp_v]
    damping, w1, w2, w3, w4 = (2 * math.pi * frequency for frequency in frequencies_hz)
    high, low = (1 / math.tan(math.pi * corner_hz / rate_hz) for corner_hz in (0.05, LOW_PASS_HZ[line_hz]))
    sections = np.array(
        [
            bilinear([1, 0], [1, 1], high),
            *(bilinear([0, 0, 1], [1, 2 * math.sin(math.pi * odd / 12), 1], low) for odd in (1, 3, 5)),  # Butterworth
            bilinear([0, k * w1, 0], [1, 2 * damping, w1**2], 2 * rate_hz),
            bilinear([0, 1 / w2, 1], [1 / (w3 * w4), 1 / w3 + 1 / w4, 1], 2 * rate_hz),
        ]
    )
    delays = np.exp(-2j * math.pi * 8.8 / rate_hz * np.arange(3))
    amplitude = perceptible_percent / 100 * abs(np.prod(sections[:, :3] @ delays / (1 + sections[:, 3:] @ delays[1:])))
    ripple = 1 / math.hypot(1, 2 * math.pi * 2 * 8.8 * _SENSATION_TAU_S)
    return sections, 2 / (amplitude**2 * (1 + ripple))
