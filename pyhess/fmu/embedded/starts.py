"""Decide which start values count, where a model leaves that open.

Variables that are equal share one start value, and a state that the initial equations do not determine takes it.
Modelica leaves the choice among several to the tool. It is made here only where OpenModelica makes the same one.
"""

import casadi as ca

from pyhess.errors import BuildError
from pyhess.fmu.embedded.equations import Equation, System, Variable
from pyhess.fmu.embedded.expressions import names_in
from pyhess.fmu.embedded.sorting import Solution, incidence, is_linear


def share_guesses(system: System, running: Solution) -> bool:
    """Gives variables that are equal, but for the sign, the start value that ranks first. Tells if any changed."""
    groups: dict[int, list[tuple[Variable, int]]] = {}
    for variable in system.having("state", "algebraic"):
        value, sign = running.values.get(variable.name, variable.symbol), 1
        while value.op() == ca.OP_NEG:
            value, sign = value.dep(0), -sign
        if not value.is_constant():
            groups.setdefault(value.element_hash(), []).append((variable, sign))
    changed = False
    for group in groups.values():
        given = [(variable.start, variable, sign) for variable, sign in group if variable.start is not None]
        for variable, sign in group if given else ():
            start, best, best_sign = min(given, key=lambda each: (_rank(each[1]), each[1] is not variable))
            if best is not variable and not variable.fixed:
                variable.value, changed = sign * best_sign * start, True
    return changed


def started(system: System, running: Solution) -> list[Variable]:
    """The variables that begin at their start values: the fixed ones, and the states that are left open."""
    states = [state for state in system.having("state") if not state.fixed]
    chosen, otherwise = (
        _completed(system, sorted(order, key=lambda state: state.start is None and state.value.is_zero()))
        for order in (states, states[::-1])
    )
    if undecided := [state for state in states if (state in chosen) != (state in otherwise)]:
        raise BuildError(
            f"{undecided[0].place}: the initial equations leave open which of "
            f"{', '.join(state.name for state in undecided[:6])} begin at their start values. Give those fixed=true."
        )
    for state in states:
        if state in chosen:
            _check_start(state, system, running)
    return chosen


def initial_equations(system: System, variables: list[Variable]) -> list[Equation]:
    starts = [Equation(v.symbol - v.value, f"{v.place} (the start value of {v.name})") for v in variables]
    return system.equations + system.initial_equations + starts


def _completed(system: System, states: list[Variable]) -> list[Variable]:
    unknowns = system.having("state", "derivative", "algebraic")
    chosen = [variable for variable in unknowns if variable.fixed]
    for state in states:
        if len(system.equations) + len(system.initial_equations) + len(chosen) < len(unknowns):
            extended = initial_equations(system, [*chosen, state])
            if ca.sprank(incidence(extended, unknowns)) == len(extended):
                chosen.append(state)
    return chosen


def _rank(variable: Variable) -> tuple[bool, int, bool]:
    """A start value from a parameter comes before a number, then the name nearest the top, then one that is not 0."""
    assert variable.start is not None
    return variable.start.is_constant(), variable.name.count("."), variable.start.is_zero()


def _check_start(state: Variable, system: System, running: Solution) -> None:
    """No variable that follows from the state may have a start value that another tool would take instead."""
    parameters = {variable.name for variable in system.having("parameter", "calculated")}
    for other in system.having("algebraic"):
        if other.start is None and not other.is_preferred:
            continue
        value = running.values[other.name]
        if state.name not in (names := names_in(value)):
            continue
        if names - parameters == {state.name} and is_linear(value, state.symbol):
            begins = ca.substitute(value, state.symbol, state.value)
            if other.start is None or ca.is_equal(begins, other.start, 8):
                continue
            is_outranked = state.start is not None and other.start.is_constant() and _rank(state) <= _rank(other)
            if is_outranked and not other.is_preferred:
                continue
        elif not other.is_preferred:
            continue
        raise BuildError(
            f"{other.start_place}: {other.name} follows from the state {state.name}, and it is open which of their "
            "start values counts. Give one of them fixed=true."
        )
