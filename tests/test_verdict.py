"""One verdict, for a duty that goes on. Its reference is the same record played for hours in one run."""

import json

import numpy as np
import pandas as pd
import pytest
from support import ROOT, Playback, bundled, codes, crane, one_store, play, scenario

import pyhess
from pyhess.analysis.settling import bridge_steps
from pyhess.scenario.loading import bundled as bundled_files

pytestmark = pytest.mark.long

WAVES_W = 3e5 * np.sin(np.arange(600) * np.pi / 8) ** 2 * (1.5 + np.sin(np.arange(600) * np.pi / 100))
SMOOTHING = {"simulation.step_s": 1.0, "controller.kind": "frequency_split", "limits": None}


def waves(changes):
    return pyhess.load(scenario(SMOOTHING), {"supercapacitor.constant_resistance": None} | changes)


def once(loaded, source):
    """A run that is all of its duty, so that nothing is played again or carried on."""
    hours = len(source) * loaded.simulation.step_s / 3600
    return pyhess.run(pyhess.load(loaded, {"project.hours_per_year": hours}), source)


@pytest.mark.parametrize(("name", "kwh"), [("supercapacitor", 1.5), ("battery", 100.0)])
def test_ten_minutes_give_the_temperature_verdict_and_life_of_four_hours(name, kwh, compiler):
    sizes = {"supercapacitor.enabled": name == "supercapacitor", f"{name}.energy_kwh": kwh}
    loaded = waves(sizes | {"simulation.compiler": compiler})
    settled_c = once(loaded, np.tile(WAVES_W, 24)).metrics[f"{name}_temperature_max_c"]
    loaded = pyhess.load(loaded, {f"limits.{name}_temperature_max_c": settled_c - 1})
    short, long = (pyhess.run(loaded, np.tile(WAVES_W, times)) for times in (1, 24))
    assert short.metrics[f"{name}_temperature_max_c"] < settled_c - 2
    assert short.metrics[f"{name}_steady_temperature_c"] == pytest.approx(settled_c, abs=0.3)
    assert short.metrics[f"{name}_life_years"] == pytest.approx(long.metrics[f"{name}_life_years"], rel=0.05)
    assert (short.passed, short.metrics["limits_met"], long.passed) == (False, False, False)
    assert short.verdict == "The limit is exceeded once the duty goes on"
    assert pyhess.run(pyhess.load(loaded, {f"limits.{name}_temperature_max_c": settled_c + 1}), WAVES_W).passed


def test_cells_that_only_overheat_later_are_not_feasible():
    loaded = waves({"supercapacitor.energy_kwh": 1.4, "supercapacitor.ambient_c": 40.0})
    short, long = pyhess.run(loaded, WAVES_W), once(loaded, np.tile(WAVES_W, 24))
    assert short.metrics["supercapacitor_temperature_max_c"] < 58
    assert codes(short, "error") == codes(long, "error") == ["too_hot"]
    assert short.verdict == "Not feasible: the supercapacitor overheats once the duty goes on"


def test_a_controller_from_python_gets_no_further_step_and_its_heat_is_carried_on():
    loaded, powers_w = one_store("rc", constant_resistance=True), np.tile([6e4, -6.45e4], 300)
    controller = Playback(powers_w)
    short = pyhess.run(loaded, np.zeros(600), controller=controller).metrics
    assert len(controller.seen) == 600
    loss_w = short["supercapacitor_cell_loss_kwh"] * 3.6e6 / 600 / short["supercapacitor_cells"]
    assert short["supercapacitor_steady_temperature_c"] == pytest.approx(20 + 3.2 * loss_w, abs=0.2)
    assert short["supercapacitor_temperature_max_c"] < 20 + 1.5 * loss_w


def test_a_crane_that_is_cut_off_misses_its_import_limit_though_its_peak_is_met():
    loaded, power_w = crane()
    result = pyhess.run(loaded, power_w)
    demand_w = np.maximum(-power_w, 0)
    assert result.metrics["unserved_share"] == pytest.approx(np.maximum(demand_w - 1e5, 0).sum() / demand_w.sum())
    assert {check.metric: check.met for check in result.checks} == {"unserved_share": False, "grid_peak_w": True}
    assert (result.metrics["limits_met"], result.metrics["feasible"], result.passed) == (False, False, False)
    assert result.verdict == "Not feasible: 61.5 % of the load is not served"
    allowed = [pyhess.run(pyhess.load(loaded, {"limits.unserved_share": s}), power_w).passed for s in (0.6, 0.65)]
    assert allowed == [False, True]


