"""Do the same work here, in local processes, or on a Dask cluster."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any, Protocol

from pyhess.errors import InputError
from pyhess.workers.cargo import Cargo, Failure, perform

Task = Callable[[Any, Any], Any]  # a module's function of the cargo's `shared` and of one item


class Workers(Protocol):
    def each(self, task: Task, items: Sequence[Any]) -> Iterator[tuple[int, Any | Failure]]:
        """Each item's position and outcome, as they finish."""


class _Here:
    def __init__(self, cargo: Cargo) -> None:
        self.cargo = cargo

    def each(self, task: Task, items: Sequence[Any]) -> Iterator[tuple[int, Any | Failure]]:
        return ((position, perform(self.cargo, task, item)) for position, item in enumerate(items))


def check_choice(jobs: int | None, scheduler: str | None) -> None:
    if jobs is not None and scheduler:
        raise InputError("Give a number of jobs or a scheduler, not both.")
    if jobs is not None and jobs < 1:
        raise InputError(f"The number of jobs must be at least 1, not {jobs}.")


def open_workers(cargo: Cargo, jobs: int | None, scheduler: str | None, most: int) -> AbstractContextManager[Workers]:
    """With one job for each core by default, but no more than `most`. A single job by default runs in this process."""
    if scheduler:
        try:
            from pyhess.workers.cluster import cluster
        except ModuleNotFoundError as error:
            raise InputError("A scheduler needs Dask distributed. Install pyhess with its extra `cluster`.") from error
        return cluster(cargo, scheduler)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if most <= 1 and jobs is None:
        return nullcontext(_Here(cargo))
    from pyhess.workers.local import processes

    return processes(cargo, max(min(jobs or cores, most), 1))
