"""The components of a model and their values, and the parameters that its structure depends on."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from pyhess.errors import BuildError
from pyhess.fmu.embedded.refusals import refusal
from pyhess.fmu.embedded.resolver import terms
from pyhess.fmu.embedded.resolver.instances import Class, Frame, Index, Instance, Layer, Member
from pyhess.fmu.embedded.resolver.syntax import Tree
from pyhess.fmu.embedded.resolver.terms import COLON, Operation, Term, UndecidedError


class AbsentError(BuildError):
    """A name leads to a conditional component that is switched off."""


def is_tunable(variable: Instance) -> bool:
    """Booleans and enumerations mostly choose structure, so none stays settable."""
    is_number = variable.type in {"Real", "Integer"} and not variable.literals
    return is_number and variable.is_parameter and not variable.prefixes & {"constant", "final", "protected"}


@dataclass
class Values:
    """Finds each component and value once, when it is first asked for."""

    read: Callable[[Tree, Frame], Term]
    call: Callable[[Instance, list[Term]], Term]
    structural: set[Instance] = field(default_factory=set)
    connected: Counter[Instance] | None = None  # for cardinality(), once the connections are made
    _components: dict[Member, Term] = field(default_factory=dict)
    _functions: dict[Class, Instance] = field(default_factory=dict)
    _bindings: dict[Instance, Term] = field(default_factory=dict)
    _sources: dict[Instance, set[Instance]] = field(default_factory=dict)
    _open: set[Instance] = field(default_factory=set)

    def is_present(self, member: Member) -> bool:
        condition = member.original.condition
        place = member.original.place
        return condition is None or bool(self.required(self.read(condition, member.frame), "this condition", place))

    def component(self, member: Member) -> Term:
        """An instance, or nested lists of them for an array of components. An array of numbers is one instance."""
        if "outer" in member.prefixes:
            return self.component(_inner(member))
        if member not in self._components:
            whole = member.instance()
            try:
                sizes = [] if whole.type else self.shape_of(whole)
            except UndecidedError:
                raise refusal(whole.place, f"the size of {whole.name}") from None
            self._components[member] = _elements(member, sizes, ()) if sizes else whole
        return self._components[member]

    def instances(self, term: Term) -> Iterator[Instance]:
        """Every instance in or below `term`, in the order of declaration."""
        for instance in terms.instances_in(term):
            yield instance
            for member in instance.components():
                if self.is_present(member):
                    found = self.component(member)
                    yield from () if "outer" in member.prefixes else self.instances(found)

    def function(self, cls: Class) -> Instance:
        if cls not in self._functions:
            self._functions[cls] = Instance(cls.name, cls.element.place).expand(cls, [])
        return self._functions[cls]

    def having(self, function: Instance, prefix: str) -> list[Instance]:
        """The input or output variables of a function, with each record taken apart."""
        return [variable for variable in self.instances(function) if variable.type and prefix in variable.prefixes]

    def meaning(self, member: Member, place: str) -> Term:
        """What the name of a component stands for in an expression. A constant stands for its value."""
        if not self.is_present(member):
            raise AbsentError(f"{place}: {member.name} is a conditional component that is switched off.")
        found = self.component(member)
        if not isinstance(found, Instance) or not found.type:
            return found
        if found.is_inlined or (found.is_parameter and ("constant" in found.prefixes or found.is_in_function)):
            if self.binding(found) is None:
                raise BuildError(f"{place}: {found.name} has no value.")
            return self.binding(found)
        return found

    def field(self, term: Term, name: str, place: str) -> Term:
        if isinstance(term, list):
            return [self.field(item, name, place) for item in term]
        if isinstance(term, Operation) and term.name == "if":
            return Operation("if", (term.operands[0], *self.field(list(term.operands[1:]), name, place)))
        if not isinstance(term, Instance) or term.type:
            raise refusal(place, f"the field {name} of anything but a component or a record")
        if not term.member(name, place).is_component:
            raise BuildError(f"{place}: {name} is a class, where a value is needed.")
        return self.meaning(term.members[name], place)

    def part(self, term: Term, subscripts: list[Term], place: str) -> Term:
        sizes = self.shape(term) if isinstance(term, Instance) else None
        if sizes is not None and len(subscripts) > len(sizes):
            raise BuildError(f"{place}: {term.name} has too many subscripts.")
        for index, size in zip(subscripts, sizes or (), strict=False):
            if isinstance(index, int) and not 1 <= index <= size:
                raise BuildError(f"{place}: the index {index} is outside an array of {size}.")
        try:
            return terms.selected(term, subscripts)
        except IndexError as error:
            raise BuildError(f"{place}: {error}.") from None

    def binding(self, variable: Instance) -> Term:
        """Its value, or None. A parameter without one takes its start value."""
        if variable not in self._bindings:
            if variable in self._open:
                raise BuildError(f"{variable.place}: the value of {variable.name} depends on itself.")
            layer = variable.binding or (variable.attributes.get("start") if variable.is_parameter else None)
            self._open.add(variable)
            try:
                self._bindings[variable] = self.given(layer) if layer else None
            finally:
                self._open.remove(variable)
        return self._bindings[variable]

    def given(self, layer: Layer) -> Term:
        """The part of a modifier's value that falls to one element."""
        term, place = self.read(layer.modifier.value, layer.frame), layer.modifier.place
        for pick in (*layer.picks, *layer.index):
            if isinstance(pick, str):
                term = self.field(term, pick, place)
            elif (sizes := self.shape(term)) is None or sizes[:1] == [pick.size]:
                term = self.part(term, [pick.position], place)
            elif sizes or not layer.is_shared:
                raise BuildError(f"{place}: {pick.size} components need {pick.size} values, or the word each.")
        return term

    def fixed(self, term: Term) -> Term:
        """The value of a term, whose parameters can then no longer be set. Raises UndecidedError."""
        behind = self.behind(term)
        result = terms.value(term, self._parameter_value, self.call)
        self.structural |= behind
        return result

    def required(self, term: Term, what: str, place: str) -> Term:
        try:
            return self.fixed(term)
        except UndecidedError:
            raise refusal(place, f"{what}, which it cannot work out from the parameters") from None

    def settled(self, term: Term) -> Term:
        """The value of a term if it has one by now, and otherwise the term."""
        with suppress(UndecidedError):
            return self.fixed(term)
        return term

    def is_constant(self, term: Term) -> bool:
        """Whether it keeps its value during a run."""
        return not terms.has_time(term) and all(variable.is_parameter for variable in self.behind(term))

    def behind(self, term: Term, path: tuple[Instance, ...] = ()) -> set[Instance]:
        """The variables in a term, and those in the values of its parameters."""
        found = set(terms.instances_in(term))
        for variable in [variable for variable in found if variable.is_parameter]:
            if variable in path:
                raise BuildError(f"{variable.place}: the value of {variable.name} depends on itself.")
            if variable not in self._sources:
                self._sources[variable] = self.behind(self.binding(variable), (*path, variable))
            found |= self._sources[variable]
        return found

    def _parameter_value(self, variable: Instance) -> Term:
        if not variable.is_parameter or self.binding(variable) is None:
            raise UndecidedError
        return self.binding(variable)

    def shape(self, term: Term) -> list[int] | None:
        with suppress(UndecidedError):
            return terms.shape(term, self.shape_of)
        return None

    def sizes(self, instance: Instance) -> list[Term]:
        """As declared, and worked out where that is possible."""
        return [self.settled(self.read(size, frame)) for size, frame in instance.sizes]

    def shape_of(self, instance: Instance) -> list[int]:
        """Of a function, that of its result."""
        if instance.kind.endswith("function"):
            return self.shape_of(self.having(instance, "output")[0])
        return [self.size_of(instance, axis) for axis in range(len(instance.sizes))]

    def size_of(self, instance: Instance, axis: int) -> int:
        """One at a time, since one size may be given by another, as in `A[:, size(A, 1)]`."""
        size = self.settled(self.read(*instance.sizes[axis]))
        if size == COLON and instance.binding and not instance.is_in_function:
            bound = terms.shape(self.given(instance.binding), self.shape_of)
            if len(bound) != len(instance.sizes):
                raise BuildError(f"{instance.binding.modifier.place}: the value does not fit {instance.name}.")
            size = bound[axis]
        if not isinstance(size, int) or size < 0:
            raise UndecidedError
        return size


def _elements(member: Member, sizes: list[int], index: tuple[Index, ...]) -> Term:
    if sizes:
        return [_elements(member, sizes[1:], (*index, Index(k + 1, sizes[0]))) for k in range(sizes[0])]
    element = member.instance(index)
    if element.sizes:
        raise refusal(element.place, "a class that is an array of components")
    return element


def _inner(outer: Member) -> Member:
    place = outer.original.place
    if "inner" in outer.prefixes:
        raise refusal(place, "a component that is both inner and outer")
    if modifiers := [layer.modifier for layer in outer.versions[-1].layers if layer.modifier]:
        raise BuildError(f"{modifiers[0].place}: {outer.name} is outer. Modify the inner one.")
    for ancestor in outer.frame.instance.ancestors:
        if (found := ancestor.members.get(outer.name)) and found.is_component and "inner" in found.prefixes:
            return found
    raise refusal(place, f"the outer component {outer.name}, for which no inner one is declared")
