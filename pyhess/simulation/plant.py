"""What every plant provides to the loop and to the studies: FMUs, parameters, signals, figures and findings."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from contextlib import ExitStack
from functools import cached_property
from typing import ClassVar, Generic, NamedTuple, Protocol, Self, TypeVar

from pyhess.control.setup import ControllerSetup, PlantOutline, StoreRating
from pyhess.findings import Finding
from pyhess.fmu.build import Fmu, provided
from pyhess.fmu.instance import Instance, Value
from pyhess.fmu.model import Origin
from pyhess.fmu.stepping import AnyPort, Failing
from pyhess.progress import Report, silent
from pyhess.scenario.changes import in_duty
from pyhess.scenario.design import Design
from pyhess.scenario.records import InMemory
from pyhess.scenario.schema import Scenario
from pyhess.scenario.stores import Store
from pyhess.simulation.bank import Bank
from pyhess.simulation.inputs import Inputs
from pyhess.simulation.measurement import Measurement
from pyhess.units import Floats


class Control(Protocol):
    """A NamedTuple, so that the loop can be compiled with it."""

    def command(self, k: int, time_s: float, step_s: float, inputs: Floats, readings: Floats) -> bool:
        """Writes its commands into row `k` of `inputs`. False for one that the plant cannot take."""


class Signals(NamedTuple):
    """How the loop meets a running plant."""

    control: Control
    port: AnyPort
    inputs: list[str]  # those of the port, and then any that only the control or the figures use
    port_inputs: int
    outputs: list[str]
    running: Failing  # which says why a step failed


Given = TypeVar("Given", bound=Inputs)


class Plant(ABC, Generic[Given]):
    """A scenario's plant, compiled and with its banks counted, ready to run under any controller."""

    shortage: ClassVar[str]  # what sets the most that the load can get, besides storage

    scenario: Scenario  # with what was edited in Modelica
    inputs: Given
    fmus: list[Fmu]  # of `models`. The first is the one with the bus
    banks: dict[str, Bank]  # from the slowest to the fastest
    string_max_v: float  # of a bank without a DC window
    idle_controller: ClassVar[str] = "frequency_split"  # the kind that runs it when it has no storage
    has_own_control = False  # whether it builds its controllers itself, from the scenario
    is_event = False  # whether the run shows one transient, and so no duty

    @abstractmethod
    def __init__(self, scenario: Scenario, inputs: Given, report: Report = silent) -> None: ...

    @classmethod
    @abstractmethod
    def read_inputs(cls, scenario: Scenario, memory: InMemory, report: Report) -> tuple[Scenario, Given]:
        """Of a scenario without duties. Returns that too, with any edits of its sources in Modelica."""

    @classmethod
    @abstractmethod
    def models(cls, scenario: Scenario) -> list[Origin]:
        """What its FMUs are made from."""

    @abstractmethod
    def parameters(self, start_soc: Mapping[str, float]) -> dict[str, Value]:
        """Of the first FMU. A store that `start_soc` lacks starts where the scenario says."""

    @abstractmethod
    def signals(self, instance: Instance, setup: ControllerSetup, stack: ExitStack) -> Signals:
        """`instance` is of the first FMU. Any others run as long as `stack` lasts."""

    @abstractmethod
    def measurement(self, inputs: Given, before: Measurement | None = None, in_full: bool = False) -> Measurement:
        """It goes on from the pass `before`. Unless `in_full`, it may leave out costly figures that no limit needs."""

    @abstractmethod
    def findings(self) -> list[Finding]:
        """What was assumed about the plant and its inputs."""

    @abstractmethod
    def rest_voltage(self, name: str, soc: float) -> float:
        """Of one of a store's cells."""

    @cached_property
    @abstractmethod
    def outline(self) -> PlantOutline: ...

    def unfit(self, kind: str) -> str | None:
        """Why a built-in controller cannot run it, as a clause."""
        return None

    @property
    def unsized(self) -> list[str]:
        """The stores whose size its models are not told."""
        return []

    def resting(self, setup: ControllerSetup) -> dict[str, float]:
        """The stores that start where their controller likes."""
        return {}

    @property
    def ratings(self) -> dict[str, StoreRating]:
        stores = self.scenario.stores
        return {name: rating_of(stores[name], bank) for name, bank in self.banks.items()}

    @property
    def in_each_duty(self) -> list[Self]:
        """On that duty's inputs and under its changes. Without duties, it is the only one."""
        plants = (self.changed(in_duty(self.scenario, each.table, True), each.inputs) for each in self.inputs.duties)
        return list(plants) or [self]

    def controller(self) -> ControllerSetup:
        """The scenario's, with fresh memory."""
        return self.scenario.controller.set_up(self.outline)

    def instance(self, values: Mapping[str, Value]) -> Instance:
        return Instance(self.fmus[0], dict(values), self.scenario.simulation.tolerance)

    def changed(self, change: Design | Scenario, inputs: Given | None = None) -> Self:
        """With the same FMUs where they still serve, and by default on the same inputs."""
        scenario = change.applied_to(self.scenario) if isinstance(change, Design) else change
        keys = ((model, self.scenario.simulation.compiler) for model in self.models(self.scenario))
        with provided(dict(zip(keys, self.fmus, strict=True))):
            return type(self)(scenario, inputs or self.inputs)


def rating_of(store: Store, bank: Bank) -> StoreRating:
    return StoreRating(bank.capacity_j, store.soc_min, store.soc_max, store.start_soc, store.is_battery)
