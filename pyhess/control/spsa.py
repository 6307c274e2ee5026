"""The power sharing of Pelosi et al., Energies 17, 1167 (2024), Eqs. 1 to 11.

At every step, the source's departure from the last grid power is shared between battery, supercapacitor and grid.
The fastest store has the part of the supercapacitor, and all others together that of the battery.
The shares start from their initial values, and SPSA improves them for a fixed number of iterations.
"""

from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from pyhess.compilable import compilable
from pyhess.control.approximation import Search, minimise, new_search
from pyhess.control.commands import asking, no_requests_w
from pyhess.control.envelope import stoppable_w
from pyhess.control.interface import Command, Observation, StoreState
from pyhess.control.ranges import deliverable, dependable, within
from pyhess.control.setup import BaseSettings, ControllerSetup, PlantOutline, Ranges
from pyhess.control.sharing import (
    Split,
    allocated,
    below_fastest,
    connected_w,
    net_w,
    new_split,
    pooled,
    recovery_w,
    surplus_j,
)
from pyhess.settings import Finite, NonNegative, Positive, PositiveOrInf, Share
from pyhess.units import Floats

_BATTERY, _SUPERCAPACITOR, _GRID = range(3)
_NOTHING_W = 1e-100  # a departure decays through a still night, until dividing by it would overflow
_FLOOR = 0.1  # of the departure: the least that the loss divides by, since both of its powers cross zero
_FADE = 0.02  # of the source's steepest ramp so far: how fast the stores' power is planned to fade near a limit
_TAIL = 0.1  # of the energy that a store has left: the most that it gives in a step, so that the end is gentle too


class Sharing(NamedTuple):
    """One step's problem. Powers are shares of the departure, so that the gains suit any size of plant."""

    battery_most: float
    supercapacitor_most: float
    grid_weight: float
    battery_weight: float

    def loss(self, shares: Floats) -> float:
        battery, supercapacitor = _taken(self, shares)
        return self.grid_weight * (1 - battery - supercapacitor) ** 2 + self.battery_weight * battery**2


@compilable
def _taken(problem: Sharing, shares: Floats) -> tuple[float, float]:
    """What the stores take of their shares. The battery covers for the supercapacitor, and the grid for the battery."""
    total = shares[_BATTERY] + shares[_SUPERCAPACITOR] + shares[_GRID]
    supercapacitor = min(shares[_SUPERCAPACITOR] / total, problem.supercapacitor_most)
    return min(1 - shares[_GRID] / total - supercapacitor, problem.battery_most), supercapacitor


@compilable
def _room(store: StoreState, departure_w: float, step_s: float) -> tuple[float, float]:
    """In the departure's direction: a store's power limit, and the power that would fill or empty it in a step."""
    left = store.soc_max - store.soc if departure_w > 0 else store.soc - store.soc_min
    limit_w = store.charge_limit_w if departure_w > 0 else store.discharge_limit_w
    return limit_w, max(left, 0.0) * store.capacity_j / step_s


@compilable
def _fading_w(room_w: float, fade_w: float) -> float:
    """The highest power that can fall to zero by `fade_w` a step before it has used up `room_w`."""
    return stoppable_w(_TAIL * room_w, room_w, fade_w, fade_w)


@compilable
def _eased_w(slow: StoreState, fast: StoreState, departure_w: float, steepest_w: float, step_s: float) -> float:
    """The most that the stores may take together, so that their power fades before they are full or empty.

    Each covers for the other only up to its power limit, so what lies beyond that fades on one store's energy.
    The fading waits where it would move the grid by more than `steepest_w`.
    """
    slow_w, slow_room_w = _room(slow, departure_w, step_s)
    fast_w, fast_room_w = _room(fast, departure_w, step_s)
    fade_w = _FADE * steepest_w
    alone_w = min(slow_w + _fading_w(fast_room_w, fade_w), fast_w + _fading_w(slow_room_w, fade_w))
    return max(min(_fading_w(slow_room_w + fast_room_w, fade_w), alone_w), abs(departure_w) - steepest_w)


