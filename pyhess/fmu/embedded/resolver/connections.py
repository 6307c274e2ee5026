"""Connection sets, and the equations that they stand for (chapter 9 of the Modelica specification)."""

import functools
import itertools
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from pyhess.errors import BuildError
from pyhess.fmu.embedded.refusals import refusal
from pyhess.fmu.embedded.resolver.instances import Instance
from pyhess.fmu.embedded.resolver.names import Names
from pyhess.fmu.embedded.resolver.syntax import Tree, called, clauses_in
from pyhess.fmu.embedded.resolver.terms import Operation, Term, instances_in, selected
from pyhess.fmu.embedded.resolver.values import AbsentError, Values


class _End(NamedTuple):
    scalar: Term
    is_outside: bool  # a connector of the class that holds the connect(), and not of one of its components


@dataclass
class Connections:
    values: Values
    counts: Counter[Instance] = field(default_factory=Counter)  # how often each connector stands in a connect()
    _sets: dict[_End, list[_End]] = field(default_factory=dict)
    _places: dict[_End, str] = field(default_factory=dict)

    def add(self, names: Names, block: Tree, is_allowed: bool) -> None:
        """Makes the connections among these equations."""
        for clause in clauses_in(block):
            place, parts = names.frame.place(clause), clause.children
            if "connect" not in map(called, clause.iter_subtrees()):
                continue
            if not is_allowed or clause.data not in {"alone", "for_clause", "if_clause"}:
                raise BuildError(f"{place}: connect() cannot stand here.")
            if clause.data == "alone":
                self._connect(names, parts[0].children[1:], place)
            elif clause.data == "for_clause":
                for inner in names.rounds(parts[0].children):
                    self.add(inner, parts[1], is_allowed)
            else:
                while parts[1:] and not self.values.required(names.term(parts[0]), "this condition", place):
                    parts = parts[2:]
                for chosen in parts[:2][-1:]:
                    self.add(names, chosen, is_allowed)

    def _connect(self, names: Names, references: list[Tree], place: str) -> None:
        if [reference.data for reference in references] != ["reference", "reference"]:
            raise BuildError(f"{place}: connect() takes two connectors.")
        try:
            sides = [names.term(reference) for reference in references]
        except AbsentError:
            return
        if not all(any(part.kind == "connector" for part in (each, *each.ancestors)) for each in instances_in(sides)):
            raise BuildError(f"{place}: connect() takes two connectors.")
        self.counts.update(instances_in(sides))
        outside = [self._is_outside(names, reference, place) for reference in references]
        for pair in self._pairs(sides[0], sides[1], place):
            first, second = (self._sets.setdefault(end, [end]) for end in map(_End, pair, outside))
            self._places.setdefault(first[0], place)
            if first is not second:
                first += second
                self._sets |= dict.fromkeys(second, first)

    def equations(self, variables: list[Instance]) -> Iterator[tuple[Term, Term, str]]:
        """The two sides and the place of each. A flow that nothing is connected to is zero."""
        for head, ends in self._sets.items():
            if head != ends[0]:
                continue
            place = self._places[head]
            if "flow" in next(instances_in(head.scalar)).prefixes:
                flows = [Operation("-", (end.scalar,)) if end.is_outside else end.scalar for end in ends]
                yield functools.reduce(lambda a, b: Operation("+", (a, b)), flows), 0, place
            else:
                yield from ((a.scalar, b.scalar, place) for a, b in itertools.pairwise(ends))
        for variable in variables:
            if "flow" in variable.prefixes:
                scalars = [first for first, _ in self._pairs(variable, variable, variable.place)]
                yield from ((each, 0, variable.place) for each in scalars if _End(each, False) not in self._sets)

    def _is_outside(self, names: Names, reference: Tree, place: str) -> bool:
        member = names.start_of(reference)
        found = list(instances_in(self.values.component(member))) if member and member.is_component else []
        is_connector = any(instance.kind.endswith("connector") for instance in found)
        if member and is_connector and "outer" in member.prefixes:
            raise refusal(place, "a connection to an outer connector")
        return is_connector

    def _pairs(self, first: Term, second: Term, place: str) -> Iterator[tuple[Term, Term]]:
        """The scalars of two connectors that belong together."""
        first, second = self._spread(first, place), self._spread(second, place)
        misfit = BuildError(f"{place}: the two connectors do not fit each other.")
        if isinstance(first, list) or isinstance(second, list):
            if not (isinstance(first, list) and isinstance(second, list) and len(first) == len(second)):
                raise misfit
            for pair in zip(first, second, strict=True):
                yield from self._pairs(*pair, place)
            return
        a, b = next(instances_in(first)), next(instances_in(second))
        differ = (a.prefixes ^ b.prefixes) & {"flow"} or a.type != b.type or a.is_parameter != b.is_parameter
        if differ or {part.name for part in a.components()} != {part.name for part in b.components()}:
            raise misfit
        if a.type and a.is_parameter:
            if self.values.required(Operation("<>", (first, second)), "a connection of parameters", place):
                raise BuildError(f"{place}: {a.name} and {b.name} are connected, and differ.")
        elif a.type:
            yield first, second
        for part in a.components():
            other = b.members[part.name]
            if self.values.is_present(part) != self.values.is_present(other):
                raise misfit
            if self.values.is_present(part):
                yield from self._pairs(self.values.component(part), self.values.component(other), place)

    def _spread(self, term: Term, place: str) -> Term:
        """An array of numbers as nested lists of its elements."""
        sizes = self.values.shape(term) if not isinstance(term, list) else []
        if isinstance(term, Operation) and not sizes and not all(isinstance(k, int) for k in term.operands[1:]):
            sizes = None
        if sizes is None:
            raise refusal(place, "a connection whose size or index it cannot work out from the parameters")
        if isinstance(term, Operation):
            whole = self._spread(term.operands[0], place)
            return self.values.part(whole, list(term.operands[1:]), place)
        return _elements(term, sizes, []) if sizes else term


def _elements(variable: Instance, sizes: list[int], index: list[int]) -> Term:
    if not sizes:
        return selected(variable, index)
    return [_elements(variable, sizes[1:], [*index, k + 1]) for k in range(sizes[0])]
