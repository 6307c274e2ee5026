"""Weigh a design's cost against the demands that it misses or has to spare, by straight lines through recent ones.

A plain penalty makes a crease along each limit, which an evolution follows only slowly. Where a margin is smooth, its
multiplier prices what is to spare as well as what is missed, and the crease is gone.
"""

from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from pyhess.units import Floats

_PENALTY, _PENALTIES = 2.0, (0.25, 1000.0)  # missing a limit by 1 % counts as this many per cent of cost
_STRAIGHT = 0.6  # the least share of a margin's scatter that its line must explain
_KEPT = 0.5  # of a multiplier, from one generation to the next
_FURTHEST = 3.0  # of a repair, in the scatter of the recent points


class Sample(NamedTuple):
    point: Floats
    score: float
    shortfalls: Mapping[str, float]  # of each margin. Negative where there is some to spare


class Lagrangian:
    def __init__(self, size: int) -> None:
        self.samples: deque[Sample] = deque(maxlen=3 * size + 12)
        self.penalties: defaultdict[str, float] = defaultdict(lambda: _PENALTY)
        self.multipliers: dict[str, tuple[float, float]] = {}  # each with the scatter of its margin
        self._slopes: dict[str, Floats] = {}
        self._axes: Floats = np.eye(size)

    def value(self, sample: Sample) -> float:
        """What the demands add to its score."""
        total = 0.0
        for key, short in sample.shortfalls.items():
            if key in self.multipliers:
                weight, scatter = self.multipliers[key]
                within = max(short, -scatter)
                total += weight * within * (1 + within / (2 * scatter))
            elif short > 0:
                total += self.penalties[key] * short * (1 + 5 * short)
        return total

    def linear(self, sample: Sample) -> float:
        """About the score that a design far from the recent ones would have, once it just met the demands."""
        weights = {key: self.multipliers[key][0] for key in self.multipliers}
        shorts = sample.shortfalls.items()
        return sample.score + sum(
            weights[k] * max(s, -0.3) if k in weights else min(self.penalties[k], 2) * max(s, 0) for k, s in shorts
        )

    def update(self, generation: Sequence[Sample], is_smooth: Mapping[str, bool]) -> None:
        self.samples.extend(generation)
        for key in sorted({key for each in generation for key, short in each.shortfalls.items() if short > 0}):
            share = np.mean([each.shortfalls.get(key, 0.0) > 0 for each in generation])
            factor = 1.4 if share > 0.7 else 0.9 if share < 0.35 and key not in self.multipliers else 1.0
            self.penalties[key] = min(max(factor * self.penalties[key], _PENALTIES[0]), _PENALTIES[1])
        self._fit([key for key, smooth in is_smooth.items() if smooth], generation)

    def repaired(self, sample: Sample) -> Floats | None:
        """The nearest point at which the lines say that each priced demand is just met."""
        if not self._slopes:
            return None
        shorts = [sample.shortfalls[key] + 0.05 * self.multipliers[key][1] for key in self._slopes]
        move = np.linalg.lstsq(np.array(list(self._slopes.values())), np.negative(shorts), rcond=1e-3)[0]
        found: Floats = sample.point + self._axes @ move * min(_FURTHEST / (np.linalg.norm(move) + 1e-12), 1.0)
        return found

    def _fit(self, keys: list[str], generation: Sequence[Sample]) -> None:
        from scipy.optimize import nnls

        before, self.multipliers, self._slopes = self.multipliers, {}, {}
        shorts = {key: np.array([each.shortfalls.get(key, -1.0) for each in self.samples]) for key in keys}
        shorts = {
            key: each for key, each in shorts.items() if (each[-2 * len(generation) :] > 0).any() and each.std() > 1e-6
        }
        if not shorts or len(self.samples) < 2 * len(self._axes) + 4:
            return
        points = np.array([each.point for each in self.samples])
        white, spreads, axes = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
        white, self._axes = white * (spreads > 1e-9) * np.sqrt(len(points)), axes.T * spreads / np.sqrt(len(points))
        slopes = {key: white.T @ each / len(points) for key, each in shorts.items()}
        slopes = {key: slope for key, slope in slopes.items() if slope @ slope > _STRAIGHT * shorts[key].var()}
        if not slopes:
            return
        of_score = white.T @ [each.score for each in self.samples] / len(points)
        for key, weight in zip(slopes, nnls(np.array(list(slopes.values())).T, -of_score)[0], strict=True):
            weight = _KEPT * before[key][0] + (1 - _KEPT) * weight if key in before else weight
            latest = shorts[key][-len(generation) :]
            if weight > 0.02 and (latest <= 0).any():  # where all miss, the penalty takes over until they are back
                self.multipliers[key], self._slopes[key] = (float(weight), float(latest.std()) + 1e-4), slopes[key]
