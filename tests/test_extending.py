"""The guide to extending pyhess, followed to the letter on a copy of the package."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys

import pandas as pd
import pytest
from support import ROOT, command, play, scenario

pytestmark = pytest.mark.long

GUIDE = (ROOT / "docs/extending.md").read_text(encoding="utf-8")
SIZED_FOR_SWING = """
import json, pyhess
from pyhess.plants import plant_of
from pyhess.studies.reduced.plant import can_estimate
site = pyhess.load({
    "simulation": {"step_s": 0.5, "duration_s": 120.0, "compiler": "embedded"},
    "source": {"kind": "sine"},
    "supercapacitor": {"energy_kwh": 1.0},
    "controller": {"kind": "frequency_split"},
    "limits": {"grid_swing_w": 120e3},
    "prices": {"supercapacitor_per_kwh": 15e3},
    "sizing": {"sensitivity": False, "unseen": False},
})
(row, *_) = pyhess.size(site, jobs=1).design["margins"]
print(json.dumps([can_estimate(plant_of(site), ["grid_swing_w"]), row["worst"]]))
"""


def test_a_controller_a_source_a_metric_and_a_cell_each_take_one_line_and_at_most_one_file(tmp_path):
    for folder in ("pyhess", "modelica", "scenarios"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    files = re.findall(r"Create `(\S+)`:\n\n```\w+\n(.*?)```", GUIDE, re.DOTALL)
    lines = re.findall(r"In `(\S+)`, add `(.*?)` after `(.*?)`\.", GUIDE)
    assert (len(files), len(lines)) == (3, 4)
    for name, text in files:
        (tmp_path / name).write_text(text)
    for name, line, place in lines:
        before = (tmp_path / name).read_text()
        assert before.count(place) == 1
        (tmp_path / name).write_text(before.replace(place, f"{place}\n    {line}"))

    arguments = shlex.split(re.search(r"```text\npyhess (.*?)```", GUIDE, re.DOTALL)[1].replace("\\\n", ""))
    shorter = "--set=simulation.duration_s=60", "--compiler=embedded"
    done = command(*arguments, *shorter, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path)})
    assert done.returncode == 0, done.stderr
    metrics = json.loads((tmp_path / "results/extended/metrics.json").read_text())
    assert metrics["source_mean_w"] == pytest.approx(100e3)
    assert metrics["grid_peak_w"] == pytest.approx(150e3, rel=1e-4)
    assert metrics["grid_swing_w"] <= 150e3 < metrics["source_peak_w"]
    same = {"supercapacitor": {"energy_kwh": 5.0, "cell.resistance_ohm": 0.87e-3}, "simulation.duration_s": 60}
    asked_w = pd.read_csv(tmp_path / "results/extended/timeseries.csv")["supercapacitor_request_w"]
    cells = play(scenario(same), asked_w.tolist())[1]
    assert metrics["supercapacitor_cell_loss_kwh"] == pytest.approx(cells["cell_loss_kwh"], rel=1e-4)
    assert "Grid: Swing" in done.stdout
    assert "Grid: Swing" in (tmp_path / "results/extended/report.html").read_text(encoding="utf-8")

    done = subprocess.run([sys.executable, "-c", SIZED_FOR_SWING], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    is_estimated, swing_w = json.loads(done.stdout)
    assert is_estimated
    assert 0.85 * 120e3 < swing_w <= 120e3
