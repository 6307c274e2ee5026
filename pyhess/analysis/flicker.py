"""The flickermeter of IEC 61000-4-15 (2010), fed with RMS voltage."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import signal

from pyhess.errors import InputError
from pyhess.units import Floats

SETTLING_S = 20.0
WINDOW_S = 600.0
STANDARD_WINDOWS = 12
SHORTEST_S = 60.0  # below this not even an indication is given
COARSEST_VALID_STEP_S = 0.1

_ENVELOPE_RATE_HZ = 200.0
_CARRIER_RATE_HZ = 2000.0
_CHUNK = 1 << 18

# k, then lambda and omega 1 to 4 in Hz, then the change in % at 8.8 Hz that is just perceptible.
_LAMPS = {
    230: (1.74802, 4.05981, 9.15494, 2.27979, 1.22535, 21.9, 0.250),
    120: (1.6357, 4.167375, 9.077169, 2.939902, 1.394468, 17.31512, 0.321),
}
_LOW_PASS_HZ = {50: 35.0, 60: 42.0}
_SENSATION_TAU_S = 0.3
_LEVEL_TAU_S = 27.3
# Each weight applies to the mean of the levels that are exceeded for these percentages of the time.
_PST_TERMS = (
    (0.0314, (0.1,)),
    (0.0525, (0.7, 1, 1.5)),
    (0.0657, (2.2, 3, 4)),
    (0.28, (6, 8, 10, 13, 17)),
    (0.08, (30, 50, 80)),
)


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
    if lamp_v not in _LAMPS or line_hz not in _LOW_PASS_HZ:
        raise InputError(f"The standard has lamps of 230 or 120 V on 50 or 60 Hz, not {lamp_v} V on {line_hz} Hz.")
    if values.ndim != 1 or not np.all(np.isfinite(values) & (values > 0)):
        raise InputError(
            "The flickermeter takes one column of RMS voltages, all above zero. It does not take a waveform."
        )
    duration_s = values.size * step_s
    if not SHORTEST_S <= duration_s < math.inf:
        raise InputError(f"Flicker needs at least {SHORTEST_S:g} s of record, and this has {duration_s:g} s.")

    # Only a record that is sampled faster than the line can hold changes that beat with it.
    with_carrier = step_s * line_hz < 1
    rate_hz = max(_CARRIER_RATE_HZ, 1 / step_s) if with_carrier else _ENVELOPE_RATE_HZ
    chunks = _sensation(values, step_s, rate_hz, lamp_v, line_hz, with_carrier)
    pst, peaks = zip(
        *((_severity(window), window.max()) for window in _windows(chunks, rate_hz, duration_s)), strict=True
    )
    notes = list(coarseness_notes(step_s))
    is_long_enough = duration_s >= SETTLING_S + WINDOW_S - 1e-6
    if not is_long_enough:
        notes.append(f"{duration_s:g} s is too short for a valid Pst, which needs 620 s. Flicker values only indicate.")
    elif len(pst) != STANDARD_WINDOWS:
        minutes = (duration_s - SETTLING_S) / 60
        notes.append(
            f"Plt covers {minutes:.0f} min in {len(pst)} window{'s' * (len(pst) > 1)}; the standard uses 120 min."
        )
    valid = is_long_enough and not coarseness_notes(step_s)
    return Flicker(pst, float(np.cbrt(np.mean(np.power(pst, 3)))), float(max(peaks)), valid, tuple(notes))


def coarseness_notes(step_s: float) -> tuple[str, ...]:
    if step_s <= COARSEST_VALID_STEP_S * (1 + 1e-6):
        return ()
    return (
        f"A step of {step_s:g} s is too coarse for a valid Pst, which needs {COARSEST_VALID_STEP_S:g} s or less. "
        "Flicker values only indicate, and miss faster changes.",
    )


def _weighting(lamp_v: int, line_hz: int, rate_hz: float) -> tuple[Floats, float]:
    """Block 3 as second-order sections, and the gain at which the perceptible change peaks at 1 after block 4."""
    k, *frequencies_hz, perceptible_percent = _LAMPS[lamp_v]
    damping, w1, w2, w3, w4 = (2 * math.pi * frequency for frequency in frequencies_hz)
    lamp = signal.bilinear_zpk([0, -w2], [*np.roots([1, 2 * damping, w1**2]), -w3, -w4], k * w1 * w3 * w4 / w2, rate_hz)
    sections = np.vstack(
        [
            signal.butter(1, 0.05, "highpass", fs=rate_hz, output="sos"),
            signal.butter(6, _LOW_PASS_HZ[line_hz], fs=rate_hz, output="sos"),
            signal.zpk2sos(*lamp),
        ]
    )
    amplitude = perceptible_percent / 100 * abs(signal.sosfreqz(sections, [8.8], fs=rate_hz)[1][0])
    ripple = 1 / math.hypot(1, 2 * math.pi * 2 * 8.8 * _SENSATION_TAU_S)
    return sections, 2 / (amplitude**2 * (1 + ripple))


def _sensation(
    values: Floats, step_s: float, rate_hz: float, lamp_v: int, line_hz: int, with_carrier: bool
) -> Iterator[Floats]:
    """Instantaneous flicker sensation at `rate_hz`, in chunks, so that memory does not grow with the record."""
    weighting, gain = _weighting(lamp_v, line_hz, rate_hz)
    levelling, smoothing = (
        signal.butter(1, 1 / (2 * math.pi * tau_s), fs=rate_hz, output="sos")
        for tau_s in (_LEVEL_TAU_S, _SENSATION_TAU_S)
    )
    level_state = signal.sosfilt_zi(levelling) * values[0]
    weighting_state, smoothing_state = np.zeros((len(weighting), 2)), np.zeros((1, 2))
    positions = np.arange(values.size, dtype=np.float64)
    count = round(values.size * step_s * rate_hz)
    for first in range(0, count, _CHUNK):
        time_s = np.arange(first, min(first + _CHUNK, count)) / rate_hz
        rms = np.interp(time_s / step_s, positions, values)  # held samples would add false flicker
        level, level_state = signal.sosfilt(levelling, rms, zi=level_state)
        # The squared waveform less that of a steady one, whose ripple would only add a noise floor.
        change = (rms / level) ** 2 - 1
        if with_carrier:
            change *= 1 - np.cos(4 * math.pi * line_hz * time_s)
        weighted, weighting_state = signal.sosfilt(weighting, change, zi=weighting_state)
        sensation, smoothing_state = signal.sosfilt(smoothing, weighted**2, zi=smoothing_state)
        yield gain * sensation


def _windows(chunks: Iterator[Floats], rate_hz: float, duration_s: float) -> Iterator[Floats]:
    settling, total = round(SETTLING_S * rate_hz), round(duration_s * rate_hz)
    length = min(round(WINDOW_S * rate_hz), total - settling)
    kept: list[Floats] = []
    reached = 0
    for end in [*range(settling + length, total, length), total]:
        while reached < end:
            kept.append(next(chunks))
            reached += kept[-1].size
        recent = np.concatenate(kept)[-(reached - end + length) :]
        kept = [recent]
        yield recent[:length]


def _severity(sensation: Floats) -> float:
    exceeded = [percent for _, percents in _PST_TERMS for percent in percents]
    weights = [weight / len(percents) for weight, percents in _PST_TERMS for _ in percents]
    return math.sqrt(max(np.dot(weights, np.percentile(sensation, 100 - np.array(exceeded))), 0))
