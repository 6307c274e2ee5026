"""What makes a step quick must not change its numbers."""

import ctypes
import math
import sys
import zipfile
from typing import NamedTuple

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support import scenario, step_through, write_model

from pyhess.analysis.battery_fade import Duty
from pyhess.analysis.quantile import Quantile
from pyhess.compilable import borrowed, compiled
from pyhess.fmu import toolchain
from pyhess.fmu.build import build
from pyhess.fmu.embedded import codegen
from pyhess.fmu.instance import Instance
from pyhess.plants import plant_of
from pyhess.plants.storage import probe
from pyhess.scenario.design import Design, StoreDesign


def test_the_inline_exponential_is_the_librarys_to_the_last_bit_but_one(tmp_path):
    source = '#include "model.h"\n#include "fmi2Functions.h"\nFMI2_Export double f(double x) { return exp(x); }\n'
    function = ctypes.CDLL(str(toolchain.compile_library(source, "f", tmp_path))).f
    function.argtypes, function.restype = [ctypes.c_double], ctypes.c_double
    rng = np.random.default_rng(0)
    points = np.concatenate([rng.uniform(-745, 709, 5000), rng.normal(size=5000), 1e-9 * rng.normal(size=100)])
    expected = np.array([math.exp(x) for x in points])
    assert np.all(np.abs([function(x) for x in points] - expected) <= 2 * np.spacing(expected))
    assert_array_equal([function(x) for x in (0, -math.inf, 710, math.nan)], [1, 0, math.inf, math.nan])


@pytest.fixture(scope="module")
def tank(tmp_path_factory):
    body = """parameter Real a = 3, b = 7, period = 0.1; input Real u; Real x(start = 1, fixed = true);
    Real area(start = 0, fixed = true); output Real scaled = -2*(a*x/b)/a/4, count = noEvent(floor(u/period));
    equation der(x) = -a*x/b; der(area) = noEvent(if u > 0 then u*exp(2*log(x)) else -x);"""
    return build(write_model(tmp_path_factory.mktemp("tank"), body), "embedded")


def test_a_step_that_resumes_takes_the_new_inputs_and_folded_factors_follow_the_parameters(tank):
    u, rate = np.array([2.0, -1, -1, 5, 0.5, -3]), 2 / 5
    found = step_through(tank, 0.5, u.size, ["area", "scaled"], {"u": u}, {"a": 2.0, "b": 5.0}, tolerance=1e-10)
    x = np.exp(-rate * 0.5 * np.arange(u.size + 1))
    assert_allclose(np.diff(found["area"]), np.where(u > 0, -u * np.diff(x**2) / 2, np.diff(x)) / rate, rtol=1e-7)
    assert_allclose(found["scaled"], -x / 10, rtol=1e-7)


def test_a_step_that_is_compiled_in_two_forms_gives_the_same_bits(tmp_path, monkeypatch):
    body = """input Real u; output Real x[8](each start = 1, each fixed = true);
    equation for k in 1:8 loop der(x[k]) = u*exp(-x[k]^2/k) - k*x[k]/sqrt(1 + x[k]^2); end for;"""
    found, u = [], np.random.default_rng(0).normal(size=200)
    for lines in (0, 2000):
        monkeypatch.setattr(codegen, "_LINES_FOR_TWO_FORMS", range(lines))
        (folder := tmp_path / f"up to {lines}").mkdir()
        fmu = build(write_model(folder, f"{body} // up to {lines}\n"), "embedded")
        assert (b"#define TWO_FORMS" in zipfile.Path(fmu.archive, "sources/model.c").read_bytes()) == bool(lines)
        found.append(step_through(fmu, 0.5, u.size, ["x[1]", "x[8]"], {"u": u}))
    assert np.ptp(found[0]["x[8]"]) > 0.5
    np.testing.assert_equal(*found)


def test_the_quotient_of_an_input_stays_exact(tank):
    assert math.floor(0.3 / 0.1) != math.floor(0.3 * (1 / 0.1))
    with Instance(tank, {"u": 0.3}) as instance:
        assert instance.get("count") == math.floor(0.3 / 0.1)


class Memory(NamedTuple):
    gain: float
    values: np.ndarray


def _double(memory, given):
    memory, given = borrowed((memory, given))
    for k in range(given.size):
        memory.values[k] = memory.gain * given[k:][0]


def test_borrowed_arrays_are_written_and_neither_leak_nor_are_freed():
    memory, given = Memory(2.0, np.zeros(3)), np.arange(3.0)
    double = compiled(_double, "borrowing")
    double(memory, given)
    counts = sys.getrefcount(memory.values), sys.getrefcount(given)
    for _ in range(10):
        double(memory, given)
    assert (sys.getrefcount(memory.values), sys.getrefcount(given)) == counts
    assert memory.values.tolist() == [0, 2, 4]


@pytest.mark.parametrize("size", [1, 2, 6, 1000])
def test_the_quantile_is_numpys(size):
    values, quantile = np.random.default_rng(size).random(size), Quantile(0.8)
    expected = np.quantile(values, 0.8)
    quantile.add(values)
    assert quantile.value() == pytest.approx(expected, rel=1e-14)


def test_a_dutys_temperatures_may_widen_both_ways():
    temperatures_k, duty = np.array([300.0, 300, 280, 280, 320, 320, 290, 290]), Duty(1.0)
    for first in range(7):
        duty.add(np.full(2, 0.5), temperatures_k[first : first + 2])
    assert_allclose(duty.time_by_temperature(), [[1, 2, 2, 1, 1], [280, 290, 300, 305, 320]])


def test_cells_are_probed_once_for_all_sizes_and_again_when_they_change(monkeypatch):
    plant, started = plant_of(scenario()), []
    monkeypatch.setattr(probe, "Instance", lambda *given: started.append(given) or Instance(*given))
    larger = plant.changed(Design({"supercapacitor": StoreDesign(energy_kwh=9.0)}))
    assert not started
    assert larger.banks["supercapacitor"].capacity_j == pytest.approx(9 * 3.6e6)
    other = plant_of(scenario({"supercapacitor.energy_kwh": 9.0, "supercapacitor.cell.capacitance_f": 1234.5}))
    assert other.banks["supercapacitor"].cells == pytest.approx(larger.banks["supercapacitor"].cells * 3000 / 1234.5)
