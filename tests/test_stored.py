"""What users stored with an earlier release opens, and gives the same result. Never regenerate these files."""

import json

import pandas as pd
import pytest
from numpy.testing import assert_allclose
from support import ROOT

import pyhess


@pytest.mark.parametrize("folder", sorted((ROOT / "tests/stored").iterdir()), ids=lambda folder: folder.name)
def test_a_stored_result_can_be_run_again(folder):
    result = pyhess.run(folder / "scenario.toml")
    stored = pd.read_csv(folder / "timeseries.csv")
    assert_allclose(result.timeseries[stored.columns], stored, rtol=1e-4, atol=1e-3)
    assert json.loads((folder / "metrics.json").read_text()).keys() <= result.metrics.keys()


@pytest.mark.parametrize("folder", sorted((ROOT / "tests/stored").iterdir()), ids=lambda folder: folder.name)
def test_a_stored_result_can_be_loaded(folder):
    result = pyhess.load_result(folder)
    assert result.metrics == json.loads((folder / "metrics.json").read_text())
    assert_allclose(result.timeseries, pd.read_csv(folder / "timeseries.csv"))
    assert result.plot().data
