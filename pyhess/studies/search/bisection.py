"""Bisect what is monotone."""

from collections.abc import Callable

from pyhess.studies.search.model import Model
from pyhess.studies.search.outcome import Outcome
from pyhess.studies.search.space import Key, resized

_TRIM = 1.003  # a factor on one size, below which the cost does not matter
_MOST_STEPS = 64


def fewest(suffices: Callable[[int], bool], most: int, first: int = 1) -> int | None:
    """A count from 1 on that suffices where the one below does not. None if doubling steps reach `most` without one."""
    failing, count = 0, first
    while not suffices(count):
        if count == most:
            return None
        failing, count = count, min(2 * count - first + 1, most)
    while count - failing > 1:
        middle = (failing + count) // 2
        failing, count = (failing, middle) if suffices(middle) else (middle, count)
    return count


def trimmed(model: Model, found: Outcome) -> Outcome:
    """Without what each size has to spare. No optimiser comes that close to whole cells, or to running out."""
    for key in model.space.sizes if found.is_met else ():
        found = at_edge(model, found, [key], _TRIM)
    return found


def at_edge(model: Model, found: Outcome, sizes: list[Key], factor: float) -> Outcome:
    """With these sizes so many times that factor that it just meets the demands, unless a smaller one is dearer."""

    def times(count: int) -> Outcome:
        design = resized(found.design, sizes, factor**count)
        return model.judged(model.space.design(model.space.point(design)))

    if not sizes:
        return found
    if not found.is_met:
        return times(fewest(lambda count: times(count).is_met, _MOST_STEPS) or 0)
    return times(1 - (fewest(lambda count: times(-count).rank > found.rank, _MOST_STEPS) or _MOST_STEPS))
