"""A run's figures of merit, flicker apart."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pyhess.analysis import cycles
from pyhess.analysis.accuracy import errors
from pyhess.analysis.limits import DAY_MEAN
from pyhess.analysis.power import energy_kwh, is_saturated, negligible_w, ramp_p80, ramps
from pyhess.analysis.tariff import payments
from pyhess.simulation import flicker
from pyhess.simulation.loop import Trace
from pyhess.simulation.plant import Bank
from pyhess.units import JOULES_PER_KWH, KELVIN_AT_0_C, Floats

if TYPE_CHECKING:
    from pyhess.simulation.rig import Rig

Metrics = dict[str, Any]

HOT_C = 65.0
_BALANCE_TOLERANCE = 1e-4


def measure(series: pd.DataFrame, trace: Trace, rig: Rig) -> Metrics:
    step_s, grid_w = trace.step_s, series["grid_w"].to_numpy()
    metrics = (
        flow_metrics("source", rig.profile.source_w, step_s)
        | flow_metrics("grid", grid_w, step_s)
        | ramp_indices(trace, rig)
    )
    saturated = np.zeros(len(series), bool)
    for name, bank in rig.banks.items():
        delivered_w = series[f"{name}_w"].to_numpy()
        missed = is_saturated(trace.requests_w[name], delivered_w, bank.capacity_j)
        saturated |= missed
        metrics |= store_metrics(name, bank, delivered_w, trace.meters(name), step_s) | {
            f"{name}_shortfall_kwh": energy_kwh(np.abs(trace.requests_w[name] - delivered_w)[missed], step_s),
            f"{name}_saturated_share": float(missed.mean()),
        }
    for flow in ("load", "curtailed", "unserved"):
        if f"{flow}_w" in series:
            metrics[f"{flow}_kwh"] = energy_kwh(series[f"{flow}_w"].to_numpy(), step_s)

    def total(*suffixes: str) -> float:
        return float(sum(metrics[f"{name}_{suffix}"] for name in rig.banks for suffix in suffixes))

    loss_kwh = total("cell_loss_kwh", "converter_loss_kwh")
    used_kwh = metrics["grid_energy_kwh"] + metrics.get("load_kwh", 0) + metrics.get("curtailed_kwh", 0)
    residual_kwh = metrics["source_energy_kwh"] - used_kwh - total("stored_change_kwh") - loss_kwh
    # Shares are of the source's energy. Without a source they are of what storage moved, or else of what it holds.
    source_kwh = energy_kwh(np.abs(rig.profile.source_w), step_s)
    scale_kwh = source_kwh or total("charged_kwh", "discharged_kwh") or total("rated_kwh") or 1.0
    metrics |= {
        "grid_export_kwh": energy_kwh(np.maximum(grid_w, 0), step_s),
        "grid_import_kwh": energy_kwh(np.maximum(-grid_w, 0), step_s),
        "grid_voltage_lowest_pu": float(series["grid_voltage_pu"].min()),
        "grid_voltage_highest_pu": float(series["grid_voltage_pu"].max()),
        "loss_kwh": loss_kwh,
        "loss_share": loss_kwh / scale_kwh,
        "shortfall_kwh": total("shortfall_kwh"),
        "saturated_share": float(saturated.mean()),
        "energy_balance_error": abs(residual_kwh) / scale_kwh,
    }
    return metrics | _bill(grid_w, rig) | _accuracy(series, rig)


def objective(trace: Trace, rig: Rig) -> float | None:
    """The scenario's objective alone, for searches."""
    name, grid_w = rig.scenario.objective, trace.mean("gridMeter.EExported")
    if name in flicker.METRICS:
        voltage_pu = 1 + trace.mean("gridMeter.riseIntegral")
        found = flicker.outcome(voltage_pu, rig.profile, rig.scenario.grid, ("grid",)).metrics
    else:
        found = _bill(grid_w, rig) if name == "bill" else flow_metrics("grid", grid_w, trace.step_s)
    value: float | None = found[name]
    return value


def ramp_indices(trace: Trace, rig: Rig) -> Metrics:
    """Eqs. 23 and 24 of Pelosi et al. (2024), as positive shares: over the run, and as means over its chosen days."""
    metrics = indices_between(trace, rig, 0.0, rig.site.duration_s)
    daily = [indices_between(trace, rig, day.start_s, day.stop_s) for day in rig.profile.days]
    for name in list(metrics) if daily else ():
        known = [day[name] for day in daily if day[name] is not None]
        metrics[name + DAY_MEAN] = float(np.mean(known)) if known else None
    return metrics