class Spsa(NamedTuple):
    initial: Floats
    grid_weight: float
    recovery_s: float
    sharing: Split
    search: Search
    shares: Floats
    past_w: Floats  # the last net power, and its steepest change in a step

    def step(self, seen: Observation) -> Command:
        self.past_w[1] = max(self.past_w[1], abs(net_w(seen) - self.past_w[0]))
        self.past_w[0] = net_w(seen)
        slow, fast = pooled(seen.stores, len(seen.stores) - 1, np.inf), seen.stores[-1]
        slow_range, fast_range = deliverable(slow, seen.step_s), dependable(fast, seen.step_s)
        # Without these two, which the paper lacks, losses would drain both stores.
        base_w = seen.grid_w + self.initial[_GRID] * recovery_w(seen, self.recovery_s)
        handover_w = surplus_j(fast) / self.sharing.recoveries_s[-1]

        departure_w = net_w(seen) - connected_w(base_w, seen)
        if abs(departure_w) < _NOTHING_W:
            return asking(no_requests_w(seen.stores))
        floor_w = _FLOOR * abs(departure_w)
        problem = Sharing(
            -within(-departure_w, slow_range) / departure_w,
            -within(-departure_w, fast_range) / departure_w,
            self.grid_weight * (departure_w / max(abs(seen.grid_w), floor_w)) ** 2,
            (1 - self.grid_weight) * (departure_w / max(abs(slow.power_w), floor_w)) ** 2,
        )
        scale = 1 / max(problem.grid_weight + problem.battery_weight, 1e-300)
        problem = Sharing(problem[0], problem[1], problem.grid_weight * scale, problem.battery_weight * scale)
        for i in range(3):
            self.shares[i] = self.initial[i]
        minimise(self.search, problem, self.shares)

        battery, supercapacitor = _taken(problem, self.shares)
        steepest_w = max(self.past_w[1], self.initial[_GRID] * abs(departure_w))  # a steady source must allow recovery
        most = _eased_w(slow, fast, departure_w, steepest_w, seen.step_s) / abs(departure_w)
        if battery + supercapacitor > most:
            kept = most / (battery + supercapacitor)
            battery, supercapacitor = kept * battery, kept * supercapacitor
        demand_w = -(battery + supercapacitor) * departure_w
        slow_w = within(demand_w - within(handover_w - supercapacitor * departure_w, fast_range), slow_range)
        total_w = demand_w if fast.capacity_j > 0 else slow_w
        return asking(allocated(total_w, below_fastest(self.sharing, total_w, slow_w, 0.5, seen), seen))


class Settings(BaseSettings):
    kind: Literal["spsa"] = "spsa"
    grid_share: Share = 0.02
    supercapacitor_share: Share = 0.28  # the battery starts with the rest
    grid_weight: Share = 0.5  # the battery's term has the rest
    iterations: Annotated[int, Field(ge=0, le=10_000)] = 10
    # The ten steps a_k add up to 3.7 a, and the loss pushes the grid's share up by at most 0.5 for each unit of them.
    # So this gain leaves that share, and with it the grid's ramp, within a tenth of where it starts.
    gain: Positive = 0.001
    gain_offset: NonNegative = 1.0
    gain_exponent: Share = 0.602
    perturbation: Annotated[Finite, Field(gt=0, le=0.2)] = 0.01
    perturbation_exponent: Share = 0.101
    recovery_s: PositiveOrInf = 600.0
    split_recovery_s: PositiveOrInf = 60.0

    @model_validator(mode="after")
    def _check_shares(self) -> Self:
        if self.grid_share + self.supercapacitor_share > 1:
            raise ValueError("grid_share and supercapacitor_share must not add up to more than 1")
        return self

    def set_up(self, outline: PlantOutline) -> ControllerSetup:
        stored = 1 - self.grid_share
        supercapacitor = self.supercapacitor_share if len(outline.stores) > 1 else stored * (not outline.listed[0])
        search = new_search(
            3,
            self.iterations,
            self.gain,
            self.perturbation,
            self.gain_offset,
            self.gain_exponent,
            self.perturbation_exponent,
            outline.seed,
        )
        initial = np.array([stored - supercapacitor, supercapacitor, self.grid_share])
        sharing = new_split(outline.step_s, 0.0, self.split_recovery_s, outline.middle_spans_s)
        memory = np.zeros(3), np.array([outline.net_first_w, 0.0])
        controller = Spsa(initial, self.grid_weight, self.recovery_s, sharing, search, *memory)
        return ControllerSetup(controller, is_erratic=True)

    def coarsened(self, factor: int) -> Self:
        """The grid takes its share of the departure at every step."""
        kept = (1 - self.grid_share) ** (factor - 1)
        shares = {
            "grid_share": self.grid_share + (1 - self.grid_share) * (1 - kept),
            "supercapacitor_share": self.supercapacitor_share * kept,
        }
        return self.model_copy(update=shares | {"gain": factor * self.gain})

    def ranges(self, outline: PlantOutline) -> Ranges:
        both = {"supercapacitor_share": (0.02, 0.99), "split_recovery_s": outline.time_range()}
        alone = {
            "grid_share": (min(1 / outline.steps, 0.01), 0.5),
            "gain": (1e-4, 1.0),
            "recovery_s": outline.time_range(100),
        }
        return alone | (both if len(outline.stores) > 1 else {})
