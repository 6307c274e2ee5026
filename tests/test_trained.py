"""The trained controller: safe with any numbers, trained once, and refused where it cannot work."""

import math
from itertools import islice

import numpy as np
import pytest
from support import bundled, scenario

import pyhess
from pyhess.analysis.power import ramps
from pyhess.control.interface import Observation, StoreState
from pyhess.control.setup import PlantOutline, StoreRating
from pyhess.control.trained import NUMBERS, Settings, scales_of
from pyhess.errors import InputError
from pyhess.simulation.profile import Profile
from pyhess.studies.train import training
from pyhess.studies.train.surrogates import surrogates

pytestmark = pytest.mark.long

LAYOUTS = ("battery",), ("supercapacitor",), ("battery", "supercapacitor")
SCALES = {"mean_kw": 1.0, "spread_kw": 1.0, "pace_s": 1.0}
USUAL = SCALES | {key: number.usual for key, number in NUMBERS.items()}
UNTRAINED = {"controller.kind": "trained", "tuning.runs_per_key": 4, "limits": None, "simulation.step_s": 0.5}


@pytest.fixture(autouse=True)
def _no_rivals(monkeypatch):
    """So that the policy is what runs, however briefly it was trained."""
    monkeypatch.setattr(training, "CLASSICAL", ())


def any_numbers(random):
    """A fifth of them are at an end of their range."""
    shares = np.clip(random.uniform(-0.125, 1.125, len(NUMBERS)), 0, 1)
    return SCALES | {
        key: float(np.clip(low * (high / low) ** share if low > 0 else low + (high - low) * share, low, high))
        for (key, (low, high, _)), share in zip(NUMBERS.items(), shares, strict=True)
    }


def on_ideal_stores(numbers, power_w, names, capacity_j):
    """The grid's power and the stores' joint charge, in steps of a second. The stores lose 3 % each way."""
    ratings = {name: StoreRating(capacity_j, 0.0, 1.0, 0.5, name == "battery") for name in names}
    outline = PlantOutline(
        1.0, power_w.size, power_w[0], power_w.min(), power_w.max(), ratings, record_w=lambda: power_w
    )
    setup, absent = Settings(**numbers).set_up(outline), StoreState(*[0.0] * 7)
    stores = {name: StoreState(capacity_j, setup.resting_soc[name], 0.0, 1.0, 1e15, 1e15, 0.0) for name in names}
    grid_w, charge = [float(power_w[0])], []
    for k, source_w in enumerate(power_w.tolist()):
        listed = tuple(stores.get(name, absent) for name in LAYOUTS[2])
        seen = Observation(k, 1.0, source_w, grid_w[-1], *listed, stores=listed)
        command = setup.controller.step(seen)
        assert all(map(math.isfinite, [*command.stores_w, command.withheld_w]))
        for name, store in stores.items():
            given_w = min(
                max(command.stores_w[LAYOUTS[2].index(name)], (store.soc - 1) * capacity_j),
                0.97 * store.soc * capacity_j,
            )
            stores[name] = store._replace(soc=store.soc - (given_w + 0.03 * abs(given_w)) / capacity_j, power_w=given_w)
        grid_w.append(source_w + sum(store.power_w for store in stores.values()))
        charge.append(sum(store.soc for store in stores.values()) / len(stores))
    return np.array(grid_w[1:]), np.array(charge)


def waves_w(steps):
    return 3e3 * np.sin(np.arange(steps) / 3) ** 2


@pytest.mark.parametrize("factor", [0.0, 1e-12, 1e-3, -1.0, 1e3, 1e12])
def test_any_numbers_give_finite_commands_and_no_steeper_ramp_on_any_source(factor):
    for seed in range(9):
        random = np.random.default_rng(seed)
        power_w = factor * np.r_[waves_w(60), random.normal(0, 2e3, 40), np.repeat([0, 4e3, -4e3, 0], 20)]
        grid_w, _ = on_ideal_stores(any_numbers(random), power_w, LAYOUTS[seed % 3], 10 ** random.uniform(1, 8))
        if factor:  # a flat source has no ramp to keep below
            assert np.abs(np.diff(grid_w)).max() <= 1.02 * np.abs(np.diff(power_w)).max(), seed


