"""Fold the parameters that multiply or divide a changing value into one factor, which is then worked out once.

A step is a long chain of operations that wait for each other, and a division takes four times as long as a product.
"""

from dataclasses import dataclass

import casadi as ca

from pyhess.fmu.embedded.expressions import names_in


@dataclass(frozen=True)
class _Value:
    """`expression` is `base` times `factor`."""

    expression: ca.SX
    is_fixed: bool = False  # whether it follows from parameters alone
    is_moving: bool = False  # whether a state is behind it
    base: ca.SX | None = None
    factor: ca.SX | None = None


def fold(results: list[ca.SX], parameters: ca.SX, states: ca.SX) -> tuple[list[ca.SX], list[ca.SX], list[ca.SX]]:
    """The results rewritten, the symbols of the new factors, and what these stand for.

    Only what a state is behind is touched: times and inputs are often round numbers, whose quotients must stay exact.
    """
    symbols = ca.symvar(ca.vertcat(*results))
    function = ca.Function("fold", symbols, results)
    fixed, moving = names_in(parameters), names_in(states)
    folded, held = [ca.SX(result.sparsity()) for result in results], dict[int, _Value]()
    factors: list[tuple[ca.SX, ca.SX]] = []

    def scaled(value: _Value, factor: ca.SX) -> _Value:
        base = value.expression if value.base is None else value.base
        if factor.is_constant() or factor.is_symbolic():
            return _Value(base * factor, False, True, base, factor)
        factors.append((ca.SX.sym(f"factor {len(factors)}"), factor))
        return _Value(base * factors[-1][0], False, True, base, factor)

    for k in range(function.n_instructions()):
        operation, reads = function.instruction_id(k), function.instruction_input(k)
        writes = function.instruction_output(k)
        if operation == ca.OP_OUTPUT:
            folded[writes[0]].nz[writes[1]] = held[reads[0]].expression
        elif operation == ca.OP_INPUT:
            symbol = symbols[reads[0]]
            held[writes[0]] = _Value(symbol, symbol.name() in fixed, symbol.name() in moving)
        elif operation == ca.OP_CONST:
            held[writes[0]] = _Value(ca.SX(function.instruction_constant(k)), True)
        else:
            operands = [held[register] for register in reads]
            found = _as_product(operation, operands)
            held[writes[0]] = scaled(*found) if found else _applied(operation, operands)
    used = names_in(ca.vertcat(*folded))
    kept = [(symbol, meaning) for symbol, meaning in factors if symbol.name() in used]
    return folded, [symbol for symbol, _ in kept], [meaning for _, meaning in kept]


def _as_product(operation: int, operands: list[_Value]) -> tuple[_Value, ca.SX] | None:
    """A moving value, and the whole factor of its base after the operation."""
    if operation == ca.OP_MUL and operands[0].is_fixed:
        operands = operands[::-1]
    value, other = operands[0], operands[-1]
    factor = ca.SX(1) if value.factor is None else value.factor
    if not value.is_moving:
        return None
    if operation in (ca.OP_MUL, ca.OP_DIV) and other.is_fixed:
        return value, factor * other.expression if operation == ca.OP_MUL else factor / other.expression
    if operation in (ca.OP_NEG, ca.OP_TWICE) and value.factor is not None:
        return value, -factor if operation == ca.OP_NEG else 2 * factor
    return None


def _applied(operation: int, operands: list[_Value]) -> _Value:
    apply = ca.SX.unary if len(operands) == 1 else ca.SX.binary
    expression = apply(operation, *(operand.expression for operand in operands))
    return _Value(expression, all(each.is_fixed for each in operands), any(each.is_moving for each in operands))
