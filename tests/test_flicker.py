import numpy as np
import pandas as pd
import pytest

import pyhess
from pyhess import InputError, flickermeter

RATE_HZ = 4000


def modulated(shape, frequency_hz, percent, duration_s, rate_hz=RATE_HZ):
    # Slow rectangles change 2 s into the window, as the standard asks; fast ones start in phase with the line.
    time = (np.arange(round(duration_s * rate_hz)) + 0.5) / rate_hz - (22 if frequency_hz < 0.1 else 0)
    wave = np.sin(2 * np.pi * frequency_hz * time)
    return 230 * (1 + percent / 200 * (np.sign(wave) if shape == "rec" else wave))


@pytest.mark.parametrize("line_hz", [50, 60])
@pytest.mark.parametrize("lamp_v", [230, 120])
@pytest.mark.parametrize(("table", "tolerance"), [(1, 0.08), (2, 0.08), (5, 0.05)])
def test_the_standards_2010_tables(data, table, tolerance, lamp_v, line_hz):
    rows = pd.read_csv(data / "flicker/iec61000_4_15_test_points.csv")
    rows = rows.query("edition == 2010 and table == @table and lamp_V == @lamp_v and line_Hz == @line_hz")
    found = {}
    for row in rows.itertuples():
        voltage = modulated(row.shape, row.f_mod_Hz, row.dV_V_percent, 620 if table == 5 else 60)
        reading = flickermeter(voltage, 1 / RATE_HZ, lamp_v=lamp_v, line_hz=line_hz)
        found[row.f_mod_Hz] = reading.plt if table == 5 else reading.pinst_max
    print(f"largest error {max(abs(value - 1) for value in found.values()):.2%} in {len(found)} rows")
    assert len(found) >= 7
    assert found == pytest.approx(dict.fromkeys(found, 1), abs=tolerance)


@pytest.mark.parametrize(("changes_per_minute", "percent"), [(1, 2.715), (39, 0.894), (110, 0.722)])
def test_slow_rows_of_table_5_from_one_value_per_cycle(changes_per_minute, percent):
    assert flickermeter(modulated("rec", changes_per_minute / 120, percent, 620, 50), 0.02).plt == pytest.approx(
        1, abs=0.05
    )


def test_samples_a_tenth_of_a_second_apart_add_no_false_flicker():
    fine, coarse = (flickermeter(modulated("sin", 0.3, 1, 620, rate), 1 / rate).plt for rate in (1000, 10))
    assert coarse == pytest.approx(fine, rel=0.01)


def test_a_steady_voltage_has_no_flicker_and_severity_is_linear():
    assert flickermeter(np.full(62_000, 230.0), 0.01).plt < 1e-6
    small, large = (flickermeter(modulated("sin", 2, percent, 620, 50), 0.02).plt for percent in (0.1, 0.4))
    assert large == pytest.approx(4 * small, rel=1e-3)


def test_the_last_window_ends_with_the_record_and_plt_is_the_cubic_mean():
    voltage = modulated("sin", 1, 1, 1500, 10)
    voltage[:12300] = 230  # quiet through the windows from 20 to 620 s and from 620 to 1220 s
    reading = flickermeter(voltage, 0.1)
    assert reading.pst == pytest.approx([0, 0, flickermeter(voltage[8800:], 0.1).plt], abs=1e-6)
    assert reading.plt == pytest.approx(reading.pst[2] / 3 ** (1 / 3))
    assert "25 min in 3 windows" in reading.notes[0]


@pytest.mark.parametrize(
    ("step_s", "duration_s", "note"), [(1.0, 7220, "too coarse"), (0.1, 619, "too short"), (0.1, 7220, "")]
)
def test_it_says_when_a_record_falls_short(step_s, duration_s, note):
    reading = flickermeter(modulated("sin", 0.2, 1, duration_s, 1 / step_s), step_s)
    assert reading.valid == (not note) == (not reading.notes)
    assert note in "".join(reading.notes)


@pytest.mark.parametrize(
    ("voltage", "options", "message"),
    [
        (np.sin(np.arange(1000)), {}, "waveform"),
        (np.ones(10), {}, "at least 60 s"),
        (np.ones(1000), {"lamp_v": 110}, "230 or 120"),
    ],
)
def test_bad_input(voltage, options, message):
    with pytest.raises(InputError, match=message):
        flickermeter(voltage, 0.1, **options)


@pytest.mark.parametrize(("amplitude_w", "hz", "plt"), [(1e6, 2, 1.59), (5e5, 4, 1.40), (3e5, 8.8, 1.64)])
def test_a_run_counts_the_flicker_that_its_step_cannot_hold(amplitude_w, hz, plt):
    time_s = np.arange(62_100) / 100
    power_w = pd.Series(1e6 + amplitude_w * np.sin(2 * np.pi * hz * time_s), time_s)
    loaded = pyhess.load(pyhess.Scenario(), {"limits.grid_plt": 1.0, "simulation.compiler": "embedded"})
    result = pyhess.run(loaded, power_w)
    assert result.metrics["grid_plt"] == pytest.approx(plt, abs=0.01)
    assert result.passed is False


@pytest.mark.parametrize("place", ["source", "load", "source.part"])
def test_storage_at_a_coarse_step_cannot_smooth_a_fine_record(tmp_path, place):
    time_s = np.arange(31_050) / 50
    fast_w, slow_w = 3e5 * np.sin(2 * np.pi * 8.8 * time_s), 7e5 * np.sin(time_s)
    pd.DataFrame({"time_s": time_s, "power_w": 1e6 + fast_w + slow_w}).to_csv(tmp_path / "p.csv", index=False)
    keys = {"simulation.compiler": "embedded", "limits.grid_plt": 1.0, "supercapacitor.energy_kwh": 10.0}
    keys |= {"source": {"kind": "searev_speed" if place == "load" else "mix"}} if place != "source" else {}
    loaded = pyhess.load(pyhess.Scenario(), keys | {f"{place}.kind": "record", f"{place}.path": tmp_path / "p.csv"})
    coarse, fine = (pyhess.run(pyhess.load(loaded, {"simulation.step_s": step_s})) for step_s in (0.1, 0.02))
    assert (coarse.passed, fine.passed) == (False, True)
    assert coarse.metrics["source_plt"] == pytest.approx(fine.metrics["source_plt"], rel=0.12)
    assert any("simulation.step_s nearer to" in note for note in coarse.notes)