def test_with_any_numbers_the_charge_comes_to_rest_inside_its_range_without_swinging():
    for seed in range(18):
        random = np.random.default_rng(seed)
        numbers, factor = any_numbers(random), random.choice([-1, 1]) * 10 ** random.uniform(-0.5, 0.5)
        power_w = factor * np.r_[waves_w(100), np.full(2500, random.choice([0, 500, 3e3]))]
        grid_w, charge = on_ideal_stores(numbers, power_w, LAYOUTS[seed % 3], 1e3)
        stored_w = (grid_w - power_w)[100:]
        assert np.count_nonzero(np.diff(np.sign(stored_w[np.abs(stored_w) > 1]))) <= 6, seed
        assert np.abs(stored_w[-50:]).max() < 1, seed
        assert 0.015 < charge[-1] < 0.985, seed


def test_a_policy_holds_a_low_pass_filter_and_a_ramp_limiter():
    power_w, idle = np.r_[np.full(200, 1e3), np.full(100, 2e3)], {"recovery_time": 100.0, "medium_weight": 1.0}
    idle |= {"full_pull": 0.01, "empty_pull": 0.01, "ramp": 30.0, "fast_weight": 1.0}
    after = np.arange(1, 101)
    grid_w, _ = on_ideal_stores(USUAL | idle | {"fast_time": 9.0}, power_w, LAYOUTS[0], 1e7)
    np.testing.assert_allclose(grid_w[200:], 2e3 - 1e3 * 0.9**after, atol=0.1)
    grid_w, _ = on_ideal_stores(USUAL | idle | {"source_weight": 1.0, "ramp": 0.02}, power_w, LAYOUTS[0], 1e7)
    np.testing.assert_allclose(grid_w[200:], np.minimum(1e3 + 20 * after, 2e3), atol=0.1)


def test_the_scales_of_a_sine_are_its_closed_forms():
    power_w = 5e3 + 2e3 * np.sin(2 * np.pi * np.arange(100_000) / 200)
    found = scales_of(PlantOutline(0.1, power_w.size, 5e3, 3e3, 7e3, {}, record_w=lambda: power_w))
    assert found == pytest.approx({"mean_kw": 5, "spread_kw": 2**0.5, "pace_s": 20 / 4 / 2**0.5}, rel=1e-3)


def test_surrogates_vary_in_level_and_never_play_a_load_backwards():
    saw_w = 100.0 + np.arange(2000) % 100
    for profile, is_load in ((Profile(1.0, saw_w), False), (Profile(1.0, 0 * saw_w, saw_w, is_load=True), True)):
        made = [np.abs(each.net_w) for each in islice(surrogates(profile, 500, 1), 20)]
        levels, rising = [each.mean() / saw_w.mean() for each in made], [np.mean(np.diff(each) > 0) for each in made]
        assert 0.75 < min(levels) < 0.85
        assert 1.2 < max(levels) < 1.35
        assert (min(rising) > 0.5) == is_load


@pytest.mark.parametrize(
    ("changes", "told"),
    [
        ({"band": None}, "lacks band"),
        ({"ramp": math.nan}, "controller.ramp"),
        ({"spread_kw": math.inf}, "controller.spread_kw"),
        ({"swing_weight": 50.0}, "controller.swing_weight"),
        ({"fourth_weight": 0.0}, "controller.fourth_weight"),
    ],
)
def test_bad_numbers_are_refused_by_name(changes, told):
    with pytest.raises(InputError, match=told):
        scenario({"controller": {"kind": "trained", **USUAL, **changes}})


@pytest.mark.parametrize(
    ("changes", "power_w", "told"),
    [
        ({}, np.full(200, 1e5), "in which the power changes"),
        ({}, waves_w(50), "at least 100 steps"),
        ({"objective": "bill", "prices.import_per_kwh": 0.1}, waves_w(200), "cannot be trained for the bill"),
        ({"controller.minimise": "cost"}, waves_w(200), "needs a key of .limits."),
        ({"controller.minimise": "cost", "prices": None}, waves_w(200), "needs a price"),
        ({"controller.curtail": True}, waves_w(200), "only under a rule"),
    ],
)
def test_what_it_cannot_be_trained_for_is_refused(changes, power_w, told):
    with pytest.raises(InputError, match=told):
        pyhess.run(scenario(UNTRAINED | changes), power_w)


