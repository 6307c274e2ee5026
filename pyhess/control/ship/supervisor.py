"""The energy management of Mutarraf et al. (2019), section 4.3, with the battery's support of the propulsion link.

The inverter exports the smoothed PV power. A PI controller holds the solar link, and its demand is split by
frequency. What storage cannot meet falls to the inverter, and a surplus beyond that is curtailed. The inverter's own
voltage loop of section 4.2, if it is on, takes its part of the demand first, as far as the diesel set has room.
"""

import math
from typing import NamedTuple

from pyhess.compilable import compilable
from pyhess.control.frequency_split import LowPass
from pyhess.control.interface import Observation, StoreState
from pyhess.control.ranges import deliverable, within
from pyhess.control.sharing import Split, allocated, by_frequency, recovery_w
from pyhess.control.ship.link import LinkControl, integrate, inverter_part_w, needed_w
from pyhess.control.ship.tracker import Tracker, track
from pyhess.units import Floats

_UNLIMITED_W = 1e12


class ShipState(NamedTuple):
    time_s: float
    step_s: float
    array_v: float
    array_a: float
    solar_w: float  # into the solar link
    link_v: float
    bus_load_w: float  # all that the AC bus feeds
    drive_w: float
    battery: StoreState  # its power is that on the solar link
    supercapacitor: StoreState


class ShipCommand(NamedTuple):
    battery_w: float
    supercapacitor_w: float
    support_w: float
    export_w: float
    array_v: float
    array_max_w: float


class Supervisor(NamedTuple):
    inverter_w: float
    diesel_least_w: float
    diesel_most_w: float
    recovery_s: float
    support_gain: float
    export: LowPass
    link: LinkControl
    sharing: Split
    tracker: Tracker
    memory: Floats  # the drive's smoothed power, the array's power before it was curtailed, and what is curtailed

    def step(self, seen: ShipState) -> ShipCommand:
        solar = solar_link(seen)
        least_w, most_w = export_range_w(self, seen.bus_load_w)
        scheduled_w = min(max(self.export.smooth(solar) + recovery_w(solar, self.recovery_s), least_w), most_w)
        planned_w = min(max(scheduled_w - inverter_part_w(self.link, seen.link_v), least_w), most_w)

        held_back_w = scheduled_w - planned_w
        demand_w = needed_w(self.link, seen.link_v) - held_back_w
        slow, fast = deliverable(seen.battery, seen.step_s), deliverable(seen.supercapacitor, seen.step_s)
        battery_w = within(allocated(demand_w, by_frequency(self.sharing, demand_w, solar), solar)[0], slow)
        # The supercapacitor covers what the battery has not yet delivered, not merely what it was not asked for.
        supercapacitor_w = within(demand_w - seen.battery.power_w, fast)
        unmet_w = demand_w - battery_w - within(demand_w - battery_w, fast)
        export_w = min(max(planned_w - unmet_w, -self.inverter_w), most_w)
        unmet_w -= planned_w - export_w

        array_w = seen.array_v * seen.array_a
        if self.memory[2] == 0:
            self.memory[1] = array_w
        self.memory[2] = min(-unmet_w, self.memory[1]) if unmet_w < -1e-6 * self.inverter_w else 0.0
        integrate(self.link, held_back_w + demand_w - unmet_w - self.memory[2])
        array_v = track(self.tracker, round(seen.time_s / seen.step_s), seen.array_v, array_w, self.memory[2] > 0)
        array_max_w = self.memory[1] - self.memory[2] if self.memory[2] > 0 else _UNLIMITED_W

        self.memory[0] += self.support_gain * (seen.drive_w - self.memory[0])
        support_w = within(seen.drive_w - self.memory[0], slow)
        return ShipCommand(battery_w, supercapacitor_w, support_w, export_w, array_v, array_max_w)


@compilable
def solar_link(seen: ShipState) -> Observation:
    """The solar link as the controllers of a plant on land would see it."""
    slow, fast = seen.battery, seen.supercapacitor
    return Observation(seen.time_s, seen.step_s, seen.solar_w, 0.0, slow, fast, 0.0, math.inf, math.inf, (slow, fast))


@compilable
def export_range_w(self: Supervisor, bus_load_w: float) -> tuple[float, float]:
    """The exports that keep the diesel set between its least and its highest load."""
    most_w = min(max(bus_load_w - self.diesel_least_w, 0.0), self.inverter_w)
    return min(max(bus_load_w - self.diesel_most_w, -self.inverter_w), most_w), most_w


def settle(self: Supervisor, seen: ShipState) -> ShipCommand:
    """Sets the memory as if `seen` had held for long, and returns the command that goes with that."""
    least_w, most_w = export_range_w(self, seen.bus_load_w)
    scheduled_w = min(max(seen.solar_w + recovery_w(solar_link(seen), self.recovery_s), least_w), most_w)
    self.link.integral_w[0] = scheduled_w - seen.solar_w
    demand_w = min(max(scheduled_w - inverter_part_w(self.link, seen.link_v), least_w), most_w) - seen.solar_w
    battery_w = within(demand_w, deliverable(seen.battery, seen.step_s))
    self.export.smooth_w[0], self.sharing.slow_w[0] = seen.solar_w, demand_w
    self.memory[:] = seen.drive_w, 0.0, 0.0
    return self.step(seen._replace(battery=seen.battery._replace(power_w=battery_w)))
