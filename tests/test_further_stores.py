"""`[stores.NAME]`: LFP, LTO and supercapacitors in one plant."""

import json

import numpy as np
import pytest

import pyhess
from pyhess.control import BUILT_IN
from pyhess.report.views import page

TIMES_S = np.arange(7200.0)
PERIODS_S = {"supercapacitor": 8.0, "lto": 240.0, "battery": 3600.0}
SOURCE_W = 60e3 + sum(10e3 * np.sin(2 * np.pi * TIMES_S / period_s) for period_s in PERIODS_S.values())
THREE = {
    "simulation": {"step_s": 1.0},
    "battery": {"cell": "LF280K", "energy_kwh": 100.0},
    "stores": {"lto": {"type": "battery", "cell": "LTO40", "energy_kwh": 10.0, "price_per_kwh": 900.0}},
    "supercapacitor": {"energy_kwh": 0.5},
    "controller": {"kind": "frequency_split", "tau_s": 1500.0, "split_tau_s": 5.0, "split_recovery_s": 20.0},
    "prices": {"battery_per_kwh": 250.0, "supercapacitor_per_kwh": 10_000.0, "converter_per_kw": 100.0},
    "limits": {"grid_ramp_max_w_per_s": 200.0, "lto_life_years": 5.0},
}


def three(changes=None):
    return pyhess.load(THREE, changes)


def amplitude(power_w, period_s):
    return 2 * abs(np.mean(power_w[3600:] * np.exp(2j * np.pi * TIMES_S[3600:] / period_s)))


def test_three_stores_run_and_each_takes_its_band(compiler):
    result = pyhess.run(three({"simulation.compiler": compiler}), SOURCE_W)
    series, metrics = result.timeseries, result.metrics
    assert result.passed
    assert metrics["energy_balance_error"] < 1e-5
    delivered_w = sum(series[f"{name}_w"] for name in PERIODS_S)
    np.testing.assert_allclose(series["grid_w"], SOURCE_W + delivered_w, atol=1.0)
    for name, period_s in PERIODS_S.items():
        assert max(PERIODS_S, key=lambda other: amplitude(series[f"{other}_w"], period_s)) == name
    assert metrics["cells_cost"] == pytest.approx(100 * 250 + 10 * 900 + 0.5 * 10_000)
    assert [check.metric for check in result.checks] == list(THREE["limits"])


@pytest.mark.parametrize("technology", ["battery", "supercapacitor"])
@pytest.mark.parametrize("scenario", ["pv-smoothing", "island"])
def test_a_store_does_the_same_under_any_name(scenario, technology):
    days = {"simulation.duration_s": 86_400.0, "supercapacitor.energy_kwh": 1.0, "variants": None}
    loaded = pyhess.load(scenario, days | {"prices.supercapacitor_per_kwh": 9000.0, "limits": None})
    keys = getattr(loaded, technology).model_dump(exclude_none=True)
    keys |= {"type": technology, "price_per_kwh": loaded.cell_prices[technology]}
    renamed = pyhess.load(loaded, {f"{technology}.enabled": False, "stores": {"Other_2": keys}})
    usual, other = pyhess.run(loaded).metrics, pyhess.run(renamed).metrics
    for key, value in usual.items():
        if key not in ("supercapacitor_ramp_share", "energy_balance_error"):
            assert other[key.replace(technology, "Other_2")] == (value and pytest.approx(value, rel=1e-3, abs=1e-6)), (
                key
            )


def test_the_order_comes_from_the_cells_and_not_from_the_names():
    swapped = {"battery": {"cell": "LTO40", "energy_kwh": 10.0}, "stores.lto": {"cell": "LF280K", "energy_kwh": 100.0}}
    usual, other = (pyhess.run(three(changes), SOURCE_W).timeseries for changes in ({}, swapped))
    np.testing.assert_allclose(other["battery_w"], usual["lto_w"], atol=5.0)


@pytest.mark.long
def test_every_controller_runs_three_stores_and_compare_leaves_each_out(tmp_path):
    comparison = pyhess.compare(three(), SOURCE_W[:1800])
    table = comparison.table.set_index("controller")
    fewer = [form.format(name) for name in PERIODS_S for form in ("{}_only", "without_{}")]
    assert {*BUILT_IN, *fewer} - set(table.index) == {"peak_shaving"}
    assert (table["energy_balance_error"].dropna() < 1e-4).all()
    assert table["objective"]["optimal"] <= table["objective"].drop("optimal").min()
    assert table["objective"].idxmax() in ("no_storage", "self_consumption")
    assert np.isnan(table["lto_peak_w"]["without_lto"])
    comparison.save(tmp_path)
    assert list(pyhess.load_result(tmp_path).table["controller"]) == list(table.index)


