import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import one_store, play, scenario

import pyhess

IDEAL = {"resistance_ohm": 0, "capacitance_f": 1e9}  # a source of constant voltage


def test_efficiency_is_met_at_rated_power_and_nominal_voltage():
    loaded = one_store("rc", cells_series=100, initial_soc=1.0, converter_kw=10.0, converter_efficiency=0.9, cell=IDEAL)
    _, metrics = play(loaded, [9000.0] * 10)
    assert metrics["discharged_kwh"] / -metrics["stored_change_kwh"] == pytest.approx(0.9, rel=1e-5)


def test_standby_comes_from_the_store_until_it_is_empty_and_then_from_the_bus():
    series, metrics = play(one_store("rc", 60.0, initial_soc=0.26, converter_standby_w=100.0), [0.0] * 20)
    assert series["w"].iloc[0] == pytest.approx(0, abs=1e-6)
    assert series["w"].iloc[-1] == pytest.approx(-100, abs=1e-3)
    assert metrics["converter_loss_kwh"] == pytest.approx(100 * 1200 / 3.6e6, rel=0.01)


def test_the_rating_limits_both_ways_with_a_rounded_corner():
    requests = np.linspace(-1100, 1100, 2201)
    power = play(one_store("rc", 0.01, converter_kw=1.0), requests)[0]["w"].to_numpy()
    assert_allclose(power[[0, -1]], [-1000, 1000])
    assert_allclose(power[np.abs(requests) <= 990], requests[np.abs(requests) <= 990], atol=1e-6)
    assert np.abs(np.diff(power, 2)).max() < 0.06  # a sharp corner would give 1


@pytest.mark.parametrize(("request_w", "current_a"), [(1e6, 50), (-1e6, -20)])
def test_the_cells_current_limit_holds(request_w, current_a):
    loaded = one_store(
        "rc", cells_series=10, initial_soc=0.64, converter_kw=100.0, cell={"max_discharge_a": 50, "max_charge_a": 20}
    )
    assert_allclose(np.diff(2.7 * np.sqrt(play(loaded, [request_w] * 10)[0]["soc"])), -current_a / 3000, rtol=1e-4)


@pytest.mark.parametrize(("request_w", "limit_v"), [(1e6, 3.2), (-1e6, 3.35)])
def test_the_cells_voltage_limit_holds(request_w, limit_v):
    series, _ = play(
        one_store("table", cells_series=10, cell={"min_v": 3.2, "nominal_v": 3.3, "max_v": 3.35}), [request_w] * 10
    )
    assert_allclose(series["voltage_v"][1:], 10 * limit_v, rtol=1e-6)


def test_an_overload_gets_nearly_the_most_that_the_resistance_lets_through():
    loaded = one_store(
        "rc",
        1e-4,
        cells_series=1,
        initial_soc=1.0,
        converter_efficiency=1.0,
        cell={"resistance_ohm": 0.1},
        ambient_c=25.0,
    )
    assert play(loaded, [1e6] * 2)[0]["w"][0] == pytest.approx(0.99 * 2.7**2 / (4 * 0.1), rel=1e-4)


def test_the_grid_voltage_follows_its_formula(compiler):
    keys = {"grid.short_circuit_mva": 20.0, "grid.angle_deg": 30.0, "grid.reactive_ratio": 0.5}
    result = pyhess.run(scenario({"supercapacitor.enabled": False, "simulation.compiler": compiler, **keys}))
    series = result.timeseries
    assert_allclose(series["grid_w"], series["source_w"], atol=1e-3)
    assert_allclose(series["grid_voltage_pu"] - 1, series["source_w"] * (3**0.5 / 2 + 0.25) / 20e6, atol=1e-10)
    assert result.metrics["grid_plt"] == pytest.approx(result.metrics["source_plt"], rel=1e-6)
