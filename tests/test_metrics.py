import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import edit, scenario

import pyhess
from pyhess.analysis.power import ramps


@pytest.mark.parametrize("step_s", [0.1, 0.25, 1.0, 60.0])
def test_the_ramp_of_a_line_is_its_slope_at_any_step(step_s):
    assert_allclose(ramps(-40 * step_s * np.arange(600.0), step_s), 40)


def test_ramps_ignore_what_averages_out_within_a_second():
    assert_allclose(ramps(np.tile([0.0, 1e3], 100), 0.1), 0, atol=1e-9)


def test_the_metrics_of_a_sine():
    source = 1e5 * np.sin(2 * np.pi * (np.arange(36000) + 0.5) / 2000)
    metrics = pyhess.run(scenario({"supercapacitor.enabled": False}), source).metrics
    slope = 1e5 * 2 * np.pi / 200
    expected = {
        "std_w": 1e5 / 2**0.5,
        "peak_w": 1e5,
        "export_kwh": 100 / np.pi,
        "import_kwh": 100 / np.pi,
        "ramp_max_w_per_s": slope,
        "ramp_mean_w_per_s": slope * 2 / np.pi,
        "ramp_p80_w_per_s": slope * np.sin(0.4 * np.pi),
    }
    assert {key: metrics[f"grid_{key}"] for key in expected} == pytest.approx(expected, rel=5e-3)


def test_the_energy_balance_notices_a_model_that_hides_its_loss(library):
    edit(library / "Supercapacitors/SeriesRC.mo", "PCellLoss = cell.R*iCell^2", "PCellLoss = 0.5*cell.R*iCell^2")
    result = pyhess.run(scenario())
    metrics = result.metrics
    assert any("does not close" in note for note in result.notes)
    assert metrics["energy_balance_error"] == pytest.approx(metrics["loss_share"], rel=1e-3)


@pytest.mark.parametrize(
    ("changes", "met"),
    [
        ({"simulation.duration_s": 620.0}, True),
        ({"simulation.duration_s": 620.0, "limits.loss_share": 1e-5}, False),
        ({"simulation.duration_s": 620.0, "limits.battery_temperature_max_c": 40.0}, None),  # there is no battery
        ({"simulation.duration_s": 620.0, "simulation.step_s": 0.5}, None),  # too coarse to pass
        ({}, None),  # too short to pass
        ({"supercapacitor.enabled": False}, False),  # but not too short to fail
        ({"simulation.duration_s": 10.0}, None),
        ({"limits": None}, None),
    ],
)
def test_the_verdict(changes, met):
    assert pyhess.run(scenario(changes)).metrics["limits_met"] is met


def test_overheated_cells_are_pointed_out():
    assert not any("°C" in note for note in pyhess.run(scenario()).notes)
    assert any("cells reach 7" in note for note in pyhess.run(scenario({"supercapacitor.ambient_c": 70.0})).notes)