def test_an_island_refuses_it():
    with pytest.raises(InputError, match="needs a grid-tied plant"):
        pyhess.run(bundled("island", 86_400.0, {"controller.kind": "trained", "variants": None}))


def test_a_trained_policy_beats_the_usual_one_on_other_seas():
    keys = {"objective": "grid_std_w", "simulation.duration_s": 2400.0, "tuning.runs_per_key": None}
    trained = pyhess.run(scenario(UNTRAINED | keys)).scenario
    usual = {f"controller.{key}": each.usual for key, each in NUMBERS.items()}

    def std_w(changes):
        return pyhess.run(pyhess.load(trained, changes)).metrics["grid_std_w"]

    ratios = [std_w({"simulation.seed": seed}) / std_w({"simulation.seed": seed} | usual) for seed in range(7, 15)]
    assert max(ratios) < 1
    assert np.mean(ratios) < 0.95


def test_a_run_trains_once_and_its_policy_runs_on_another_sea(tmp_path):
    keys = {
        "objective": "grid_std_w",
        "simulation.duration_s": 600.0,
        "variants.larger": {"supercapacitor.energy_kwh": 3.0},
    }
    first = pyhess.run(scenario(UNTRAINED | keys))
    assert "trained" in [each.code for each in first.findings]
    first.save(tmp_path / "first")
    stored = pyhess.load(tmp_path / "first/scenario.toml")
    again = pyhess.run(stored)
    assert again.metrics == first.metrics
    assert again.variants["larger"].metrics == first.variants["larger"].metrics
    assert "trained" not in [each.code for each in again.findings]

    unseen = pyhess.load(stored, {"simulation.seed": 7, "variants": None})
    other = pyhess.run(unseen)
    assert other.scenario.controller == first.scenario.controller
    assert any(getattr(other.scenario.controller, key) != each.usual for key, each in NUMBERS.items())
    smaller = pyhess.run(unseen, other.timeseries["source_w"].to_numpy() / 10)
    assert "trained_elsewhere" in [each.code for each in smaller.findings]


def test_a_classical_controller_that_does_better_on_held_out_data_is_returned(monkeypatch):
    """A policy that is held to its usual numbers stands for one that has learnt nothing."""
    loaded = scenario(UNTRAINED | {"objective": "grid_std_w", "simulation.duration_s": 600.0})
    monkeypatch.setattr(Settings, "ranges", lambda self, outline: {"ramp": (0.003, 0.004)})
    monkeypatch.setattr(Settings, "promising", lambda self, outline: [])
    policy = pyhess.run(loaded)
    monkeypatch.setattr(training, "CLASSICAL", ("frequency_split",))
    best = pyhess.run(loaded)
    assert best.scenario.controller.kind == "frequency_split"
    assert best.metrics["grid_std_w"] < policy.metrics["grid_std_w"]
    assert any("`frequency_split` did better" in note for note in best.notes)


def test_a_variant_that_is_trained_keeps_its_numbers(tmp_path):
    keys = {"controller.kind": "eles", "simulation.duration_s": 200.0, "variants.other": {"controller.kind": "trained"}}
    first = pyhess.run(scenario(UNTRAINED | keys))
    first.save(tmp_path / "first")
    again = pyhess.run(tmp_path / "first/scenario.toml").variants["other"]
    assert again.metrics == first.variants["other"].metrics
    assert "trained" not in [each.code for each in again.findings]


def test_it_trains_for_the_cost_if_the_default_objective_has_no_limit():
    loaded = scenario(UNTRAINED | {"simulation.duration_s": 300.0})
    smoothest = pyhess.run(loaded)
    limit_w = 0.9 * smoothest.metrics["source_std_w"]
    cheapest = pyhess.run(pyhess.load(loaded, {"limits.grid_std_w": limit_w}))
    assert [each.scenario.controller.minimise for each in (smoothest, cheapest)] == ["objective", "cost"]
    assert cheapest.metrics["grid_std_w"] <= limit_w
    assert cheapest.metrics["losses_cost"] < 0.5 * smoothest.metrics["losses_cost"]


