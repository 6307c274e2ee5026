"""Write a loop once, as plain Python that Numba can compile."""

import functools
import hashlib
import time
from collections.abc import Callable
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar

import numba
from numba.extending import overload_method, register_jitable

Function = TypeVar("Function", bound=Callable[..., object])

_CHUNK_S = 0.1  # between two chances for the progress bar and for Ctrl-C


def compilable(function: Function) -> Function:
    """Python callers get the function as it is. Numba compiles it into the loop that uses it."""
    register_jitable(forceinline=True)(function)
    return function


def compilable_method(name: str) -> None:
    """Lets compiled code call the method `name`, which takes one argument, of any NamedTuple that has it."""

    def find(self: Any, argument: Any) -> Any:
        return getattr(self.instance_class, name, None)

    overload_method(numba.types.BaseNamedTuple, name, strict=False)(find)


@functools.cache
def compiled(loop: Callable[..., Any], variant: str) -> Callable[..., Any]:
    """The loop in machine code, kept in Numba's cache between processes. Use one `variant` per set of argument types.

    Numba only watches the file that a function is in, and processes that add to one function's cache can
    overwrite each other. So each variant gets a copy of the loop, named after all the code that may go into it.
    """
    package = Path(__file__).parent
    sources = [*sorted((package / "control").rglob("*.py")), Path(__file__)]
    sources += [package / "fmu" / "stepping.py", package / "simulation" / "loop.py"]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:12]
    copy = FunctionType(loop.__code__, loop.__globals__)
    copy.__qualname__ = f"{variant}_{digest}"
    try:
        native: Callable[..., Any] = numba.njit(cache=True)(copy)
    except RuntimeError:  # Numba found no folder to write to
        native = numba.njit(copy)
    return native


def in_chunks(advance: Callable[[int, int], int], steps: int, on_progress: Callable[[float], None]) -> int:
    """Calls `advance(first, stop)`, which returns `stop` or the step that failed. Returns `steps` or that step."""
    done, chunk = 0, 16
    while done < steps:
        stop, started = min(done + chunk, steps), time.perf_counter()
        done = advance(done, stop)
        if done < stop:
            break
        on_progress(done / steps)
        chunk = chunk * 2 if time.perf_counter() - started < _CHUNK_S else max(chunk // 2, 1)
    return done
