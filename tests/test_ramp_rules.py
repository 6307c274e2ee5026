"""`[grid.ramp]`: its count against plain loops, the controller that keeps it, and the bound."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from support import codes

import pyhess
from pyhess.analysis.ramp_rule import Compliance, RampRule
from pyhess.plants import plant_of
from pyhess.scenario.records import InMemory
from pyhess.simulation.loop import CoSimulation, whole_run

MEASURES = ["difference", "range", "block_mean"]
RULE = {"window_s": 10.0, "max_share": 0.1, "rated_kw": 100.0}  # 1 kW/s
LOSSLESS = {"converter_efficiency": 1.0, "cell": {"resistance_ohm": 0, "max_charge_a": 1e6, "max_discharge_a": 1e6}}
CLOUDS = np.repeat([0, 0, 2e4, 9e4, 3e4, 8e4, 8e4, 1e4, 7e4, 0, 0, 0], 50).astype(float)
FALL = np.repeat([9e4, 1e4], 200)


def site(changes=None, usable_kj=None, **rule):
    """With a lossless supercapacitor if `usable_kj` is given. The run is all of its duty."""
    tables = {
        "simulation": {"step_s": 1.0, "compiler": "embedded"},
        "grid": {"ramp": RULE | rule},
        "controller": {"kind": "ramp_limit"},
        "project": {"hours_per_year": 0.01},
    }
    if usable_kj:
        tables["supercapacitor"] = {"energy_kwh": usable_kj / 3600 / 0.75, "converter_kw": 200.0, **LOSSLESS}
    return pyhess.load(pyhess.load(tables), changes)


def curtailing(battery_kwh, changes=None, **rule):
    return site({"battery.energy_kwh": battery_kwh, "controller.curtail": True} | (changes or {}), **rule)


def by_loops(power, busy, rule):
    """The share and the count of violations, window by window."""
    n, outcomes = rule.steps, []
    for end in range(2 * n - 1, power.size, n) if rule.measure == "block_mean" else range(n, power.size):
        first = end - 2 * n + 1 if rule.measure == "block_mean" else end - n
        window = power[first : end + 1]
        changes = {
            "difference": [window[-1] - window[0]],
            "range": [late - early for early, late in itertools.combinations(window, 2)],
            "block_mean": [window[n:].mean() - window[:n].mean()],
        }[rule.measure]
        outcomes.append(
            (max(changes) > rule.rise_w or -min(changes) > rule.fall_w, busy[first : end + 1].max() > rule.idle_w)
        )
    judged = [is_broken for is_broken, works in outcomes if is_broken or works]
    return 1 - np.mean(judged), sum(key for key, _ in itertools.groupby(each for each, _ in outcomes))


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("limits_w", [(2.0, 2.0), (2.0, math.inf), (math.inf, 2.0)])
@pytest.mark.parametrize("steps", [1, 6, 13])
def test_the_count_is_that_of_plain_loops_whatever_the_blocks_and_passes(measure, limits_w, steps):
    random = np.random.default_rng(steps)
    power, busy = np.cumsum(random.normal(0, 1.2, 400)), np.repeat(random.uniform(0, 2, 10), 40)
    rule = RampRule(steps, measure, *limits_w, idle_w=1.0)
    share, violations = by_loops(power, busy, rule)
    assert 0 < share < 1
    for cuts in ([], [1, 2, 5, 150, 151, 399]):
        tally = Compliance(rule)
        for part in zip(np.split(power, cuts), np.split(busy, cuts), strict=True):
            tally.add(*part)
        assert (tally.share, tally.violations) == (pytest.approx(share), violations)
    first, second = Compliance(rule), Compliance(rule)
    first.add(power[:203], busy[:203])
    second.follow(first)
    second.add(power[203:], busy[203:])
    assert (first.broken + second.broken, first.judged + second.judged) == (tally.broken, tally.judged)


@pytest.mark.parametrize("measure", MEASURES)
def test_it_is_counted_on_delivered_power_and_each_violation_is_marked(measure, tmp_path):
    result = pyhess.run(site(usable_kj=400, measure=measure), CLOUDS)
    result.save(tmp_path)
    series, metrics, rule = (
        pd.read_csv(tmp_path / "timeseries.csv"),
        result.metrics,
        RampRule(10, measure, 1e4, 1e4, 1e3),
    )
    share, violations = by_loops(series["grid_w"].to_numpy(), CLOUDS, rule)
    assert (metrics["grid_ramp_compliance"], metrics["grid_ramp_violations"]) == (pytest.approx(share), violations)
    assert metrics["no_storage_ramp_compliance"] == pytest.approx(by_loops(CLOUDS, CLOUDS, rule)[0])
    assert [len(line.x) for line in result.plot().data if line.name == "Violation"] == [violations] * 2
    assert violations > 1
    assert pyhess.load_result(tmp_path).checks == result.checks


def test_a_rule_is_the_objective_and_must_always_hold_unless_keys_say_otherwise():
    result = pyhess.run(site(), CLOUDS)
    assert (result.passed, result.checks[0].limit) == (False, 1.0)
    assert result.metrics["objective"] == result.metrics["grid_ramp_compliance"] == 1 - 70 / 360
    assert pyhess.run(site({"limits.grid_ramp_compliance": 0.8}), CLOUDS).passed
    assert site({"objective": "grid_std_w"}).objective == "grid_std_w"
    without = site({"grid.ramp": None})
    assert (without.limits.given, without.objective) == ({}, "grid_ramp_mean_w_per_s")


def test_a_plant_that_is_always_idle_is_not_judged():
    result = pyhess.run(site(), np.full(100, 900.0))
    assert (result.passed, result.metrics["grid_ramp_compliance"]) == (None, None)
    assert "ramp_rule_idle" in codes(result, "warning")


@pytest.mark.parametrize(("direction", "share"), [("up", 1.0), ("down", 1 - 10 / 390)])
def test_up_is_more_export_for_a_source_and_more_import_for_a_load(direction, share):
    for given in ({"source": FALL}, {"load": FALL}, {"source": np.full(400, 5e3), "load": FALL}):
        assert pyhess.run(site(direction=direction), **given).metrics["grid_ramp_compliance"] == share


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"simulation.step_s": 4.0}, "no whole number of steps of 4 s"),
        ({"simulation.step_s": 20.0}, "such as 10"),
        ({"grid.ramp.window_s": 400.0}, "too short"),
        ({"grid.ramp.max_kw": 5.0}, "not both"),
        ({"grid.ramp.max_share": 10}, "Write 10 % as 0.1"),
        ({"grid.ramp.rated_kw": None}, "needs rated_kw"),
        ({"grid.ramp": None, "limits.grid_ramp_compliance": 0.9}, r"needs a rule in \[grid.ramp\]"),
        ({"grid.ramp": None, "objective": "grid_ramp_compliance"}, r"needs a rule in \[grid.ramp\]"),
    ],
)
def test_a_rule_that_cannot_be_judged_is_refused(changes, message):
    with pytest.raises(pyhess.InputError, match=message):
        pyhess.run(site(changes), FALL)


def test_a_record_that_is_coarser_than_the_window_is_refused():
    with pytest.raises(pyhess.InputError, match="a value every 60 s"):
        pyhess.run(site(), pd.Series([0.0, 9e4, 0.0, 9e4], [0, 60, 120, 180]))


def share_kept(loaded, power_w):
    plant = plant_of(loaded, InMemory(power_w))
    return plant.objective(whole_run(plant))


@pytest.mark.parametrize("measure", MEASURES)
def test_one_worst_fall_of_energy_keeps_the_rule_both_ways(measure):
    """A store that always rested at half would need twice as much."""
    power_w = np.tile(np.repeat([9e4, 0.0], 400), 2)
    assert share_kept(site(usable_kj=90**2 / 2, measure=measure), power_w) == 1
    assert share_kept(site(usable_kj=0.6 * 90**2 / 2, measure=measure), power_w) < 1


def test_what_the_rule_allows_passes_without_storage():
    power_w = 5e4 + 4e3 * np.sign(np.sin(np.arange(300) / 2))
    series = pyhess.run(site(usable_kj=2e4, measure="range"), power_w).timeseries
    assert series["supercapacitor_w"].abs().max() < 200


def test_curtailing_takes_the_rise_that_storage_cannot_and_is_metered_and_priced():
    prices = {"prices.battery_per_kwh": 400.0, "prices.lost_per_kwh": 0.1, "simulation.step_s": 10.0}
    rise = np.repeat([1e4, 9e4], 20)
    result = pyhess.run(curtailing(0.001, prices), rise)
    series, metrics = result.timeseries, result.metrics
    assert_allclose(series["grid_w"][19:28], np.arange(1e4, 9.1e4, 1e4), rtol=2e-3)
    assert metrics["curtailed_kwh"] == pytest.approx(sum(range(10, 80, 10)) * 10 / 3600, rel=5e-3)
    assert metrics["curtailment_cost"] == pytest.approx(0.1 * metrics["curtailed_kwh"] * 20 * 36 / 400)
    assert (metrics["grid_ramp_compliance"], metrics["energy_balance_error"] < 1e-6) == (1, True)


def test_a_users_controller_may_curtail_only_a_plant_that_is_set_for_it():
    class Cap:
        def step(self, seen):
            return pyhess.Command(export_cap_w=5e4)

    assert pyhess.run(curtailing(1.0), FALL, controller=Cap()).metrics["grid_peak_w"] == pytest.approx(5e4)
    with pytest.raises(pyhess.SimulationError, match=r"controller\.curtail = true"):
        pyhess.run(site(), FALL, controller=Cap())


def forecast(folder, power_w, start="2026-06-01 12:00"):
    times = pd.date_range(start, periods=power_w.size, freq="s")
    pd.DataFrame({"time": times, "power_w": power_w}).to_csv(folder / "forecast.csv", index=False)
    return {"controller.forecast.path": folder / "forecast.csv"}


def test_a_forecast_starts_the_ramp_early_also_when_the_duty_goes_on(tmp_path):
    power_w = np.repeat([9e4, 1e4, 9e4], 200)
    assert share_kept(site(usable_kj=1800), power_w) < 1
    keys = forecast(tmp_path, power_w[:-150] + 5e3) | {"controller.forecast_margin": 0.1}  # its bias is learned
    plant = plant_of(site(keys, usable_kj=1800), InMemory(power_w[:-150]))
    with CoSimulation(plant, plant.controller()) as simulation:
        first = plant.measurement(plant.inputs).take(simulation.blocks(plant.inputs))
        again = plant.inputs.repeated
        later = plant.measurement(again, first).take(simulation.blocks(again))
    assert first.metrics["grid_ramp_compliance"] == later.metrics["grid_ramp_compliance"] == 1


def test_a_forecast_is_read_from_the_runs_start_and_must_cover_it(tmp_path):
    record = pd.Series(FALL, pd.date_range("2026-06-01 12:01", periods=FALL.size, freq="s"))
    loaded = site(forecast(tmp_path, np.append(np.zeros(60), FALL)))
    assert_allclose(plant_of(loaded, InMemory(record)).inputs.forecast_w, FALL)
    for start, message in (
        ("2026-06-01 12:00", "to 2026-06-01 12:06, and"),
        ("2026-06-01 12:02", "runs from .* 12:02"),
    ):
        with pytest.raises(pyhess.InputError, match=message):
            pyhess.run(site(forecast(tmp_path, FALL, start)), record)


def bound(loaded, power_w):
    return (
        plant_of(pyhess.load(loaded, {"controller": {"kind": "optimal", "replans": 0}}), InMemory(power_w))
        .controller()
        .bound
    )


@pytest.mark.parametrize("measure", MEASURES)
def test_the_bound_is_exact_where_storage_is_too_weak_to_matter(measure):
    loaded = site({"supercapacitor.converter_kw": 0.1}, usable_kj=100, measure=measure)
    assert bound(loaded, CLOUDS) == pytest.approx(by_loops(CLOUDS, CLOUDS, RampRule(10, measure, 1e4, 1e4, 1e3))[0])


def test_the_bound_is_full_from_the_energy_of_a_centred_ramp():
    """Four stairs of 10 s on each side of the fall of 80 kW: the store takes 10, 20 and 30 kW and 35 kW for half."""
    assert bound(site(usable_kj=820), FALL) == 1
    assert bound(site(usable_kj=500), FALL) < 1


def test_no_schedule_of_a_small_case_beats_the_bound():
    power_w = 1e4 * np.array([2.0, 5, 1, 4, 4, 1, 3])
    given_w = 1e4 * np.array(list(itertools.product([-1, 0, 1], repeat=power_w.size)))
    possible = given_w[np.ptp(np.cumsum(np.pad(given_w, ((0, 0), (1, 0))), axis=1), axis=1) <= 1e4]
    best = (np.abs(np.diff(power_w + possible)) <= 1e4).mean(axis=1).max()
    assert best <= bound(site({"supercapacitor.converter_kw": 10.2}, usable_kj=10.1, window_s=1.0), power_w) < 1


def test_compare_puts_the_highest_compliance_first_under_a_bound_that_may_curtail_as_much():
    loaded = curtailing(15.0, {"limits.grid_ramp_compliance": 0.0, "tuning.runs_per_key": 4, "simulation.step_s": 5.0})
    comparison = pyhess.compare(loaded, np.tile(CLOUDS[::5], 2), kinds=["frequency_split", "optimal"], tune=True)
    table = comparison.table.set_index("controller")
    assert table["objective"].is_monotonic_decreasing
    assert (table.index[0], table["gap"].min(), table["gap_share"]["no_storage"]) == ("optimal", 0, 1)
    assert comparison.settings["optimal_on_plant"]["controller.curtail_kwh"] >= table["curtailed_kwh"]["ramp_limit"] > 0
    untuned = pyhess.run(loaded, CLOUDS[::5]).metrics
    assert table["objective"]["ramp_limit"] >= untuned["objective"] > table["objective"]["no_storage"]
    assert table["objective"]["no_storage"] == untuned["no_storage_ramp_compliance"]
