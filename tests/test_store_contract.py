"""What every storage model must do behind its converter."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from support import STORE_OF, Playback, one_store, play, scenario

import pyhess

pytestmark = pytest.mark.parametrize("model", STORE_OF)


def test_rated_energy_and_start_are_as_asked(model, compiler):
    series, metrics = play(one_store(model, compiler=compiler, energy_kwh=3.7, initial_soc=0.63), [0.0, 0.0])
    assert metrics["rated_kwh"] == pytest.approx(3.7)
    assert series["soc"][0] == pytest.approx(0.63, abs=1e-9)
    assert series["w"].tolist() == [0, 0]


def test_a_modest_request_is_met(model, compiler):
    requests = 600 * np.sin(np.arange(200) / 7)
    series, metrics = play(one_store(model, compiler=compiler), requests)
    assert_allclose(series["w"], requests, atol=1e-3)
    assert_allclose(series["grid_w"], series["w"], atol=1e-6)
    assert metrics["saturated_share"] == 0
    assert metrics["temperature_max_c"] > 20


@pytest.mark.parametrize(("request_w", "end"), [(1e9, 0.3), (-1e9, 0.8)])
def test_it_stops_at_its_limit_and_reports_the_rest(model, compiler, request_w, end):
    loaded = one_store(model, 60.0, compiler, soc_min=0.3, soc_max=0.8)
    # The default tolerance is worth 0.06 W over such a step, which is as much as the leakage that is left to see.
    series, metrics = play(pyhess.load(loaded, {"simulation.tolerance": 1e-8}), [request_w] * 60)
    moved_kwh = metrics["discharged_kwh"] + metrics["charged_kwh"]
    assert series["soc"].between(0.3, 0.8).all()
    assert series["soc"].iloc[-1] == pytest.approx(end, abs=2e-4)
    assert abs(series["w"].iloc[-1]) < 0.1
    assert metrics["saturated_share"] == 1
    assert metrics["shortfall_kwh"] + moved_kwh == pytest.approx(abs(request_w) / 1e3, abs=1e-4)
    assert metrics["energy_balance_error"] < 1e-4


def test_power_fades_without_a_jump_as_the_store_empties(model):
    rating_w = 1000.0
    loaded = one_store(model, 0.005, converter_kw=1.0, soc_min=0.4, initial_soc=0.4004)
    power = play(loaded, [rating_w / 2] * 800)[0]["w"]
    assert power.iloc[0] == pytest.approx(rating_w / 2)
    assert power.iloc[-1] < 0.01 * power.iloc[0]  # a slow branch goes on feeding a little
    assert power.diff().abs().max() < 0.06 * rating_w / 2  # an exponential of 0.1 s falls by 5 % in a step


@pytest.mark.parametrize("start", [0.0, 1.0])
def test_it_works_from_quite_empty_and_quite_full(model, compiler, start):
    inward_w = -500.0 if start == 0 else 500.0
    loaded = one_store(model, 20.0, compiler, soc_min=0.0, soc_max=1.0, initial_soc=start)
    series, _ = play(loaded, [-inward_w] * 3 + [inward_w] * 10)
    assert_allclose(series["w"][:3], 0, atol=0.05)
    assert series["w"].iloc[-1] == pytest.approx(inward_w)


def test_a_closed_cycle_gives_back_less_than_it_took(model):
    loaded = one_store(model, 60.0, converter_efficiency=1.0, soc_min=0.3, initial_soc=0.3)
    _, metrics = play(loaded, [-2000.0] * 60 + [2000.0] * 60)
    assert 0.8 * metrics["charged_kwh"] < metrics["discharged_kwh"] < metrics["charged_kwh"]


def test_the_limits_shown_to_a_controller_are_the_real_ones(model):
    loaded = one_store(model, 1e-4)
    probe = Playback([0.0, 0.0])
    pyhess.run(loaded, np.zeros(2), controller=probe)
    state = getattr(probe.seen[0], STORE_OF[model])
    for limit_w in (state.discharge_limit_w, -state.charge_limit_w):
        assert play(loaded, [limit_w] * 2)[0]["w"][0] == pytest.approx(limit_w, rel=1e-4)
        assert play(loaded, [2 * limit_w] * 2)[0]["w"][0] == pytest.approx(limit_w / 0.99, rel=1e-3)


def test_on_waves_energy_balances_and_half_the_step_changes_little(model):
    name = STORE_OF[model]
    store = {f"{name}.model": model, f"{name}.energy_kwh": 4.0 if name == "supercapacitor" else 1000.0}
    changes = {"supercapacitor.enabled": name == "supercapacitor", "simulation.duration_s": 620.0, **store}
    whole, half = (pyhess.run(scenario({**changes, "simulation.step_s": step})).metrics for step in (0.1, 0.05))
    assert max(whole["energy_balance_error"], half["energy_balance_error"]) < 1e-4
    assert whole["grid_plt"] < 0.5 * whole["source_plt"]
    for metric, tolerance in {"grid_std_w": 0.002, "loss_kwh": 0.01, "grid_plt": 0.03}.items():
        assert half[metric] == pytest.approx(whole[metric], rel=tolerance)


@settings(max_examples=40)
@given(
    requests=st.lists(st.floats(-1, 1), min_size=5, max_size=25),
    c_rate=st.sampled_from([0.5, 5, 500, 1e7]),
    step_s=st.sampled_from([0.01, 1.0, 900.0]),
    energy_kwh=st.sampled_from([1e-4, 1.0, 1e4]),
    soc_range=st.sampled_from([(0.0, 1.0), (0.4, 0.6)]),
    start=st.floats(0, 1),
    efficiency=st.sampled_from([0.5, 0.97, 1.0]),
)
def test_any_requests_leave_it_sound(model, requests, c_rate, step_s, energy_kwh, soc_range, start, efficiency):
    low, high = soc_range
    keys = {
        "soc_min": low,
        "soc_max": high,
        "initial_soc": low + start * (high - low),
        "converter_efficiency": efficiency,
    }
    series, metrics = play(
        one_store(model, step_s, energy_kwh=energy_kwh, **keys), np.array(requests) * c_rate * energy_kwh * 1e3
    )
    drift = 0.1 if model == "two_branch" else 1e-9  # its slow branch goes on moving charge at rest
    assert np.isfinite(series.to_numpy()).all()
    assert series["soc"].between(max(low - drift, -1e-9), high + 1e-9).all()
    assert min(metrics["cell_loss_kwh"], metrics["converter_loss_kwh"]) >= 0
    assert (series["w"].abs() <= series["request_w"].abs() * (1 + 1e-6) + 1e-3 * energy_kwh).all()
    gap_kwh = metrics["grid_energy_kwh"] + metrics["stored_change_kwh"] + metrics["loss_kwh"]
    assert abs(gap_kwh) < 1e-4 * max(energy_kwh, metrics["charged_kwh"])
