"""`pyhess fit` on measured cells and on curves with known answers, and scenarios that use its files."""

import json

import numpy as np
import pandas as pd
import pytest
from support import cycle, one_store, play

import pyhess
from pyhess.scenario.cells import MODELS

POINTS = ["--point", "0,3.9", "--point", "0.1,3.58", "--point", "1.85,3.31", "--capacity-ah", 2.05, "--current", 0.41]


@pytest.fixture
def fit(shell):
    def call(*arguments, compiler="embedded"):
        status, out, error = shell("fit", *arguments, "--out", "cell.toml", "--json", "--compiler", compiler)
        assert status == 0, error
        return json.loads(out)

    return call


def on_the_bench(found, compiler, currents_a, step_s, soc):
    """The written cell on the tests' own bench, which shares no code with the fit."""
    values = {}
    for key, value in found["cell"].items():
        target = MODELS[found["model"]].keys[key]
        cells = {f"[{k}]": each for k, each in enumerate(value, 1)} if target.is_table else {"": target.to_si(value)}
        values |= {f"cell.{target.field}{index}": each for index, each in cells.items()}
    return cycle(found["model"], compiler, currents_a, step_s, socStart=soc, **values)["v"]


def rms(errors):
    return np.sqrt(np.mean(np.square(errors)))


def test_a_supercapacitor_predicts_another_of_its_type_within_40_mv(data, fit, compiler):
    first, other = (data / f"supercap/C_A4_DUT{k}_V1_Maxwell_25F_cut.csv" for k in (1, 2))
    found = fit("supercapacitor", first, "--current", 3, "--min-voltage", 0.3, "--check", other, compiler=compiler)
    assert found["capacitance_f"] == pytest.approx(26.50, rel=2e-3)
    assert found["rms_error_v"] < 0.005
    measured_v = pd.read_csv(other, skiprows=25)["value"].to_numpy()
    measured_v = measured_v[: np.argmax(measured_v < 0.3)]
    soc = (measured_v[0] / 3) ** 2.3
    error_v = rms(on_the_bench(found, compiler, np.full(measured_v.size - 1, 3.0), 0.01, soc) - measured_v[1:])
    assert error_v < 0.04
    assert found["curves"][1]["rms_error_v"] == pytest.approx(error_v, abs=1e-3)


def test_the_lfp_cell_predicts_the_curve_that_it_did_not_see_within_30_mv(data, fit, compiler):
    files = [data / f"battery/LFP_25degC_{rate}.csv" for rate in ("Co20", "Co2", "2C", "1C")]
    found = fit("battery", *files[:3], "--check", files[3], compiler=compiler)
    assert found["capacity_ah"] == pytest.approx(2.074, rel=1e-3)
    measured = pd.read_csv(files[3]).iloc[2:-1]
    taken = measured["Time [s]"] * 2 / 3600 / found["capacity_ah"]
    errors_v = on_the_bench(found, compiler, -measured["I[A]"].to_numpy(), 1.0, 1.0) - measured["U[V]"]
    assert rms(errors_v[taken.between(0.1, 0.9)]) < 0.03
    assert found["curves"][3]["rms_error_10_to_90_v"] == pytest.approx(rms(errors_v[taken.between(0.1, 0.9)]), abs=1e-3)


@pytest.mark.parametrize("model", ["rc", "two_branch", "stern"])
def test_an_ideal_capacitor_is_recovered_from_a_log_with_rests(fit, model, tmp_path):
    time_s = np.arange(-5, 70, 0.25)
    current_a = np.where((time_s > 0) & (time_s <= 60), -2.0, 0)
    voltage_v = 2.7 + np.cumsum(current_a) * 0.25 / 60 + 0.015 * current_a
    table = pd.DataFrame({"t (s)": time_s, "I (mA)": current_a * 1e3, "U (V)": voltage_v})
    table.to_csv("<b>log.csv", sep=";", decimal=",", index=False)
    found = fit("supercapacitor", "<b>log.csv", "--model", model)
    assert (found["capacitance_f"], found["cell"]["resistance_ohm"]) == pytest.approx((60, 0.015), rel=1e-3)
    assert found["rms_error_v"] < (0.02 if model == "stern" else 1e-3)  # Stern's capacitance cannot be constant
    assert "<b>log" not in (tmp_path / "cell.html").read_text(encoding="utf-8")
    loaded = pyhess.load(one_store("rc", cells_series=1, initial_soc=0.9), {"supercapacitor.cell": "cell.toml"})
    assert loaded.supercapacitor.model == model
    assert play(loaded, [1.0] * 5)[1]["rated_kwh"] * 3.6e6 == pytest.approx(60 * 2.7**2 / 2, rel=0.03)


def test_a_shepherd_cell_is_recovered_from_its_own_curves(fit):
    for current_a in (0.5, 3.0):
        step_s = 7380 / current_a / 400
        volts = cycle("shepherd", "embedded", np.full(400, current_a), step_s, socStart=1.0)["v"]
        rows = {
            "time_s": np.arange(401) * step_s,
            "current_a": np.sign(np.arange(401)) * current_a,
            "u_v": [3.91, *volts],
        }
        pd.DataFrame(rows).to_csv(f"{current_a}.csv", index=False)
    found = fit("battery", "0.5.csv", "3.0.csv", "--model", "shepherd")
    expected = {"resistance_ohm": 0.016, "exponential_ah": 0.1, "max_capacity_ah": 2.22, "capacity_ah": 2.05}
    assert {key: found["cell"][key] for key in expected} == pytest.approx(expected, rel=0.01)
    assert found["rms_error_v"] < 1e-3


