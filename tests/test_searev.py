"""The main job on the real SEAREV records, against values that were computed independently."""

import numpy as np
import pandas as pd
import pytest
from support import scenario

import pyhess
from pyhess.sources import searev_speed
from pyhess.sources.base import Request


def on_record(data, name, changes):
    source = {"kind": "record", "path": data / f"wave/{name}.txt", "column": "Omega * C", "step_s": 0.1}
    return pyhess.run(scenario({"source": source, "simulation.duration_s": None, **changes}))


@pytest.mark.parametrize(
    ("name", "mean_kw", "ratio", "plt"),
    [
        ("Em_3", 194.5, 0.0, 0.195),
        ("Em_3", 194.5, -0.2, 0.127),
        ("Em_1", 231.3, 0.0, 0.212),
        ("Em_1", 231.3, -0.2, 0.138),
    ],
)
def test_raw_flicker(data, name, mean_kw, ratio, plt):
    metrics = on_record(data, name, {"supercapacitor.enabled": False, "grid.reactive_ratio": ratio}).metrics
    assert metrics["source_mean_w"] == pytest.approx(mean_kw * 1e3, abs=60)
    assert metrics["grid_plt"] == pytest.approx(plt, rel=0.05)


@pytest.mark.parametrize(
    ("name", "alpha", "tau_s", "plt"),
    [("Em_3", 0.75, 1.0, 0.061), ("Em_3", 0.53, 3.5, 0.063), ("Em_1", 0.75, 1.0, 0.067), ("Em_1", 0.53, 3.5, 0.068)],
)
def test_smoothed_flicker(data, compiler, name, alpha, tau_s, plt):
    metrics = on_record(
        data, name, {"controller.alpha": alpha, "controller.tau_s": tau_s, "simulation.compiler": compiler}
    ).metrics
    assert metrics["grid_plt"] == pytest.approx(plt, rel=0.10)
    assert metrics["energy_balance_error"] < 1e-4
    assert metrics["saturated_share"] == 0


def test_the_designers_lossless_smoothing(data, compiler):
    store = {"energy_kwh": 10 / 3.6, "initial_soc": 1 / 3, "cell.resistance_ohm": 0}
    rule = {"alpha": 1.0, "tau_s": 10 / 1.1, "source_max_kw": 1100.0}
    result = on_record(data, "Em_1", {"supercapacitor": store, "controller": rule, "simulation.compiler": compiler})
    published_w = pd.read_csv(data / "wave/lin_smooth_Em_1.txt")["P_grid_lin"] * 1e6
    print(f"standard deviation {result.metrics['grid_std_w']:.0f} W against {published_w.std():.0f} W")
    assert result.metrics["loss_kwh"] == 0
    assert result.metrics["grid_std_w"] == pytest.approx(published_w.std(), rel=0.03)
    assert np.sqrt(np.mean((result.timeseries["grid_w"] - published_w) ** 2)) < 0.03 * published_w.std()


def test_the_speed_model_has_the_mean_power_of_its_process():
    a, b = 1.9799, -0.9879
    sigma = 0.00347 * np.sqrt((1 - b) / ((1 + b) * ((1 - b) ** 2 - a**2)))
    speed = np.linspace(0, 8 * sigma, 10_000)
    power = np.minimum(np.minimum(4e6 * speed, 2e6) * speed, 1.1e6)
    record = searev_speed.Settings().open("source").power(Request(2e5, 0.1, seed=3))
    assert record.values.mean() == pytest.approx(
        np.average(power, weights=np.exp(-((speed / sigma) ** 2) / 2)), rel=0.03
    )
    assert (record.values.min() >= 0, record.values.max()) == (True, 1.1e6)


def test_the_seed_decides_the_sea():
    first, again, other = (pyhess.run(scenario({"simulation.seed": seed})).timeseries for seed in (1, 1, 2))
    assert first.equals(again)
    assert not np.allclose(first["source_w"], other["source_w"])
