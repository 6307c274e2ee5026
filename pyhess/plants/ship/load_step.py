"""The transient figures of a voyage: its stores ride through `[ship.load_step]` on the dynamic ship."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from pyhess.control import frequency_split
from pyhess.errors import InputError, SimulationError
from pyhess.findings import Finding, error
from pyhess.plants.ship.dynamic import STEPS_PER_CYCLE, DynamicShip
from pyhess.progress import silent
from pyhess.scenario.records import InMemory
from pyhess.scenario.schema import Scenario, Simulation
from pyhess.scenario.ship import Motion, Step, Weather
from pyhess.simulation.loop import whole_run

_LEAD_S, _LONGEST_STEP_S = 0.1, 0.002
_OVERSHOOT = 1.05  # of a converter's rating, by its current loop
_OF_LINK = ("propulsion_link_excursion_v", "propulsion_link_settling_s")
_FIGURES = (
    *(f"frequency_{key}" for key in ("nadir_hz", "dip_hz", "peak_hz", "recovery_s")),
    *(*_OF_LINK, "dc_link_excursion_v", "dc_link_settling_s", "battery_ramp_max_w_per_s"),
)


class Ride(NamedTuple):
    metrics: dict[str, Any]
    peaks_w: dict[str, float]  # of the stores
    findings: list[Finding]


def ride_through(scenario: Scenario, socs: Mapping[str, float]) -> Ride:
    """From these states of charge, in the dark and in calm water. Nothing, for a voyage without a load step."""
    ship = scenario.ship
    if ship is None or (step := ship.load_step) is None:
        return Ride({}, {}, [])
    event = _event(scenario, socs)
    times_s = (np.arange(round((_LEAD_S + step.duration_s) / event.simulation.step_s)) + 0.5) * event.simulation.step_s
    load_w = 1e3 * np.where(times_s > _LEAD_S, step.to_kw, step.from_kw)
    try:
        plant = DynamicShip(*DynamicShip.read_inputs(event, InMemory(load=load_w), silent))
        measured = plant.measurement(plant.inputs).take([whole_run(plant)])
    except InputError as refusal:
        raise InputError(f"The load step cannot be run. {refusal}") from None
    except SimulationError as failure:
        if "stalls" not in str(failure):  # as the engine's assertion says
            raise SimulationError(f"The load step could not be simulated. {failure}") from None
        lost = {"frequency_nadir_hz": 0.0, "frequency_dip_hz": float(ship.frequency_hz), "frequency_recovery_s": None}
        lost |= dict(zip(_OF_LINK, (ship.link_v, None), strict=True))
        return Ride(lost, {}, [error("load_step_failed", "In the load step: The diesel set stalls")])
    figures, faults = measured.metrics, [each.cause for each in measured.findings()]
    peaks_w = {name: figures[f"{name}_peak_w"] for name in socs}
    faults += [  # the dynamic ship's battery has a converter on each link, and the voyage's has one
        f"The {name} gives {peak_w / 1e3:.3g} kW, which is more than {name}.converter_kw"
        for name, peak_w in peaks_w.items()
        if peak_w > _OVERSHOOT * plant.banks[name].converter_w
    ]
    findings = [error("load_step_failed", f"In the load step: {fault}") for fault in faults]
    return Ride({key: figures[key] for key in _FIGURES if key in figures}, peaks_w, findings)


def _event(scenario: Scenario, socs: Mapping[str, float]) -> Scenario:
    ship, settings, own = scenario.ship, scenario.simulation, scenario.controller
    assert ship is not None
    assert ship.load_step is not None
    on_line = dict.fromkeys(("units", "min_running"), ship.load_step.sets)
    calm = {"weather": Weather(ghi_w_per_m2=0.0), "motion": Motion(), "step": Step()}
    own_keys = {"plant": "dynamic", "load_step": None, "load_replaces": "all"}
    dynamic = ship.model_copy(
        update=calm | own_keys | {"diesel": ship.diesel.model_copy(update=on_line | {"fuel_curve": None})}
    )
    step_s = min(1 / (STEPS_PER_CYCLE * (ship.control.link_hz + ship.control.inverter_link_hz)), _LONGEST_STEP_S)
    stores = {
        name: store.model_copy(update={"initial_soc": min(max(socs[name], 0.0), 1.0), "converter_standby_w": 0.0})
        for name, store in scenario.stores.items()
    }
    splitting = own if isinstance(own, frequency_split.Settings) else frequency_split.Settings()
    changes = {
        "ship": dynamic,
        "load": None,
        "simulation": Simulation(step_s=step_s, compiler=settings.compiler, tolerance=settings.tolerance),
        "controller": splitting.model_copy(update={"recovery_s": math.inf}),  # or it would begin by charging
    }
    return scenario.model_copy(update=changes | stores)
