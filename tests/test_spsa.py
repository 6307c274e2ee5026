import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import brentq
from support import ample_waves, generate

import pyhess
from pyhess.control.approximation import minimise, new_search, project
from pyhess.plants import plant_of
from pyhess.scenario.records import with_records
from pyhess.simulation.runner import assessment_of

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

    keys = [FIXED | {"controller.iterations": count, "controller.gain": 0.02} for count in (0, 10, 300)]
    seas = [[run(each | {"simulation.seed": seed}) for each in keys] for seed in range(5)]
    losses = np.mean([[loss(result.timeseries) for result in sea] for sea in seas], axis=0)
    ramps = np.mean([[result.metrics["battery_ramp_p80_w_per_s"] for result in sea] for sea in seas], axis=0)
    assert losses[0] > 1.05 * losses[1] > 1.2 * losses[2]
    assert ramps[0] > 1.02 * ramps[1] > 1.1 * ramps[2]


def test_the_default_gain_leaves_the_grids_ramp_within_a_tenth_of_that_of_fixed_shares():
    fixed, searched = (run(FIXED | {"controller.iterations": count}).metrics for count in (0, 10))
    assert 1 < searched["grid_ramp_p80_w_per_s"] / fixed["grid_ramp_p80_w_per_s"] < 1.1
    assert searched["battery_discharged_kwh"] < fixed["battery_discharged_kwh"]


@pytest.fixture(scope="module")
def sources():
    records = {
        "waves": generate({"kind": "flap", "hs_m": 0.7}, 1800),
        "accumulator": generate({"kind": "flap", "hs_m": 1.0, "accumulator_m3": 0.4}, 1800),
        "pv": generate({"kind": "pv", "peak_kw": 100.0}, 1800, start_h=11),
    }
    steps_w = np.repeat([0.0, 5e4, 1e5, 2e4, 7e4, 0.0], 300)
    return {name: record.resample(1.0, 1800) for name, record in records.items()} | {"steps": steps_w}


@pytest.mark.parametrize("name", ["waves", "accumulator", "pv", "steps"])
@pytest.mark.parametrize(("battery_kwh", "supercapacitor_kwh"), [(0.1, 0.005), (0.5, 0.05), (0, 0.05)])
def test_stores_that_are_far_too_small_do_not_worsen_the_worst_ramp(sources, name, battery_kwh, supercapacitor_kwh):
    keys = {"battery.energy_kwh": battery_kwh} if battery_kwh else {"battery.enabled": False}
    keys |= {"supercapacitor.energy_kwh": supercapacitor_kwh, "controller.kind": "spsa", "simulation.step_s": 1.0}
    metrics = assessment_of(
        plant_of(*with_records(pyhess.load(ample_waves({}), keys), sources[name], None)), goes_on=False
    ).metrics
    assert metrics["supercapacitor_full_cycles"] > 0.3  # staying idle would pass too
    assert metrics["grid_ramp_max_w_per_s"] < 1.001 * metrics["source_ramp_max_w_per_s"]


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
