"""Write a loop once, as plain Python that Numba can compile."""

import functools
import hashlib
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.cpython.unsafe.tuple import tuple_setitem
from numba.extending import intrinsic, overload, overload_method, register_jitable

Function = TypeVar("Function", bound=Callable[..., object])
Held = TypeVar("Held")

_REORDERING = ("reassoc", "contract", "nnan", "nsz")
_CHUNK_S = 0.1  # between two chances for the progress bar and for Ctrl-C
_LARGEST_CHUNK = 1 << 14  # steps; a model may turn stiff, and slow, at any time
_INLINED = {"forceinline": True}
_ESTIMATING = {"_nrt": False, "error_model": "numpy", "fastmath": {*_REORDERING, "arcp", "afn"}}


def compilable(function: Function) -> Function:
    """Python callers get the function as it is. Numba compiles it into the loop that uses it."""
    register_jitable(forceinline=True)(function)
    return function


def compilable_method(method: Callable[..., object]) -> None:
    """Lets compiled code call a protocol's method on any NamedTuple that has it."""

    @functools.wraps(method)  # Numba takes the arguments from its signature
    def find(self: Any, *arguments: Any) -> Any:
        return getattr(self.instance_class, method.__name__, None)

    overload_method(numba.types.BaseNamedTuple, method.__name__, strict=False)(find)


def each(function: Callable[..., Held], items: tuple[Any, ...], *others: Any) -> tuple[Held, ...]:
    """`function(item, *others)` for each item. Numba compiles no comprehension that makes a tuple."""
    return tuple([function(item, *others) for item in items])


@overload(each, strict=False, jit_options=_INLINED)  # type: ignore[untyped-decorator]
def _each(function: Any, items: Any, *others: Any) -> Any:
    if len(items) == 1:
        return lambda function, items, *others: (function(items[0], *others),)
    return lambda function, items, *others: (function(items[0], *others), *each(function, items[1:], *others))


def replaced(items: tuple[Held, ...], place: int, item: Held) -> tuple[Held, ...]:
    """A copy with another item at that place, which counts from the start."""
    return (*items[:place], item, *items[place + 1 :])


@overload(replaced, strict=False, jit_options=_INLINED)  # type: ignore[untyped-decorator]
def _replaced(items: Any, place: Any, item: Any) -> Any:
    return lambda items, place, item: tuple_setitem(items, place, item)


def borrowed(value: Held) -> Held:
    """The value itself. In compiled code its arrays no longer count their references, which costs a lock each time.

    Use it on the arguments of a loop that Python calls, which outlive it, and return none of them.
    """
    return value


@intrinsic  # type: ignore[untyped-decorator]
def _uncounted(typing_context: Any, value: Any) -> Any:
    def strip(context: Any, builder: Any, kind: Any, held: Any) -> Any:
        if isinstance(kind, numba.types.Array):
            array = context.make_array(kind)(context, builder, held)
            array.meminfo = array.meminfo.type(None)
            return array._getvalue()
        if isinstance(kind, numba.types.BaseTuple):
            for place, part in enumerate(kind):
                held = builder.insert_value(
                    held, strip(context, builder, part, builder.extract_value(held, place)), place
                )
        else:
            context.nrt.incref(builder, kind, held)
        return held

    return value(value), lambda context, builder, signature, values: strip(context, builder, value, values[0])


overload(borrowed, strict=False, jit_options=_INLINED)(lambda value: lambda value: _uncounted(value))


@functools.cache
def compiled(
    loop: Callable[..., Any], variant: str, *files: str, reorders: bool = False, estimates: bool = False
) -> Callable[..., Any]:
    """The loop in machine code, kept in Numba's cache between processes. Use one `variant` per set of argument types.

    Numba only watches the file that a function is in, and processes that add to one function's cache can
    overwrite each other. So each variant gets a copy of the loop, named after all the code that may go into it:
    the usual files, and any other `files`.

    A loop that `reorders` may add its terms in any order, and so several at a time. Its numbers must be finite.
    One that `estimates` may round more freely still, and must allocate nothing.
    """
    copy = FunctionType(loop.__code__, loop.__globals__)
    copy.__qualname__ = f"{variant}_{_digest(*files)}"
    native: Any = numba.njit(copy, **(_ESTIMATING if estimates else {"fastmath": reorders and set(_REORDERING)}))
    with suppress(RuntimeError):  # Numba found no folder to write to
        native._cache = _ForgivingCache(copy)
    return cast(Callable[..., Any], native)


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """With Numba's own, a damaged file or a full disk would fail every run. Here they cost a compilation."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            # Numba would first load all that it needs to compile, which takes half a second.
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except Exception:  # unpickling can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, data)


@functools.cache
def _digest(*files: str) -> str:
    """Of every file with functions that a loop in another file may take in."""
    package = Path(__file__).parent
    sources = [*sorted((package / "control").rglob("*.py")), Path(__file__), *map(Path, files)]
    sources += [package / name for name in ("fmu/stepping.py", "simulation/dispatch.py", "analysis/filters.py")]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:12]


class Chunker:
    """Cuts a loop into chunks that take about a tenth of a second."""

    def __init__(self) -> None:
        self.size = 16

    def chunks(self, advance: Callable[[int, int], int], first: int, stop: int) -> Iterator[tuple[int, bool]]:
        """`advance(first, stop)` returns `stop` or the step that failed. Yields that, and whether it is a failure."""
        while first < stop:
            wanted, started = min(first + self.size, stop), time.perf_counter()
            is_whole, first = wanted - first == self.size, advance(first, wanted)
            taken_s = time.perf_counter() - started
            if taken_s > _CHUNK_S:
                self.size = max(self.size // 2, 1)
            elif is_whole:
                self.size = min(self.size * (16 if taken_s < _CHUNK_S / 200 else 2), _LARGEST_CHUNK)
            yield first, first < wanted
