import io
import itertools
import json

import numpy as np
import pytest
from rich.console import Console
from support import bundled

import pyhess
from pyhess.report import terminal
from pyhess.report.sizing import purchase
from pyhess.report.summary import summarise
from pyhess.scenario.design import Design, StoreDesign
from pyhess.studies.search.outcome import Outcome
from pyhess.studies.search.proof import Margin
from pyhess.studies.size.joint.rows import near_ties
from pyhess.studies.size.joint.selection import rank_of

SMALL = {
    "simulation.step_s": 1.0,
    "sizing": {"kind": "joint", "sensitivity": False, "unseen": False},
    "project.replacements": "continuous",
    "limits": {"grid_plt": None, "grid_ramp_p80_w_per_s": 120e3, "supercapacitor_life_years": 5},
}

pytestmark = [pytest.mark.long, pytest.mark.xdist_group("joint")]  # its tests share one sizing


def small(changes=None):
    return pyhess.load(bundled("searev-flicker", 300, SMALL), changes)


def new_and_worn(scenario):
    aged = {f"{name}.state_of_aging": 1.0 for name in scenario.stores}
    return pyhess.run(scenario).metrics, pyhess.run(pyhess.load(scenario, aged)).metrics


def test_it_is_at_least_as_cheap_as_a_grid_search():
    loaded = small({"prices.battery_per_kwh": None, "supercapacitor.initial_soc": 0.6})
    source, costs = pyhess.run(loaded).timeseries["source_w"].to_numpy(), []
    for kwh, alpha, tau_s in itertools.product(
        np.geomspace(1, 6, 9), [0.5, 0.6, 0.7, 0.85, 1.0], [1.0, 1.5, 2.5, 4.0, 7.0]
    ):
        case = pyhess.load(
            loaded, {"supercapacitor.energy_kwh": kwh, "controller.alpha": alpha, "controller.tau_s": tau_s}
        )
        if (new := pyhess.run(case, source).metrics)["limits_met"] and new["cost"] < min(costs, default=np.inf):
            worn = pyhess.run(pyhess.load(case, {"supercapacitor.state_of_aging": 1.0}), source).metrics
            costs += [new["cost"]] * (worn["grid_ramp_p80_w_per_s"] <= 120e3)
    design = pyhess.size(loaded).design
    assert design["cost"] <= min(costs)
    assert "No design has a battery" in design["notes"][0]


@pytest.fixture(scope="module")
def sizing():
    return pyhess.size(small({"sizing.sensitivity": True, "prices.converter_per_kw": 10}), jobs=2)


def test_each_layouts_design_runs_meets_the_limits_to_its_end_and_costs_what_is_said(sizing):
    rows = sizing.design["layouts"]
    assert [row["layout"] for row in rows] == ["supercapacitor_only", "battery_only", "hybrid"]
    for row in rows:
        new, worn = new_and_worn(pyhess.load(sizing.result.scenario, row["settings"]))
        assert (row["met"], new["cost"]) == (True, pytest.approx(row["cost"]))
        assert max(new["grid_ramp_p80_w_per_s"], worn["grid_ramp_p80_w_per_s"]) <= 120e3
        assert new.get("supercapacitor_life_years", 5) >= 5
    assert sizing.design["cost"] == min(row["cost"] for row in rows)


@pytest.mark.parametrize(
    ("hybrid_cost", "battery_margin", "winner", "said"),
    [
        (98, 0.1, "battery", ["would save 2.0%"]),
        (96, 0.1, "hybrid", []),
        (98, -0.1, "hybrid", []),
        (101, 0, "battery", []),
    ],
)
def test_a_hybrid_wins_only_by_more_than_the_scatter(hybrid_cost, battery_margin, winner, said):
    def outcome(cost, margin, *layout):
        design = Design({name: StoreDesign(enabled=True) for name in layout})
        return Outcome(design, design, cost, np.log(cost), {"day": {"ramp": Margin(margin, "")}})

    bests = {
        "battery": outcome(100, battery_margin, "battery"),
        "hybrid": outcome(hybrid_cost, 0, "battery", "supercapacitor"),
    }
    assert min(bests, key=lambda name: rank_of(bests[name])) == winner
    notes = near_ties(bests[winner], list(bests.values()))
    assert all(words in note.message for words, note in zip(said, notes, strict=True))


