"""Expressions whose names are resolved, and their values where the model's structure depends on them."""

import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from pyhess.fmu.embedded.resolver.instances import Instance

Term = Any  # a number, Boolean or string, an Instance, an Operation, or nested lists of them for an array


@dataclass(frozen=True)
class Operation:
    """An operator or built-in function by its name, or with an Instance the call of a function.

    "if" has a condition and two branches, "[]" an array and its subscripts, ":" a start, step and stop or nothing,
    "[;]" the rows of a concatenation, "for" a term, a counter and its range, and "counter" the counter's name.
    """

    name: str | Instance
    operands: tuple[Term, ...] = ()


class UndecidedError(Exception):
    """The value or size of a term is not known while the model is being resolved."""


COLON = Operation(":")
_ELEMENTWISE: dict[str, Callable[..., Any]] = {
    **{"+": lambda *x: x[0] + x[1] if x[1:] else x[0], "-": lambda *x: x[0] - x[1] if x[1:] else -x[0]},
    **{".*": operator.mul, "/": operator.truediv, "^": np.float_power},
    **{"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "==": operator.eq, "<>": operator.ne},
    **{"and": np.logical_and, "or": np.logical_or, "not": np.logical_not, "noEvent": lambda x: x},
    **{name: getattr(np, name) for name in ("abs", "sign", "sqrt", "exp", "log", "log10", "sin", "cos", "tan")},
    **{"asin": np.arcsin, "acos": np.arccos, "atan": np.arctan, "floor": np.floor, "ceil": np.ceil},
    **{"mod": np.mod, "rem": np.fmod, "div": lambda a, b: np.trunc(a / b), "integer": np.floor},
}
_ELEMENTWISE |= {f".{name}": _ELEMENTWISE[name] for name in "+-/^"}
_OTHERS: dict[str, Callable[..., Any]] = {
    "*": np.dot,
    "sum": np.sum,
    "product": np.prod,
    "min": lambda *x: np.min(x),
    "max": lambda *x: np.max(x),
}


def _parts(term: Term) -> Iterator[Term]:
    yield term
    for item in term.operands if isinstance(term, Operation) else term if isinstance(term, list) else ():
        yield from _parts(item)


def instances_in(term: Term) -> Iterator[Instance]:
    return (part for part in _parts(term) if isinstance(part, Instance))


def has_time(term: Term) -> bool:
    return Operation("time") in _parts(term)


def selected(array: Term, subscripts: list[Term]) -> Term:
    """A part of an array, taken right away where both are written out. Raises IndexError."""
    if not subscripts:
        return array
    first, rest = subscripts[0], subscripts[1:]
    if isinstance(array, list) and first == COLON:
        first = list(range(1, len(array) + 1))
    if isinstance(first, list):
        return [selected(array, [index, *rest]) for index in first]
    if not isinstance(array, list) or not isinstance(first, int):
        return Operation("[]", (array, *subscripts))
    if not 1 <= first <= len(array):
        raise IndexError(f"the index {first} is outside an array of {len(array)}")
    return selected(array[first - 1], rest)


def value(term: Term, value_of: Callable[[Instance], Term], call: Callable[[Instance, list[Term]], Term]) -> Term:
    """Works out a term of parameters. Whole numbers come out as int."""
    if isinstance(term, Instance):
        return value(value_of(term), value_of, call)
    if isinstance(term, list):
        return [value(item, value_of, call) for item in term]
    if isinstance(term, float) and term.is_integer() and abs(term) < 2**31:
        return int(term)
    if not isinstance(term, Operation) or term == COLON:
        return term
    if term.name == "if":
        return value(term.operands[1 if value(term.operands[0], value_of, call) else 2], value_of, call)
    operands = value(list(term.operands), value_of, call)
    if isinstance(term.name, Instance):
        return call(term.name, operands)
    try:
        with np.errstate(all="raise"):
            return value(_applied(term.name, operands), value_of, call)
    except (ArithmeticError, LookupError, TypeError, ValueError) as error:
        raise UndecidedError from error


def _applied(name: str, operands: list[Term]) -> Term:
    if name == "[]":
        if isinstance(part := selected(operands[0], operands[1:]), Operation):
            raise IndexError
        return part
    if name == ":":
        start, step, stop = map(operator.index, operands)
        return list(range(start, stop + (1 if step > 0 else -1), step))
    if name == "size":
        return np.shape(operands[0])[operands[1] - 1]
    if name == "fill":
        return np.full([*operands[1:], *np.shape(operands[0])], operands[0]).tolist()
    if isinstance(operands[0], str):
        return _ELEMENTWISE[name](*operands)
    if name == "^" and isinstance(operands[0], list):
        raise TypeError
    arrays = [np.asarray(operand, dtype=float) for operand in operands]
    return np.asarray((_ELEMENTWISE | _OTHERS)[name](*arrays)).tolist()


def shape(term: Term, shape_of: Callable[[Instance], list[int]]) -> list[int]:
    """The sizes of a term, without working it out."""
    if isinstance(term, Instance):
        return shape_of(term)
    if isinstance(term, list):
        return [len(term), *(shape(term[0], shape_of) if term else [])]
    if not isinstance(term, Operation) or term.name in {"counter", "time", "sum", "product", "min", "max"}:
        return []
    name, operands = term.name, term.operands
    if isinstance(name, Instance):
        return shape_of(name)
    if name == "fill" and all(isinstance(size, int) for size in operands[1:]):
        return [*operands[1:], *shape(operands[0], shape_of)]
    if name == "[]":
        whole, parts = shape(operands[0], shape_of), operands[1:]
        kept = [[size] if part == COLON else shape(part, shape_of) for size, part in zip(whole, parts, strict=False)]
        return [size for sizes in kept for size in sizes] + whole[len(parts) :]
    shapes = [shape(operand, shape_of) for operand in operands]
    if name == "if" and shapes[1] == shapes[2]:
        return shapes[1]
    if name == "*" and all(shapes):
        return shapes[0][:-1] + shapes[1][1:]
    if name in _ELEMENTWISE or name in {"*", "der", "smooth", "sinh", "cosh", "tanh", "atan2"}:
        return max(shapes, key=len)
    raise UndecidedError
