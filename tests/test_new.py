"""`pyhess new`: its first guess must run, meet its own limit, and not be far too large."""

import numpy as np
import pytest

import pyhess


@pytest.mark.parametrize(
    "arguments",
    [
        ["wave/Em_1.txt", "--column", "Omega * C", "--step-s", 0.1],
        ["wave/rm3_wecsim_regular.csv", "--scale", -1],
        ["solar/serf_east_1min_ac_power.csv", "--unit", "W"],
        ["load/uci_household_2007-02.csv", "--column", "global_active_power", "--unit", "kW", "--max-gap-s", 180],
    ],
    ids=lambda arguments: arguments[0],
)
def test_the_guess_for_a_real_record_works_and_a_fifth_of_it_does_not(data, shell, arguments):
    assert shell("new", data / arguments[0], *arguments[1:], "--out", "sub/site.toml")[0] == 0
    loaded = pyhess.load("sub/site.toml", {"simulation.compiler": "embedded"})
    metrics = pyhess.run(loaded).metrics
    assert metrics["limits_met"] is True
    assert metrics["saturated_share"] < 0.01
    smaller = {f"{name}.energy_kwh": store.energy_kwh / 5 for name, store in loaded.stores.items()}
    assert pyhess.run(pyhess.load(loaded, smaller)).metrics["saturated_share"] > 0


@pytest.mark.parametrize("seed", range(4))
def test_the_guess_for_a_short_record_passes_its_own_limit_as_the_duty_goes_on(seed):
    periods_s = np.random.default_rng(seed).uniform([15, 40], [40, 300])
    source_w = 5e4 + 1.5e4 * np.sin(2 * np.pi * np.arange(600)[:, None] / periods_s).sum(axis=1)
    site = pyhess.load(pyhess.new(source_w, step_s=1.0), {"simulation.compiler": "embedded"})
    assert pyhess.run(site, source_w).passed


@pytest.mark.parametrize("pulse_s", [1, 20, 600])
def test_the_guess_for_a_pulsed_load_serves_it_and_a_tenth_of_it_does_not(pulse_s):
    load_w = np.tile(np.repeat([1e5, 5e5, 1e5, -5e4, 1e5], 4), 15)
    site = pyhess.load(pyhess.new(load_w, role="load", step_s=pulse_s / 4), {"simulation.compiler": "embedded"})
    result = pyhess.run(site, load=load_w)
    assert (result.passed, site.controller.kind) == (True, "peak_shaving")
    assert result.metrics["grid_peak_w"] < 3e5
    demand_kwh = np.maximum(load_w, 0).sum() * pulse_s / 4 / 3.6e6
    assert result.metrics["loss_share"] == pytest.approx(result.metrics["loss_kwh"] / demand_kwh, rel=1e-3)
    smaller = {f"{name}.energy_kwh": store.energy_kwh / 10 for name, store in site.stores.items()}
    assert pyhess.run(pyhess.load(site, smaller), load=load_w).metrics["unserved_kwh"] > 0


def test_a_files_name_stays_text_and_no_scenario_is_replaced_unasked(shell, tmp_path):
    name = 'a" = 1 #\n[x].csv'
    np.savetxt(name, np.c_[np.arange(99), -1 - np.sin(np.arange(99))], delimiter=",", header="time_s,power_kw")
    status, out, _ = shell("new", name)
    assert status == 0
    assert "--scale -1" in out
    assert pyhess.load(name.replace(".csv", ".toml")).source.path == str(tmp_path / name)
    assert shell("new", name)[0] == 2
    assert shell("new", name, "--out", name, "--overwrite")[0] == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time_s,power_w\n0,1\n1,2\n", "too few"),
        ("time_s,power_w\n" + "".join(f"{k},5\n" for k in range(50)), "nothing"),
    ],
)
def test_a_record_that_gives_no_guess(shell, tmp_path, text, message):
    (tmp_path / "p.csv").write_text(text)
    status, _, error = shell("new", "p.csv")
    assert (status, message in error) == (2, True)