@pytest.mark.parametrize(
    ("import_kw", "kwh", "holds"), [(35.0, 400.0, False), (35.0, 4e4, False), (100.0, 400.0, True)]
)
def test_a_battery_that_the_record_drains_cannot_repeat_it(import_kw, kwh, holds):
    """The crane draws 44 kW on average."""
    loaded, power_w = crane({"battery.energy_kwh": kwh, "grid.import_limit_kw": import_kw})
    result = pyhess.run(loaded, power_w)
    assert result.metrics["unserved_share"] < 1e-6
    assert (result.passed, "load_not_served" in codes(result, "error")) == (holds, not holds)
    if kwh < 1000:
        assert (once(loaded, np.tile(power_w, 200)).metrics["unserved_share"] < 1e-6) == holds
    assert pyhess.run(pyhess.load(loaded, {"project.hours_per_year": 2.0}), power_w).passed


def test_losses_that_nothing_makes_up_for_drain_a_store_in_the_end():
    keys = {"supercapacitor.energy_kwh": 60.0, "limits.grid_ramp_mean_w_per_s": 1.6e4, "supercapacitor.soc_min": 0.25}
    loaded = waves(keys | {"controller": {"kind": "exponential_average"}, "supercapacitor.converter_efficiency": 0.97})
    assert once(loaded, WAVES_W).passed
    assert once(loaded, np.tile(WAVES_W, 200)).passed is pyhess.run(loaded, WAVES_W).passed is False
    assert "charge_drifts" in codes(pyhess.run(loaded, WAVES_W), "warning")
    assert pyhess.run(pyhess.load(loaded, {"controller.recovery_s": 600.0}), WAVES_W).passed


@pytest.mark.parametrize(("powers_w", "feasible"), [([50.0] * 600, False), (300 * np.sin(np.arange(600) / 9), True)])
def test_where_the_record_cannot_be_played_again_its_trend_is_judged(powers_w, feasible):
    _, metrics = play(one_store("table", converter_efficiency=1.0), powers_w)
    assert metrics["feasible"] is feasible


def test_a_users_file_whose_plan_ends_with_the_record_still_gets_its_result(tmp_path):
    code = "import pyhess\nclass Plan:\n def step(self, s):\n  return pyhess.Command(0, ([1e3] * 600)[int(s.time_s)])"
    (tmp_path / "plan.py").write_text(code)
    result = pyhess.run(waves({"controller": {"kind": "python", "path": tmp_path / "plan.py"}}), WAVES_W)
    assert {"duty_not_repeatable", "duty_not_repeated"} <= set(codes(result))


def test_the_way_back_to_a_records_start_is_no_steeper_than_the_record():
    assert bridge_steps(WAVES_W) == 0
    assert bridge_steps(np.linspace(0, 1, 500)) == 498
    rising = np.interp(np.arange(600), [0, 100, 500, 600], [0, 0, 1e5, 1e5])
    keys = {"controller.kind": "linear_rule", "controller.alpha": 0.5, "limits.grid_ramp_max_w_per_s": 251.0}
    assert pyhess.run(waves(keys), rising).passed


def test_hours_per_year_mix_the_duty_with_rest():
    keys = {"supercapacitor": {"energy_kwh": 1.5, "initial_soc": 0.6}, "battery.energy_kwh": 200.0}
    always, quarter = (
        pyhess.run(waves(keys | {"project.hours_per_year": hours}), WAVES_W).metrics for hours in (None, 8766 / 4)
    )
    idle = pyhess.run(waves(keys), np.zeros(600)).metrics
    key = "supercapacitor_life_years"
    hot = pyhess.run(pyhess.load(waves(keys), {"supercapacitor.ambient_c": 55.0}), np.zeros(600)).metrics
    resting_years = hot[key] * 2 ** (30 / 7.7)  # more than the 30 years that a result counts
    assert 1 / quarter[key] == pytest.approx(0.25 / always[key] + 0.75 / resting_years, rel=0.02)
    assert always["battery_life_years"] < quarter["battery_life_years"] < idle["battery_life_years"]
    assert quarter["losses_cost"] == pytest.approx(always["losses_cost"] / 4)
    seldom = pyhess.run(waves(keys | {"project.hours_per_year": 1e-3}), WAVES_W).metrics
    assert seldom["battery_life_years"] == pytest.approx(idle["battery_life_years"], rel=0.01)


def test_a_transient_gives_no_life_and_no_life_cycle_cost():
    prices = {"prices": {"battery_per_kwh": 400.0, "supercapacitor_per_kwh": 15e3}, "variants": None}
    for result in (pyhess.run(scenario(), WAVES_W[:100]), pyhess.run(bundled("ship-irradiance-step", 1.0, prices))):
        assert (result.metrics["supercapacitor_life_years"], result.metrics["cost"]) == (None, None)
        assert result.metrics["cells_cost"] > 0
        assert "life_withheld" in codes(result, "warning")


