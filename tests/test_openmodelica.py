"""The real omc: each kind of scenario against the embedded compiler, and what its failures tell."""

import os
import shutil
import subprocess
import sys

import pytest
from support import ROOT, bundled, step_through, write_model

import pyhess
from pyhess import BuildError
from pyhess.fmu.build import build
from pyhess.fmu.model import Model

pytestmark = pytest.mark.omc
CASES = ROOT / "tests/cases/models"
DAYTIME = {"simulation.start_h": 11.0, "simulation.duration_s": 1800.0}
ONE_STORE = {"variants": None, "simulation.duration_s": 300.0}
ISLAND = {"simulation.duration_s": 86400.0, "variants": None}
# The ships and the island with both stores are compared beside their other tests.
KINDS = {
    "searev-flicker": ("searev-flicker", {"simulation.duration_s": 620.0}),
    "searev-aging": ("searev-aging", {"simulation.duration_s": 120.0}),
    "sea states": ("searev-sea-states", {"simulation.duration_s": 60.0}),
    "chosen days": ("wave-spsa", {"source.day_s": 600.0, "source.climate_days": 3}),
    "pv-smoothing": ("pv-smoothing", DAYTIME),
    "pv-river-prosumer": ("pv-river-prosumer", DAYTIME),
    "pv-grid-code": ("pv-grid-code", DAYTIME),
    "data-centre": ("data-centre", ONE_STORE),
    "ev-charging": ("ev-charging", {"simulation.duration_s": 86400.0}),
    "an island alone": ("island", ISLAND | {"battery.enabled": False}),
    "an island with a battery": ("island", ISLAND),
    "an island with a supercapacitor": (
        "island",
        ISLAND | {"battery.enabled": False, "supercapacitor.energy_kwh": 5.0},
    ),
    "curtailing alone": ("pv-grid-code", DAYTIME | {"battery.enabled": False, "supercapacitor.enabled": False}),
    "curtailing beside a supercapacitor": (
        "pv-grid-code",
        DAYTIME | {"battery.enabled": False, "supercapacitor.energy_kwh": 5.0},
    ),
    "curtailing beside both stores": ("pv-grid-code", DAYTIME | {"supercapacitor.energy_kwh": 5.0}),
}


@pytest.mark.parametrize(("name", "changes"), KINDS.values(), ids=KINDS)
def test_a_kind_of_scenario_gives_the_same_answer_on_both_compilers(name, changes):
    ours, reference = (
        pyhess.run(bundled(name, None, changes | {"simulation.compiler": compiler}))
        for compiler in ("embedded", "openmodelica")
    )
    assert reference.scenario.simulation.compiler == "openmodelica"
    assert ours.verdict == reference.verdict
    for column in (each for each in reference.timeseries if each.endswith(("_w", "_soc"))):
        expected = reference.timeseries[column]
        assert (ours.timeseries[column] - expected).abs().mean() <= 1e-3 * max(expected.abs().max(), 1), column
    for metric in (each for each in reference.metrics if each.endswith(("cost", "_life_years", "loss_kwh"))):
        expected = reference.metrics[metric]
        assert ours.metrics[metric] == (expected and pytest.approx(expected, rel=1e-3)), metric


def test_a_short_class_keeps_its_modifiers_or_is_refused():
    with pytest.raises(BuildError, match=r"Short\.mo:2: OpenModelica drops the modifiers of the short class"):
        pyhess.run(CASES / "short.toml")
    metrics = pyhess.run(pyhess.load(CASES / "short.toml", {"simulation.compiler": "embedded"})).metrics
    assert 1e3 * metrics["supercapacitor_cell_loss_kwh"] == pytest.approx(18.3, abs=0.05)


def test_a_nonlinear_system_whose_guess_is_its_solution(tmp_path):
    """At the start, and later where the solver's extrapolation is exact."""
    body = (
        "output Real y(start = 2), z(start = 1); equation y + exp(y) = 2 + exp(2); z + z^3 = 1 + time + (1 + time)^3;"
    )
    found = step_through(build(write_model(tmp_path, body)), 0.5, 4, ["y", "z"])
    assert (found["y"].tolist(), found["z"].tolist()) == (pytest.approx([2] * 5), pytest.approx([1, 1.5, 2, 2.5, 3]))


def test_a_failed_build_shows_the_c_compilers_error():
    with pytest.raises(BuildError, match=r"compile BadC:\n.*fatal error: missing\.h: No such file") as caught:
        build(Model("BadC", libraries=(CASES / "BadC.mo",)))
    assert "CMake" not in str(caught.value)


def test_a_failed_link_shows_the_linkers_error(tmp_path):
    function = 'function f input Real u; output Real y; external "C" y = nowhere(u); end f;'
    with pytest.raises(BuildError, match=r"undefined reference to .nowhere"):
        build(write_model(tmp_path, "output Real y = f(time);", f=function))


@pytest.mark.skipif(not shutil.which("strace") or os.geteuid(), reason="needs strace, and root for omc's batch mode")
def test_a_misspelt_name_does_not_send_omc_to_the_network(tmp_path, monkeypatch):
    """Any connection is made to fail before it starts."""
    (tmp_path / "M.mo").write_text("model M\n  output Real y = tme;\nend M;\n")
    monkeypatch.setenv("HOME", str(tmp_path))
    traced = "strace", "-f", "-e", "trace=connect", "-e", "inject=connect:error=ENETUNREACH", "-o", "calls"
    command = sys.executable, "-m", "pyhess", "build", "M", "--library", "M.mo"
    done = subprocess.run([*traced, *command], cwd=tmp_path, capture_output=True, text=True)
    assert "M.mo:2: Error: Variable tme not found" in done.stderr
    assert "AF_INET" not in (tmp_path / "calls").read_text()
