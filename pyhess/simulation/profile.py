"""Everything that a run is given over time, at the run's step. Many runs can share one."""

import math
import os
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from pyhess.errors import InputError
from pyhess.findings import Finding, of_inputs
from pyhess.fmu.advice import mention_faster_compiler
from pyhess.fmu.build import build
from pyhess.fmu.model import Model
from pyhess.progress import Report
from pyhess.records.record import Day, Record, from_memory, whole_steps
from pyhess.scenario.loading import load
from pyhess.scenario.overrides import record_source
from pyhess.scenario.schema import MAX_ROWS, MAX_STEPS, Scenario
from pyhess.simulation.cells import check_cells
from pyhess.simulation.edits import with_edits
from pyhess.sources.base import Request, Supply, clock_notes, substeps
from pyhess.units import SECONDS_PER_DAY, Floats, blocks


@dataclass(frozen=True)
class Profile:
    step_s: float
    source_w: Floats
    load_w: Floats | None = None
    measured_w: Floats | None = None
    parts_w: dict[str, Floats] = field(default_factory=dict)  # the sources of a mix
    clock_s: float = 0.0
    coarsest_s: float = 0.0  # the step of the coarsest record behind the source
    days: tuple[Day, ...] = ()
    findings: tuple[Finding, ...] = ()
    # A row for each step: what finer records hold beyond `between_steps`. Storage cannot follow it, but it flickers.
    ripple_w: Floats | None = None

    @property
    def steps(self) -> int:
        return self.source_w.size

    @property
    def net_w(self) -> Floats:
        """What the grid would get without storage or limits."""
        return self.source_w if self.load_w is None else self.source_w - self.load_w

    @cached_property
    def net_extremes_w(self) -> tuple[float, float, float]:
        """The first, the lowest and the highest."""
        parts_w = (self.between(rows.start, rows.stop).net_w for rows in blocks(self.steps))
        found_w = np.array([(net_w[0], net_w.min(), net_w.max()) for net_w in parts_w])
        return float(found_w[0, 0]), float(found_w[:, 1].min()), float(found_w[:, 2].max())

    def check_fits_memory(self) -> None:
        """For what needs every step of a run at once."""
        if self.steps > MAX_ROWS:
            raise InputError(
                f"The run has {self.steps:,} steps. Searches and `optimal` take up to {MAX_ROWS:,}. "
                "Change simulation.step_s or simulation.duration_s."
            )

    def between(self, first: int, stop: int) -> Self:
        return replace(
            self,
            source_w=self.source_w[first:stop],
            load_w=None if self.load_w is None else self.load_w[first:stop],
            measured_w=None if self.measured_w is None else self.measured_w[first:stop],
            parts_w={name: part_w[first:stop] for name, part_w in self.parts_w.items()},
            clock_s=(self.clock_s + first * self.step_s) % SECONDS_PER_DAY,
            days=(),
            ripple_w=None if self.ripple_w is None else self.ripple_w[first:stop],
        )


def prepare(scenario: Scenario | str | os.PathLike[str], source: Any, report: Report) -> tuple[Scenario, Profile]:
    """Reads and simulates the sources and the load. Returns the scenario too, which `source` may have changed."""
    report("Reading the source")
    scenario, supply = _with_source(load(scenario), source)
    check_cells(scenario)
    supplies = {"source": supply}
    if scenario.load:
        supplies["load"] = scenario.load.open("load")
    if scenario.measured:
        supplies["measured series"] = scenario.measured.open("measured")

    settings = scenario.simulation
    clocks_s = [each.clock_s for each in supplies.values() if each.clock_s is not None]
    clock_s = next(iter(clocks_s), 0.0) if settings.start_h is None else settings.start_h * 3600
    steps, notes = _count_steps(supplies, settings.duration_s, settings.step_s)
    mention_faster_compiler(settings.compiler, steps)
    request = Request(
        steps * settings.step_s, settings.step_s, settings.seed, clock_s, settings.compiler, settings.tolerance, report
    )
    scenario, findings = _with_edited_sources(scenario, report)
    if findings and scenario.source:
        supplies["source"] = scenario.source.open("source")
    records = {name: each.power(request) for name, each in supplies.items()}
    sampled_w = {name: record.resample(settings.step_s, steps) for name, record in records.items()}
    notes += [note for record in records.values() for note in record.notes] + clock_notes(clocks_s)
    generated = records["source"]
    return scenario, Profile(
        settings.step_s,
        sampled_w["source"],
        sampled_w.get("load"),
        sampled_w.get("measured series"),
        generated.parts,
        clock_s,
        max(record.step_s for name, record in records.items() if name != "measured series"),
        tuple(day for day in generated.days if day.stop_s < request.duration_s + settings.step_s),
        (*findings, *of_inputs(dict.fromkeys(notes))),
        _ripple_w(records, sampled_w, settings.step_s),
    )


