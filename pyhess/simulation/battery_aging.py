"""Which law a battery ages by. A law of another chemistry is never used."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from pyhess.analysis.fade import LAWS
from pyhess.analysis.fade.datasheet import from_data_sheet
from pyhess.analysis.fade.law import Law
from pyhess.analysis.fade.windowed import Windowed
from pyhess.scenario.catalogue import Entry, entry_of
from pyhess.scenario.stores import Battery, Store
from pyhess.settings import table_of
from pyhess.simulation.bank import Bank, BatteryAging

_CHEMISTRIES = {"LFP": "an LFP cell", "layered": "an NMC or NCA cell", "LTO": "an LTO cell", "other": "no LFP cell"}
_FLAT = 1.04  # LFP's voltage rises by less from 30 to 80 % charge, and that of the others by more


def aging_of(store_name: str, store: Store, bank: Bank, voltage_rise: float | None = None) -> BatteryAging:
    """`voltage_rise` is the voltage at rest at 80 % charge over that at 30 %, if the model tells it."""
    assert isinstance(store, Battery)
    if store.aging == "none":
        return BatteryAging(None)
    if store.life and store.aging in ("auto", "datasheet"):
        return BatteryAging(from_data_sheet(**store.life.model_dump()), is_tested_cell=True)
    entry = None if bank.users_model else entry_of(store.model, store.cell, store.cell_name, bank.edited_cell)
    chemistry = LAWS[entry.aging].chemistry if entry and entry.aging else _chemistry(bank, voltage_rise)
    usual = (entry and entry.aging) or ("naumann" if chemistry in ("LFP", None) else None)
    name = usual if store.aging == "auto" else store.aging
    is_open = chemistry is None or (chemistry == "other" and name not in (None, "naumann", "lfp_250ah"))
    if name and (is_open or LAWS[name].chemistry == chemistry):
        return _aging_by(LAWS[name], entry)
    fitting = [repr(law.name) for law in LAWS.values() if law.chemistry == chemistry]
    cause = f"the law {name!r} is that of {LAWS[name].cell}" if name else "no aging law is named for it"
    advice = f", or set {table_of(store_name)}.aging to {' or '.join(fitting)}" if fitting else ""
    told = f"The {store_name} gets no life, since it has {_CHEMISTRIES[chemistry or 'other']} and {cause}."
    return BatteryAging(None, refusal=f"{told} Put its data sheet's lives in [{table_of(store_name)}.life]{advice}.")


def grown_resistance(name: str, store: Store, bank: Bank, metrics: Mapping[str, Any]) -> float | None:
    """The growth that a run's duty brings, if a worn-out cell would otherwise be given less."""
    if not isinstance(store, Battery) or store.end_resistance_growth_share is not None:
        return None
    law, growth = bank.aging and bank.aging.law, metrics.get(f"{name}_resistance_growth_share")
    return round(growth, 2) if law and growth and growth > law.end_growth + 0.005 else None


def _aging_by(law: Law, entry: Entry | None) -> BatteryAging:
    """What the catalogue knows of a cell's aging only holds under its own law."""
    if entry is None or entry.aging != law.name:
        return BatteryAging(law)
    if isinstance(law, Windowed):
        law = replace(law, cycle_wear=entry.cycle_wear)
    return BatteryAging(law, entry.is_tested_cell)


def _chemistry(bank: Bank, voltage_rise: float | None) -> str | None:
    """By a single cell's voltages, or else by how flat its curve is."""
    if 2.2 <= bank.cell_nominal_v <= 2.6:
        return "LTO"
    if 3.0 <= bank.cell_nominal_v <= 3.4 and bank.cell_highest_v < 3.95 and (voltage_rise or 1) < _FLAT:
        return "LFP"
    if 3.0 <= bank.cell_nominal_v <= 3.95 <= bank.cell_highest_v:
        return "layered"
    return None if voltage_rise is None else "LFP" if voltage_rise < _FLAT else "other"
