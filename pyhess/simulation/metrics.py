"""From a run's trace to its time series and metrics."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pyhess.analysis import flicker
from pyhess.analysis.power import energy_kwh, is_saturated, ramps
from pyhess.scenario.schema import Grid
from pyhess.simulation.loop import Trace
from pyhess.simulation.plant import Bank
from pyhess.units import JOULES_PER_KWH, KELVIN_AT_0_C, Floats

Metrics = dict[str, Any]

FLICKER_METRICS = ("source_plt", "source_pst_max", "grid_plt", "grid_pst_max")
_HOT_C = 65.0
_BALANCE_TOLERANCE = 1e-4
_COARSEST_FLICKER_STEP_S = 2.0  # beyond this, no change that the eye responds to is left


@dataclass(frozen=True)
class FlickerOutcome:
    metrics: Metrics
    notes: tuple[str, ...]


def timeseries(trace: Trace, source_w: Floats, step_s: float) -> pd.DataFrame:
    """A row has the states at its time, and the mean powers over the step that starts there."""

    def mean(integral: str) -> Floats:
        return np.diff(trace.readings[integral]) / step_s

    stores = trace.requests_w
    columns = {
        "time_s": np.round(np.arange(source_w.size) * step_s, 9),
        "source_w": source_w,
        "grid_w": mean("gridMeter.EExported"),
        **{f"{name}_w": mean(f"{name}Meter.EDelivered") for name in stores},
        **{f"{name}_soc": trace.readings[f"{name}Meter.soc"][:-1] for name in stores},
        "grid_voltage_pu": 1 + mean("gridMeter.riseIntegral"),
    }
    for name, requests_w in stores.items():
        columns[f"{name}_request_w"] = requests_w
        columns[f"{name}_voltage_v"] = trace.readings[f"{name}Meter.v"][:-1]
        columns[f"{name}_temperature_c"] = trace.readings[f"{name}Meter.T"][:-1] - KELVIN_AT_0_C
    return pd.DataFrame(columns)


def flicker_outcome(series: pd.DataFrame, grid: Grid, step_s: float, record_step_s: float) -> FlickerOutcome:
    """Flicker of the plant's voltage, and of the voltage that the source would cause without storage."""
    coarsest_s, duration_s = max(step_s, record_step_s), len(series) * step_s
    voltages = {"source": grid.voltage_pu(series["source_w"].to_numpy()), "grid": series["grid_voltage_pu"].to_numpy()}
    deviation = max(float(np.abs(voltage - 1).max()) for voltage in voltages.values())
    weak_grid = f"the power moves the voltage by {deviation:.0%}. Check grid.short_circuit_mva and the source's unit"
    if coarsest_s > _COARSEST_FLICKER_STEP_S:
        return _no_flicker(f"a step of {coarsest_s:g} s is too coarse for it")
    if duration_s < flicker.SHORTEST_S:
        return _no_flicker(f"{duration_s:g} s is too short for it")
    if deviation >= 1:
        return _no_flicker(weak_grid)

    metrics: Metrics = {}
    for name, voltage in voltages.items():
        reading = flicker.flickermeter(voltage, step_s, lamp_v=grid.lamp_v, line_hz=grid.line_hz)
        metrics |= {f"{name}_plt": reading.plt, f"{name}_pst_max": max(reading.pst)}
    notes = [*flicker.coarseness_notes(record_step_s if coarsest_s > step_s else 0), *reading.notes]
    if deviation > 0.1:
        notes.append(f"The grid model is of first order, but {weak_grid}.")
    valid = reading.valid and not flicker.coarseness_notes(coarsest_s)
    return FlickerOutcome(metrics | {"flicker_valid": valid, "flicker_windows": len(reading.pst)}, tuple(notes))


def _no_flicker(reason: str) -> FlickerOutcome:
    metrics = {**dict.fromkeys(FLICKER_METRICS), "flicker_valid": False, "flicker_windows": 0}
    return FlickerOutcome(metrics, (f"Flicker was not computed: {reason}.",))


