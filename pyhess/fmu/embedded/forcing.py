"""How fast a model's derivatives can change with time itself, which tells the integrator when to probe its steps."""

import math

import casadi as ca

from pyhess.fmu.embedded.expressions import names_in
from pyhess.fmu.embedded.program import Program

_ARITHMETIC = {ca.OP_ADD, ca.OP_SUB, ca.OP_MUL, ca.OP_DIV, ca.OP_NEG, ca.OP_TWICE}


def forcing_rate(program: Program) -> ca.SX:
    """In rad/s: that of the fastest sine or cosine of time. It is infinite if time enters in any other way."""
    time, rate, seen = program.system.time, ca.SX(0), set()
    moving = ca.vertcat(time, *(program.slots[k] for part in ("states", "iterates") for k in program.parts[part]))
    results = ca.vertcat(program.functions["derivatives"], *(loop.residuals for loop in program.loops))
    waiting = ca.vertsplit(results) if _has(results, time) else []
    while waiting:
        node = waiting.pop()
        if node.element_hash() in seen:
            continue
        seen.add(node.element_hash())
        if ca.is_equal(node, time):
            return ca.SX(math.inf)
        is_wave = node.op() in (ca.OP_SIN, ca.OP_COS) and _is_rational(node.dep(0), time)
        if is_wave and not _has(speed := ca.jacobian(node.dep(0), time), moving):
            rate = ca.fmax(rate, ca.fabs(speed))
        else:
            waiting += [node.dep(k) for k in range(node.n_dep())]
    return rate


def _has(expression: ca.SX, symbols: ca.SX) -> bool:
    return bool(names_in(expression) & names_in(symbols))


def _is_rational(node: ca.SX, time: ca.SX) -> bool:
    """Whether time enters by arithmetic alone. A derivative would overlook `floor` and comparisons."""
    if node.is_symbolic() or not _has(node, time):
        return True
    return node.op() in _ARITHMETIC and all(_is_rational(node.dep(k), time) for k in range(node.n_dep()))
