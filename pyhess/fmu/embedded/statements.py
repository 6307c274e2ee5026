"""Turn CasADi expressions into a C function that computes only the branches that are taken.

CasADi's own generator evaluates both sides of every `if`, and so every segment of a table.
"""

import math
from collections import defaultdict
from dataclasses import dataclass

import casadi as ca

from pyhess.errors import BuildError

_CALLED = "sqrt exp log sin cos tan sinh cosh tanh asin acos atan asinh acosh atanh floor ceil fabs log1p expm1"
_COMPARISONS = {"LT": "{} < {}", "LE": "{} <= {}", "EQ": "{} == {}", "NE": "{} != {}", "NOT": "!{}"}
_FORMS = {
    getattr(ca, f"OP_{name}"): form
    for name, form in {
        **{name.upper(): f"{name}({{}})" for name in _CALLED.split()},
        **{name.upper(): f"{name}({{}}, {{}})" for name in ("pow", "fmod", "fmin", "fmax", "atan2", "copysign")},
        **{name: f"(double)({form})" for name, form in _COMPARISONS.items()},
        **{"ADD": "{} + {}", "SUB": "{} - {}", "MUL": "{} * {}", "DIV": "{} / {}", "NEG": "-{}", "ASSIGN": "{}"},
        **{"SQ": "{0} * {0}", "TWICE": "2 * {}", "INV": "1 / {}", "CONSTPOW": "pow({}, {})", "SIGN": "sign({})"},
        **{"AND": "{} && {}", "OR": "{} || {}"},
    }.items()
}
_COMPARING = {getattr(ca, f"OP_{name}") for name in _COMPARISONS}
_DEEPEST = 60  # of nested branches; compilers have limits

_Place = tuple[tuple[int, int], ...]  # the branches around a statement: each a choice and its side


@dataclass(frozen=True)
class _Node:
    """A value in the array or a number if it has `text`. A choice has the operands condition, then, else."""

    operation: int
    operands: tuple[int, ...] = ()
    text: str = ""

    @property
    def is_choice(self) -> bool:
        return bool(self.operation == ca.OP_IF_ELSE_ZERO)


def number(value: float) -> str:
    if math.isfinite(value):
        return repr(value)
    return "NAN" if math.isnan(value) else "INFINITY" if value > 0 else "-INFINITY"


def c_function(name: str, values: ca.SX, result: ca.SX) -> str:
    """`void name(const double *v, double *out)`, which reads `values` from `v`."""
    nodes, outputs = _graph(ca.Function(name, [values], [ca.densify(result)], {"cse": True}))
    # These are written out wherever they are used, so that sharing one does not pull it out of its branches.
    inline: set[int] = set()
    depths: list[int] = []
    for index, node in enumerate(nodes):
        depths.append(1 + max((depths[operand] for operand in node.operands), default=0))
        is_offset = node.operation == ca.OP_SUB and nodes[node.operands[1]].text
        is_flat = all(operand not in inline or nodes[operand].text for operand in node.operands)
        is_range = node.operation == ca.OP_AND and all(nodes[k].operation in _COMPARING for k in node.operands)
        if node.text or is_range or ((node.operation in _COMPARING or is_offset) and is_flat):
            inline.add(index)
    homes, blocks = _homes(nodes, outputs), defaultdict(list)
    for index in homes.keys() - inline:
        blocks[homes[index]].append(index)

    def value(index: int) -> str:
        return f"a{index}" if index not in inline else nodes[index].text or f"({formula(index)})"

    def formula(index: int) -> str:
        return _FORMS[nodes[index].operation].format(*map(value, nodes[index].operands))

    def block(places: list[_Place]) -> list[str]:
        """Independent chains are interleaved, for the processor to overlap. Like choices share one `if`."""
        lines, groups = [], defaultdict(list)
        for index in sorted((index for place in places for index in blocks[place]), key=lambda k: (depths[k], k)):
            groups[depths[index], nodes[index].operands[0] if nodes[index].is_choice else -index].append(index)
        for members in groups.values():
            if not nodes[members[0]].is_choice:
                lines.append(f"const double a{members[0]} = {formula(members[0])};")
                continue
            lines += [f"double a{index};" for index in members]
            for side, opening in ((1, f"if ({value(nodes[members[0]].operands[0])}) {{"), (2, "} else {")):
                lines += [opening, *block([(*homes[index], (index, side)) for index in members])]
                lines += [f"a{index} = {value(nodes[index].operands[side])};" for index in members]
            lines.append("}")
        return lines

    stores = [f"out[{position}] = {value(index)};" for position, index in enumerate(outputs)]
    return "\n".join([f"static void {name}(const double *v, double *out) {{", *block([()]), *stores, "}"])


def _graph(function: ca.Function) -> tuple[list[_Node], list[int]]:
    """The nodes, each after its operands, and the node of each output."""
    nodes, outputs, held = [_Node(ca.OP_CONST, text="0.0")], [0] * function.nnz_out(), dict[int, int]()
    for k in range(function.n_instructions()):
        operation, reads = function.instruction_id(k), function.instruction_input(k)
        writes = function.instruction_output(k)
        if operation == ca.OP_OUTPUT:
            outputs[writes[1]] = held[reads[0]]
            continue
        if operation == ca.OP_INPUT:
            node = _Node(operation, text=f"v[{reads[1]}]")
        elif operation == ca.OP_CONST:
            node = _Node(operation, text=f"({number(function.instruction_constant(k))})")
        else:
            node = _computed(operation, tuple(held[register] for register in reads), nodes)
        held[writes[0]] = len(nodes)
        nodes.append(node)
    return nodes, outputs


def _computed(operation: int, operands: tuple[int, ...], nodes: list[_Node]) -> _Node:
    if operation == ca.OP_IF_ELSE_ZERO:
        return _Node(operation, (*operands, 0))
    if operation not in _FORMS:
        raise BuildError(f"The embedded compiler has no C for CasADi's operation {operation}.")
    parts = [nodes[operand] for operand in operands]
    if operation == ca.OP_ADD and all(part.is_choice and part.operands[2] == 0 for part in parts):
        for then, otherwise in (parts, parts[::-1]):  # CasADi writes if-else as the sum of two halves
            if nodes[otherwise.operands[0]] == _Node(ca.OP_NOT, then.operands[:1]):
                return _Node(ca.OP_IF_ELSE_ZERO, (*then.operands[:2], otherwise.operands[1]))
    return _Node(operation, operands)


def _homes(nodes: list[_Node], outputs: list[int]) -> dict[int, _Place]:
    """For each node that is used, the innermost branch that holds all its uses."""
    places: dict[int, _Place] = dict.fromkeys(outputs, ())
    for index in reversed(range(len(nodes))):
        if (place := places.get(index)) is None:
            continue
        for position, operand in enumerate(nodes[index].operands):
            is_side = nodes[index].is_choice and position > 0 and len(place) < _DEEPEST
            use = (*place, (index, position)) if is_side else place
            other = places.get(operand, use)
            shared = next((k for k, (a, b) in enumerate(zip(use, other, strict=False)) if a != b), len(other))
            places[operand] = use[:shared]
    return places
