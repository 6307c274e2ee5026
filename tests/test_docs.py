"""The manual's snippets run, and it names every key and metric."""

import re
import shlex

import numpy as np
import pytest
from support import ROOT, bundled, command

import pyhess
from pyhess.scenario.cells import MODELS

PAGES = {path: path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}
MANUAL = "\n".join(PAGES.values())


def blocks(language, text=MANUAL):
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


@pytest.fixture
def workplace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    time = np.arange(1000) / 10
    np.savetxt("power.csv", np.c_[time, 3e5 * np.sin(time) ** 2], delimiter=",", header="time_s,power_w", comments="")
    return tmp_path


@pytest.mark.parametrize("code", blocks("python"), ids=lambda code: "")
def test_python_snippets(code, workplace):
    names = {}
    exec(code, names)
    assert names["result"].metrics["energy_balance_error"] < 1e-4


def test_the_example_scenario(workplace):
    (workplace / "site.toml").write_text(*blocks("toml", PAGES[ROOT / "docs/scenarios.md"]))
    assert pyhess.run("site.toml").metrics["battery_rated_kwh"] == pytest.approx(200)


def test_the_readmes_commands(workplace):
    for line in blocks("sh", PAGES[ROOT / "README.md"])[1].replace("\\\n", "").splitlines():
        done = command(*shlex.split(line)[1:])
        assert done.returncode == 0, line + done.stderr


def test_every_key_and_metric_is_documented(workplace):
    schema = pyhess.Scenario.model_json_schema()
    wanted = {key for name, table in schema["$defs"].items() if name != "Provenance" for key in table["properties"]}
    wanted |= {key for model in MODELS.values() for key in model.keys}
    changes = {"measured.path": "power.csv", "controller.kind": "optimal"}
    runs = bundled("pv-river-prosumer", 60, changes), bundled("ship-rolling", 0.1), bundled("ship-voyage", 60)
    for metric in {metric for loaded in runs for metric in pyhess.run(loaded).metrics}:
        if f"`{metric}`" not in MANUAL:
            wanted.add(metric.partition("_")[2])
    assert {name for name in wanted if f"`{name}`" not in MANUAL} == set()


def test_the_example_controller_can_be_named_in_a_scenario(workplace):
    page = PAGES[ROOT / "docs/controllers.md"]
    (workplace / "cap.py").write_text(blocks("python", page)[0].partition("\nresult =")[0])
    (workplace / "site.toml").write_text("[supercapacitor]\nenergy_kwh = 5.0\n" + blocks("toml", page)[0])
    assert pyhess.run("site.toml", np.tile([1e5, 7e5], 50)).metrics["grid_peak_w"] == pytest.approx(600e3)


def test_links_lead_somewhere():
    for path, text in PAGES.items():
        for target in re.findall(r"\]\(([^)#]+)", text):
            assert (path.parent / target).exists(), (path, target)
