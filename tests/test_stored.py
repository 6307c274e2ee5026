"""What users stored with an earlier release opens, and gives the same result. Never regenerate these files."""

import json
import tomllib

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from support import ROOT

import pyhess

STORED = ROOT / "tests/stored"
RUNS = sorted(STORED.glob("format-*"))


@pytest.mark.parametrize("folder", RUNS, ids=lambda folder: folder.name)
def test_a_stored_result_can_be_run_again(folder):
    """These were stored with resistances that did not follow the temperature."""
    held = {f"{name}.constant_resistance": True for name in ("battery", "supercapacitor")}
    stored = pd.read_csv(folder / "timeseries.csv")
    # The SEAREV surrogate has been corrected since, so its stored power is played.
    source_w = stored["source_w"].to_numpy() if folder.name == "format-1-aging" else None
    result = pyhess.run(pyhess.load(folder / "scenario.toml", held), source_w)
    for column in stored:
        # The voyage's curtailed power is a difference of tens of kW, and was stored 0.017 W off its converged value.
        is_residue = (folder.name, column) == ("format-1-voyage", "curtailed_w")
        assert_allclose(result.timeseries[column], stored[column], rtol=1e-4, atol=0.02 if is_residue else 1e-3)
    assert json.loads((folder / "metrics.json").read_text()).keys() <= result.metrics.keys()


@pytest.mark.parametrize("folder", RUNS, ids=lambda folder: folder.name)
def test_a_stored_result_can_be_loaded(folder):
    result = pyhess.load_result(folder)
    upgraded = {"feasible": None, "hours_per_year": 8766.0}  # where the release that stored it had neither
    assert result.metrics == upgraded | json.loads((folder / "metrics.json").read_text())
    assert_allclose(result.timeseries, pd.read_csv(folder / "timeseries.csv"))
    assert result.plot().data


def holds(upgraded, stored):
    """The upgrade on loading may add keys, and changes none."""
    if isinstance(stored, dict):
        return all(key in upgraded and holds(upgraded[key], value) for key, value in stored.items())
    if isinstance(stored, list):
        return all(holds(*pair) for pair in zip(upgraded, stored, strict=True))
    return upgraded == stored


@pytest.mark.parametrize("folder", sorted(STORED.glob("studies-*/*")), ids=lambda folder: folder.name)
def test_a_stored_study_is_loaded_whole(folder, tmp_path):
    pyhess.load_result(folder).save(tmp_path / "again")
    for path in folder.iterdir():
        again = tmp_path / "again" / path.name
        if path.suffix == ".csv":
            stored = pd.read_csv(path)
            pd.testing.assert_frame_equal(pd.read_csv(again)[stored.columns], stored)
        else:
            parse = json.loads if path.suffix == ".json" else tomllib.loads
            assert holds(parse(again.read_text()), parse(path.read_text()))


@pytest.mark.parametrize("path", sorted(STORED.glob("cells-*/*.toml")), ids=lambda path: path.stem)
def test_a_stored_cell_file_is_used_whole(path):
    stored, store = tomllib.loads(path.read_text()), path.stem
    result = pyhess.run(pyhess.load("pv-smoothing", {f"{store}.cell": str(path)}), np.linspace(0, 1e4, 20))
    assert getattr(result.scenario, store).model == stored["model"]
    assert getattr(result.scenario, store).cell == stored["cell"]
