"""A store's figures, gathered block by block."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from pyhess.analysis.battery_fade import Duty
from pyhess.analysis.cycles import Spells, Swings
from pyhess.analysis.power import Flow, negligible_w
from pyhess.analysis.settling import Course, Lag
from pyhess.simulation.bank import Bank
from pyhess.simulation.stress import Stress
from pyhess.units import JOULES_PER_KWH, KELVIN_AT_0_C, Floats


class StoreTally:
    """What a store goes through in one pass: all that its settling, its stress and its life depend on."""

    def __init__(self, name: str, bank: Bank, step_s: float, steps: int) -> None:
        self.name, self.bank, self.step_s, self.steps = name, bank, step_s, steps
        self.flow = Flow(step_s)
        self.last_block: tuple[Floats, Floats] | None = None  # of a battery's charge and temperature
        self.first: dict[str, float] = {}
        self.last: dict[str, float] = {}
        self.heat = Lag(bank.thermal_s, step_s)
        self.load = Lag(bank.ratings.continuous_s if bank.ratings else 0, step_s)
        self.coldest_k, self.summed_k, self.halfway_k = math.inf, 0.0, 0.0
        self.halves = [(math.inf, -math.inf)] * 2  # the lowest and highest charge in each half of the run
        self.lowest_v, self.highest_v = math.inf, -math.inf
        self.discharge_a = self.charge_a = self.summed_a2 = self.strain = self.last_w = 0.0

    def add(self, delivered_w: Floats, meters: Mapping[str, Floats]) -> None:
        """`meters` has the readings of a `HESS.Interfaces.StoreMeter` at both ends of each step."""
        self.first = self.first or {key: float(values[0]) for key, values in meters.items()}
        self.last = {key: float(values[-1]) for key, values in meters.items()}
        self._add_halves(meters["soc"], meters["T"])
        self.flow.add(delivered_w)
        self.last_w = float(delivered_w[-1])
        self.heat.add(meters["T"])
        self.coldest_k = min(self.coldest_k, float(meters["T"].min()))
        self.summed_k += float(np.sum(meters["T"][1:]))
        if self.bank.is_battery:
            self.last_block = meters.get("soc_when_new", meters["soc"]), meters["T"]
            if self.flow.count < self.steps:
                self._count_cycles()
        if "v" in meters:
            self.lowest_v = min(self.lowest_v, float(meters["v"].min()))
            self.highest_v = max(self.highest_v, float(meters["v"].max()))
        if "i" in meters:
            self.discharge_a = max(self.discharge_a, float(meters["i"].max()))
            self.charge_a = max(self.charge_a, -float(meters["i"].min()))
            self.summed_a2 += float(np.square(meters["i"][1:]).sum())
        if "strain" in meters:
            self.strain = max(self.strain, float(meters["strain"].max()))
        if "load" in meters:
            self.load.add(meters["load"])

    def _add_halves(self, soc: Floats, temperature_k: Floats) -> None:
        middle = self.steps // 2 - self.flow.count
        if 0 <= middle < soc.size:
            self.halfway_k = float(temperature_k[middle])
        for half, part in enumerate((soc[: max(middle + 1, 0)], soc[max(middle, 0) :])):
            lowest, highest = self.halves[half]
            self.halves[half] = float(part.min(initial=lowest)), float(part.max(initial=highest))

    @property
    def course(self) -> Course:
        (early_low, early_high), (late_low, late_high) = self.halves
        return Course(self.first["soc"], self.last["soc"], min(early_low, late_low), max(early_high, late_high))

    @property
    def duty(self) -> Duty:
        """A battery's. The last block is only counted when it is asked for, as most passes never are."""
        self._count_cycles()
        return self._duty

    @cached_property
    def _duty(self) -> Duty:
        return Duty(self.step_s, self.bank.needs_windows)

    def _count_cycles(self) -> None:
        if self.last_block:
            self._duty.add(*self.last_block)
            self.last_block = None

    @property
    def is_protected(self) -> bool:
        """Whether its current is cut at its ratings."""
        return "strain" in self.last

    @property
    def lost_j(self) -> float:
        return self.change("ECellLoss") + self.change("EConverterLoss")

    @property
    def is_idle(self) -> bool:
        return self.flow.peak_w <= negligible_w(self.bank.capacity_j)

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

    def stress(self) -> Stress:
        volts = (self.lowest_v, self.highest_v) if "v" in self.last else (math.nan, math.nan)
        amperes = max(self.discharge_a, self.charge_a), math.sqrt(self.summed_a2 / self.flow.count)
        amperes = amperes if "i" in self.last else (math.nan, math.nan)
        heat_w, load = self.rate("ECellLoss") + self.rate("EConverterLoss"), max(self.load.highest, 0.0)
        warmth, reach = (self.heat.highest, self.coldest_k), (self.discharge_a, self.charge_a, *self.course[2:])
        return Stress(*warmth, load, self.strain, *volts, *amperes, self.flow.peak_w, heat_w, *reach)

    def metrics(self) -> dict[str, Any]:
        return {f"{self.name}_{key}": value for key, value in self._figures().items()}

    def _figures(self) -> dict[str, Any]:
        course = self.course
        return {
            "rated_kwh": self.bank.capacity_j / JOULES_PER_KWH,
            "cells": self.bank.cells,
            "converter_w": self.bank.converter_w,
            "peak_w": self.flow.peak_w,
            "discharged_kwh": self.flow.positive_kwh,
            "charged_kwh": self.flow.negative_kwh,
            "stored_change_kwh": self.change("EStored") / JOULES_PER_KWH,
            "cell_loss_kwh": self.change("ECellLoss") / JOULES_PER_KWH,
            "converter_loss_kwh": self.change("EConverterLoss") / JOULES_PER_KWH,
            "soc_lowest": course.lowest,
            "soc_highest": course.highest,
            "temperature_max_c": self.heat.highest - KELVIN_AT_0_C,
        }


class StoreMetrics(StoreTally):
    """With the figures that only a run of the FMU reports."""

    def __init__(self, name: str, bank: Bank, step_s: float, steps: int) -> None:
        super().__init__(name, bank, step_s, steps)
        self.spells, self.swings = Spells(negligible_w(bank.capacity_j)), Swings()

    def add(self, delivered_w: Floats, meters: Mapping[str, Floats]) -> None:
        super().add(delivered_w, meters)
        self.spells.add(delivered_w)
        self.swings.add(meters["soc"])

    def _figures(self) -> dict[str, Any]:
        (charges, discharges), stress = self.spells.counts(), self.stress()
        terminal = {
            "voltage_lowest_v": stress.lowest_v,
            "voltage_highest_v": stress.highest_v,
            "peak_current_a": stress.peak_a,
            "rms_current_a": stress.rms_a,
        }
        return super()._figures() | {
            "charge_cycles": charges,
            "discharge_cycles": discharges,
            "full_cycles": self.swings.full_cycles,
            "depth_of_discharge": self.swings.depth_of_discharge,
            **{key: None if math.isnan(value) else value for key, value in terminal.items()},
        }
