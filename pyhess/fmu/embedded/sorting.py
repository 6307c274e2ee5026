"""Sort equations into a sequence of assignments, and tear what remains into small Newton problems."""

from collections import Counter
from dataclasses import dataclass

import casadi as ca

from pyhess.errors import BuildError
from pyhess.fmu.embedded.equations import Equation, Variable
from pyhess.fmu.embedded.expressions import names_in


@dataclass(frozen=True)
class Loop:
    """Residuals to drive to zero by iterating on `unknowns`, which stand for the variables in `torn`."""

    torn: list[Variable]
    unknowns: ca.SX
    residuals: ca.SX
    place: str


@dataclass(frozen=True)
class Solution:
    values: dict[str, ca.SX]  # each unknown, in terms of the knowns and the loops' unknowns
    loops: list[Loop]

    def insert(self, expression: ca.SX) -> ca.SX:
        """The expression with every solved variable replaced by its value."""
        symbols = [symbol for symbol in ca.symvar(expression) if symbol.name() in self.values]
        if not symbols:
            return expression
        return ca.substitute(expression, ca.vertcat(*symbols), ca.vertcat(*(self.values[s.name()] for s in symbols)))


def incidence(equations: list[Equation], unknowns: list[Variable]) -> ca.Sparsity:
    """Which unknown stands in which equation. A Jacobian's pattern would miss those that only stand in conditions."""
    column = {variable.name: index for index, variable in enumerate(unknowns)}
    pairs = [
        (row, column[name]) for row, eq in enumerate(equations) for name in names_in(eq.residual) if name in column
    ]
    return ca.Sparsity.triplet(len(equations), len(unknowns), [row for row, _ in pairs], [col for _, col in pairs])


def solve(equations: list[Equation], unknowns: list[Variable], what: str) -> Solution:
    """Solves for `unknowns`. `what` names the equations in errors, and keeps iteration variables apart."""
    solution = Solution({}, [])
    if not equations and not unknowns:
        return solution
    pattern = incidence(equations, unknowns)
    count, rows, columns, row_starts, column_starts, coarse_rows, coarse_columns = pattern.btf()
    if not ca.sprank(pattern) == len(equations) == len(unknowns):
        surplus = list(dict.fromkeys(equations[row].place for row in rows[: coarse_rows[2]]))
        missing = [unknowns[column] for column in columns[coarse_columns[2] :]]
        raise BuildError(_singular(what, surplus, missing))
    blocks = [
        (
            [equations[row] for row in sorted(rows[row_starts[block] : row_starts[block + 1]])],
            [unknowns[column] for column in sorted(columns[column_starts[block] : column_starts[block + 1]])],
        )
        for block in range(count)
    ]
    for block_equations, block_unknowns in blocks:
        _solve_block(block_equations, block_unknowns, solution, what)
    return solution


def _singular(what: str, places: list[str], unknowns: list[Variable]) -> str:
    names = [variable.name for variable in unknowns]
    return (
        f"{[*places, *(variable.place for variable in unknowns)][0]}: the {what} are structurally singular. "
        + (f"Too many equations among: {', '.join(places[:6])}. " if places else "")
        + (f"Too few for: {', '.join(names[:6])}. " if names else "")
        + (
            "Take fixed=true or an initial equation away, or use --compiler openmodelica."
            if what == "initial equations"
            else "If states are tied to each other, as with two capacitors in parallel, the model needs index "
            "reduction. The embedded compiler has none: use --compiler openmodelica."
        )
    )


def _solve_block(equations: list[Equation], unknowns: list[Variable], solution: Solution, what: str) -> None:
    """Assigns what it safely can, and makes an iteration variable whenever it is stuck."""
    alone, place = len(equations) == 1, equations[0].place
    open_variables = {variable.name: variable for variable in unknowns}
    waiting = {equation: names_in(equation.residual) for equation in equations}
    torn: list[Variable] = []
    while open_variables:
        for equation, names in waiting.items():
            left = names & open_variables.keys()
            if (
                len(left) == 1
                and (value := _isolate(equation.residual, open_variables[min(left)].symbol, alone)) is not None
            ):
                solution.values[min(left)] = solution.insert(value)
                del open_variables[min(left)], waiting[equation]
                break
        else:
            uses = Counter(name for names in waiting.values() for name in names)
            variable = max(open_variables.values(), key=lambda v: (not v.value.is_zero(), uses[v.name]))
            solution.values[variable.name] = ca.SX.sym(f"{what}: {variable.name}")
            torn.append(open_variables.pop(variable.name))
    if torn:
        residuals = ca.vertcat(*(solution.insert(equation.residual) for equation in waiting))
        solution.loops.append(Loop(torn, ca.vertcat(*(solution.values[v.name] for v in torn)), residuals, place))


def _isolate(residual: ca.SX, symbol: ca.SX, alone: bool) -> ca.SX | None:
    """The root of a residual that is linear in `symbol`.

    Inside a loop only a numeric slope will do. Any other could be zero (a resistance, say) while the loop
    as a whole still has a solution.
    """
    if not is_linear(residual, symbol):
        return None
    slope = ca.jacobian(residual, symbol)
    if slope.is_zero() or not (alone or slope.is_constant()):
        return None
    return -ca.substitute(residual, symbol, ca.SX(0)) / slope


def is_linear(expression: ca.SX, symbol: ca.SX) -> bool:
    """Decided on the expression's form, because a step in `symbol` leaves no trace in the derivative."""
    pending, seen = [expression], set()
    while pending:
        node = pending.pop()
        if node.is_symbolic() or node.element_hash() in seen:
            continue
        seen.add(node.element_hash())
        operands = [node.dep(index) for index in range(node.n_dep())]
        involved = [symbol.name() in names_in(operand) for operand in operands]
        if any(involved) and not (
            node.op() in {ca.OP_ADD, ca.OP_SUB, ca.OP_NEG, ca.OP_TWICE}
            or (node.op() == ca.OP_MUL and not all(involved))
            or (node.op() == ca.OP_DIV and not involved[1])
            or (node.op() == ca.OP_IF_ELSE_ZERO and not involved[0])
        ):
            return False
        pending += [operand for operand, depends in zip(operands, involved, strict=True) if depends]
    return True
