"""A sized design holds on the site: across its ambient, within its DC window, and in weather that it has not seen."""

import numpy as np
import pytest
from support import codes

import pyhess
from pyhess.report.sizing import summarise_sizing

pytestmark = pytest.mark.long

BRIEF = {"sizing": {"kind": "joint", "sensitivity": False, "unseen": False}, "simulation.compiler": "embedded"}
TIMES_S = np.arange(600.0)
WAVY_W = 5e4 + 2e4 * np.sin(2 * np.pi * TIMES_S / 47) + 1e4 * np.sin(2 * np.pi * TIMES_S / 29)
WAVY = {
    "simulation": {"step_s": 1.0},
    "controller": {"kind": "frequency_split"},
    "limits": {"grid_ramp_mean_w_per_s": 500.0},
    "prices": {"supercapacitor_per_kwh": 15e3, "converter_per_kw": 100.0, "lost_per_kwh": 0.1},
}


@pytest.mark.parametrize(("stated", "ends_c"), [({}, (15, 25)), ({"ambient_min_c": 8, "ambient_max_c": 38}, (8, 38))])
def test_it_passes_new_and_worn_at_both_ends_with_voltage_to_spare(stated, ends_c):
    battery = {"cell": "LF280K", "dc_min_v": 1000.0, "dc_max_v": 1500.0, "energy_kwh": 300.0, **stated}
    keys = {"battery": battery, "prices.supercapacitor_per_kwh": None, "source.peak_kw": 3600.0}
    keys |= {"source.inverter_kw": 3000.0, "grid.ramp.rated_kw": 3000.0}
    keys |= {"simulation.start_h": 10.0, "simulation.duration_s": 14_400.0, "project.stands_for": None}
    sizing = pyhess.size(pyhess.load("pv-grid-code", BRIEF | keys), jobs=1)
    for ambient_c in ends_c:
        for age in (0.0, 1.0):
            changes = {"battery.ambient_c": ambient_c, "battery.state_of_aging": age}
            metrics = pyhess.run(pyhess.load(sizing.result.scenario, changes)).metrics
            assert metrics["passed"], changes
            assert 1020 <= metrics["battery_voltage_lowest_v"] < metrics["battery_voltage_highest_v"] <= 1470


def test_a_design_for_generated_weather_passes_on_nine_of_ten_seeds_that_no_one_has_tried():
    keys = {"simulation.start_h": 10.0, "simulation.duration_s": 7200.0, "simulation.step_s": 2.0, "variants": None}
    keys |= {"prices.supercapacitor_per_kwh": None, "supercapacitor.enabled": False, "sizing.unseen": True}
    keys |= {"limits.grid_ramp_mean_w_per_s": 5.0, "project.stands_for": None}
    sizing = pyhess.size(pyhess.load(pyhess.load("pv-smoothing", BRIEF), keys), jobs=1)
    assert sizing.design["battery_kwh"] > 0
    worn = pyhess.load(sizing.result.scenario, {"battery.state_of_aging": 1.0})
    passed = [pyhess.run(pyhess.load(worn, {"simulation.seed": seed})).passed for seed in range(1000, 1020)]
    assert passed.count(True) >= 18


def test_a_looser_limit_costs_no_more():
    tight, loose = (
        pyhess.size(pyhess.load(WAVY, BRIEF | {"limits.grid_ramp_mean_w_per_s": limit}), WAVY_W, jobs=1).design["cost"]
        for limit in (500.0, 505.0)
    )
    assert loose <= 1.01 * tight


def test_the_answer_names_modules_and_what_sets_the_size_and_warns_of_nothing_usual():
    keys = {"supercapacitor": {"cell": "BMOD0165", "enabled": False}, "project.hours_per_year": 2000.0}
    sizing = pyhess.size(pyhess.load(WAVY, BRIEF | keys), WAVY_W, jobs=1)
    design = sizing.design
    count = design["materials"]["supercapacitor"]["cells"]
    assert f"{count} supercapacitor modules" in summarise_sizing(sizing).verdict
    assert design["binding"] == {"supercapacitor": "grid_ramp_mean_w_per_s"}
    assert not {"life_extrapolated", "dc_window_open"} & set(codes(sizing.result, "warning"))
    smaller = {"supercapacitor.energy_kwh": 0.8 * design["supercapacitor_kwh"], "supercapacitor.state_of_aging": 1.0}
    assert pyhess.run(pyhess.load(sizing.result.scenario, smaller), WAVY_W).passed is False


def test_with_a_forecast_a_supercapacitor_makes_room_for_what_the_battery_cannot_take(tmp_path):
    """Each surge, up or down, asks for three quarters of the supercapacitor's range beyond the battery's 40 kW."""
    pause_w = np.zeros(135)
    source_w = 300e3 + np.tile(np.r_[pause_w, np.full(15, 120e3), pause_w, np.full(15, -120e3)], 2)
    np.savetxt(tmp_path / "f.csv", np.c_[TIMES_S, source_w], delimiter=",", header="time_s,power_w")
    site = {
        "simulation": {"step_s": 1.0, "compiler": "embedded"},
        "grid": {"ramp": {"window_s": 60.0, "max_kw": 2.0}},
        "battery": {"energy_kwh": 400.0, "converter_kw": 40.0},
        "supercapacitor": {"energy_kwh": 80 * 15 / 3600 / 0.75**2},
        "controller": {
            "kind": "ramp_limit",
            "split_tau_s": 0.1,
            "split_recovery_s": 3.0,
            "tau_s": 6e4,
            "recovery_s": 1e9,
        },
        "project": {"hours_per_year": 0.1},
    }
    blind = pyhess.run(site, source_w)
    forecast = {"controller.forecast.path": str(tmp_path / "f.csv"), "controller.forecast_margin": 0.05}
    told = pyhess.run(pyhess.load(site, forecast), source_w)
    assert told.timeseries["supercapacitor_soc"][135] < 0.35 < 0.9 < told.timeseries["supercapacitor_soc"][285]
    assert blind.metrics["grid_ramp_compliance"] < told.metrics["grid_ramp_compliance"] == 1
