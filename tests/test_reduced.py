"""The reduced plant that searches use, held against the FMU."""

import numpy as np
import pytest
from support import bundled

import pyhess
from pyhess.plants import read_inputs
from pyhess.plants.grid.plant import GridPlant
from pyhess.scenario.design import Design
from pyhess.studies.reduced.digest import coarsened, excerpt
from pyhess.studies.reduced.plant import ReducedPlant
from pyhess.studies.search.proof import prove

SMALL_BATTERY = {
    "simulation.step_s": 5.0,
    "supercapacitor.enabled": False,
    "battery": {"energy_kwh": 5.0, "converter_kw": 6.0},
    "controller": {"window_s": 700.0, "recovery_s": 9e4},
    "limits": {"grid_std_w": 1e6, "grid_ramp_p80_w_per_s": 1e6, "loss_share": 1.0},
}


def plants(scenario):
    plant = GridPlant(*read_inputs(scenario))
    return plant, ReducedPlant(plant, list(scenario.limits.given))


@pytest.mark.parametrize(
    "scenario",
    [
        lambda: pyhess.load("pv-smoothing", SMALL_BATTERY),  # it saturates, and its charge takes days to settle
        lambda: pyhess.load("pv-grid-code"),
        lambda: pyhess.load("data-centre", {"supercapacitor.energy_kwh": 3.0}),
        lambda: bundled("searev-flicker", 700),
    ],
    ids=["pv", "curtailing", "load", "waves"],
)
def test_its_estimates_are_near_the_fmus_figures(scenario):
    plant, reduced = plants(scenario())
    proof = prove(plant)
    for run, is_worn in ((proof.new, False), (proof.worn, True)):
        estimate = reduced.assess(Design(), is_worn)
        found = estimate.metrics
        for key in plant.scenario.limits.given:
            values = [run.metrics[key], run.metrics.get(f"{key}_settled", run.metrics[key])]
            estimates = [found[key], found.get(f"{key}_settled", found[key])]
            if key == "grid_ramp_compliance":
                assert 1 - min(estimates) == pytest.approx(1 - min(values), rel=0.05, abs=1e-4)
            else:
                assert max(estimates) == pytest.approx(max(values), rel=0.05), key
        for name in plant.banks:
            assert found[f"{name}_peak_w"] == pytest.approx(run.metrics[f"{name}_peak_w"], rel=0.03)
            losses = f"{name}_cell_loss_kwh", f"{name}_converter_loss_kwh"
            assert sum(map(found.get, losses)) == pytest.approx(sum(map(run.metrics.get, losses)), rel=0.05)
            for end in ("lowest_v", "highest_v"):
                cell_v = getattr(estimate.stress[name], end) / reduced.banks(Design())[name].series
                assert cell_v == pytest.approx(getattr(run.stress[name], end) / plant.banks[name].series, rel=0.01)
            life = f"{name}_life_years"
            assert is_worn or found[life] == pytest.approx(run.metrics[life], rel=0.05)


def in_longer_steps(changes, factor):
    plant, fine = plants(pyhess.load("pv-smoothing", changes))
    coarse = GridPlant(plant.scenario, coarsened(plant.inputs, factor))
    return plant, ReducedPlant(coarse, fine.wanted, factor=factor)


def test_spsa_smooths_as_much_in_longer_steps():
    """Its shares are per step, so unchanged they would hold the grid eight times as still."""
    controller = {"kind": "spsa", "grid_share": 0.003, "gain": 1e-4, "recovery_s": 1e5}
    changes = {"supercapacitor.enabled": False, "battery.energy_kwh": 8.0, "controller": controller}
    plant, reduced = in_longer_steps(changes, 8)
    key = "grid_ramp_mean_w_per_s"
    found = reduced.assess(Design(), goes_on=False).metrics
    assert found[key] == pytest.approx(prove(plant).new.metrics[key], rel=0.1)


def test_spsa_stays_finite_through_a_still_night():
    changes = {
        "battery": {"energy_kwh": 35.2, "converter_kw": 5.793},
        "supercapacitor": {"energy_kwh": 5.464, "soc_max": 0.9203, "converter_kw": 0.1818},
        "controller": {"kind": "spsa", "grid_share": 0.1078, "gain": 0.03978, "recovery_s": 22.87},
        "controller.supercapacitor_share": 0.0244,
        "controller.split_recovery_s": 18.15,
    }
    for factor in (3, 4, 5, 8, 10):
        metrics = in_longer_steps(changes, factor)[1].assess(Design(), is_worn=True).metrics
        assert 0 < metrics["grid_ramp_mean_w_per_s"] < 30


def test_a_digest_keeps_the_energy_and_tells_the_controller_of_the_whole():
    profile = read_inputs(pyhess.load("pv-smoothing"))[1]
    coarse, parts = coarsened(profile, 8), excerpt(profile, [slice(25_000, 27_000), slice(43_000, 45_000)])
    assert coarse.source_w.sum() * coarse.step_s == pytest.approx(profile.source_w.sum())
    assert coarse.net_extremes_w[1:] == parts.net_extremes_w[1:] == profile.net_extremes_w[1:]
    assert abs(profile.source_w[43_000] - profile.source_w[26_999]) > 1e3
    assert parts.source_w[2000] == pytest.approx(parts.source_w[1999])
    np.testing.assert_array_equal(parts.source_w[3000:], profile.source_w[44_000:45_000])
