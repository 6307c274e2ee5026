"""Write a program as the C file that the runtime expects (see fmu/runtime/model.h)."""

import hashlib
import uuid

import casadi as ca

from pyhess.fmu.embedded.forcing import forcing_rate, next_switch
from pyhess.fmu.embedded.program import Program
from pyhess.fmu.embedded.sorting import Loop
from pyhess.fmu.embedded.statements import c_function, number

# See runtime/vectors.h. A smaller model would gain little for the longer build, and a larger one builds slowly already.
_EACH_STEP = ("compute_derivatives", "compute_outputs", "compute_resumed")
_LINES_FOR_TWO_FORMS = range(200, 2000)


def c_source(program: Program) -> tuple[str, str]:
    """The C text and the GUID that ties it to its model description."""
    values = ca.vertcat(*program.slots)
    results = {f"compute_{part}": result for part, result in program.functions.items()}
    results |= {"compute_forcing_rate": forcing_rate(program), "compute_next_switch": next_switch(program)}
    loops = program.initial_loops + program.loops
    for index, loop in enumerate(loops):
        results[f"loop_{index}"] = ca.vertcat(loop.residuals, ca.vec(ca.jacobian(loop.residuals, loop.unknowns)))

    references = program.references()
    settable_states = {references[state.name] for state in program.settable_states}
    assertions = program.system.assertions
    functions = {name: c_function(name, values, result) for name, result in results.items()}
    forms = "#define TWO_FORMS\n" * (functions["compute_derivatives"].count("\n") in _LINES_FOR_TWO_FORMS)
    body = [
        *("EACH_STEP " * (name in _EACH_STEP) + text for name, text in functions.items()),
        "enum {",
        *(f"  {name.upper()} = {part.start}, N_{name.upper()} = {len(part)}," for name, part in program.parts.items()),
        f"  N_VALUES = {len(program.slots)}, N_ASSERTIONS = {len(assertions)},",
        f"  N_INITIAL_LOOPS = {len(program.initial_loops)}, N_LOOPS = {len(loops)},",
        f"  MAX_LOOP_SIZE = {max((len(loop.torn) for loop in loops), default=1)}",
        "};",
        _array("double START_VALUES", [number(value) for value in program.starts]),
        _array("char STATE_IS_SETTABLE", [str(int(slot in settable_states)) for slot in program.parts["states"]]),
        _array("char *const ASSERTION_MESSAGES", [c_string(assertion.message) for assertion in assertions]),
        _array("Loop LOOPS", [_loop(index, loop, references) for index, loop in enumerate(loops)], "{0, 0, 0, 0}"),
    ]
    text = "\n".join(body)
    guid = f"{{{uuid.UUID(hashlib.sha256((text + repr(list(references))).encode()).hexdigest()[:32])}}}"
    return f'{forms}#include "model.h"\n#define GUID "{guid}"\n{text}\n#include "fmi2.c"\n', guid


def c_string(text: str) -> str:
    """`text` as a C string literal in which nothing can be taken for code."""
    plain = frozenset(b" .,:;()[]_-+=<>")
    return '"' + "".join(chr(b) if bytes([b]).isalnum() or b in plain else f"\\{b:03o}" for b in text.encode()) + '"'


def _array(declaration: str, items: list[str], padding: str = "0") -> str:
    """Padded, because C has no empty arrays."""
    return f"static const {declaration}[] = {{{', '.join([*items, padding])}}};"


def _loop(index: int, loop: Loop, references: dict[str, int]) -> str:
    names = ", ".join(variable.name for variable in loop.torn)
    return f"{{loop_{index}, {references[loop.unknowns[0].name()]}, {len(loop.torn)}, {c_string(names)}}}"
