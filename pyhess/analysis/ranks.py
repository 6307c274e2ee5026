"""A few order statistics of each of many rows, exactly, without sorting the rows.

NumPy's vectorised sort takes 12 ns a value on some processors, which would be a seventh of a whole run.
"""

import numpy as np
from numpy.typing import NDArray

from pyhess.compilable import compiled

_CLASSES = 1024
_FEW = 24  # values, which are quicker to sort than to class again


def ranked(rows: NDArray[np.float32], ranks: NDArray[np.intp]) -> NDArray[np.float32]:
    """`np.sort(rows)[:, ranks]`, with negative values taken as zero."""
    wanted, places = np.unique(ranks, return_inverse=True)
    # The bits of numbers that are not negative are in the numbers' order.
    bits, found = np.maximum(rows.view(np.int32), 0), np.empty((len(rows), wanted.size), np.int32)
    compiled(_select, "select")(bits, wanted, found)
    return found.view(np.float32)[:, places]


def _select(rows: NDArray[np.int32], ranks: NDArray[np.intp], found: NDArray[np.int32]) -> None:
    """Orders a stretch of a row by classes of equal width, and goes on with the classes that hold a rank."""
    ends, moved = np.empty(_CLASSES + 1, np.uint32), np.empty(rows.shape[1], np.int32)
    for row in range(len(rows)):
        stretches = [(0, rows.shape[1])]
        while stretches:
            first, stop = stretches.pop()
            values = rows[row, first:stop]
            if values.size <= _FEW:
                for k in range(1, values.size):
                    value, place = values[k], k
                    while place and values[place - 1] > value:
                        values[place], place = values[place - 1], place - 1
                    values[place] = value
                continue
            lowest, highest = values[0], values[0]
            for k in range(values.size):
                lowest, highest = min(lowest, values[k]), max(highest, values[k])
            if lowest == highest:
                continue
            classes, shift = min(values.size, _CLASSES), 0
            while (highest - lowest) >> shift >= classes:
                shift += 1
            ends[: classes + 1] = 0
            for k in range(values.size):
                ends[np.uint32((values[k] - lowest) >> shift) + np.uint32(1)] += 1
            for k in range(classes):
                ends[k + 1] += ends[k]
            for k in range(values.size):
                own = np.uint32((values[k] - lowest) >> shift)
                moved[ends[own]] = values[k]
                ends[own] += 1
            for k in range(values.size):
                values[k] = moved[k]
            reached = 0
            for rank in ranks:
                if first + reached <= rank < stop:
                    k = (values[rank - first] - lowest) >> shift
                    reached = int(ends[k])
                    stretches.append((first + (int(ends[k - 1]) if k else 0), first + reached))
        for k in range(ranks.size):
            found[row, k] = rows[row, ranks[k]]
