"""Runs are measured block by block. Neither the blocks nor a thinned series may change a figure."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.interpolate import PchipInterpolator
from support import bundled, command, scenario

import pyhess
from pyhess.analysis.flicker import Flickermeter
from pyhess.analysis.quantile import Quantile
from pyhess.fmu import advice
from pyhess.plants.stand_in import expect_steps
from pyhess.records.record import Record
from pyhess.scenario.schema import Simulation
from pyhess.simulation.recorder import stride_of

HYBRID = {"battery.energy_kwh": 100.0, "controller.kind": "frequency_split", "simulation.duration_s": 1300.0}


@pytest.mark.parametrize(
    "loaded",
    [
        lambda: scenario(HYBRID | {"simulation.step_s": 0.3, "simulation.series_step_s": 2.1}),
        lambda: bundled("pv-river-prosumer", 40_000, {"simulation.step_s": 2.0, "grid.export_limit_kw": 3.0}),
        lambda: bundled("wave-spsa", None, {"source.day_s": 240.0, "source.climate_days": 5}),
    ],
)
def test_the_size_of_the_blocks_changes_nothing(loaded, monkeypatch):
    whole = pyhess.run(loaded())
    monkeypatch.setattr("pyhess.simulation.loop.BLOCK", 97)
    cut = pyhess.run(loaded())
    for key, value in whole.metrics.items():
        assert cut.metrics[key] == (None if value is None else pytest.approx(value, rel=1e-7, abs=1e-12)), key
    assert_allclose(cut.timeseries, whole.timeseries, rtol=1e-12, atol=1e-7)


def test_a_thinned_series_has_means_and_states_and_the_parquet_file_has_every_step(tmp_path):
    whole = pyhess.run(scenario(HYBRID))
    thin = pyhess.run(scenario(HYBRID | {"simulation.series_step_s": 7.0}), parquet=tmp_path / "all.parquet")
    assert thin.metrics == whole.metrics
    assert "one row per 7 s" in thin.notes[-1]
    rows = whole.timeseries.groupby(np.arange(13_000) // 70)
    for column, values in thin.timeseries.items():
        assert_allclose(
            values, rows[column].mean() if column.endswith(("_w", "_pu")) else rows[column].first(), atol=1e-6
        )
    pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / "all.parquet"), whole.timeseries)
    with pytest.raises(pyhess.InputError, match="exists already"):
        pyhess.run(scenario(), parquet=tmp_path / "all.parquet")
    assert [path.name for path in tmp_path.iterdir()] == ["all.parquet"]


def test_a_ship_is_thinned_and_written_too(tmp_path):
    keys = ["--set", "simulation.duration_s=600", "--set", "simulation.series_step_s=60", "--compiler", "embedded"]
    done = command("run", "ship-voyage", *keys, "--parquet", tmp_path / "all.parquet", "--out", tmp_path / "out")
    assert done.returncode == 0, done.stderr
    thin, whole = pd.read_csv(tmp_path / "out/timeseries.csv"), pd.read_parquet(tmp_path / "all.parquet")
    assert len(thin) == 10 < len(whole)
    assert thin["diesel_w"].mean() == pytest.approx(whole["diesel_w"].mean())


def test_only_a_run_of_over_ten_million_steps_is_thinned_unasked():
    assert [stride_of(Simulation(step_s=1.0), days * 86400) for days in (1, 115, 365)] == [1, 1, 60]
    with pytest.raises(pyhess.InputError, match="whole multiple"):
        scenario({"simulation.series_step_s": 0.25})


def test_a_thinned_run_takes_far_less_memory_than_its_series_would():
    loaded = bundled("pv-smoothing", None, {"simulation.series_step_s": 600.0})
    source_w = 5e3 + 1e3 * np.sin(np.arange(1_000_000) / 40)
    pyhess.run(loaded, source_w[:100])
    tracemalloc.start()
    result = pyhess.run(loaded, source_w)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 0.6 * source_w.nbytes * result.timeseries.shape[1]


def test_a_quantile_of_millions_is_near_the_exact_one():
    values, quantile = np.random.default_rng(0).lognormal(3, 2, 3_000_000), Quantile(0.8)
    for block in np.split(values, 30):
        quantile.add(block)
    assert quantile.held_count < values.size / 2
    assert quantile.value() == pytest.approx(np.quantile(values, 0.8), rel=1.3e-4)


@pytest.mark.parametrize("step_s", [1.0, 1.25, 2.0])
def test_quick_flicker_is_within_a_percent(step_s):
    random = np.random.default_rng(1)
    lone_step = np.arange(3000) > 1500
    for change in (
        lone_step,
        random.normal(size=3000),
        np.cumsum(random.normal(size=3000)) / 10,
        np.arange(3000) // 60 % 2,
    ):
        meter = Flickermeter(step_s, 3000, 230, 50, quick=True)
        meter.add(1 + 0.01 * change)
        assert meter.reading().plt == pytest.approx(pyhess.flickermeter(1 + 0.01 * change, step_s).plt, rel=0.01)


def test_resampling_in_blocks_is_one_cubic_through_the_whole_record():
    random = np.random.default_rng(2)
    edges_s, values = np.append(0, np.cumsum(random.uniform(0.5, 1.5, 9000))), random.uniform(0, 9, 9000)
    energy = PchipInterpolator(edges_s, np.append(0, np.cumsum(values * np.diff(edges_s))))
    expected = np.diff(energy(np.arange(40_001) * 0.2)) / 0.2
    assert_allclose(Record(edges_s, values, 1.0).resample(0.2, 40_000), expected, atol=1e-8)


def test_a_long_job_on_openmodelica_mentions_the_faster_compiler_once(caplog):
    advice._say_once.cache_clear()
    advice.mention_faster_compiler("embedded")
    advice.mention_faster_compiler("openmodelica", 72_000)
    assert not caplog.messages
    for _ in range(2):
        expect_steps(scenario({"simulation.compiler": "openmodelica"}))
    assert ["--compiler embedded" in message for message in caplog.messages] == [True]
