"""The bound that perfect foresight sets on the objective, and a schedule that comes near it on the real plant.

The bound is for stores without losses. A schedule for those would saturate real ones, so it is rehearsed on the
plant and planned again, with the losses that the rehearsal met and with room for the unforeseen.
"""

import math
from dataclasses import replace
from functools import partial
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field

from pyhess.analysis.limits import is_minimum
from pyhess.analysis.ramp_rule import COMPLIANCE
from pyhess.compilable import replaced
from pyhess.control.commands import asking, no_requests_w
from pyhess.control.interface import Command, Observation
from pyhess.control.planning.blocks import Blocks
from pyhess.control.planning.compliance import block_steps
from pyhess.control.planning.foresight import Foresight, Line, Rehearsal, Reservoir
from pyhess.control.planning.objectives import BOUNDED
from pyhess.control.planning.plan import Plan, best_plan
from pyhess.control.planning.programme import UnsolvedError
from pyhess.control.setup import BaseSettings, ControllerSetup, PlantOutline
from pyhess.control.sharing import allocated, demand_w
from pyhess.errors import InputError
from pyhess.settings import NonNegative
from pyhess.units import JOULES_PER_KWH, Floats

_MARGINS = (0.01, 0.05, 0.12, 0.2)  # of a store's energy range, left unplanned at either end, in turn
_THRIFT = 1e-5
_STEER_BLOCKS = 5.0
_NEAR_ENOUGH = 0.002  # of the possible gain
_FEEDBACK = 0.25  # share of the mean losses that a drift as large as the margin makes up for
_WORSE_LOSSES = 2.0  # than those of a store at rest, for its polarisation


class Idle(NamedTuple):
    power_w: float = 0.0

    def step(self, seen: Observation) -> Command:
        return Command(self.power_w, self.power_w)


class Schedule(NamedTuple):
    block_s: float
    feedback_per_s: float
    grid_w: Floats
    power_w: Floats  # this and the next have a row for each store
    soc: Floats
    cap_w: Floats  # on the export, where the plan curtails
    block: Floats  # the one that it is in
    surplus_j: Floats  # of each store over the plan, at that block's start

    def step(self, seen: Observation) -> Command:
        block = min(int(seen.time_s / self.block_s + 1e-6), self.grid_w.size - 1)
        if block != self.block[0]:
            self.block[0] = block
            for place, store in enumerate(seen.stores):
                self.surplus_j[place] = (store.soc - self.soc[place, block]) * store.capacity_j
        feedback_w = self.surplus_j.sum() * self.feedback_per_s
        total_w = demand_w(self.grid_w[block] + feedback_w, seen)

        # The slowest store steers the others back to their plans, and the fastest takes what the block leaves.
        wanted_w, slowest_w = no_requests_w(seen.stores), self.power_w[0, block] + feedback_w
        for place in range(1, len(seen.stores)):
            steering_w = self.surplus_j[place] / (_STEER_BLOCKS * self.block_s)
            wanted_w = replaced(wanted_w, place, self.power_w[place, block] + steering_w)
            slowest_w -= steering_w
        wanted_w = replaced(wanted_w, 0, slowest_w)
        wanted_w = replaced(wanted_w, len(wanted_w) - 1, total_w - sum(wanted_w[:-1]))
        return asking(allocated(total_w, wanted_w, seen), 0.0, self.cap_w[block] + feedback_w)


