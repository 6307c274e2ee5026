"""A controller in a file that the scenario names."""

import pytest
from numpy.testing import assert_allclose
from support import scenario

import pyhess

CONSTANT = """\
from dataclasses import dataclass
import pyhess

@dataclass
class Constant:
    power_w: float
    path: str = ""

    def step(self, seen):
        return pyhess.Command(supercapacitor_w=self.power_w + len(self.path))
"""


def named(folder, code, **keys):
    (folder / "mine.py").write_text(code)
    return scenario({"controller": {"kind": "python", "path": folder / "mine.py", **keys}, "simulation.duration_s": 5})


def test_it_runs_is_stored_and_is_compared(tmp_path):
    result = pyhess.run(named(tmp_path, CONSTANT, arguments={"power_w": 1000, "path": "abc"}))
    assert_allclose(result.timeseries["supercapacitor_w"], 1003)
    assert result.scenario.provenance.custom_controller == "Constant"
    result.save(tmp_path / "out")
    table = pyhess.compare(tmp_path / "out/scenario.toml", kinds=[]).table.set_index("controller")
    assert table["objective"]["python"] == result.metrics["objective"]


def test_loading_a_scenario_does_not_run_its_file(tmp_path):
    named(tmp_path, f"open({str(tmp_path / 'ran')!r}, 'w')")
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("code", "keys", "error", "message"),
    [
        ("x = (", {}, pyhess.InputError, "SyntaxError.*line 1"),
        ("x = 1\n1 / 0", {}, pyhess.InputError, "mine.py, line 2: ZeroDivisionError"),
        ("x = 1", {}, pyhess.InputError, "no class with a method step"),
        (CONSTANT, {"name": "Konstant"}, pyhess.InputError, "Did you mean 'Constant'"),
        (CONSTANT + "class Other(Constant): ...", {}, pyhess.InputError, "Choose from: Constant, Other"),
        (CONSTANT, {}, pyhess.InputError, "controller.arguments.*power_w"),
        (CONSTANT, {"arguments": {"power_w": "a"}}, pyhess.SimulationError, "t = 0 s.*line 10: TypeError"),
        ("class A:\n  def step(self, seen): pass", {}, pyhess.SimulationError, "returned None"),
    ],
)
def test_its_faults_are_told_with_their_place(tmp_path, code, keys, error, message):
    with pytest.raises(error, match=message):
        pyhess.run(named(tmp_path, code, **keys))