def test_what_it_has_done_does_not_depend_on_what_comes_later():
    power_w = 100 * waves_w(400)
    for seed in range(3):
        numbers = any_numbers(np.random.default_rng(seed)) | {"mean_kw": 150.0, "spread_kw": 100.0}
        keys = {"controller": {"kind": "trained", **numbers}, "simulation.step_s": 1.0, "limits": None}
        loaded = scenario(keys | {"supercapacitor.converter_kw": 500.0, "project.hours_per_year": 0.1})
        one, other = (
            pyhess.run(loaded, np.r_[power_w[:200], factor * power_w[200:]]).timeseries["grid_w"] for factor in (1, -3)
        )
        np.testing.assert_array_equal(one[:200], other[:200])
        assert np.abs(one[:200] - power_w[:200]).max() > 1e3


def test_on_the_plant_any_numbers_ease_off_before_the_stores_limits():
    for seed in range(18):
        random = np.random.default_rng(seed)
        power_w = np.repeat(random.uniform(0, 1e4, 30), 20) + 3 * waves_w(600) * (seed % 2)
        keys = {"controller": {"kind": "trained", **any_numbers(random)}, "simulation.step_s": 1.0, "limits": None}
        keys |= {
            "battery.energy_kwh": 10 ** random.uniform(-1, 1),
            "supercapacitor.energy_kwh": 10 ** random.uniform(-3, -1),
        }
        keys |= {f"{name}.enabled": name in LAYOUTS[seed % 3] for name in LAYOUTS[2]} | {"project.hours_per_year": 0.1}
        grid_w = pyhess.run(scenario(keys), power_w).timeseries["grid_w"].to_numpy()
        assert ramps(grid_w, 1.0).max() <= 1.02 * ramps(power_w, 1.0).max(), seed


def test_training_meets_a_limit_that_the_objective_alone_would_miss():
    keys = UNTRAINED | {"simulation.duration_s": 600.0, "tuning.runs_per_key": 8}
    free = pyhess.run(scenario(keys)).metrics
    limited = pyhess.run(pyhess.load(scenario(keys), {"limits.loss_share": 0.6 * free["loss_share"]})).metrics
    assert limited["passed"]
    assert free["grid_ramp_mean_w_per_s"] < limited["grid_ramp_mean_w_per_s"] < 0.8 * free["source_ramp_mean_w_per_s"]


@pytest.mark.long
def test_it_keeps_a_ramp_rule_and_an_import_limit():
    result = pyhess.run(bundled("data-centre", 200.0, {"controller.kind": "trained", "tuning.runs_per_key": 4}))
    assert result.metrics["passed"]
    assert result.metrics["grid_ramp_compliance"] == 1


@pytest.mark.parametrize("tune", [False, True])
def test_a_comparison_scores_it_on_held_out_data_or_says_that_it_did_not(tune):
    loaded = scenario(UNTRAINED | {"controller.kind": "eles", "simulation.duration_s": 400.0})
    comparison = pyhess.compare(loaded, tune=tune, kinds=["trained"])
    assert any("scored on" in note for note in comparison.notes) != tune
    source_w = comparison.timeseries["source_w"].to_numpy()
    is_of_scored_part = comparison.settings["trained"]["controller.mean_kw"] == pytest.approx(
        source_w.mean() / 1e3, 1e-3
    )
    assert is_of_scored_part != tune


@pytest.mark.long
def test_a_sizing_finds_policy_and_size_together_for_less_than_the_linear_rule():
    keys = {"sizing": {"kind": "joint", "sensitivity": False, "unseen": False}, "prices.battery_per_kwh": None}
    loaded = bundled("searev-flicker", 620.0, keys)
    rule, trained = (
        pyhess.size(pyhess.load(loaded, {"controller.kind": k}), jobs=1) for k in ("linear_rule", "trained")
    )
    assert trained.design["passed"]
    assert trained.design["cost"] < 0.9 * rule.design["cost"]
    assert pyhess.run(trained.result.scenario).metrics["grid_plt"] == trained.result.metrics["grid_plt"]