def test_a_second_battery_serves_an_island_when_the_first_is_empty():
    island = pyhess.load("island", {"simulation.duration_s": 14 * 86_400.0, "variants": None, "limits": None})
    keys = island.battery.model_dump(exclude_none=True) | {
        "type": "battery",
        "energy_kwh": island.battery.energy_kwh / 2,
    }
    halves = pyhess.load(island, {"battery.energy_kwh": keys["energy_kwh"], "stores.second": keys})
    whole, both, half = (
        pyhess.run(each).metrics for each in (island, halves, pyhess.load(halves, {"stores.second.enabled": False}))
    )
    assert both["unserved_share"] < 1e-6
    saved_kg = half["fuel_balanced_kg"] - whole["fuel_balanced_kg"]
    assert saved_kg > 0
    assert both["fuel_balanced_kg"] == pytest.approx(whole["fuel_balanced_kg"], abs=0.25 * saved_kg)


def test_a_users_controller_gets_the_list():
    class Middle:
        def step(self, seen):
            assert seen.names == ("battery", "lto", "supercapacitor")
            assert (seen.stores[0], seen.stores[2]) == (seen.battery, seen.supercapacitor)
            return pyhess.Command(battery_w=500.0, stores_w=[0.0, -2000.0, 0.0])

    series = pyhess.run(three(), SOURCE_W[:100], controller=Middle()).timeseries
    np.testing.assert_allclose(series[["battery_w", "lto_w", "supercapacitor_w"]], [[500, -2000, 0]] * 100, atol=0.5)


def test_a_list_of_the_wrong_length_is_named():
    class Short:
        def step(self, seen):
            return pyhess.Command(stores_w=[1.0])

    with pytest.raises(pyhess.SimulationError, match="1 powers in stores_w, for battery, lto, supercapacitor"):
        pyhess.run(three(), SOURCE_W[:100], controller=Short())


def test_its_result_is_shown_and_opens_again(tmp_path):
    changes = {"duties.warm.stores.lto.ambient_c": 58.0, "duties.mild.stores.lto.ambient_c": 15.0}
    result = pyhess.run(three(changes), SOURCE_W[:600])
    (finding,) = (each for each in result.findings if each.code == "too_hot")
    assert (finding.store, finding.duties) == ("lto", ("warm",))
    assert "Lto: Expected life" in page(result)
    result.save(tmp_path)
    stored = pyhess.load_result(tmp_path)
    assert (stored.metrics, stored.findings, stored.verdict) == (result.metrics, result.findings, result.verdict)
    assert stored.scenario.stores == result.scenario.stores


@pytest.mark.long
def test_three_stores_are_sized_together(tmp_path):
    changes = {"sizing": {"sensitivity": False, "unseen": False}, "simulation.step_s": 2.0}
    sizing = pyhess.size(three(changes), SOURCE_W[:3600:2])
    rows = {row["layout"]: row for row in sizing.design["layouts"]}
    assert len(rows) == 7
    assert all(rows["battery_and_lto_and_supercapacitor"][f"{name}_kwh"] > 0 for name in PERIODS_S)
    assert rows["lto_only"]["battery_kwh"] == 0
    assert sizing.design["cost"] == pytest.approx(min(row["cost"] for row in rows.values() if row["met"]))
    sizing.save(tmp_path)
    again = pyhess.run(tmp_path / "scenario.toml")
    assert again.passed
    assert again.metrics["cost"] == pytest.approx(json.loads((tmp_path / "sizing.json").read_text())["cost"])


@pytest.mark.parametrize(
    ("changes", "told"),
    [
        ({"stores.lto.type": "flywheels"}, "stores.lto.type: there is no type"),
        ({"stores.caps.energy_kwh": 1.0}, "stores.caps.type: is needed"),
        ({"stores.lto.type": "supercapacitor", "stores.lto.cell": "LTO40"}, "stores.lto.cell: LTO40 is a battery's"),
        ({"stores.lto.cell": "LTO41"}, "LTO40"),
        ({"stores.lto.energy": 1.0}, "stores.lto.energy: unknown key"),
        ({"limits.ltto_life_years": 1.0}, "no store 'ltto'.*lto"),
        *(
            ({"stores": {name: {"type": "battery", "energy_kwh": 1.0}}}, "cannot name a store|is the store of")
            for name in (
                "grid",
                "Battery",
                "LTO",
                "end",
                "a b",
                "x;y",
                "2nd",
                "lto_peak",
                "ltoMeter",
                "load",
                "source_1",
            )
        ),
        ({"stores": {f"s{k}": {"type": "battery", "energy_kwh": 1.0} for k in range(6)}}, "at most 6 further stores"),
        ({"ship.plant": "voyage"}, "no place for a further store"),
    ],
)
def test_bad_keys_are_named(changes, told):
    with pytest.raises(pyhess.InputError, match=told):
        three(changes)
