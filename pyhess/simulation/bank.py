"""A store as the plant has it: its cells, their ratings and their aging law."""

from collections.abc import Mapping
from dataclasses import dataclass

from pyhess.analysis.fade.law import Law
from pyhess.scenario.cell_tables import TestedRange

PROTECTION = ("protection.strain", "protection.load")  # readings of a store that has ratings


def wear_of(store: str) -> str:
    """The meter of a supercapacitor's aging."""
    return f"{store}.bank.aging.wear"


@dataclass(frozen=True)
class AgingLaw:
    """What the FMU says about a supercapacitor cell and its aging."""

    reference_k: float
    doubling_k: float
    conductance_fade: float
    end_capacitance: float  # as a share
    capacitance_f: float
    resistance_ohm: float
    module_cells: int  # in series, if the "cell" is a module. The two values above are the module's
    current_s_per_v: float = 0.0


@dataclass(frozen=True)
class BatteryAging:
    law: Law | None
    is_tested_cell: bool = False  # whether the law was fitted to cells like this one
    refusal: str | None = None  # why a battery that does age has no law


@dataclass(frozen=True)
class Ratings:
    """What a bank's protection holds it to."""

    discharge_lowest_k: float
    charge_lowest_k: float
    highest_k: float  # at which it may both charge and discharge
    band_k: float  # of the taper before a temperature limit
    discharge_a: float
    charge_a: float
    continuous_a: float
    continuous_s: float  # over which the RMS current is taken
    full_load: float  # the square of that current over the continuous one, up to which no limit is lowered

    @property
    def lowest_k(self) -> float:
        return max(self.discharge_lowest_k, self.charge_lowest_k)

    @property
    def derating_k(self) -> float:
        return self.highest_k - self.band_k


@dataclass(frozen=True)
class Bank:
    series: int
    parallel: float
    capacity_j: float
    converter_w: float
    heating_k_per_w: float  # of the cells in steady state, for the whole bank's loss
    law: AgingLaw | None
    ratings: Ratings | None = None  # a user's model may state none
    ambient_k: float = 0.0
    thermal_s: float = 0.0  # the cells' time constant, if it is known
    edited_cell: str | None = None  # its name, if Modelica makes it another than the model's usual one

    users_model: str | None = None  # the name of the class or FMU that it comes from, if not from the library
    cell_nominal_v: float = 0.0
    cell_highest_v: float = 0.0
    aging: BatteryAging | None = None  # of a battery of cells
    tested: TestedRange | None = None
    is_battery: bool = False

    @property
    def needs_windows(self) -> bool:
        """Whether its law may need the duty in windows, which take time to count."""
        return self.aging is None or bool(self.aging.law and self.aging.law.needs_windows)

    @property
    def cells(self) -> float | None:
        return self.series * self.parallel or None

    @property
    def c_rate(self) -> float:
        """Of its cells without a pause, or else of its converter. It does not depend on the bank's size."""
        power_w = self.ratings.continuous_a * self.series * self.cell_nominal_v if self.ratings else self.converter_w
        return float(f"{3600 * power_w / self.capacity_j:.6g}")


def slowest_first(banks: Mapping[str, Bank]) -> dict[str, Bank]:
    """Batteries and then supercapacitors, each by their C-rates."""
    return dict(sorted(banks.items(), key=lambda pair: (not pair[1].is_battery, pair[1].c_rate)))
