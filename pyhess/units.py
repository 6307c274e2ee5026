"""The array type and the few conversions between scenario units and SI."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

JOULES_PER_KWH = 3.6e6
COULOMBS_PER_AH = 3600.0
SECONDS_PER_DAY = 86400.0
SECONDS_PER_YEAR = 365.25 * SECONDS_PER_DAY
KELVIN_AT_0_C = 273.15
