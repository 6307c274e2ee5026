"""Searches on the embedded compiler's FMU in the place of OpenModelica's. In most tests a double plays omc."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import bundled, codes, scenario

import pyhess
from pyhess.fmu import advice, build, embedded, openmodelica
from pyhess.fmu.embedded.refusals import refusal
from pyhess.fmu.instance import Instance
from pyhess.plants import plant_of
from pyhess.plants.grid.plant import GridPlant
from pyhess.plants.stand_in import stand_in
from pyhess.scenario.records import with_records

pytestmark = pytest.mark.long

AUTO = {"simulation.compiler": "auto"}


@dataclass(frozen=True)
class Double:
    """Builds as the embedded compiler does, but with these defaults."""

    starts: tuple = ()
    STEPS_ITSELF = True

    def version(self):
        return f"a double with {self.starts}"

    def compile_fmu(self, model, folder):
        if not self.starts:
            return build.build(model, "embedded").archive
        return embedded.compile_fmu(replace(model, starts=self.starts), folder)


class Refusing(Double):
    def version(self):
        return "one that refuses"

    def compile_fmu(self, model, folder):
        raise refusal("Mine.mo:7", "a when-equation")


@pytest.fixture
def install(monkeypatch):
    def as_omc(*starts):
        monkeypatch.setattr(openmodelica, "find_omc", lambda: Path("omc"))
        monkeypatch.setitem(build.COMPILERS, "openmodelica", Double(starts))

    return as_omc


@pytest.fixture
def started(monkeypatch):
    """The compiler of each instance."""
    compilers, start = [], Instance.__init__
    monkeypatch.setattr(Instance, "__init__", lambda self, *a: compilers.append(a[0].compiler) or start(self, *a))
    return compilers


def at_night(keys=AUTO):
    return plant_of(*with_records(scenario(keys), np.zeros(1200), None))


@pytest.mark.parametrize("given", ["embedded", "openmodelica"])
def test_a_named_compiler_is_kept_without_a_run(install, started, given):
    install()
    plant = at_night({"simulation.compiler": given})
    started.clear()
    assert (stand_in(plant), started) == ((plant, []), [])


def test_without_omc_there_is_no_stand_in(monkeypatch, started):
    monkeypatch.setattr(openmodelica, "find_omc", lambda: None)
    plant = at_night()
    started.clear()
    assert (stand_in(plant), started) == ((plant, []), [])


def test_a_refused_model_keeps_the_search_on_omc(install, monkeypatch):
    install()
    plant = at_night()
    monkeypatch.setitem(build.COMPILERS, "embedded", Refusing())
    searched, (finding,) = stand_in(plant)
    assert searched is plant
    assert finding.message.endswith("Mine.mo:7: the embedded compiler cannot translate a when-equation.")


def test_tuning_runs_on_the_stand_in_and_every_row_is_omcs(install, started, caplog):
    install()
    advice._say_once.cache_clear()
    keys = {"controller.kind": "frequency_split", "tuning.runs_per_key": 10, "objective": "grid_std_w", "battery": None}
    found = pyhess.compare(scenario(AUTO | keys), tune=True, kinds=[])
    assert started.count("embedded") > max(15, len(started) / 2)
    assert "search_on_embedded" in codes(found)
    assert found.scenario.simulation.compiler == "openmodelica"
    assert not caplog.messages


@pytest.mark.parametrize("starts", [(), (("bank.resistanceAging", 2.0),)])
def test_a_fit_on_the_stand_in_is_made_again_unless_omc_gives_its_voltages(install, started, tmp_path, starts):
    install(*starts)
    time_s = np.arange(-5, 70, 0.25)
    current_a = np.where((time_s > 0) & (time_s <= 60), -2.0, 0)
    voltage_v = 2.7 + np.cumsum(current_a) * 0.25 / 60 + 0.015 * current_a
    pd.DataFrame({"t (s)": time_s, "I (A)": current_a, "U (V)": voltage_v}).to_csv(tmp_path / "log.csv", index=False)
    found = pyhess.fit("supercapacitor", tmp_path / "log.csv", model="rc")
    assert any("did not confirm" in note for note in found.notes) == bool(starts)
    assert (started.count("embedded") > len(started) / 2) == (not starts)
    assert started[-1] == "openmodelica"


@pytest.fixture
def bias(monkeypatch):
    """Scales a parameter on the embedded compiler's FMU alone."""
    given = GridPlant.parameters

    def scale(name, factor):
        def parameters(plant, start_soc):
            values = given(plant, start_soc)
            return values | ({name: values[name] * factor} if plant.fmus[0].compiler == "embedded" else {})

        monkeypatch.setattr(GridPlant, "parameters", parameters)

    return scale


