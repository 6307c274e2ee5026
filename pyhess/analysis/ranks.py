"""A few order statistics of each of many rows, exactly, without sorting the rows.

NumPy's vectorised sort takes 12 ns a value on some processors, which would be a seventh of a whole run.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyhess.compilable import compilable, compiled

_CLASSES = 1024
_FEW = 24  # values, which are quicker to sort than to class again


def ranked(rows: NDArray[np.float32], ranks: NDArray[np.intp]) -> NDArray[np.float32]:
    """`np.sort(rows)[:, ranks]`, with negative values taken as zero."""
    wanted = np.array(sorted(set(ranks.tolist())), np.intp)
    # The bits of numbers that are not negative are in the numbers' order.
    found = np.empty((len(rows), wanted.size), np.int32)
    compiled(_select, "select")(np.ascontiguousarray(rows).view(np.int32), wanted, found)
    return found.view(np.float32)[:, np.searchsorted(wanted, ranks)]


def _select(rows: NDArray[np.int32], ranks: NDArray[np.intp], found: NDArray[np.int32]) -> None:
    """Counts a row's values in classes of equal width, and orders only those whose class holds a rank."""
    counts, is_kept = np.empty(_CLASSES, np.uint32), np.empty(_CLASSES, np.uint32)
    values, left = np.empty(rows.shape[1], np.int32), np.empty_like(ranks)
    for row in range(len(rows)):
        given, size = rows[row], rows.shape[1]
        lowest, highest = max(given[0], np.int32(0)), np.int32(0)
        for k in range(size):
            values[k] = max(given[k], np.int32(0))
            lowest, highest = min(lowest, values[k]), max(highest, values[k])
        if lowest == highest:
            found[row] = lowest
            continue
        shift = _shift(highest - lowest, _CLASSES)
        counts[:], is_kept[:] = 0, 0
        for k in range(size):
            counts[np.uint32((values[k] - lowest) >> shift)] += 1
        own = passed = dropped = 0
        for k in range(ranks.size):
            while passed + counts[own] <= ranks[k]:
                dropped += 0 if is_kept[own] else counts[own]
                passed, own = passed + counts[own], own + 1
            is_kept[own], left[k] = 1, ranks[k] - dropped
        kept = np.uint32(0)
        for k in range(size):
            value = values[k]
            values[kept] = value
            kept += is_kept[np.uint32((value - lowest) >> shift)]
        _order(values[:kept], left)
        for k in range(ranks.size):
            found[row, k] = values[left[k]]


@compilable
def _shift(span: Any, classes: int) -> int:
    """How many bits to drop, for the span to fit into the classes."""
    shift = 0
    while span >> shift >= classes:
        shift += 1
    return shift


@compilable
def _order(ordered: NDArray[np.int32], ranks: NDArray[np.intp]) -> None:
    """Puts these ranks' values in their places: it orders a stretch by classes, and goes on with those of a rank."""
    ends, moved = np.empty(_CLASSES + 1, np.uint32), np.empty_like(ordered)
    stretches = [(0, ordered.size)]
    while stretches:
        first, stop = stretches.pop()
        values = ordered[first:stop]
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
        classes = min(values.size, _CLASSES)
        shift = _shift(highest - lowest, classes)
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
