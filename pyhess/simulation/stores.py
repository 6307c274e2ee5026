"""A store's figures, gathered block by block."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from pyhess.analysis.battery_fade import Duty
from pyhess.analysis.cycles import Spells, Swings
from pyhess.analysis.power import Flow, negligible_w
from pyhess.simulation.plant import Bank
from pyhess.units import JOULES_PER_KWH, KELVIN_AT_0_C, Floats


class StoreTally:
    def __init__(self, name: str, bank: Bank, step_s: float) -> None:
        self.name, self.bank, self.step_s = name, bank, step_s
        self.flow, self.spells, self.swings = Flow(step_s), Spells(negligible_w(bank.capacity_j)), Swings()
        self.duty = Duty(step_s) if name == "battery" else None
        self.first: dict[str, float] = {}
        self.last: dict[str, float] = {}
        self.hottest_k, self.summed_k = -math.inf, 0.0

    def add(self, delivered_w: Floats, meters: Mapping[str, Floats]) -> None:
        """`meters` has the readings of a `HESS.Interfaces.StoreMeter` at both ends of each step."""
        self.first = self.first or {key: float(values[0]) for key, values in meters.items()}
        self.last = {key: float(values[-1]) for key, values in meters.items()}
        self.flow.add(delivered_w)
        self.spells.add(delivered_w)
        self.swings.add(meters["soc"])
        self.hottest_k = max(self.hottest_k, float(meters["T"].max()))
        self.summed_k += float(np.sum(meters["T"][1:]))
        if self.duty:
            self.duty.add(meters["soc"], meters["T"])

    @property
    def duration_s(self) -> float:
        return self.flow.count * self.step_s

    @property
    def mean_k(self) -> float:
        return (self.first["T"] + self.summed_k) / (self.flow.count + 1)

    def change(self, meter: str) -> float:
        return self.last[meter] - self.first[meter]

    def rate(self, meter: str) -> float:
        """The mean rate of a meter that can only rise."""
        return max(self.change(meter), 0.0) / self.duration_s

    def metrics(self) -> dict[str, Any]:
        bank, (charges, discharges) = self.bank, self.spells.counts()
        values = {
            "rated_kwh": bank.capacity_j / JOULES_PER_KWH,
            "cells": bank.cells,
            "converter_w": bank.converter_w,
            "peak_w": self.flow.peak_w,
            "ramp_p80_w_per_s": self.flow.ramps.p80,
            "discharged_kwh": self.flow.positive_kwh,
            "charged_kwh": self.flow.negative_kwh,
            "stored_change_kwh": self.change("EStored") / JOULES_PER_KWH,
            "cell_loss_kwh": self.change("ECellLoss") / JOULES_PER_KWH,
            "converter_loss_kwh": self.change("EConverterLoss") / JOULES_PER_KWH,
            "soc_lowest": self.swings.lowest,
            "soc_highest": self.swings.highest,
            "charge_cycles": charges,
            "discharge_cycles": discharges,
            "full_cycles": self.swings.full_cycles,
            "depth_of_discharge": self.swings.depth_of_discharge,
            "temperature_max_c": self.hottest_k - KELVIN_AT_0_C,
        }
        return {f"{self.name}_{key}": value for key, value in values.items()}
