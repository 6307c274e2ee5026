"""Read a flat model as scalar variables and symbolic equations."""

import itertools
import operator
from dataclasses import dataclass, field, replace
from typing import Literal

import casadi as ca

from pyhess.fmu.embedded.expressions import Scope, Value, elementwise, inclusive_range, names_in, scalars
from pyhess.fmu.embedded.flatten import FlatModel
from pyhess.fmu.embedded.repairs import Node

Role = Literal["constant", "parameter", "calculated", "input", "state", "derivative", "algebraic"]

_UNSUPPORTED = {
    "when_chains": "a when-clause",
    "algorithms": "an algorithm section outside a function",
    "initial_algorithms": "an initial algorithm",
}


@dataclass(eq=False)
class Variable:
    """One scalar. `value` is the binding of a constant or parameter, and the start value of anything else."""

    name: str
    symbol: ca.SX
    role: Role
    value: ca.SX = field(default_factory=lambda: ca.SX(0))
    type: str = "Real"
    description: str = ""
    unit: str = ""
    is_output: bool = False
    fixed: bool = False
    has_start: bool = False
    nominal: ca.SX = field(default_factory=lambda: ca.SX(1))
    bounds: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Equation:
    residual: ca.SX
    place: str


@dataclass(frozen=True, eq=False)
class Assertion:
    condition: ca.SX
    message: str


@dataclass(frozen=True)
class System:
    flat: FlatModel
    time: ca.SX
    variables: list[Variable]
    equations: list[Equation]
    initial_equations: list[Equation]
    assertions: list[Assertion]

    def having(self, *roles: Role) -> list[Variable]:
        return [variable for variable in self.variables if variable.role in roles]


def read(flat: FlatModel) -> System:
    for section, construct in _UNSUPPORTED.items():
        if flat.data[section]:
            raise flat.refuse(construct, flat.data[section][0])
    if flat.data["initial_assert_equations"]:
        raise flat.refuse("an assert among the initial equations", flat.data["initial_assert_equations"][0])
    return _Reader(flat).system()


