"""The figures of one pass of a plant through its inputs."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, Self

from pyhess.analysis.metrics.gauges import Gauges
from pyhess.findings import Finding
from pyhess.simulation.bank import Bank
from pyhess.simulation.stores import StoreMetrics
from pyhess.simulation.trace import Trace
from pyhess.units import Floats, Sink


class Measurement(ABC):
    """Takes a run block by block. Each plant adds its own figures to those of the stores and of the time series."""

    def __init__(self, banks: Mapping[str, Bank], steps: int, gauges: Gauges) -> None:
        self.stores = {name: StoreMetrics(name, bank, gauges.step_s, steps) for name, bank in banks.items()}
        self.gauges = gauges

    @abstractmethod
    def add(self, trace: Trace) -> Mapping[str, Floats]:
        """Takes a block, feeds `stores` and `gauges`, and returns the block's columns of the time series."""

    @abstractmethod
    def own_metrics(self, shared: Mapping[str, Any]) -> dict[str, Any]:
        """`shared` are the metrics that any plant has."""

    @abstractmethod
    def findings(self) -> list[Finding]:
        """What the figures give cause to say."""

    def take(self, traces: Iterable[Trace], sinks: Sequence[Sink] = ()) -> Self:
        for trace in traces:
            columns = self.add(trace)
            for sink in sinks:
                sink(columns)
            del trace, columns  # so that the next block can have their memory
        return self

    @cached_property
    def metrics(self) -> dict[str, Any]:
        shared = self.gauges.values()
        for store in self.stores.values():
            shared |= store.metrics()
        return self.own_metrics(shared) | shared
