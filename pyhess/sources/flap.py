"""An oscillating surge flap, as in Pelosi et al. (2024)."""

import math
from typing import ClassVar, Literal

import numpy as np

from pyhess.findings import Caution
from pyhess.fmu.links import Link
from pyhess.section import Positive, Share
from pyhess.sources.waves import Height, Period, WaveSettings
from pyhess.units import Floats

_LINEAR_UP_TO_DEG = 30.0


class Settings(WaveSettings):
    model: ClassVar[str] = "HESS.Sources.Flap"
    links: ClassVar[tuple[Link, ...]] = (
        Link("rated_kw", "takeOff.PMax", 1e3),
        Link("damping_n_m_s", "takeOff.d"),
        Link("efficiency", "takeOff.efficiency"),
    )

    kind: Literal["flap"] = "flap"
    hs_m: Height = 2.0
    tp_s: Period = 10.0
    spectrum: Literal["jonswap", "pierson_moskowitz"] = "jonswap"
    rated_kw: Positive = 500.0
    damping_n_m_s: Positive = 2e7
    efficiency: Share = 1.0

    def cautions(self, angles_rad: Floats) -> tuple[str, ...]:
        share = float(np.mean(np.abs(angles_rad) > math.radians(_LINEAR_UP_TO_DEG)))
        note = (
            f"The flap leans over {_LINEAR_UP_TO_DEG:g}° for {share:.0%} of the time, beyond its linear hydrodynamics."
        )
        return (Caution(note),) if share >= 0.01 else ()
