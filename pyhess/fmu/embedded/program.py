"""Lay a system out in one array of values, and define the functions that fill its parts."""

from collections.abc import Mapping
from dataclasses import dataclass

import casadi as ca

from pyhess.fmu.embedded import starts
from pyhess.fmu.embedded.equations import Equation, System, Variable
from pyhess.fmu.embedded.expressions import names_in
from pyhess.fmu.embedded.factors import fold
from pyhess.fmu.embedded.sorting import Loop, Solution, solve


@dataclass(frozen=True)
class Program:
    """All that an FMU computes. A variable's value reference is its index in `slots`."""

    system: System
    slots: list[ca.SX]
    starts: list[float]  # the slots' values in a new instance
    parts: dict[str, range]  # named runs of slots
    functions: dict[str, ca.SX]  # by the name of the part that they fill
    initial_loops: list[Loop]
    loops: list[Loop]
    settable_states: list[Variable]  # those that start from a plain number
    dependencies: dict[str, set[str]]  # the states and inputs behind each output and derivative

    def references(self) -> dict[str, int]:
        return {slot.name(): index for index, slot in enumerate(self.slots)}


def lower(system: System, defaults: Mapping[str, float]) -> Program:
    """`defaults` replace those of some parameters and inputs."""
    _freeze_unused_parameters(system)
    for variable in system.having("parameter", "input"):
        variable.value = ca.SX(defaults.get(variable.name, variable.value))
    states, derivatives = system.having("state"), system.having("derivative")
    outputs = [variable for variable in system.having("algebraic") if variable.is_output]
    others = [variable for variable in system.having("algebraic") if not variable.is_output]
    calculated = system.having("calculated")

    bindings = solve([Equation(v.symbol - v.value, v.place) for v in calculated], calculated, "parameter bindings")
    running = solve(system.equations, system.having("derivative", "algebraic"), "equations")
    if starts.share_guesses(system, running) and running.loops:
        running = solve(system.equations, system.having("derivative", "algebraic"), "equations")
    initial, settable_states = _initialise(system, running)
    torn = [variable for loop in initial.loops + running.loops for variable in loop.torn]
    checks = [running.insert(assertion.condition) for assertion in system.assertions]

    # What depends on parameters alone is worked out once, not at every step.
    repeated = [
        _column([running.values[variable.name] for variable in derivatives]),
        _column([running.values[variable.name] for variable in outputs] + checks),
        *(loop.residuals for loop in running.loops),
    ]
    parameters = _column([variable.symbol for variable in system.having("parameter", "calculated")])
    repeated, factor_symbols, factors = fold(ca.cse(repeated), parameters, _column(_symbols(states)))
    repeated, invariant_symbols, invariants = ca.extract_parametric(repeated, parameters, {"prefix": "invariant "})
    loops = [Loop(old.torn, old.unknowns, new, old.place) for old, new in zip(running.loops, repeated[2:], strict=True)]
    # A step starts from the states that the one before ended with, so what no input moves need not be computed again.
    unmoved = _column([parameters, *invariant_symbols, *factor_symbols, *_symbols(states)])
    resumed, held_symbols, held = ca.extract_parametric(repeated[0], unmoved, {"prefix": "held "})

    symbols = {
        "time": [system.time],
        "inputs": _symbols(system.having("input")),
        "parameters": _symbols(system.having("parameter")),
        "states": _symbols(states),
        "constants": _symbols(system.having("constant")),
        "calculated": _symbols(calculated),
        "invariants": [*invariant_symbols, *factor_symbols],
        "iterates": [symbol for loop in initial.loops + loops for symbol in ca.vertsplit(loop.unknowns)],
        "nominals": [ca.SX.sym(f"nominal {index}") for index in range(len(states) + len(torn))],
        "derivatives": _symbols(derivatives),
        "outputs": _symbols(outputs) + [ca.SX.sym(f"assertion {index}") for index in range(len(checks))],
        "held": list(held_symbols),
        "others": _symbols(others),
    }
    functions = {
        "calculated": _column([bindings.values[variable.name] for variable in calculated]),
        "invariants": _column([*invariants, *factors]),
        "iterates": _column([variable.value for variable in torn]),
        "nominals": _column([variable.nominal for variable in states + torn]),
        "states": _column([initial.values.get(state.name, state.symbol) for state in states]),
        "derivatives": repeated[0],
        "outputs": ca.vertcat(repeated[0], repeated[1], *held),  # the two others come at little extra cost
        "resumed": resumed,
        "others": _column([running.values[variable.name] for variable in others]),
    }
    slots: list[ca.SX] = []
    parts = {}
    for name, part in symbols.items():
        parts[name] = range(len(slots), len(slots) + len(part))
        slots += part
    given = {
        v.name: _default(v.value, system, bindings)
        for v in system.having("input", "parameter", "constant") + settable_states
    }
    values = [given.get(slot.name(), 0.0) for slot in slots]
    dependencies = _dependencies(system, running)
    return Program(system, slots, values, parts, functions, initial.loops, loops, settable_states, dependencies)


def _column(items: list[ca.SX]) -> ca.SX:
    return ca.densify(ca.vertcat(ca.SX(0, 1), *items))


def _symbols(variables: list[Variable]) -> list[ca.SX]:
    return [variable.symbol for variable in variables]


def _default(expression: ca.SX, system: System, bindings: Solution) -> float:
    """An expression of parameters, at their default values."""
    if expression.is_constant():
        return float(expression)
    defaults = Solution({variable.name: variable.value for variable in system.having("parameter")}, [])
    return float(ca.evalf(defaults.insert(bindings.insert(expression))))


def _freeze_unused_parameters(system: System) -> None:
    """Setting a parameter that nothing uses must not seem to work."""
    expressions = [
        *(equation.residual for equation in system.equations + system.initial_equations),
        *(assertion.condition for assertion in system.assertions),
        *(expression for variable in system.variables for expression in (variable.value, variable.nominal)),
    ]
    used = names_in(_column(expressions))
    for variable in system.having("parameter"):
        if variable.name not in used:
            variable.role = "constant"


def _initialise(system: System, running: Solution) -> tuple[Solution, list[Variable]]:
    """Solves the initial equations. As in any Modelica tool, a state that they leave open takes its start value."""
    unknowns, started = system.having("state", "derivative", "algebraic"), starts.started(system, running)
    settable = [variable for variable in started if variable.role == "state" and variable.value.is_constant()]
    remaining = starts.initial_equations(system, [variable for variable in started if variable not in settable])
    return solve(remaining, [v for v in unknowns if v not in settable], "initial equations"), settable


def _dependencies(system: System, solution: Solution) -> dict[str, set[str]]:
    behind = {variable.name: {variable.name} for variable in system.having("state", "input")}

    def trace(expression: ca.SX) -> set[str]:
        return {known for name in names_in(expression) for known in behind.get(name, ())}

    for loop in solution.loops:
        behind.update(dict.fromkeys(names_in(loop.unknowns), trace(loop.residuals)))
    wanted = [variable for variable in system.variables if variable.is_output or variable.role == "derivative"]
    return {variable.name: trace(solution.insert(variable.symbol)) for variable in wanted}