@pytest.mark.parametrize("model", ["shepherd", "table"])
def test_three_points_of_a_data_sheet(fit, model):
    found = fit("battery", *POINTS, "--model", model)
    volts = on_the_bench(found, "embedded", np.full(185, 0.41), 0.01 * 3600 / 0.41, 1.0)
    # Shepherd's exponential zone ends where a twentieth of its height is left.
    assert volts[[9, 184]] == pytest.approx([3.58 + 0.32 / np.e**3, 3.31], abs=0.015)


def test_a_curve_against_charge_needs_its_resistance(shell, tmp_path):
    (tmp_path / "sheet.csv").write_text("Capacity (mAh),Voltage (V)\n0,4.1\n200,3.9\n1500,3.6\n2700,3.3\n3000,2.8\n")
    arguments = "fit", "battery", "sheet.csv", "--current", 1.5, "--json", "--compiler", "embedded"
    assert "Set --resistance" in shell(*arguments)[2]
    found = json.loads(shell(*arguments, "--resistance", 0.04)[1])
    assert found["capacity_ah"] == pytest.approx(3)
    assert np.interp(0.5, found["cell"]["soc"], found["cell"]["discharge_v"]) == pytest.approx(3.66, abs=0.01)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_scenario_takes_a_cell_file_in_any_encoding_and_its_result_does_without_it(tmp_path, encoding):
    (tmp_path / "cells").mkdir()
    cell = '# gemessen bei 25 °C\nformat_version = 1\nmodel = "rc"\n[cell]\ncapacitance_f = 100\nresistance_ohm = 1\n'
    (tmp_path / "cells/c.toml").write_text(cell, encoding=encoding, newline="\r\n")
    store = '[simulation]\ncompiler = "embedded"\n[supercapacitor]\ncells_series = 2\n'
    (tmp_path / "a.toml").write_text(f'{store}cell = "cells/c.toml"\n', encoding=encoding, newline="\r")
    (tmp_path / "b.toml").write_text(f'{store}cell.path = "cells/c.toml"\ncell.resistance_ohm = 0.5\n')
    assert pyhess.load(tmp_path / "b.toml").supercapacitor.cell == {"capacitance_f": 100, "resistance_ohm": 0.5}
    pyhess.run(tmp_path / "a.toml", np.zeros(5)).save(tmp_path / "out")
    (tmp_path / "cells/c.toml").unlink()
    assert pyhess.run(tmp_path / "out/scenario.toml").metrics["supercapacitor_rated_kwh"] == pytest.approx(729 / 3.6e6)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('model = "table"\n[cell]\n', "is a battery's cell"),
        ("title = 3\n", "is no cell file"),
        ("[cell]\n", "names no model"),
        ('model = "two-branch"\n[cell]\n', "Did you mean 'two_branch'"),
        ('model = "rc"\nresistance_ohm = 1\n[cell]\n', "resistance_ohm outside"),
        ('model = "rc"\n[cell]\n[fit]\nresistance_ohm = 1\n', "resistance_ohm outside"),
        ('format_version = 2\nmodel = "rc"\n[cell]\n', "Update pyhess"),
        ('model = "rc"\n[cell]\ncapacitance_f = 1,5\n', "decimal point"),
        ('model = "rc"\n[cell]\ncapacitance = 1\n', "Did you mean 'capacitance_f'"),
    ],
)
def test_a_wrong_cell_file_is_refused(tmp_path, text, message):
    (tmp_path / "c.toml").write_text(text)
    with pytest.raises(pyhess.InputError, match=message):
        pyhess.load("searev-flicker", {"supercapacitor.cell": tmp_path / "c.toml"})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["batery", "falls.csv"], "Did you mean 'battery'"),
        (["battery", "falls.csv", "--model", "stern"], "no battery model"),
        (["supercapacitor", "falls.csv"], "Set --current"),
        (["supercapacitor", "falls.csv", "--current", 0], "--current cannot be 0"),
        (["supercapacitor", "falls.csv", "--current", 1, "--min-voltage", 9], "Check --min-voltage"),
        (["supercapacitor", "rises.csv", "--current", 1], "holds no discharge"),
        (["supercapacitor", "falls.csv", "--current", 1, "--out", "kept.toml"], "--overwrite"),
        (["battery", *POINTS[:4]], "three --point"),
        (["battery", *POINTS[2:], "--point", "0,3"], "fall in voltage"),
    ],
)
def test_a_wrong_fit_is_refused(shell, tmp_path, arguments, message):
    for name, slope in (("falls", -0.1), ("rises", 0.1)):
        (tmp_path / f"{name}.csv").write_text(
            "time_s,voltage_v\n" + "".join(f"{k},{2 + slope * k}\n" for k in range(9))
        )
    (tmp_path / "kept.toml").touch()
    status, _, error = shell("fit", *arguments, "--compiler", "embedded")
    assert (status, message in error) == (2, True), error