def sized(method, compiler, folder):
    keys = {"simulation.compiler": compiler, "sizing": {"kind": method}, "project.hours_per_year": 0.01}
    if method == "flicker_rule":
        (folder / "s.csv").write_text("Hs,Tp,weight\n2.5,8,4\n3,9,1\n")
        keys |= {"source": {"kind": "searev", "sea_states.path": folder / "s.csv"}, "sizing.state_s": 620}
    if method == "fluctuation":
        keys |= {"limits": None, "controller": {"kind": "moving_average", "window_s": 30.0}}
    if method == "ramp_indices":
        keys |= {"limits": None, "limits.grid_ramp_reduction": 0.7, "limits.supercapacitor_ramp_share": 0.85}
        keys |= {"controller": {"kind": "frequency_split"}, "battery.energy_kwh": 3000, "sizing.cells_step": 100}
    return pyhess.size(scenario(keys | {"simulation.duration_s": 70.0}))


def reported(sizing):
    """All but the lists of what the search tried."""
    design = {key: value for key, value in sizing.design.items() if key not in ("notes", "trials", "cost_curve")}
    return design, sizing.result.metrics, sizing.result.scenario.simulation.compiler


@pytest.mark.parametrize("method", ["flicker_rule", "aging", "ramp_indices", "fluctuation"])
def test_a_sizing_searches_on_the_stand_in_and_reports_what_omc_alone_would(install, bias, started, tmp_path, method):
    install()
    bias("supercapacitor.np", 1 + 1e-10)  # so that a figure from the stand-in would show
    alone = sized(method, "openmodelica", tmp_path)
    assert "embedded" not in started
    found = sized(method, "auto", tmp_path)
    assert "search_on_embedded" in codes(found.result)
    assert started.count("embedded") > 8
    assert reported(found) == reported(alone)


@pytest.mark.parametrize(
    ("method", "name"),
    [("aging", "grid.SShortCircuit"), ("ramp_indices", "supercapacitor.np"), ("fluctuation", "supercapacitor.np")],
)
def test_a_design_that_omc_does_not_confirm_is_searched_for_again(install, bias, tmp_path, method, name):
    install()
    bias(name, 3.0)
    found = sized(method, "auto", tmp_path)
    (told,) = (each for each in found.result.findings if each.code.startswith("search_on"))
    assert (told.code, told.severity) == ("search_on_openmodelica", "warning")
    assert "did not confirm" in told.message
    assert reported(found) == reported(sized(method, "openmodelica", tmp_path))


@pytest.mark.omc
@pytest.mark.parametrize("method", ["flicker_rule", "aging", "ramp_indices", "fluctuation"])
def test_a_sizing_under_auto_reports_the_real_omcs_run(tmp_path, method):
    found = sized(method, "auto", tmp_path).result
    assert "search_on_embedded" in codes(found)
    assert found.scenario.simulation.compiler == "openmodelica"
    assert found.timeseries.equals(pyhess.run(found.scenario).timeseries)


@pytest.mark.omc
def test_the_real_compilers_agree_on_both_stores_with_a_cell_of_the_scenarios():
    curves = {"soc": [0.0, 0.3, 1.0], "discharge_v": [2.9, 3.2, 3.4], "charge_v": [3.0, 3.3, 3.5]}
    curves |= {"discharge_ohm": [0.06, 0.04, 0.04], "charge_ohm": [0.04, 0.04, 0.05]}
    cell = {f"battery.cell.{key}": values for key, values in curves.items()}
    noon = bundled("pv-smoothing", 600.0, cell | {"simulation.start_h": 12.0, "variants": None})
    ours, reference = (pyhess.run(each).timeseries for each in (noon, pyhess.load(noon, AUTO)))
    assert ours["battery_voltage_v"].tolist() == pytest.approx(reference["battery_voltage_v"].tolist(), rel=1e-4)
