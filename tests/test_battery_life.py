"""The batteries' aging laws, which of them a cell gets, and the range of a life."""

from types import SimpleNamespace

import numpy as np
import pytest
from blast_duties import BLAST, outlook
from simses.battery import Battery  # noqa: F401  (simses must be entered here, or its imports go in a circle)
from simses.degradation import DegradationModel
from simses.model.degradation.sony_lfp_calendar import SonyLFPCalendarDegradation
from simses.model.degradation.sony_lfp_cyclic import SonyLFPCyclicDegradation
from support import Playback, codes, one_store, play

import pyhess
from pyhess.analysis.battery_fade import Duty
from pyhess.analysis.fade.datasheet import from_data_sheet
from pyhess.analysis.fade.law import Usage
from pyhess.plants import kind_of, read_inputs
from pyhess.report.summary import ENDLESS_LIFE, summarise
from pyhess.scenario.cell_tables import DataSheetLife
from pyhess.studies.search.proof import prove
from pyhess.studies.size.materials import bill_of_materials

SHEET = {"depths": [0.8, 0.2], "cycles": [4000.0, 32_000.0], "calendar_years": 20.0}
NMC = {"nominal_v": 3.7, "max_v": 4.2}


def cycled(depth, hours, celsius=25.0):
    """Fifty cycles, each of these hours."""
    soc = np.interp(np.arange(2001) % 40, [0, 20, 40], [0.1, 0.1 + depth, 0.1])
    duty = Duty(hours * 90.0)
    duty.add(soc, np.full(soc.size, celsius + 273.15))
    return soc, duty


def swung(changes, model="ecm", power_w=250.0, steps=192):
    """A run in which 1 kWh swings by about 80 %."""
    store = pyhess.load(one_store(model, 60.0, initial_soc=0.1, ambient_c=25.0), {"battery": changes})
    return pyhess.run(store, np.zeros(4 * steps), controller=Playback(np.repeat([-power_w, power_w] * 2, steps) * 1.1))


@pytest.mark.parametrize(("law", "duty"), BLAST)
def test_a_law_agrees_with_blast_lite_within_5_percent(law, duty):
    (years, growth), found = BLAST[law, duty], outlook(law, duty)
    assert found.years == pytest.approx(years, rel=0.05)
    assert growth is None or found.growth == pytest.approx(growth, rel=0.05)


def test_naumanns_resistance_grows_as_in_simses():
    soc, duty = cycled(0.7, 3.0, 40.0)
    model = DegradationModel(SonyLFPCalendarDegradation(), SonyLFPCyclicDegradation(), soc[0])
    cell = SimpleNamespace(T=40.0, soh_Q=1.0, soh_R=1.0)
    for cell.soc in soc[1:]:
        model.step(cell, duty.step_s)
    assert duty.fade().growth == pytest.approx(cell.soh_R - 1, rel=0.02)


@pytest.mark.parametrize(
    ("depth", "celsius", "cycles", "hurry"),
    [(0.8, 25, 4000, 1), (0.4, 25, 4000 * 2**1.5, 1), (0.05, 25, 32_000 * 8, 1), (0.8, 35, 4000, 2), (0.8, 5, 4000, 1)],
)
def test_a_data_sheets_lives_add_up_by_miners_rule(depth, celsius, cycles, hurry):
    law = from_data_sheet(**DataSheetLife(**SHEET).model_dump())
    found = law.outlook([Usage(cycled(depth, 12.0, celsius)[1])], np.inf)
    assert found.years == pytest.approx(1 / (730.5 / cycles + 1 / 20) / hurry, rel=1e-6)


def test_a_life_within_its_laws_tests_is_one_number():
    result = swung({"cell": "LF280K"})
    assert 3 < result.metrics["battery_life_years"] < 15
    assert result.metrics["battery_life_low_years"] is None
    assert "life_extrapolated" not in codes(result)


def test_a_stretched_life_is_a_range_in_the_metrics_and_the_report():
    result = swung({"cell": "LF280K"}, power_w=800.0, steps=3)
    low, years, high = (result.metrics[f"battery_life_{key}years"] for key in ("low_", "", "high_"))
    assert low < years / 1.25 < years * 1.25 < high
    assert "it cycles at 0.8" in " ".join(result.notes)
    assert [ENDLESS_LIFE, f"{low:g} to {high:g} years"] in summarise(result).tables[1].rows


@pytest.mark.parametrize(
    "changes", [{"cell": NMC}, {"cell": NMC, "aging": "naumann"}, {"cell": "LTO40", "aging": "nmc_2ah"}]
)
def test_no_cell_ages_by_another_chemistrys_law(changes):
    result = swung(changes, "table", steps=2)
    assert result.metrics["battery_life_years"] is None
    assert "[battery.life]" in next(each.message for each in result.findings if each.code == "life_withheld")


def test_any_cell_ages_by_its_data_sheet_or_a_law_of_its_chemistry():
    sheet = swung({"cell": NMC, "life": SHEET}, "table").metrics
    assert sheet["battery_life_years"] == pytest.approx(1 / (8766 / 6.4 / 4000 + 1 / 20), rel=0.06)
    assert swung({"cell": NMC, "aging": "nmc_75ah"}, "table", steps=2).metrics["battery_life_low_years"] > 0


@pytest.mark.parametrize(
    ("life", "message"),
    [
        (SHEET | {"cycles": [4000]}, "lists of one length"),
        (SHEET | {"cycles": [32_000, 4000]}, "a deeper one cannot have more cycles"),
        (SHEET | {"depths": [80, 20]}, "less than or equal to 1"),
        (None, "battery: .* needs the table `life`"),
    ],
)
def test_lives_that_no_sheet_has_are_refused(life, message):
    with pytest.raises(pyhess.InputError, match=message):
        one_store("table", aging="datasheet", life=life)


@pytest.mark.parametrize(
    ("changes", "factor"),
    [
        ({"cell": "LF280K"}, 1.25),
        ({"cell": "Samsung94Ah"}, 2.0),
        ({"cell": "LTO40", "end_resistance_growth_share": 0.6}, 1.6),
    ],
)
def test_a_worn_cell_has_its_laws_resistance(changes, factor):
    def drop_v(state):
        store = pyhess.load(one_store("ecm", 0.01, cells_series=1, state_of_aging=state), {"battery": changes})
        metrics = play(store, [0.0, 10.0])[1]
        return (metrics["voltage_highest_v"] - metrics["voltage_lowest_v"]) / metrics["peak_current_a"]

    assert drop_v(1.0) / drop_v(None) == pytest.approx(factor, rel=2e-3)


def test_a_proof_wears_the_cell_as_its_duty_does_and_the_bill_names_it():
    """Heat raises this cell's resistance faster than it takes its capacity."""
    store = one_store("table", energy_kwh=20_000.0, ambient_c=45.0)
    store = pyhess.load(store, {"battery.cell": "US26650", "controller.kind": "frequency_split", "limits": None})
    scenario, inputs = read_inputs(store)
    plant = kind_of(scenario)(scenario, inputs)
    proof = prove(plant)
    growth = proof.new.metrics["battery_resistance_growth_share"]
    usual = pyhess.run(pyhess.load(scenario, {"battery.state_of_aging": 1.0})).metrics
    assert growth > 0.3
    assert proof.worn.metrics["battery_cell_loss_kwh"] > usual["battery_cell_loss_kwh"]
    assert bill_of_materials(plant, proof)["battery"]["cell"] == "US26650"