def between_steps(values: Floats, before: float, split: int) -> Floats:
    """A line through the steps' means, at `split` points in each step. It runs half a step late."""
    starts = np.append(before, values[:-1])[:, None]
    line: Floats = starts + (values[:, None] - starts) * (np.arange(split) + 0.5) / split
    return line


def _ripple_w(records: dict[str, Record], sampled_w: dict[str, Floats], step_s: float) -> Floats | None:
    signs = {name: sign for name, sign in (("source", 1), ("load", -1)) if name in records}
    split, steps = substeps([records[name] for name in signs], step_s), sampled_w["source"].size
    if split == 1:
        return None
    ripple_w = np.zeros((steps, split))
    for name, sign in signs.items():
        fine_w = records[name].resample(step_s / split, steps * split)
        late_w = np.append(np.full(split // 2, fine_w[0]), fine_w[: -split // 2]).reshape(steps, split)
        ripple_w += sign * (late_w - between_steps(sampled_w[name], sampled_w[name][0], split))
    return ripple_w


def _with_edited_sources(scenario: Scenario, report: Report) -> tuple[Scenario, list[Finding]]:
    findings = []
    for key, part in scenario.source.parts("source").items() if scenario.source else ():
        if part.links:
            fmu = build(Model(part.model), scenario.simulation.compiler, report)
            scenario, found = with_edits(scenario, part.links, fmu, part, f"{key}.")
            findings += found
    return scenario, findings


def _with_source(scenario: Scenario, source: Any) -> tuple[Scenario, Supply]:
    if isinstance(source, str | os.PathLike):
        scenario = load(scenario, record_source(source))
    elif source is not None:
        record = from_memory(source, scenario.simulation.step_s)
        supply = Supply(lambda request: record, record.duration_s, clock_s=record.clock_s)
        return load(scenario, {"source": None, "simulation.duration_s": None}), supply
    if scenario.source is None:
        raise InputError("The scenario has no [source]. Add one, or give a power record as the source.")
    return scenario, scenario.source.open("source")


def _count_steps(supplies: dict[str, Supply], asked_s: float | None, step_s: float) -> tuple[int, list[str]]:
    """Without a duration in the scenario, the run lasts until the first record ends."""
    first = min(supplies, key=lambda name: supplies[name].ends_s)
    ends_s, source = supplies[first].ends_s, supplies["source"]
    duration_s = asked_s or min(ends_s, source.usual_s if source.ends_s == math.inf else math.inf)
    if not 2 - 1e-3 <= duration_s / step_s <= MAX_STEPS:
        raise InputError(
            f"{duration_s:g} s at a step of {step_s:g} s makes {duration_s / step_s:,.0f} steps, and a run takes 2 to "
            f"{MAX_STEPS:,}. Change simulation.step_s or simulation.duration_s."
        )
    steps = whole_steps(duration_s, step_s)
    if steps > np.floor(ends_s / step_s + 1e-3):
        raise InputError(f"simulation.duration_s is {duration_s:g} s, but the {first} ends after {ends_s:g} s.")
    is_cut = first != "source" and not asked_s and duration_s == ends_s
    return steps, [f"The run ends with the {first}, after {ends_s:g} s."] if is_cut else []
