import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from pyhess.analysis.ranks import ranked

SHAPES = {
    "even": lambda rng, size: rng.random(size),
    "over every magnitude": lambda rng, size: 10 ** rng.uniform(-46, 38, size),
    "few values": lambda rng, size: rng.integers(0, 3, size),
    "a cluster and outliers": lambda rng, size: np.where(rng.random(size) < 0.01, 1e9, 1 + 1e-5 * rng.random(size)),
    "both signs": lambda rng, size: rng.normal(size=size),
}


@given(st.sampled_from(list(SHAPES)), st.integers(0, 3), st.sampled_from([1, 2, 24, 25, 300, 4800]), st.integers(0, 99))
def test_ranks_are_those_of_a_sort(shape, count, length, seed):
    rng = np.random.default_rng(seed)
    rows = SHAPES[shape](rng, (count, length)).astype(np.float32)
    ranks, before = np.append(rng.integers(0, length, 30), [length - 1, 0]), rows.copy()
    assert_array_equal(ranked(rows, ranks), np.maximum(np.sort(rows), 0)[:, ranks])
    assert_array_equal(rows, before)