def test_storage_that_makes_things_worse_is_told():
    kicks = Playback(np.tile(np.repeat([2e5, -2e5], 5), 620))
    result = pyhess.run(scenario({"limits": None}), 1e5 + 1e3 * np.sin(np.arange(6200) / 20), controller=kicks)
    assert {"ramp_worse", "peak_worse", "flicker_worse"} <= set(codes(result, "warning"))
    assert not any(code.endswith("_worse") for code in codes(pyhess.run(scenario())))


def test_flicker_stays_out_of_the_way_unless_it_is_asked_for():
    def severities(changes):
        return {each.severity for each in pyhess.run(waves(changes), WAVES_W).findings if "licker" in each.message}

    assert (severities({}), severities({"limits.grid_plt": 1.0})) == ({"info"}, {"warning"})


@pytest.mark.parametrize(
    ("prices", "price", "warned"),
    [
        ({"import_per_kwh": 0.2}, 0.2, False),
        ({"import_per_kwh": 0.2, "export_per_kwh": 0.0}, 0.2, False),
        ({"import_per_kwh": 0.2, "export_per_kwh": 0.05}, 0.05, False),
        ({}, 0.0, True),
    ],
)
def test_no_cost_is_silently_zero(prices, price, warned):
    keys = {"prices": {"lost_per_kwh": None, "converter_per_kw": 50.0, **prices}, "project.replacements": "whole"}
    result = pyhess.run(waves(keys), WAVES_W)
    assert result.metrics["losses_cost"] == pytest.approx(price * result.metrics["loss_kwh"] * 6 * 8766 * 13)
    assert [code for code in codes(result, "warning") if code.startswith("cost_")] == ["cost_price_missing"] * warned


def test_what_the_total_leaves_out_stands_beside_it(tmp_path):
    page = pyhess.run(scenario({"project.replacements": "none"})).save(tmp_path).read_text(encoding="utf-8")
    beside = page.partition('<section id="cost">')[2].partition("</section>")[0]
    assert all(words in beside for words in ("Life-cycle cost", "leaves out the converters", "assumes no replacement"))


def test_every_view_agrees_and_strict_makes_it_an_exit_status(shell, tmp_path):
    loaded, power_w = crane({"battery.energy_kwh": 40.0})
    result = pyhess.run(loaded, power_w)
    result.save("api")
    site, headline = "api/scenario.toml", result.verdict
    assert (result.passed, headline[:12], codes(result)[0]) == (False, "Not feasible", "load_not_served")
    assert [each.severity for each in result.findings] == sorted(
        (each.severity for each in result.findings), key=["error", "warning", "info"].index
    )
    assert json.loads((tmp_path / "api/findings.json").read_text()) == json.loads(
        json.dumps([vars(each) for each in result.findings])
    )
    assert pyhess.load_result("api").verdict == headline

    status, out, _ = shell("run", site, "--out", "run")
    assert (status, headline in " ".join(out.split())) == (0, True)
    page = (tmp_path / "run/report.html").read_text(encoding="utf-8")
    assert f'<section id="verdict" class="broken">\n  <h2>{headline}</h2>' in page
    assert shell("run", site, "--out", "strict", "--strict")[0] == 3
    assert (tmp_path / "strict/report.html").exists()
    assert shell("run", site, "--out", "good", "--strict", "--set", "battery.energy_kwh=400")[0] == 0

    status, out, _ = shell("sweep", site, "--vary", "battery.energy_kwh=40,400", "--out", "s", "--jobs", 1, "--strict")
    table = pd.read_csv("s/sweep.csv")
    assert (status, table["passed"].tolist(), table["verdict"][0]) == (0, [False, True], headline)
    assert ("1 passes" in out, "not feasible" in out) == (True, True)
    status, out, _ = shell("compare", site, "--kind", "eles", "--out", "c", "--strict")
    assert (status, "No controller passes" in out) == (3, True)


def test_a_comparison_ranks_what_passes_first():
    loaded, power_w = crane({"battery.energy_kwh": 400.0, "objective": "bill"})
    table = pyhess.compare(loaded, power_w, kinds=[]).table
    assert table["objective"].idxmin() == table.index[table["controller"] == "no_storage"]  # it sheds the load
    assert (table["controller"].iloc[-1], table["passed"].tolist()) == ("no_storage", [True, True, False])


