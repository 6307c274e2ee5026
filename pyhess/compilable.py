"""Mark a plain function as one that compiled code may call too."""

from collections.abc import Callable
from typing import TypeVar

from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., object])


def compilable(function: Function) -> Function:
    """Python callers get the function as it is. Numba compiles it into the loop that uses it."""
    register_jitable(forceinline=True)(function)
    return function