def indices_between(trace: Trace, rig: Rig, start_s: float, stop_s: float) -> Metrics:
    rows = slice(round(start_s / trace.step_s), round(stop_s / trace.step_s))

    def ramp(meter: str) -> float:
        return (ramp_p80(trace.mean(meter, rows), trace.step_s) or 0.0) if meter in trace.readings else 0.0

    raw = ramp_p80(rig.net_w[rows], trace.step_s)
    slow, fast = ramp("batteryMeter.EDelivered"), ramp("supercapacitorMeter.EDelivered")
    return {
        "grid_ramp_reduction": 1 - ramp("gridMeter.EExported") / raw if raw else None,
        "supercapacitor_ramp_share": fast / (slow + fast) if raw and slow + fast else None,
    }


def bank_cautions(metrics: Metrics, stores: Iterable[str]) -> list[str]:
    hottest_c = {name: metrics[f"{name}_temperature_max_c"] for name in stores}
    notes = [
        f"The {name}'s cells reach {value:.0f} °C. Few are rated above {HOT_C:g} °C, and nothing derates them."
        for name, value in hottest_c.items()
        if value > HOT_C
    ]
    if metrics["energy_balance_error"] > _BALANCE_TOLERANCE:
        notes.append(
            "The energy balance does not close. Lower simulation.tolerance, or check an edited model's losses."
        )
    return notes


def cautions(metrics: Metrics, series: pd.DataFrame, rig: Rig) -> list[str]:
    notes = bank_cautions(metrics, rig.banks)
    if metrics.get("unserved_kwh", 0) > 1e-6 * abs(metrics.get("load_kwh", 0)):
        notes.append(f"{metrics['unserved_kwh']:.3g} kWh of the load is not served, because of grid.import_limit_kw.")
    for sign, way, limit_w in zip((-1, 1), ("import", "export"), rig.limits_w, strict=True):
        if (most_w := (sign * series["grid_w"]).max()) > limit_w + 1e-3 * metrics["grid_peak_w"] + 1e-3:
            notes.append(f"Storage takes the {way} to {most_w / 1e3:.3g} kW, past grid.{way}_limit_kw.")
    return notes


def flow_metrics(name: str, power_w: Floats, step_s: float) -> Metrics:
    changes = ramps(power_w, step_s)
    return {
        f"{name}_mean_w": float(power_w.mean()),
        f"{name}_std_w": float(power_w.std()),
        f"{name}_peak_w": float(np.abs(power_w).max()),
        f"{name}_energy_kwh": energy_kwh(power_w, step_s),
        f"{name}_ramp_mean_w_per_s": float(changes.mean()) if changes.size else None,
        f"{name}_ramp_p80_w_per_s": ramp_p80(power_w, step_s),
        f"{name}_ramp_max_w_per_s": float(changes.max()) if changes.size else None,
    }


def store_metrics(name: str, bank: Bank, delivered_w: Floats, meters: Mapping[str, Floats], step_s: float) -> Metrics:
    """`meters` has the readings of a `HESS.Interfaces.StoreMeter`."""

    def change_kwh(field: str) -> float:
        return float(meters[field][-1] - meters[field][0]) / JOULES_PER_KWH

    charges, discharges = cycles.spells(delivered_w, negligible_w(bank.capacity_j))
    values = {
        "rated_kwh": bank.capacity_j / JOULES_PER_KWH,
        "cells": bank.series * bank.parallel,
        "converter_w": bank.converter_w,
        "peak_w": float(np.abs(delivered_w).max()),
        "ramp_p80_w_per_s": ramp_p80(delivered_w, step_s),
        "discharged_kwh": energy_kwh(np.maximum(delivered_w, 0), step_s),
        "charged_kwh": energy_kwh(np.maximum(-delivered_w, 0), step_s),
        "stored_change_kwh": change_kwh("EStored"),
        "cell_loss_kwh": change_kwh("ECellLoss"),
        "converter_loss_kwh": change_kwh("EConverterLoss"),
        "soc_lowest": float(meters["soc"].min()),
        "soc_highest": float(meters["soc"].max()),
        "charge_cycles": charges,
        "discharge_cycles": discharges,
        "full_cycles": cycles.full_cycles(meters["soc"]),
        "depth_of_discharge": cycles.depth_of_discharge(meters["soc"]),
        "temperature_max_c": float(meters["T"].max()) - KELVIN_AT_0_C,
    }
    return {f"{name}_{key}": value for key, value in values.items()}


def _bill(grid_w: Floats, rig: Rig) -> Metrics:
    if not rig.scenario.prices.has_tariff:
        return {}
    cost, revenue = payments(grid_w, rig.profile.step_s, *rig.prices())
    return {"import_cost": cost, "export_revenue": revenue, "bill": cost - revenue}


def _accuracy(series: pd.DataFrame, rig: Rig) -> Metrics:
    if rig.scenario.measured is None:
        return {}
    column = rig.scenario.measured.against
    simulated_w = series[column].to_numpy() if column in series else np.zeros(len(series))  # an absent part gives none
    return dict(
        zip(("mae_w", "rmse_w", "mape_share"), errors(simulated_w, series["measured_w"].to_numpy()), strict=True)
    )