class Settings(BaseSettings):
    kind: Literal["optimal"] = "optimal"
    max_blocks: Annotated[int, Field(ge=2, le=1_000_000)] = 50_000
    replans: Annotated[int, Field(ge=0, le=len(_MARGINS))] = 3
    curtail_kwh: NonNegative | None = None  # the most that it may curtail by choice

    @property
    def curtails(self) -> bool:
        return bool(self.curtail_kwh)

    def set_up(self, outline: PlantOutline) -> ControllerSetup:
        future = outline.foresight
        if outline.objective not in BOUNDED:
            raise InputError(f"`optimal` has no bound for {outline.objective}. It has one for: {', '.join(BOUNDED)}.")
        if future is None:
            raise InputError("`optimal` needs to know the whole run in advance.")
        rule = outline.rule if outline.objective == COMPLIANCE else None
        steps = rule and block_steps(rule, outline.steps, self.max_blocks)
        blocks = Blocks(outline.steps, outline.step_s, outline.objective, self.max_blocks, steps)
        ideal = {name: future.reservoir(name) for name in outline.stores}
        if rule:  # losses help to swallow a rise, so a bound without them would not be one
            ideal = {n: replace(each, waste_w=_WORSE_LOSSES * future.most_loss_w(n)) for n, each in ideal.items()}
        curtail_j, sign = (self.curtail_kwh or 0.0) * JOULES_PER_KWH, -1 if is_minimum(outline.objective) else 1
        plan = first = best_plan(future, blocks, outline.objective, ideal, curtail_j)

        best = partial(_following, first, blocks, outline, 0.0)  # a schedule has memory, so each run needs a new one
        idle, rehearsal = sign * future.rehearse(Idle(), {}).objective, _rehearse(future, best())
        least, bound = sign * rehearsal.objective, sign * first.bound

        def is_near(reached: float) -> bool:
            slack = (0 if rule else _NEAR_ENOUGH) * min(idle - bound, 10 * abs(reached))
            return reached - bound <= slack + 1e-9 * abs(idle)

        # Many plans may reach the bound, and rounding chooses the first. Only a thrifty one is the same each time.
        for margin in _MARGINS[: self.replans if outline.stores or curtail_j else 0]:
            real = {
                name: _realistic(name, store, blocks.rates(rehearsal.lost_j[name]), margin, outline)
                for name, store in ideal.items()
            }
            try:
                plan = best_plan(
                    future, blocks, outline.objective, real, (1 - margin) * curtail_j, _THRIFT, plan, margin
                )
            except UnsolvedError:  # no schedule keeps this margin
                continue
            loss_w = sum(lost_j[-1] for lost_j in rehearsal.lost_j.values()) / outline.duration_s
            margin_j = margin * sum(store.highest_j - store.lowest_j for store in ideal.values()) or math.inf
            setup = partial(
                _following, plan, blocks, outline, min(_FEEDBACK * loss_w / margin_j, 0.2 / blocks.widths_s[0])
            )
            rehearsal = _rehearse(future, setup())
            reached = sign * rehearsal.objective
            if reached < least or is_near(reached):
                best, least = setup, reached
            if is_near(least):
                break

        notes = []
        if blocks.merged > 1 and not rule:
            notes.append(
                f"The bound is for means over {blocks.widths_s[0]:g} s, so the true optimum may be higher. "
                "A larger controller.max_blocks for `optimal` tightens it."
            )
        if rule and least > bound:
            notes.append("The bound on compliance may be well above the best that can be reached.")
        if outline.objective == "bill" and np.less(*future.metered()[2:]).any():
            notes.append(
                "The bound is loose: where exports earn more than imports cost, it switches between them within a step."
            )
        if not rule and first.reached - bound > 1e-3 * max(abs(idle), 1e-3):
            notes.append(f"The solver left the optimum between the bound, {first.bound:.4g}, and {first.reached:.4g}.")
        return replace(best(), notes=tuple(notes), bound=first.bound, ends_with_record=True)


def _rehearse(future: Foresight, setup: ControllerSetup) -> Rehearsal:
    return future.rehearse(setup.controller, setup.resting_soc)


def _following(plan: Plan, blocks: Blocks, outline: PlantOutline, feedback_per_s: float) -> ControllerSetup:
    future, names = outline.foresight, outline.listed
    assert future is not None
    curves = {name: future.curve(name) for name in plan.stored_j}
    socs = {name: np.interp(plan.stored_j[name], curve.stored_j, curve.soc) for name, curve in curves.items()}
    nothing = np.zeros(blocks.size)
    schedule = Schedule(
        float(blocks.widths_s[0]),
        float(feedback_per_s),
        plan.grid_w,
        np.array([plan.power_w[name] if name else nothing for name in names]),
        np.array([socs[name][:-1] if name else nothing for name in names]),
        np.where(plan.curtailed_w > 1e-4 * np.abs(plan.grid_w).max(), plan.grid_w - plan.curtailed_w, np.inf),
        np.array([-1.0]),
        np.zeros(len(names)),
    )
    return ControllerSetup(schedule, {name: float(soc[0]) for name, soc in socs.items()})


def _realistic(name: str, ideal: Reservoir, drain_w: Floats, margin: float, outline: PlantOutline) -> Reservoir:
    assert outline.foresight is not None
    curve = outline.foresight.curve(name)
    margin_j = margin * (ideal.highest_j - ideal.lowest_j)
    lowest_j, highest_j = ideal.lowest_j + margin_j, ideal.highest_j - margin_j
    start_j = None if ideal.start_j is None else min(max(ideal.start_j, lowest_j), highest_j)
    derated = 1 - margin
    limits_w = derated * curve.discharge_w.max(), derated * curve.charge_w.max()
    lines = []
    if not outline.stores[name].is_battery:  # its power falls with its voltage, so each limit gets a chord there
        for sign, limit_w in ((1, curve.discharge_w), (-1, curve.charge_w)):
            needed_w = min(outline.net_max_w - outline.net_min_w, limit_w.max())
            enough = int(np.argmax(limit_w >= needed_w))
            if curve.stored_j[enough] > lowest_j:
                low_w = derated * float(np.interp(lowest_j, curve.stored_j, limit_w))
                lines.append(
                    Line(sign, low_w, (derated * limit_w[enough] - low_w) / (curve.stored_j[enough] - lowest_j))
                )
    return Reservoir(lowest_j, highest_j, start_j, *limits_w, drain_w, tuple(lines))
