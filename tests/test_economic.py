"""`economic`, against closed forms, linear programmes and hand-written rules."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog
from support import ROOT, bundled, codes

import pyhess
from pyhess.control.economic import worth
from pyhess.plants import kind_of, read_inputs
from pyhess.report.comparison import rank
from pyhess.report.figures import overview

CASES = ROOT / "tests/cases/dispatch"
EMBEDDED = {"simulation.compiler": "embedded"}
TIME_OF_USE = np.repeat([0.08, 0.15, 0.45, 0.15, 0.08], [7, 9, 5, 2, 1]).tolist()
SITE = {
    "simulation": {"step_s": 900.0, "start_h": 0.0, "compiler": "embedded"},
    "battery": {"cell": "LF280K", "energy_kwh": 200.0, "converter_kw": 100.0},
    "controller": {"kind": "economic"},
    "prices": {"import_per_kwh": TIME_OF_USE},
}


def run(load_w, changes=None, source_w=None):
    return pyhess.run(pyhess.load(SITE, changes), source_w, load=load_w)


def market(tmp_path, hourly, name="prices.csv"):
    times = pd.date_range("2026-03-02", periods=len(hourly), freq="h", name="time")
    pd.DataFrame({"price EUR/kWh": hourly}, times).to_csv(tmp_path / name)
    return {f"prices.{way}_per_kwh": {"path": str(tmp_path / name), "by_date": False} for way in ("import", "export")}


def random_prices(days, seed=0):
    hours = np.arange(24 * days)
    return 0.1 + 0.04 * np.cos(2 * np.pi * (hours - 7) / 12) + 0.03 * np.random.default_rng(seed).normal(size=24 * days)


@pytest.mark.parametrize("seed", range(5))
def test_the_dynamic_programme_finds_the_cost_that_a_linear_programme_does(seed):
    random, size = np.random.default_rng(seed), 30
    net_w, buying = random.normal(-1, 3, size), random.uniform(0.2, 1, size)
    selling, held_j = buying * random.uniform(0, 1, size), random.uniform(0, 6)
    terms = worth.Terms(6.0, 2.5, 2.0, 0.9, 0.03, 5.0, 0.0, 1.5, 2.2)
    future = worth.new_future(size)
    worth.end(future, terms.range_j)
    for period in reversed(range(size)):
        worth.take(future, worth.Period(1.0, net_w[period], 0.0, buying[period], selling[period]), terms)

    # In: spilt, exported, imported. Out: against the excess, against import, exported.
    excess_w = np.maximum(-net_w - terms.level_w, 0)
    spilt_w = np.maximum(net_w - terms.export_w, 0)
    most = [spilt_w, np.maximum(net_w, 0) - spilt_w, np.clip(terms.level_w + net_w, 0, terms.level_w)]
    most += [excess_w, np.maximum(-net_w, 0) - excess_w, np.clip(terms.export_w - net_w, 0, terms.export_w)]
    prices = [0 * selling, selling, buying, -buying - terms.excess_price, 0.03 - buying, 0.03 - selling]
    held = np.kron([0.9, 0.9, 0.9, -1, -1, -1], np.tri(size))
    rows = np.vstack([held, -held, np.kron([[1, 1, 1, 0, 0, 0], [0, 0, 0, 1, 1, 1]], np.eye(size))])
    ceilings = np.repeat([terms.range_j - held_j, held_j, terms.charge_w, terms.discharge_w], size)
    found = linprog(np.ravel(prices), rows, ceilings, bounds=np.c_[np.zeros(6 * size), np.ravel(most)])
    assert worth.cost_with(future, held_j) == pytest.approx(found.fun + terms.excess_price * excess_w.sum())


def test_under_a_time_of_use_tariff_it_moves_its_whole_range_from_night_to_evening():
    series = run(np.full(96 * 3, 100e3)).timeseries.iloc[96:192]
    prices, battery_kwh = series["import_per_kwh"], series["battery_w"] / 4e3
    assert battery_kwh[prices == 0.45].sum() == pytest.approx(0.8 * 200 * 0.97, rel=0.03)
    assert battery_kwh[prices == 0.15].abs().sum() < 2
    assert series["grid_w"].max() <= 1


def test_it_does_not_trade_for_less_than_its_losses_and_wear():
    prices = np.repeat([0.10, 0.14], 12).tolist()
    cycles = [
        run(np.full(96 * 4, 100e3), {"prices.import_per_kwh": each} | keys).metrics["battery_charged_kwh"] / 160
        for each, keys in ((prices, {}), (prices, {"controller.wear_per_kwh": 0.04}), (0.1, {}))
    ]
    assert cycles[0] > 3
    assert cycles[1:] == pytest.approx([0, 0], abs=0.01)


def test_wear_costs_what_a_data_sheet_says_once_the_cells_do_not_outlast_the_project():
    life = {"depths": [0.8], "cycles": [3650], "calendar_years": 100.0, "temperature_c": 20.0}
    keys = {"battery.life": life, "prices.battery_per_kwh": 292.0, "project.years": 10.0, "load.kind": "household"}
    scenario, inputs = read_inputs(pyhess.load(SITE, keys))
    found = kind_of(scenario)(scenario, inputs).market
    assert not found.wear_prices[found.cycles_per_day < 0.75].any()
    np.testing.assert_allclose(3.6e6 * found.wear_prices[found.cycles_per_day > 1], 292 / 3650 / 0.8, rtol=0.01)


def test_it_knows_neither_the_load_to_come_nor_prices_before_they_are_out(tmp_path):
    load_w = np.random.default_rng(1).gamma(2.0, 30e3, 96 * 5)
    keys = {"prices.demand_per_kw_month": 10.0} | market(tmp_path, hourly := random_prices(5))
    usual = run(load_w, keys).timeseries["battery_request_w"]
    other_load = run(np.r_[load_w[:300], 3 * load_w[300:]], keys).timeseries["battery_request_w"]
    assert np.flatnonzero(other_load != usual)[0] in range(300, 304)
    dearer = np.r_[hourly[:72], 5 * hourly[72:]]  # from the fourth day on, which is out at 13:00 on the third
    other_prices = run(load_w, keys | market(tmp_path, dearer, "other.csv")).timeseries["battery_request_w"]
    assert np.flatnonzero(other_prices != usual)[0] in range(2 * 96 + 52, 3 * 96)


def test_on_market_prices_it_saves_nine_tenths_of_what_foresight_does(tmp_path):
    keys, load_w = market(tmp_path, random_prices(14)) | {"objective": "bill"}, np.full(96 * 14, 50e3)
    bare, own, best = (
        run(load_w, keys | changes).metrics["bill"]
        for changes in ({"battery.enabled": False}, {}, {"controller.kind": "optimal"})
    )
    assert bare - own > 0.9 * (bare - best) > 0


def test_a_demand_charge_flattens_a_load_that_repeats_as_far_as_the_energy_allows():
    """The peak has 200 kW for two hours, and 160 kWh take 80 kW off it, less the losses."""
    day_w = np.repeat([40e3, 200e3, 40e3], [68, 8, 20])
    keys = {"prices": {"import_per_kwh": 0.1, "demand_per_kw_month": 20.0}, "controller.reserve_share": 0.0}
    result = run(day_w, keys | {"prices.battery_per_kwh": 0.0, "project.years": 1.0})
    assert result.metrics["demand_cost"] == pytest.approx(12 * 20 * (200 - 80 * 0.97), rel=0.02)
    assert not set(codes(result, "warning")) & {"charge_drifts", "saving_unbalanced", "peak_worse"}


def test_a_forecast_record_serves_from_the_first_day(tmp_path):
    day_w = np.repeat([40e3, 200e3, 40e3], [68, 8, 20])
    pd.DataFrame({"time_s": 900.0 * np.arange(96), "power_w": day_w}).to_csv(tmp_path / "f.csv", index=False)
    keys = {"prices": {"import_per_kwh": 0.1, "demand_per_kw_month": 20.0}, "controller.reserve_share": 0.0}
    blind, told = (run(day_w, keys | each) for each in ({}, {"controller.forecast.path": str(tmp_path / "f.csv")}))
    assert told.metrics["grid_demand_w"] == pytest.approx(200e3 - 80e3 * 0.97, rel=0.03)
    assert blind.metrics["grid_demand_w"] > 1.1 * told.metrics["grid_demand_w"]


def test_on_a_measured_household_it_takes_most_of_the_demand_off(data):
    """A linear programme with foresight holds these 10 kWh and 5 kW to 3.3 kW. Without storage the peak is 8.2 kW."""
    load = {"kind": "record", "path": data / "load/uci_household_2007-02.csv", "column": "global_active_power"}
    keys = {"load": load | {"unit": "kW", "max_gap_s": 180}, "simulation.start_h": None}
    keys |= {"source": {"kind": "pv", "peak_kw": 4.0, "latitude_deg": 48.8}, "battery.energy_kwh": 10.0}
    keys |= {"battery.converter_kw": 5.0, "prices": {"import_per_kwh": 0.25, "demand_per_kw_month": 15.0}}
    assert pyhess.run(pyhess.load(SITE, keys)).metrics["grid_demand_w"] < 8.2e3 - 0.75 * (8.2e3 - 3.3e3)


@pytest.mark.long
def test_it_trades_within_a_ramp_rule_and_the_connection_and_leaves_the_fast_part_to_a_supercapacitor():
    times_s = np.arange(0, 2 * 86_400, 5.0)
    load_w = 100e3 + 20e3 * np.sin(2 * np.pi * times_s / 40) + 30e3 * np.sin(2 * np.pi * times_s / 9000)
    keys = {"simulation.step_s": 5.0, "supercapacitor.energy_kwh": 1.0, "controller.split_tau_s": 60.0}
    keys |= {"grid": {"import_limit_kw": 160.0, "export_limit_kw": 0.0, "ramp": {"window_s": 60.0, "max_kw": 10.0}}}
    result = run(load_w, keys)
    series = result.timeseries
    assert result.passed
    assert result.metrics["grid_ramp_compliance"] == 1
    assert series["battery_w"][series["import_per_kwh"] == 0.45].sum() * 5 / 3.6e6 > 2 * 0.8 * 160
    fast = {
        name: abs(np.mean(series[f"{name}_w"] * np.exp(2j * np.pi * times_s / 40)))
        for name in ("battery", "supercapacitor")
    }
    assert fast["supercapacitor"] > 3 * fast["battery"]


def test_it_needs_prices():
    with pytest.raises(pyhess.InputError, match=r"needs a grid-tied plant with a tariff or prices\.demand"):
        run(np.full(96, 1e3), {"prices": None})


@pytest.mark.long
@pytest.mark.parametrize(("case", "rule"), [("flat_tou", "flat_tou_own"), ("ev", "ev_tou")])
def test_a_sizing_does_as_well_as_a_hand_written_rule(case, rule):
    """The first names a controller that reads no price."""
    named = {"controller.kind": "economic"} if case == "ev" else {}
    sizing = pyhess.size(pyhess.load(CASES / f"{case}.toml", EMBEDDED | named), jobs=1)
    assert sizing.result.metrics["feasible"]
    assert sizing.result.scenario.controller.kind == "economic"
    assert sizing.design["total_cost"] < pyhess.run(pyhess.load(CASES / f"{rule}.toml", EMBEDDED)).metrics["total_cost"]
    assert "storage_does_not_pay" not in codes(sizing.result)


def test_a_run_says_when_the_controller_reads_no_price():
    scenario = pyhess.load(CASES / "flat_tou.toml", EMBEDDED)
    result = pyhess.run(scenario)
    assert result.metrics["net_present_value"] < 0
    assert "prices_ignored" in codes(result, "warning")


@pytest.mark.long
def test_a_comparison_tries_it_where_prices_vary():
    comparison = pyhess.compare(pyhess.load(CASES / "flat_tou.toml", EMBEDDED))
    verdict = rank(comparison).verdict
    assert verdict.startswith("economic is the best causal controller: bill")
    assert "economic has the lowest total cost" in verdict


def test_the_bundled_chargers_are_served_and_their_report_has_prices_charge_and_peaks():
    result = pyhess.run(bundled("ev-charging"))
    series, metrics = result.timeseries, result.metrics
    assert result.passed
    assert metrics["load_kwh"] / (metrics["duration_s"] / 86_400) == pytest.approx(45 * 35 + 240, rel=0.05)
    assert not codes(result, "warning")
    assert series["load_w"].max() <= 610e3
    quarters_w = -series["grid_w"].to_numpy().reshape(2, -1, 3).mean(axis=2)
    months = series["grid_demand_w"].to_numpy().reshape(2, -1)
    np.testing.assert_allclose(months[:, -1], quarters_w.max(axis=1), rtol=1e-3)
    assert {"Import price", "Month's peak", "Battery"} <= {line["name"] for line in overview(series)["data"]}