@pytest.mark.parametrize("name", bundled_files())
def test_a_bundled_scenario_is_feasible_and_no_worse_than_no_storage(name):
    is_site = name.startswith("wave-spsa-site")  # validate runs their whole days, with the paper's too few cells
    keys = {"variants": None} | ({"source.climate_days": 5, "source.day_s": 1200.0} if is_site else {})
    result = pyhess.run(bundled(name, pyhess.load(name).simulation.duration_s, keys))
    assert result.metrics["feasible"]
    assert is_site or result.passed or not result.scenario.limits.given
    assert not {"ramp_worse", "flicker_worse"} & set(codes(result))
    has_flicker = not (result.scenario.ship or result.scenario.diesel) and result.metrics["step_s"] <= 2
    assert not has_flicker or result.metrics["grid_plt"] < result.metrics["source_plt"]


def test_a_result_from_before_the_ratings_is_not_shown_as_passed():
    result = pyhess.load_result(ROOT / "tests/stored/studies-1/size").result
    assert result.passed is None
    assert set(result.notes) <= {each.message for each in result.findings}


@pytest.mark.parametrize("passes", [1, 3])
def test_two_minutes_of_heavy_cycling_give_the_life_of_four_hours(passes):
    """The aging law's mean of the current takes most of a minute to rise, and must not start anew in each pass."""
    source_w = 3e5 * (1 - np.cos(np.arange(1200) * np.pi / 20))
    loaded = bundled("searev-aging", None, {"controller.tau_s": 1.0, "supercapacitor.aging_passes": passes})
    short, long = (pyhess.run(loaded, np.tile(source_w, times)).metrics for times in (1, 120))
    assert short["supercapacitor_life_years"] == pytest.approx(long["supercapacitor_life_years"], rel=0.03)


@pytest.mark.parametrize("seed", [2, 6, 11, 14, 21, 42])
def test_a_random_plant_gets_the_life_and_the_verdict_of_six_hours(seed):
    """In 14 the store runs both empty and full. In 42 a slight drift ends by itself, at one of many resting states."""
    random = np.random.default_rng(seed)
    steps = int(random.choice([90, 200, 600]))
    phase = np.arange(steps) * 2 * np.pi / steps
    swing = sum(np.sin(k * phase + random.uniform(0, 7)) for k in random.integers(1, steps // 6, 4))
    kind = str(random.choice(["frequency_split", "eles", "moving_average", "ramp_limit", "linear_rule"]))
    keys = {"simulation": {"step_s": 1.0, "compiler": "embedded"}, "controller.kind": kind, "limits.grid_std_w": 1e6}
    layout = random.integers(3)
    for absent, name, kwh, models, coldest_c in [
        (0, "battery", (40, 150), ["table", "shepherd"], 8),
        (1, "supercapacitor", (0.4, 2), ["rc", "two_branch", "stern"], -10),
    ]:
        if layout != absent:
            keys[name] = {"energy_kwh": random.uniform(*kwh), "model": str(random.choice(models))}
            keys[name]["ambient_c"] = random.uniform(coldest_c, 35)
    loaded, source_w = pyhess.load(pyhess.Scenario(), keys), 1e5 * (1 + swing / np.abs(swing).max())
    short, long = (pyhess.run(loaded, np.tile(source_w, times)).metrics for times in (1, 6 * 3600 // steps))
    assert short["passed"] == long["passed"]
    for name in loaded.stores:
        assert short[f"{name}_life_years"] == pytest.approx(long[f"{name}_life_years"], rel=0.05)
        assert short[f"{name}_steady_temperature_c"] == pytest.approx(long[f"{name}_steady_temperature_c"], abs=0.3)


@pytest.mark.parametrize(("kind", "scatter"), [("predictive", 0.1), ("optimal", 1e-3)])
def test_rounding_in_the_source_turns_neither_the_verdict_nor_the_life(data, kind, scatter):
    """`predictive` is chaotic on this record, so its life is a mean of passes and has that mean's scatter."""
    source_w = pd.read_csv(data / "solar/hope_melpitz_1s_ghi.csv")["2"].to_numpy()[600:1200]
    site = {
        "simulation": {"step_s": 1.0, "compiler": "embedded"},
        "supercapacitor": {"energy_kwh": 1.0, "converter_kw": 40.0},
        "battery": {"energy_kwh": 30.0, "converter_kw": 25.0},
        "controller": {"kind": kind},
        "limits": {"grid_ramp_mean_w_per_s": 500.0, "battery_life_years": 5.0},
    }
    runs = [pyhess.run(site, scale * source_w) for scale in (100.0, 100.0000001, 100.0000003, 100.00001)]
    assert [each.passed for each in runs] == [True] * 4
    lives = [each.metrics["battery_life_years"] for each in runs]
    assert max(lives) < (1 + scatter) * min(lives)
