"""A joint sizing that chooses among cells."""

import json

import numpy as np
import pytest

import pyhess

pytestmark = pytest.mark.long

SITE = """
[simulation]
step_s = 10.0
compiler = "embedded"
[source]
kind = "record"
path = "p.csv"
[limits]
grid_std_w = 2e4
[controller]
kind = "eles"
[sizing]
kind = "joint"
unseen = false
sensitivity = false
"""


@pytest.fixture
def site(shell, tmp_path):
    time = np.arange(120) * 10
    np.savetxt("p.csv", np.c_[time, 1e5 + 1e5 * np.sin(time * np.pi / 150)], delimiter=",", header="time_s,power_w")
    (tmp_path / "site.toml").write_text(SITE)
    return "size", "site.toml", "--jobs", 1, "--out", "out"


def test_each_row_is_that_cells_own_sizing_and_the_cheapest_is_bought(shell, site, tmp_path):
    status, printed, error = shell(*site, "--cell", "LF280K=150", "--cell", "lto40=300")
    assert status == 0, error
    design = json.loads((tmp_path / "out/sizing.json").read_text())
    alone = {
        f"{name} alone": pyhess.size(pyhess.load("site.toml", keys), jobs=1).design
        for name, price in (("LF280K", 150.0), ("lto40", 300.0))
        for keys in [{"battery": {"cell": name, "enabled": False}, "prices.battery_per_kwh": price}]
    }
    assert {row["choice"]: row["cost"] for row in design["cells"]} == {k: each["cost"] for k, each in alone.items()}
    best = min(alone.values(), key=lambda each: each["cost"])
    assert design["materials"] == best["materials"]
    assert pyhess.run("out/scenario.toml").metrics["cost"] == pytest.approx(best["cost"])
    assert "Which cells?" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert next(iter(best["materials"].values()))["cell"] in printed


@pytest.mark.parametrize(
    ("cell", "message"),
    [("LF280=150", "Did you mean 'LF280K'"), ("LF280K", "as in LF280K=150"), ("LF280K=-1", "price_per_kwh")],
)
def test_a_wrong_offer_is_named(shell, site, cell, message):
    status, _, error = shell(*site, "--cell", cell)
    assert (status, message in error) == (2, True)
