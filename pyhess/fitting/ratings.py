"""The values that a discharge does not show."""

from pyhess.scenario.cells import CellValues, default_cell

ASSUMED = (
    *("max_v", "max_discharge_a", "max_charge_a", "thermal_resistance_k_per_w", "heat_capacity_j_per_k"),
    *("leakage_resistance_ohm", "charge_v", "charge_ohm"),
)


def scaled_ratings(model: str, size: float, nominal_v: float) -> CellValues:
    """Those of the library's cell, for one of `size` times its capacitance or capacity."""
    default = default_cell(model)
    volume = size * nominal_v / default["nominal_v"]
    return {
        "max_discharge_a": default["max_discharge_a"] * size,
        "max_charge_a": default["max_charge_a"] * size,
        "thermal_resistance_k_per_w": default["thermal_resistance_k_per_w"] / volume ** (2 / 3),
        "heat_capacity_j_per_k": default["heat_capacity_j_per_k"] * volume,
    }