class _Reader:
    """Declares each variable when it is first used, so a binding can refer to any other."""

    def __init__(self, flat: FlatModel) -> None:
        self.flat = flat
        self.time = ca.SX.sym("time")
        self.values: dict[str, Value] = {"time": self.time}
        self.variables: dict[str, Variable] = {}
        self.derivatives: dict[str, Variable] = {}  # by the name of their state
        self.open: set[str] = set()
        self.scope = Scope(flat, self._lookup, self._varies, self._derivative)

    def system(self) -> System:
        data = self.flat.data
        equations = []
        for name, node in data["variables"].items():
            if data["variable_type_names"][name] not in {"Real", "Integer", "Boolean"} and _is_parameter(node):
                continue  # harmless unless an equation uses it, and then _lookup refuses
            value = self._lookup(name)
            if node["binding"] and not _is_parameter(node) and not self._is_input(node):
                equations += self._equations(elementwise(operator.sub, value, self.scope.value(node["binding"])), node)
        equations += self._section(data["equations"], data["structured_equations"])
        initial = self._section(data["initial_equations"], data["initial_structured_equations"])
        assertions = [self._assertion(node) for node in data["assert_equations"] if not _is_warning(node)]
        for name, node in data["variables"].items():
            if name in self.values:
                self._read_attributes(name, node)
        ordered = [
            self.variables[scalar] for name in data["variables"] if name in self.values for scalar in self._names(name)
        ]
        derivatives = [self.derivatives[variable.name] for variable in ordered if variable.role == "state"]
        return System(self.flat, self.time, ordered + derivatives, equations, initial, assertions)

    def _section(self, nodes: list[Node], loops: list[Node]) -> list[Equation]:
        residuals = [(self.scope, node["residual"]) for node in nodes]
        for loop in loops:
            # Of a regular for-equation rumoca writes out the first few rounds, and placeholders for the rest.
            if not loop["interiors_materialized"]:
                rounds = [self.scope]
                for index in loop["domain"]["binders"]:
                    values = inclusive_range(index["lower"], index["upper"], index["step"])
                    rounds = [scope.given(index["display_name"], value) for scope in rounds for value in values]
                for position, pair in enumerate(itertools.product(rounds, loop["template"]["body"])):
                    residuals[loop["first_equation_index"] + position] = pair
        return [
            equation
            for (scope, residual), node in zip(residuals, nodes, strict=True)
            for equation in self._equations(scope.value(residual), node)
        ]

    def _equations(self, residuals: Value, node: Node) -> list[Equation]:
        return [Equation(ca.SX(residual), self.flat.locate(node)) for residual in scalars(residuals)]

    def _assertion(self, node: Node) -> Assertion:
        text = node["message"].get("Literal", {}).get("value", {}).get("String", "An assertion failed.")
        condition = replace(self.scope, no_event=True).value(node["condition"])
        # The file's name alone: an FMU is handed on, and must not carry the builder's folders.
        place = self.flat.locate(node).replace("\\", "/").rpartition("/")[2]
        return Assertion(ca.SX(condition), f"{place}: {text}")

    def _names(self, name: str) -> list[str]:
        indices = itertools.product(*(range(1, size + 1) for size in self.flat.data["variables"][name]["dims"]))
        return [f"{name}[{','.join(map(str, index))}]" if index else name for index in indices]

    def _lookup(self, name: str) -> Value:
        if name not in self.values:
            node = self.flat.data["variables"][name]
            if name in self.open:
                raise self.flat.refuse(f"the circular binding of '{name}'", node)
            self.open.add(name)
            flat_values = self._declare(name, node)
            for size in reversed(node["dims"][1:]):
                flat_values = [flat_values[start : start + size] for start in range(0, len(flat_values), size)]
            self.values[name] = flat_values if node["dims"] else flat_values[0]
        return self.values[name]

    def _declare(self, name: str, node: Node) -> list[Value]:
        kind = self.flat.data["variable_type_names"][name]
        names = self._names(name)
        if not _is_parameter(node):
            if kind != "Real" or "Discrete" in node["variability"] or node["stream"]:
                raise self.flat.refuse(f"the {'stream' if node['stream'] else 'discrete'} variable '{name}'", node)
            values = self._attribute(node["binding"] if self._is_input(node) else None, names)
        elif kind not in {"Real", "Integer", "Boolean"}:
            raise KeyError(name)
        elif node["fixed"] and not all(node["fixed"]):
            raise self.flat.refuse(f"the parameter '{name}' with fixed=false", node)
        elif not node["binding"]:
            raise self.flat.refuse(f"the parameter '{name}', which has no value", node)
        else:
            values = self._attribute(node["binding"], names)
        for scalar, value in zip(names, values, strict=True):
            self.variables[scalar] = Variable(
                scalar,
                ca.SX.sym(scalar),
                self._role(name, node, value),
                value,
                kind,
                node["description"] or "",
                node["unit"] or "",
                is_output="Output" in node["causality"] and self._is_top_level(node) and not _is_parameter(node),
            )
        declared = [self.variables[scalar] for scalar in names]
        return [variable.value if variable.role == "constant" else variable.symbol for variable in declared]

    def _role(self, name: str, node: Node, value: ca.SX) -> Role:
        if not _is_parameter(node):
            return "input" if self._is_input(node) else "algebraic"
        if not value.is_constant():
            return "calculated"
        # Booleans mostly choose structure, so none stays settable.
        baked = name in self.flat.structural or self.flat.data["variable_type_names"][name] == "Boolean"
        final = "Constant" in node["variability"] or name in self.flat.data["variable_final_flags"]
        return "constant" if baked or final or node["is_protected"] else "parameter"

    def _attribute(self, expression: Node | None, names: list[str], default: float = 0) -> list[ca.SX]:
        values = [ca.SX(item) for item in scalars(self.scope.value(expression) if expression else default)]
        return values * len(names) if len(values) == 1 else values

    def _read_attributes(self, name: str, node: Node) -> None:
        names = self._names(name)
        variables = [self.variables[scalar] for scalar in names]
        for key in ("min", "max"):
            for variable, bound in zip(variables, self._attribute(node[key], names), strict=True):
                if node[key] and bound.is_constant():
                    variable.bounds[key] = float(bound)
        if _is_parameter(node):
            return
        fixed = node["fixed"] or [False]
        starts, nominals = self._attribute(node["start"], names), self._attribute(node["nominal"], names, 1)
        for index, variable in enumerate(variables):
            variable.fixed, variable.nominal = fixed[index % len(fixed)], nominals[index]
            variable.has_start = not starts[index].is_zero()
            if not (variable.role == "input" and node["binding"]):
                variable.value = starts[index]

    def _is_top_level(self, node: Node) -> bool:
        owner, dot, _ = node["name"].partition(".")
        return not node["is_protected"] and (not dot or owner in self.flat.data["top_level_connectors"])

    def _is_input(self, node: Node) -> bool:
        return "Input" in node["causality"] and self._is_top_level(node) and not _is_parameter(node)

    def _varies(self, expression: Value) -> bool:
        roles = (self.variables[name].role if name in self.variables else "time" for name in names_in(expression))
        return any(role not in {"parameter", "calculated"} for role in roles)

    def _derivative(self, value: Value) -> ca.SX | None:
        state = self.variables.get(value.name()) if isinstance(value, ca.SX) and value.is_symbolic() else None
        if state is None or state.role not in {"algebraic", "state"}:
            return None
        if state.role == "algebraic":
            state.role = "state"
            name = f"der({state.name})"
            self.derivatives[state.name] = Variable(name, ca.SX.sym(name), "derivative")
        return self.derivatives[state.name].symbol


def _is_parameter(node: Node) -> bool:
    return "Parameter" in node["variability"] or "Constant" in node["variability"]


def _is_warning(node: Node) -> bool:
    return "warning" in str(node.get("level"))
