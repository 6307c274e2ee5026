"""Measure some of the table's metrics on the columns of a run."""

from collections.abc import Iterable, Mapping
from typing import Any

from pyhess.analysis.metrics.base import Gauge, Metric, Reading
from pyhess.analysis.power import Ramps
from pyhess.units import Floats


class Gauges:
    """Metrics that read one gauge share it. Ramps go on from the pass `before` without a gap.

    `same` names the column that stands for another, which is then not measured twice.
    """

    def __init__(
        self,
        metrics: Iterable[Metric],
        step_s: float,
        before: "Gauges | None" = None,
        same: Mapping[str, str] | None = None,
    ) -> None:
        self.step_s, self.same = step_s, same or {}
        self.readings = {metric.name: metric.measure for metric in metrics if isinstance(metric.measure, Reading)}
        self.running: dict[tuple[type[Gauge], str], Any] = {}
        self.fed: set[str] = set()
        for reading in self.readings.values():
            for kind, column in reading.gauges:
                self.gauge(kind, column)
        for key, earlier in before.running.items() if before else ():
            if isinstance(earlier, Ramps):
                self.gauge(*key).follow(earlier)

    @property
    def columns(self) -> set[str]:
        return {column for _, column in self.running}

    def gauge(self, kind: type[Gauge], column: str) -> Any:
        """One that no metric reads must be asked for before the first block."""
        key = kind, self.same.get(column, column)
        if key not in self.running:
            self.running[key] = kind(self.step_s)
        return self.running[key]

    def add(self, columns: Mapping[str, Floats]) -> None:
        for (_, column), gauge in self.running.items():
            if column in columns:
                gauge.add(columns[column])
                self.fed.add(column)

    def values(self) -> dict[str, Any]:
        found = {}
        for name, (read, gauges) in self.readings.items():
            _, column = gauges[0]
            if self.same.get(column, column) in self.fed:
                found[name] = read(*(self.gauge(*each) for each in gauges))
        return found