def power_metrics(series: pd.DataFrame, trace: Trace, banks: Mapping[str, Bank], step_s: float) -> Metrics:
    source_w, grid_w = series["source_w"].to_numpy(), series["grid_w"].to_numpy()
    metrics = _flow("source", source_w, step_s) | _flow("grid", grid_w, step_s)
    saturated = np.zeros(len(series), bool)
    for name, bank in banks.items():
        delivered_w = series[f"{name}_w"].to_numpy()
        missed = is_saturated(trace.requests_w[name], delivered_w, bank.capacity_j)
        saturated |= missed
        metrics |= _store(name, bank, delivered_w, trace, step_s) | {
            f"{name}_shortfall_kwh": energy_kwh(np.abs(trace.requests_w[name] - delivered_w)[missed], step_s),
            f"{name}_saturated_share": float(missed.mean()),
        }

    def total(*suffixes: str) -> float:
        return float(sum(metrics[f"{name}_{suffix}"] for name in banks for suffix in suffixes))

    loss_kwh = total("cell_loss_kwh", "converter_loss_kwh")
    residual_kwh = metrics["source_energy_kwh"] - metrics["grid_energy_kwh"] - total("stored_change_kwh") - loss_kwh
    # Shares are of the source's energy. Without a source they are of what storage moved, or else of what it holds.
    scale_kwh = (
        energy_kwh(np.abs(source_w), step_s) or total("charged_kwh", "discharged_kwh") or total("rated_kwh") or 1.0
    )
    return metrics | {
        "grid_export_kwh": energy_kwh(np.maximum(grid_w, 0), step_s),
        "grid_import_kwh": energy_kwh(np.maximum(-grid_w, 0), step_s),
        "loss_kwh": loss_kwh,
        "loss_share": loss_kwh / scale_kwh,
        "shortfall_kwh": total("shortfall_kwh"),
        "saturated_share": float(saturated.mean()),
        "energy_balance_error": abs(residual_kwh) / scale_kwh,
    }


def cautions(metrics: Metrics, stores: Iterable[str]) -> list[str]:
    hottest_c = {name: metrics[f"{name}_temperature_max_c"] for name in stores}
    notes = [
        f"The {name}'s cells reach {value:.0f} °C. Few are rated above {_HOT_C:g} °C, and nothing derates them."
        for name, value in hottest_c.items()
        if value > _HOT_C
    ]
    if metrics["energy_balance_error"] > _BALANCE_TOLERANCE:
        notes.append(
            "The energy balance does not close. Lower simulation.tolerance, or check an edited model's losses."
        )
    return notes


def _flow(name: str, power_w: Floats, step_s: float) -> Metrics:
    changes = ramps(power_w, step_s)
    statistics = dict.fromkeys(("mean", "p80", "max"))
    if changes.size:
        statistics = {
            "mean": float(changes.mean()),
            "p80": float(np.quantile(changes, 0.8)),
            "max": float(changes.max()),
        }
    return {
        f"{name}_mean_w": float(power_w.mean()),
        f"{name}_std_w": float(power_w.std()),
        f"{name}_peak_w": float(np.abs(power_w).max()),
        f"{name}_energy_kwh": energy_kwh(power_w, step_s),
        **{f"{name}_ramp_{key}_w_per_s": value for key, value in statistics.items()},
    }


def _store(name: str, bank: Bank, delivered_w: Floats, trace: Trace, step_s: float) -> Metrics:
    def reading(field: str) -> Floats:
        return trace.readings[f"{name}Meter.{field}"]

    def change_kwh(field: str) -> float:
        return float(reading(field)[-1] - reading(field)[0]) / JOULES_PER_KWH

    values = {
        "rated_kwh": bank.capacity_j / JOULES_PER_KWH,
        "cells": bank.series * bank.parallel,
        "converter_w": bank.converter_w,
        "peak_w": float(np.abs(delivered_w).max()),
        "discharged_kwh": energy_kwh(np.maximum(delivered_w, 0), step_s),
        "charged_kwh": energy_kwh(np.maximum(-delivered_w, 0), step_s),
        "stored_change_kwh": change_kwh("EStored"),
        "cell_loss_kwh": change_kwh("ECellLoss"),
        "converter_loss_kwh": change_kwh("EConverterLoss"),
        "soc_lowest": float(reading("soc").min()),
        "soc_highest": float(reading("soc").max()),
        "temperature_max_c": float(reading("T").max()) - KELVIN_AT_0_C,
    }
    return {f"{name}_{key}": value for key, value in values.items()}
