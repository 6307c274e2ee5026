"""Recursive filters that go on from block to block. Importing SciPy's would take a second of every start."""

import numpy as np

from pyhess.compilable import compilable, compiled
from pyhess.units import Floats


def bilinear(numerator: list[float], denominator: list[float], scale: float) -> Floats:
    """An analogue filter of first or second order as b0, b1, b2, a1, a2, with s = scale (z - 1) / (z + 1).

    The coefficients given are those of falling powers of s, and equally many above and below.
    """
    powers = {2: [[1, -1, 0], [1, 1, 0]], 3: [[1, -2, 1], [1, 0, -1], [1, 2, 1]]}[len(denominator)]
    b, a = (each * scale ** np.arange(len(each))[::-1] @ powers for each in (numerator, denominator))
    section: Floats = np.append(b, a[1:]) / a[0]
    return section


@compilable
def section_step(sections: Floats, memory: Floats, row: int, value: float) -> float:
    """One sample through one section, in the transposed direct form."""
    out: float = sections[row, 0] * value + memory[row, 0]
    memory[row, 0] = sections[row, 1] * value - sections[row, 3] * out + memory[row, 1]
    memory[row, 1] = sections[row, 2] * value - sections[row, 4] * out
    return out


def filter_in_place(sections: Floats, values: Floats, memory: Floats | None = None) -> Floats:
    """`memory` has two numbers for each section, and is left ready for the next block."""
    compiled(_cascade, "cascade")(sections, np.zeros((len(sections), 2)) if memory is None else memory, values)
    return values


def _cascade(sections: Floats, memory: Floats, values: Floats) -> None:
    for k in range(values.size):
        value = values[k]
        for row in range(len(sections)):
            value = section_step(sections, memory, row, value)
        values[k] = value
