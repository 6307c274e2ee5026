"""Seeded irradiance on a horizontal plane under broken clouds."""

import math

import numpy as np

from pyhess.sources.noise import drifting
from pyhess.units import SECONDS_PER_DAY, Floats

_SHADE = 0.35  # of the clear sky's irradiance, under a cloud
_EDGE = 0.12  # width of a cloud's edge, in standard deviations of the field
_ENHANCEMENT = 0.2  # extra light in the gaps of a nearly closed cover


def clear_sky(times_s: Floats, day_of_year: int, latitude_deg: float) -> Floats:
    """W/m² by Haurwitz's model, at solar times counted from the midnight that starts the day."""
    latitude, turns = math.radians(latitude_deg), times_s / SECONDS_PER_DAY
    declination = math.radians(23.45) * np.sin(2 * math.pi * (284 + day_of_year + turns - 0.5) / 365)  # Cooper
    height = math.sin(latitude) * np.sin(declination) - math.cos(latitude) * np.cos(declination) * np.cos(
        2 * math.pi * turns
    )
    irradiance: Floats = 1098 * np.maximum(height, 0) * np.exp(-0.059 / np.maximum(height, 1e-3))
    return irradiance


def clearness(cover: float, cloud_s: float, step_s: float, size: int, random: np.random.Generator) -> Floats:
    """Irradiance over the clear sky's. A random field drifts by, and is cloud where it is low."""
    from scipy.ndimage import gaussian_filter1d
    from scipy.special import expit, ndtri

    field = gaussian_filter1d(drifting(random, size, cloud_s / step_s), min(cloud_s / 40, 10) / step_s)
    sunny = expit((field - ndtri(cover)) / _EDGE)
    shade = _SHADE * np.exp(0.2 * drifting(random, size, 10 * cloud_s / step_s))
    index: Floats = shade + (1 + _ENHANCEMENT * cover - shade) * sunny
    return index