def test_the_answer_moves_the_way_it_should(sizing):
    costs, cost = {row["change"]: row["cost"] for row in sizing.design["sensitivity"]}, sizing.design["cost"]
    assert costs["supercapacitor price x 0.5"] < cost < costs["supercapacitor price x 2"]
    assert costs["limit at 2.4e+05"] < cost < costs["limit at 6e+04"]
    assert costs["10 K warmer"] != cost != costs["another random weather"]
    front = [row for row in sizing.design["front"] if row["layout"] == "supercapacitor_only"]
    assert len(front) > 3
    assert all(
        a["cost"] <= b["cost"] and a["grid_ramp_p80_w_per_s"] > b["grid_ramp_p80_w_per_s"]
        for a, b in itertools.pairwise(front)
    )


def test_the_folder_holds_a_scenario_that_runs(sizing, tmp_path):
    page = sizing.save(tmp_path).read_text(encoding="utf-8")
    metrics = pyhess.run(tmp_path / "scenario.toml").metrics
    assert (metrics["limits_met"], metrics["cost"]) == (
        True,
        json.loads((tmp_path / "sizing.json").read_text())["cost"],
    )
    assert all(heading in page for heading in ("Does a hybrid pay?", "How the answer moves", "each value of the limit"))
    assert "Limit at 240,000" in page


def test_a_narrow_terminal_breaks_the_labels_and_not_the_figures(sizing):
    console = Console(file=io.StringIO(), width=80)
    tables = purchase(sizing)
    terminal.show_answer(summarise(sizing.result), tables.values(), console)
    shown = console.file.getvalue()
    assert all(figure in shown for row in tables["Margins, with the duty going on"].rows for figure in row[1:])


def test_seeds_agree_where_two_valleys_lie_far_apart():
    """A long window with a short recovery smooths too, but takes 15 % more than a short window without one."""
    source_w = pyhess.run("pv-smoothing").timeseries["source_w"].to_numpy()
    keys = {"prices.supercapacitor_per_kwh": None, "sizing.sensitivity": False, "sizing.unseen": False}
    scenarios = [pyhess.load("pv-smoothing", keys | {"simulation.seed": seed}) for seed in (5, 12, 19, 26, 33)]
    designs = [pyhess.size(scenario, source_w, jobs=1).design for scenario in scenarios]
    assert max(each["cost"] for each in designs) < 1.02 * min(each["cost"] for each in designs)
    assert all(each["controller"]["window_s"] < each["controller"]["recovery_s"] for each in designs)


def test_the_design_does_not_depend_on_the_number_of_workers():
    one, two = (pyhess.size(small({"prices.battery_per_kwh": None}), jobs=jobs).design for jobs in (1, 2))
    assert one == two


def test_limits_that_are_met_anyway_need_no_storage():
    assert pyhess.size(small({"limits.grid_ramp_p80_w_per_s": 1e7})).design["cost"] == 0


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"limits.grid_peak_w": 1e3, "prices.battery_per_kwh": None},
            r"The closest has .* grid_peak_w is \S+ kW against 1 kW",
        ),
        ({"limits": None}, "needs something to meet"),
        ({"prices": None}, "needs prices"),
        ({"controller.kind": "optimal"}, "knows the future"),
        ({"limits.fuel_kg": 1}, "has no fuel_kg"),
    ],
)
def test_what_cannot_be_sized_says_why(changes, message):
    with pytest.raises(pyhess.InputError, match=message):
        pyhess.size(pyhess.load(small(), changes))
