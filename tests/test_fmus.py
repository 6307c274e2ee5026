"""Exported FMUs as other tools see them: through plain FMPy, with no code of ours in between."""

import functools
import itertools

import fmpy
import numpy as np
import pytest
from fmpy.validation import validate_fmu
from numpy.testing import assert_allclose
from support import scenario

import pyhess
from pyhess import installation
from pyhess.fmu.build import build
from pyhess.fmu.model import Model
from pyhess.plants import models_of
from pyhess.studies.build import PLANTS

pytestmark = pytest.mark.long

# For each example, values at its end that follow from its description alone.
EXAMPLES = {
    "SupercapacitorCells": {"rc.v": 2.7 - 50 * 20.05 / 3000},
    "BatteryCells": {"table.soc": 1 - 2 * 201 / 10800, "shepherd.soc": 1 - 2 * 201 / 7380},
    "ResistiveDischarge": {"battery.i": 4 * 3.314 / (0.2 + 0.4 * 0.0451 * 1.114)},  # that factor is for 20 °C
    "Saturation": {"store.meter.soc": 1.0},
    "FlapInRegularWaves": {"flap.P": 500e3},
    "WaveSmoothing": {"plant.gridMeter.P": 300e3},
}
CHOICES = [
    choice
    for choice in itertools.product(["rc", "two_branch", "stern", None], ["table", "shepherd", None])
    if any(choice)
]
MODELS = [*PLANTS, "HESS.Ship.Microgrid", "HESS.Ship.Voyage", *(f"HESS.Examples.{name}" for name in EXAMPLES)]
KINDS = ["CoSimulation", "ModelExchange"]


def chosen(supercapacitor, battery, compiler):
    keys = {"controller.kind": "frequency_split", "simulation.compiler": compiler, "supercapacitor.energy_kwh": 0.3}
    for name, model in {"supercapacitor": supercapacitor, "battery": battery}.items():
        keys |= {f"{name}.enabled": bool(model), f"{name}.model": model}
    return scenario(keys)


@functools.cache
def simulate(archive, kind):
    variables = fmpy.read_model_description(archive).modelVariables
    # Stairs, written as events: between events FMPy's Model Exchange solver sees stale inputs.
    edges = np.repeat(np.arange(0.0, 64, 7), 2)
    time, start = edges[1:-1], edges[:-2]
    signals = {
        "PSource": 3e5 + 2e5 * np.sin(start / 2),
        "PSupercapacitorRequest": 2e5 * np.sin(start / 3),
        "PBatteryRequest": 5e4 * np.cos(start / 5),
    }
    signals = signals if any(v.name == "PSource" for v in variables) else {"PBatteryRequest": 2e3 * np.cos(start)}
    inputs = {v.name: signals[v.name] for v in variables if v.causality == "input" and v.name in signals}
    table = np.rec.fromarrays([time, *inputs.values()], names=["time", *inputs]) if inputs else None
    wanted = [
        v.name
        for v in variables
        if v.name.endswith((".soc", ".EStored", "gridMeter.P", ".T", "rc.v", "battery.i", "flap.P", "frequency"))
    ]
    return fmpy.simulate_fmu(archive, fmi_type=kind, input=table, output=wanted, relative_tolerance=1e-7)


def test_every_example_is_tested():
    assert set(EXAMPLES) == set((installation.library() / "Examples/package.order").read_text().split())


@pytest.mark.parametrize("name", MODELS)
def test_it_is_valid_and_runs_both_ways(name, compiler):
    archive = build(Model(name), compiler).archive
    assert validate_fmu(str(archive)) == []
    stepped, exchanged = (simulate(archive, kind) for kind in KINDS)
    for column in stepped.dtype.names:
        assert stepped[column][-1] == pytest.approx(exchanged[column][-1], rel=1e-3)
    for column, expected in EXAMPLES.get(name.rpartition(".")[2], {}).items():
        assert stepped[column][-1] == pytest.approx(expected, rel=5e-3)


@pytest.mark.parametrize(("supercapacitor", "battery"), CHOICES)
def test_every_choice_of_stores_gives_a_working_fmu(supercapacitor, battery):
    loaded = chosen(supercapacitor, battery, "embedded")
    archive = build(models_of(loaded)[0], "embedded").archive
    assert validate_fmu(str(archive)) == []
    for kind in KINDS:
        assert np.ptp(simulate(archive, kind)[f"{next(iter(loaded.stores))}Meter.soc"]) > 1e-4
    result = pyhess.run(loaded)
    series = result.timeseries
    assert result.metrics["energy_balance_error"] < 1e-4
    assert ("battery_w" in series, "supercapacitor_w" in series) == (bool(battery), bool(supercapacitor))
    assert_allclose(
        series["grid_w"], series["source_w"] + sum(series[f"{name}_w"] for name in loaded.stores), atol=1e-3
    )


@pytest.mark.omc
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", MODELS)
def test_both_compilers_agree_in_fmpy(name, kind):
    ours, reference = (
        simulate(build(Model(name), compiler).archive, kind) for compiler in ("embedded", "openmodelica")
    )
    for column in ours.dtype.names:
        peak = max(np.abs(reference[column]).max(), 1e-12)  # an idle converter holds only rounding errors
        assert_allclose(ours[column], reference[column], atol=1e-3 * peak, err_msg=column)


@pytest.mark.omc
@pytest.mark.parametrize(("supercapacitor", "battery"), [("rc", None), ("two_branch", "table"), ("stern", "shepherd")])
def test_both_compilers_agree_in_a_run_that_saturates(supercapacitor, battery):
    ours, reference = (
        pyhess.run(chosen(supercapacitor, battery, compiler)) for compiler in ("embedded", "openmodelica")
    )
    assert reference.metrics["saturated_share"] > 0
    for column, expected in reference.timeseries.items():
        assert_allclose(ours.timeseries[column], expected, atol=1e-3 * expected.abs().max(), err_msg=column)
    for metric, expected in reference.metrics.items():
        assert ours.metrics[metric] == (None if expected is None else pytest.approx(expected, rel=1e-3, abs=1e-6))


@pytest.mark.omc
def test_both_compilers_offer_the_same_parameters_inputs_and_outputs():
    def interface(compiler):
        variables = fmpy.read_model_description(build(Model("HESS.Plants.Hybrid"), compiler).archive).modelVariables
        return {(v.name, v.causality, v.unit) for v in variables if v.causality in {"parameter", "input", "output"}}

    assert interface("embedded") == interface("openmodelica")


def test_an_embedded_fmu_can_go_back_and_be_reset():
    fmu = build(Model("HESS.Examples.Saturation"), "embedded")
    description = fmpy.read_model_description(fmu.folder)
    soc = [v.valueReference for v in description.modelVariables if v.name == "store.meter.soc"]
    instance = fmpy.instantiate_fmu(str(fmu.folder), description, "CoSimulation")

    def start():
        instance.enterInitializationMode()
        instance.exitInitializationMode()

    def after_a_step():
        instance.doStep(0, 3)
        return instance.getReal(soc)[0]

    start()
    saved = instance.getFMUState()
    first = after_a_step()
    instance.setFMUState(saved)
    second = after_a_step()
    instance.reset()
    start()
    assert first == second == after_a_step() < 0.45
    instance.freeFMUState(saved)
    instance.freeInstance()
