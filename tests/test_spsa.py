import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import brentq
from support import ample_waves

import pyhess
from pyhess.control.approximation import minimise, new_search, project

FIXED = {"controller.iterations": 0, "controller.recovery_s": np.inf, "controller.split_recovery_s": np.inf}


class Bowl:
    def __init__(self, lowest, noise=0.0):
        self.lowest, self.noise, self.asked, self.random = np.array(lowest), noise, [], np.random.default_rng(0)

    def loss(self, shares):
        self.asked.append(shares.copy())
        return np.sum((shares - self.lowest) ** 2) + self.noise * self.random.normal()


def run(changes):
    return pyhess.run(ample_waves({"controller.kind": "spsa", "simulation.step_s": 1.0} | changes, 1500))


@pytest.mark.parametrize(
    ("lowest", "expected"),
    [([0.1, 0.6, 0.3], [0.1, 0.6, 0.3]), ([-0.5, 0.9, 0.5], [0, 0.7, 0.3]), ([0.2] * 5, [0.2] * 5)],
)
def test_the_optimiser_finds_a_known_minimum_through_noise(lowest, expected):
    shares = np.eye(len(lowest))[0]
    minimise(new_search(len(lowest), 5000, 0.2, 0.1, 50, 0.602, 0.101, 1), Bowl(lowest, 1e-3), shares)
    assert_allclose(shares, expected, atol=0.03)


def test_an_iteration_is_two_losses_at_a_bernoulli_perturbation():
    bowl, shares = Bowl([0.1, 0.6, 0.3]), np.array([0.4, 0.3, 0.3])
    minimise(new_search(3, 4000, 0.05, 0.02, 3, 0.602, 0.101, 7), bowl, shares)
    above, below = np.array(bowl.asked[::2]), np.array(bowl.asked[1::2])
    k = np.arange(4000)[:, None]
    signs = (above - below) / (2 * 0.02 / (k + 1) ** 0.101)
    assert_allclose(np.abs(signs), 1)
    assert_allclose(np.bincount((signs > 0) @ [1, 2, 4]) / 4000, 1 / 8, atol=0.02)

    centres = (above + below) / 2
    slopes = np.sum(2 * (centres - bowl.lowest) * signs, axis=1, keepdims=True) / signs  # exact for a quadratic
    moves = 0.05 / (3 + k + 1) ** 0.602 * slopes
    assert_allclose(centres[1:], (centres - moves + moves.mean(axis=1, keepdims=True))[:-1], atol=1e-12)


@given(st.lists(st.floats(-5, 5), min_size=2, max_size=6))
def test_projection_gives_the_nearest_shares(values):
    shares = np.array(values)
    shift = brentq(lambda shift: np.maximum(shares - shift, 0).sum() - 1, -7, 7)
    expected = np.maximum(shares - shift, 0)
    project(shares)
    assert_allclose(shares, expected, atol=1e-9)


def test_without_iterations_the_shares_are_the_papers():
    series = run(FIXED).timeseries
    assert_allclose(series["grid_w"], pd.Series(series["source_w"]).ewm(alpha=0.02, adjust=False).mean(), atol=1)
    assert_allclose(series["battery_w"] / 0.7, series["supercapacitor_w"] / 0.28, atol=1)


def test_iterations_lower_the_papers_loss_and_spare_the_battery():
    def loss(series):
        floor = 0.1 * (series["source_w"] - series["grid_w"].shift()).abs()
        grid, battery = (np.maximum(series[key].shift().abs(), floor) for key in ("grid_w", "battery_w"))
        return ((series["grid_w"].diff() / grid) ** 2 + (series["battery_w"] / battery) ** 2).mean() / 2

    results = [run(FIXED | {"controller.iterations": count}) for count in (0, 10, 300)]
    losses = [loss(result.timeseries) for result in results]
    ramps = [result.metrics["battery_ramp_p80_w_per_s"] for result in results]
    assert losses[0] > 1.05 * losses[1] > 1.2 * losses[2]
    assert ramps[0] > 1.02 * ramps[1] > 1.1 * ramps[2]


def test_the_seed_decides_the_perturbations():
    source = run({}).timeseries["source_w"].to_numpy()
    first, again, other = (
        pyhess.run(ample_waves({"controller.kind": "spsa", "simulation.seed": seed}), source).timeseries
        for seed in (1, 1, 2)
    )
    assert first.equals(again)
    assert not np.allclose(first["battery_w"], other["battery_w"], rtol=1e-3)


def test_it_asks_no_more_than_the_stores_can_give():
    metrics = run({"battery.converter_kw": 20.0, "supercapacitor.converter_kw": 10.0}).metrics
    assert metrics["saturated_share"] == 0
    assert metrics["battery_peak_w"] > 19e3


def test_shares_above_one_are_refused():
    with pytest.raises(pyhess.InputError, match="more than 1"):
        ample_waves({"controller": {"kind": "spsa", "grid_share": 0.5, "supercapacitor_share": 0.6}})
