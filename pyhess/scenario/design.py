"""A design under study: the sizes of the stores and the settings of the controller, as changes to a scenario."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from pyhess.scenario.loading import load
from pyhess.scenario.schema import Scenario
from pyhess.settings import table_of


@dataclass(frozen=True)
class StoreDesign:
    """Each field is the key of that name. None leaves the scenario's value."""

    enabled: bool | None = None
    energy_kwh: float | None = None
    cells_series: int | None = None
    cells_parallel: float | None = None
    soc_min: float | None = None
    soc_max: float | None = None
    initial_soc: float | None = None
    converter_kw: float | None = None
    ambient_c: float | None = None
    aging: str | None = None
    aging_passes: int | None = None
    state_of_aging: float | None = None
    end_resistance_growth_share: float | None = None
    window_clearance: float | None = None  # no key: of the DC window at rest, until the cells are counted

    @property
    def given(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if value is not None}

    def __or__(self, other: "StoreDesign") -> "StoreDesign":
        return replace(self, **other.given)


@dataclass(frozen=True)
class Design:
    """`a | b` is `a` with what `b` gives."""

    stores: Mapping[str, StoreDesign] = field(default_factory=dict)
    tuning: Mapping[str, Any] = field(default_factory=dict)  # values of the controller's own keys
    controller: str | None = None  # another kind, at its defaults

    def __getitem__(self, name: str) -> StoreDesign:
        return self.stores.get(name, StoreDesign())

    def __or__(self, other: "Design") -> "Design":
        stores = {name: self[name] | other[name] for name in {**self.stores, **other.stores}}
        return Design(stores, {**self.tuning, **other.tuning}, other.controller or self.controller)

    def value(self, table: str, key: str) -> Any:
        """Of a store's key, or of the controller's."""
        return self.tuning.get(key) if table == "controller" else getattr(self[table], key)

    def with_value(self, table: str, key: str, value: Any) -> "Design":
        if table == "controller":
            return replace(self, tuning={**self.tuning, key: value})
        return replace(self, stores={**self.stores, table: replace(self[table], **{key: value})})

    def __hash__(self) -> int:
        return hash(frozenset(self.overrides().items()))

    def overrides(self) -> dict[str, Any]:
        """As `--set` takes them, and as the result files give them."""
        return {
            **({"controller.kind": self.controller} if self.controller else {}),
            **{
                f"{table_of(name)}.{key}": value
                for name, store in self.stores.items()
                for key, value in store.given.items()
            },
            **{f"controller.{key}": value for key, value in self.tuning.items()},
        }

    def applied_to(self, scenario: Scenario) -> Scenario:
        return load(scenario, self.overrides())


def only(scenario: Scenario, *names: str) -> Design:
    """With these stores switched on, and the others off."""
    return Design({name: StoreDesign(enabled=name in names) for name in scenario.every_store})


def rounded(value: float, digits: int = 5) -> float:
    """Designs are tried with the very numbers that the user is told."""
    return float(f"{value:.{digits}g}")
