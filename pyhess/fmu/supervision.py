"""Run a program that starts others, and end them all if it hangs, if it dies, or on Ctrl-C."""

import subprocess
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

_POLL_S = 0.1
_WORK_S = 0.5  # of processor time, which is more than waiting takes


class StoppedError(Exception):
    """Its text completes a sentence about the program."""


class Supervised:
    """What it prints goes to the file `log`, because a pipe would stay open as long as any of its children."""

    def __init__(self, command: Sequence[str], log: Path, environment: Mapping[str, str] | None) -> None:
        self._log = log
        with log.open("wb") as file:
            streams = {"stdin": subprocess.DEVNULL, "stdout": file, "stderr": file}
            self.process = psutil.Popen(command, cwd=log.parent, env=environment, **streams)
        self._family = {self.process: 0.0}  # each with the processor time that it has had

    def printed(self) -> str:
        return self._log.read_text(encoding="utf-8", errors="replace")

    def wait_for(self, is_done: Callable[[], bool], longest_s: float, idle_s: float) -> None:
        """Until `is_done`. Raises StoppedError if the program ends first, takes too long, or does no work."""
        waited_s = worked_at_s = worked_s = 0.0  # counted, since a clock may run on while a laptop sleeps
        while True:
            status = self.process.poll()
            if is_done():
                return
            if status is not None:
                raise StoppedError(f"died of signal {-status}" if status < 0 else f"ended with status {status}")
            if (work_s := self._work_s()) > worked_s + _WORK_S:
                worked_at_s, worked_s = waited_s, work_s
            if waited_s > longest_s:
                raise StoppedError(f"was stopped after {longest_s / 60:g} minutes")
            if waited_s - worked_at_s > idle_s:
                raise StoppedError(f"was stopped because it had done nothing for {idle_s:g} s")
            time.sleep(_POLL_S)
            waited_s += _POLL_S

    def end(self) -> None:
        self._work_s()
        for member in self._family:
            with suppress(psutil.Error):
                member.kill()
        self.process.wait()

    def _work_s(self) -> float:
        """Also notes its descendants, which cannot be found once it has died."""
        for root in [self.process] if self.process.poll() is None else list(self._family):
            with suppress(psutil.Error):
                self._family |= {child: 0.0 for child in root.children(recursive=True) if child not in self._family}
        for member in self._family:
            with suppress(psutil.Error):
                if member.is_running():
                    self._family[member] = sum(member.cpu_times()[:4])  # with that of children that have ended
        return sum(self._family.values())


@contextmanager
def supervised(command: Sequence[str], log: Path, environment: Mapping[str, str] | None = None) -> Iterator[Supervised]:
    """Starts the program in the folder of `log`."""
    program = Supervised(command, log, environment)
    try:
        yield program
    finally:
        program.end()
