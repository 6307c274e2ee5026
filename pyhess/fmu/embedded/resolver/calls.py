"""Run a function on numbers, where a size, a range or a condition of the model depends on its result."""

from typing import Any

import numpy as np

from pyhess.fmu.embedded.resolver import terms
from pyhess.fmu.embedded.resolver.instances import Instance
from pyhess.fmu.embedded.resolver.names import Names
from pyhess.fmu.embedded.resolver.syntax import Tree, clauses_in
from pyhess.fmu.embedded.resolver.terms import Operation, Term, UndecidedError
from pyhess.fmu.embedded.resolver.values import Values


def new_values() -> Values:
    values: Values = Values(
        read=lambda tree, frame: Names(values, frame).term(tree),
        call=lambda function, arguments: _Call(values, function, arguments).result(),
    )
    return values


class _Call:
    def __init__(self, values: Values, function: Instance, arguments: list[Term]) -> None:
        self.values, self.function = values, function
        self.held: dict[Instance, Any] = dict(zip(values.having(function, "input"), arguments, strict=True))

    def result(self) -> Term:
        for variable in self.values.instances(self.function):
            if variable.type and variable.binding:
                self._held(variable)
        for frame in self.function.frames:
            for section in frame.definition.sections:
                self._run(Names(self.values, frame), section.children[1])
        return self._value(self.values.having(self.function, "output")[0])

    def _value(self, term: Term) -> Term:
        return terms.value(term, self._held, self.values.call)

    def _held(self, variable: Instance) -> Term:
        if variable not in self.held:
            binding, sizes = self.values.binding(variable), self._value(self.values.sizes(variable))
            if binding is None and not all(isinstance(size, int) for size in sizes):
                raise UndecidedError
            self.held[variable] = np.zeros(sizes).tolist() if binding is None else self._value(binding)
        return self.held[variable]

    def _run(self, names: Names, block: Tree) -> None:
        for clause in clauses_in(block):
            parts = clause.children
            if clause.data == "assignment":
                self._assign(names.term(parts[0]), self._value(names.term(parts[1])))
            elif clause.data == "for_clause" and len(parts[0].children) == 1:
                for item in self._value(names.span(parts[0].children[0])):
                    self._run(names.given(parts[0].children[0], item), parts[1])
            elif clause.data == "if_clause":
                while len(parts) > 1 and not self._value(names.term(parts[0])):
                    parts = parts[2:]
                for chosen in parts[:2][-1:]:
                    self._run(names, chosen)
            else:
                raise UndecidedError

    def _assign(self, target: Term, value: Term) -> None:
        if isinstance(target, Instance):
            self.held[target] = value
            return
        if not isinstance(target, Operation) or len(target.operands) != 2:
            raise UndecidedError
        array, index = self._value(list(target.operands))
        if not isinstance(index, int) or not 1 <= index <= len(array):
            raise UndecidedError
        self.held[target.operands[0]] = [*array[: index - 1], value, *array[index:]]
