"""What an FMU gives before its first step. Every design of a search asks the same of the same cells."""

import functools
from collections.abc import Mapping
from contextlib import ExitStack
from typing import Self

from pyhess.fmu.build import Fmu
from pyhess.fmu.instance import Instance, Value, variables


class Probe:
    """Like an `Instance` that is only read, but it starts one only for a value that no probe has read yet."""

    def __init__(self, fmu: Fmu, values: Mapping[str, Value]) -> None:
        self.fmu, self.values, self.stack = fmu, values, ExitStack()
        # A user's model may read a file, which can change while the FMU does not.
        self.known = {} if fmu.is_users else _known(fmu, repr(values))

    def __enter__(self) -> Self:
        if not self.known:
            self.instance  # noqa: B018  # values that the FMU refuses are told, even if nothing is read
        return self

    def __exit__(self, *error: object) -> None:
        self.stack.__exit__(*error)  # type: ignore[arg-type]

    @functools.cached_property
    def instance(self) -> Instance:
        return self.stack.enter_context(Instance(self.fmu, self.values))

    def has(self, name: str) -> bool:
        return name in variables(self.fmu)

    def get(self, name: str) -> float:
        if name not in self.known:
            self.known[name] = self.instance.get(name)
        return self.known[name]


@functools.lru_cache(maxsize=64)
def _known(fmu: Fmu, values: str) -> dict[str, float]:
    return {}
