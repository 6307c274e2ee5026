"""The reduced plant, which estimates what a run of any design through a year's duties would give."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial

from pyhess.analysis.metrics import metric_of
from pyhess.analysis.metrics.base import Instrument
from pyhess.plants import AnyPlant
from pyhess.plants.grid.plant import GridPlant
from pyhess.scenario.design import Design
from pyhess.simulation.assessment import Assessment, together
from pyhess.simulation.bank import Bank
from pyhess.simulation.costing import priced_converter
from pyhess.simulation.life import Service, life_years
from pyhess.studies.reduced.cells import banks_of, cell_of
from pyhess.studies.reduced.duty import ReducedDuty, store_in
from pyhess.studies.reduced.run import COLUMNS, STORE_COLUMNS, Taker
from pyhess.units import SECONDS_PER_YEAR

BILL = "bill"  # asks for the demand too
_BLOCK = 1 << 16


def can_estimate(plant: AnyPlant, metrics: Collection[str]) -> bool:
    """Whether the reduced plant can stand for this one, and has these metrics."""
    if not isinstance(plant, GridPlant) or plant.mapped or plant.scenario.controller.kind in ("python", "optimal"):
        return False
    return all(_is_measured(key, plant.banks) for key in metrics) and all(cell_of(plant, name) for name in plant.banks)


def _is_measured(metric: str, stores: Collection[str]) -> bool:
    measure = metric_of(metric).measure
    if isinstance(measure, Instrument):
        return measure is not Instrument.PLANT
    _, column = measure.gauges[0]
    return column in (*COLUMNS, *(name + ending for name in stores for ending in STORE_COLUMNS))


class ReducedPlant:
    """It has the inputs and the kind of controller of `plant`, and estimates the `wanted` metrics.

    Args:
        block: The steps that are played at a time.
        factor: How many of the record's steps make one of the plant's.
    """

    def __init__(self, plant: GridPlant, wanted: Collection[str], block: int = _BLOCK, factor: int = 1) -> None:
        self.scenario, self.profile, self.rule = plant.scenario, plant.inputs, plant.rule
        self.wanted = wanted
        working_share = plant.inputs.duty_s / SECONDS_PER_YEAR
        self.duties = [
            ReducedDuty(own, wanted, block, factor, working_share * duty.share)
            for own, duty in zip(plant.in_each_duty, plant.inputs.each_duty, strict=True)
        ]
        self.cells = {name: cell for name in plant.banks if (cell := cell_of(plant, name))}

    def banks(self, design: Design) -> dict[str, Bank]:
        return banks_of(self.scenario, self.cells, design)

    def assess(
        self,
        design: Design,
        is_worn: bool = False,
        *,
        goes_on: bool = True,
        is_rough: bool = False,
        also: Taker | None = None,
    ) -> Assessment:
        """As a run of the FMU would be assessed, but without its cost. Lives are always those of new stores.

        Args:
            design: Its changes to the plant's stores and to the keys of its controller.
            is_worn: Whether the stores are at their end of life.
            goes_on: Whether to play each record again until its duty has settled.
            is_rough: Whether those passes may be fewer and shorter than on the FMU.
            also: Gets the series of each duty's first pass.

        Raises:
            InputError: If the controller does not take these settings.
        """
        runs = [duty.assess(design, is_worn, goes_on, is_rough, also) for duty in self.duties]
        limited = [key for key in (*self.wanted, "unserved_share") if key != BILL]
        year = together(self.profile, [found for found, _ in runs], limited)
        metrics = dict(year.metrics)
        for name, stress in year.stress.items():
            store = store_in(self.scenario, name, design, is_worn)
            wear = [each for _, own in runs for each in own[name]]
            at_rest = partial(self.cells[name].resting_wear_per_s, wear[0].run.course.start)
            metrics[f"{name}_life_years"] = life_years(Service(store, wear, at_rest), self.scenario.project.years)
            metrics |= priced_converter(name, store.converter_kw, metrics, stress.peak_w)
        return replace(year, metrics=metrics)
