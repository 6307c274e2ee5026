"""Joint sizing on several records and on long ones, and what it says of data that it has not seen."""

import json

import numpy as np
import pandas as pd
import pytest
from support import codes

import pyhess
from pyhess.report.sizing import summarise_sizing
from pyhess.studies.search import excerpts

pytestmark = pytest.mark.long

LIMIT_W, PULSE_S = 1e5, 10
SITE = {
    "simulation": {"step_s": 1.0, "compiler": "embedded"},
    "grid": {"import_limit_kw": LIMIT_W / 1e3},
    "controller": {"kind": "peak_shaving"},
    "prices": {"supercapacitor_per_kwh": 15e3, "converter_per_kw": 100.0},
    "sizing": {"kind": "joint", "sensitivity": False},
}


def pulses(*peaks_kw, pause_s=290):
    """One pulse for each peak, on a base load of 20 kW."""
    cycles = [np.r_[np.full(pause_s // 2, 20), np.full(PULSE_S, kw), np.full(pause_s // 2, 20)] for kw in peaks_kw]
    return 1e3 * np.concatenate(cycles)


def serves(scenario, load_w):
    runs = (pyhess.run(pyhess.load(scenario, {"supercapacitor.state_of_aging": age}), load=load_w) for age in (0, 1))
    return all(run.metrics["feasible"] for run in runs)


def assert_fits(design, peak_kw, pulse_s=PULSE_S):
    """The converter gives what the grid does not, and the store holds that for a pulse, when it is worn out too."""
    needed_kw = peak_kw - LIMIT_W / 1e3
    assert needed_kw <= design["supercapacitor_converter_w"] / 1e3 < 1.26 * needed_kw
    assert needed_kw * pulse_s / 3600 / 0.8 < design["supercapacitor_kwh"] < 3 * needed_kw * pulse_s / 3600


def test_every_record_must_pass_and_each_may_decide_another_size(shell, tmp_path):
    records = {"high.csv": pulses(400, 400), "wide.csv": np.repeat(pulses(250), 4), "mild.csv": pulses(150, 150)}
    for name, load_w in records.items():
        pd.DataFrame({"power_w": load_w}).to_csv(tmp_path / name, index_label="time_s")
    (tmp_path / "site.toml").write_text(
        "[simulation]\nstep_s = 1.0\ncompiler = 'embedded'\n[grid]\nimport_limit_kw = 100.0\n"
        "[controller]\nkind = 'peak_shaving'\n[prices]\nsupercapacitor_per_kwh = 15e3\nconverter_per_kw = 100.0\n"
        "[sizing]\nkind = 'joint'\nsensitivity = false\n"
    )
    status, out, error = shell("size", "site.toml", *(f"--load={name}" for name in records), "--out=r", "--jobs=1")
    assert status == 0, error
    design = json.loads((tmp_path / "r/sizing.json").read_text())
    assert [(row["record"], row["met"]) for row in design["records"]] == [(name, True) for name in records]
    assert design["cost"] == pytest.approx(max(row["cost"] for row in design["records"]))
    assert design["supercapacitor_converter_w"] >= 300e3
    assert 150 * 40 / 3600 / 0.8 < design["supercapacitor_kwh"] < 3 * 150 * 40 / 3600
    assert all(serves(tmp_path / "r/scenario.toml", load_w) for load_w in records.values())

    unseen = design["unseen"]
    assert {row["record"]: row["met"] for row in unseen["tests"]} == {name: name == "mild.csv" for name in records}
    assert unseen["cost_margin"] > 0.1
    assert "scenario-with-margin.toml" in out
    assert len(out.splitlines()) <= 45
    page = pyhess.load_result(tmp_path / "r").save(tmp_path / "again").read_text(encoding="utf-8")
    assert all(heading in page for heading in (*records, "On data that it was not sized on"))


def test_a_design_for_one_half_is_tried_on_the_other_and_the_margin_is_what_it_lacked(tmp_path):
    sizing = pyhess.size(SITE, load=pulses(300, 300, 400, 400), jobs=1)
    assert_fits(sizing.design, 400)
    unseen = sizing.design["unseen"]
    assert [(row["sized_on"], row["met"]) for row in unseen["tests"]] == [
        ("the first half", False),
        ("the second half", True),
    ]
    assert unseen["supercapacitor_converter_margin"] == pytest.approx((400 - 100) / (300 - 100) - 1, abs=0.1)
    assert "unseen_failed" in codes(sizing.result, "warning")

    assert "With a margin for data to come" in summarise_sizing(sizing).verdict
    sizing.save(tmp_path)
    with_margin = pyhess.run(tmp_path / "scenario-with-margin.toml")
    assert (with_margin.passed, with_margin.metrics["cost"]) == (True, pytest.approx(unseen["cover"]["cost"]))
    assert serves(tmp_path / "scenario-with-margin.toml", pulses(500, 500))
    assert not serves(tmp_path / "scenario.toml", pulses(500, 500))


def test_a_long_record_is_sized_for_a_day_that_looks_neither_rough_nor_steep(monkeypatch):
    monkeypatch.setattr(excerpts, "_STRETCH_STEPS", 600)
    days = [pulses(300, 300)] * 12
    days[3], days[8] = pulses(350, 350), 1e3 * np.r_[np.full(300, 20), np.full(60, 200), np.full(240, 20)]
    sizing = pyhess.size(pyhess.load(SITE, {"sizing.unseen": False}), load=(load_w := np.concatenate(days)), jobs=1)
    (excerpt,) = sizing.design["excerpts"]
    assert [8 * 600, 9 * 600] in excerpt["spans_s"]
    assert len(excerpt["spans_s"]) <= 6
    assert sizing.result.metrics["duration_s"] == load_w.size
    assert sizing.design["supercapacitor_converter_w"] >= 250e3
    assert 100 * 60 / 3600 / 0.8 < sizing.design["supercapacitor_kwh"] < 3 * 100 * 60 / 3600
    assert serves(sizing.result.scenario, load_w)


@pytest.mark.parametrize(
    ("changes", "records", "message"),
    [
        ({}, {"load": []}, "list of loads is empty"),
        ({}, {"load": ["a.csv", "a.csv"]}, "a.csv is given twice"),
        ({}, {"load": [pulses(300)] * 2, "source": [pulses(9)] * 3}, "3 sources cannot be paired with 2 loads"),
        ({}, {"load": [pulses(300), "missing.csv"]}, "missing.csv"),
    ],
)
def test_records_that_cannot_be_used_are_refused(changes, records, message):
    with pytest.raises(pyhess.InputError, match=message):
        pyhess.size(pyhess.load(SITE, changes), **records)
