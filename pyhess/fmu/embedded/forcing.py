"""How time itself moves a model's derivatives, which tells the integrator when to probe its steps and where to stop."""

import math

import casadi as ca

from pyhess.fmu.embedded.expressions import names_in
from pyhess.fmu.embedded.program import Program

_ARITHMETIC = {ca.OP_ADD, ca.OP_SUB, ca.OP_MUL, ca.OP_DIV, ca.OP_NEG, ca.OP_TWICE}
_SWITCHES = {ca.OP_LT, ca.OP_LE, ca.OP_FMIN, ca.OP_FMAX, ca.OP_FABS, ca.OP_SIGN}


def forcing_rate(program: Program) -> ca.SX:
    """In rad/s: that of the fastest sine or cosine of time. It is infinite if time enters in any other way."""
    time, rate, seen = program.system.time, ca.SX(0), set()
    moving, waiting = ca.vertcat(time, _solved_for(program)), _forced(program)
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


def next_switch(program: Program) -> ca.SX:
    """The next time at which a comparison of the time with parameters or inputs changes. No step may leap over it."""
    time, soonest, seen = program.system.time, ca.SX(math.inf), set()
    solved_for, waiting = _solved_for(program), _forced(program)
    while waiting:
        node = waiting.pop()
        if node.element_hash() in seen:
            continue
        seen.add(node.element_hash())
        waiting += [node.dep(k) for k in range(node.n_dep())]
        if node.op() not in _SWITCHES:
            continue
        gap = node.dep(0) - node.dep(1) if node.n_dep() == 2 else node.dep(0)
        is_timed = _has(gap, time) and not _has(gap, solved_for) and _is_rational(gap, time)
        if is_timed and not _has(speed := ca.jacobian(gap, time), time):
            at = -ca.substitute(gap, time, 0) / speed
            soonest = ca.fmin(soonest, ca.if_else(at > time + 1e-12 * (1 + ca.fabs(time)), at, math.inf))
    return soonest


def _solved_for(program: Program) -> ca.SX:
    return ca.vertcat(ca.SX(0, 1), *(program.slots[k] for part in ("states", "iterates") for k in program.parts[part]))


def _forced(program: Program) -> list[ca.SX]:
    results = ca.vertcat(program.functions["derivatives"], *(loop.residuals for loop in program.loops))
    return list(ca.vertsplit(results)) if _has(results, program.system.time) else []


def _has(expression: ca.SX, symbols: ca.SX) -> bool:
    return bool(names_in(expression) & names_in(symbols))


def _is_rational(node: ca.SX, time: ca.SX) -> bool:
    """Whether time enters by arithmetic alone. A derivative would overlook `floor` and comparisons."""
    if node.is_symbolic() or not _has(node, time):
        return True
    return node.op() in _ARITHMETIC and all(_is_rational(node.dep(k), time) for k in range(node.n_dep()))
