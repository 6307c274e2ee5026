"""A quantile of more values than memory should hold."""

import numpy as np
from numpy.typing import NDArray

from pyhess.units import Floats

_EXACT_UP_TO = 1 << 21
_DROPPED_BITS = 11  # of a single-precision number, which leaves classes no wider than 0.025 %


class Quantile:
    """Of values that are not negative. It is exact for two million of them, and within 0.013 % for more."""

    def __init__(self, share: float) -> None:
        self.share, self.held_count = share, 0
        self.held: list[Floats] = []
        self.classes: NDArray[np.intp] | None = None

    def add(self, values: Floats) -> None:
        self.held.append(values)
        self.held_count += values.size
        if self.held_count > _EXACT_UP_TO:
            self._classify()

    def value(self) -> float | None:
        if self.classes is None:
            return _exact(np.concatenate(self.held), self.share) if self.held_count else None
        counts = np.cumsum(self._classify())
        found = int(np.searchsorted(counts, self.share * (counts[-1] - 1), side="right"))
        return float(np.uint32((2 * found + 1) << (_DROPPED_BITS - 1)).view(np.float32)) if found else 0.0

    def _classify(self) -> NDArray[np.intp]:
        bits = np.concatenate([[], *self.held], dtype=np.float32).view(np.uint32)
        counts = np.bincount(bits >> _DROPPED_BITS, minlength=1 << (31 - _DROPPED_BITS))
        self.held, self.held_count = [], 0
        self.classes = counts if self.classes is None else self.classes + counts
        return self.classes


def _exact(values: Floats, share: float) -> float:
    """As `np.quantile`, which takes five times as long because it selects several ranks. It reorders the values."""
    rank, beyond = divmod(share * (values.size - 1), 1)
    values.partition(int(rank))
    lower = float(values[int(rank)])
    return lower + beyond * (float(values[int(rank) + 1 :].min()) - lower) if beyond else lower
