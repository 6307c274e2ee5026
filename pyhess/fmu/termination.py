"""Hear Modelica's `terminate` in an FMU of OpenModelica's, whose own answer to it crashes the process."""

import ctypes
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class _Place(ctypes.Structure):
    """Only its size matters: a file's name, four positions and a flag."""

    _fields_ = (("file", ctypes.c_void_p), ("numbers", ctypes.c_int * 5))


_Terminate = ctypes.CFUNCTYPE(None, _Place)


class _Handler:
    def __init__(self) -> None:
        self.listeners: list[Callable[[], None]] = []
        self.function = _Terminate(self._tell)

    def _tell(self, place: _Place) -> None:
        for listener in self.listeners:
            listener()


_handlers: defaultdict[int, _Handler] = defaultdict(_Handler)  # by where a library keeps its own


@contextmanager
def heard(library: ctypes.CDLL, on_request: Callable[[], None]) -> Iterator[bool]:
    """Yields whether the library is such an FMU's. Its instances share one handler, so a request reaches them all."""
    try:
        slot = ctypes.c_void_p.in_dll(library, "omc_terminate")
    except ValueError:  # another exporter's
        slot = None
    if slot is None:
        yield False
        return
    handler = _handlers[ctypes.addressof(slot)]
    slot.value = ctypes.cast(handler.function, ctypes.c_void_p).value
    handler.listeners.append(on_request)
    try:
        yield True
    finally:
        handler.listeners.remove(on_request)
