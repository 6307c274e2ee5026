"""Turn the parser's expressions into terms, in which each name is the variable or the value that it means."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

import lark

from pyhess.errors import BuildError
from pyhess.fmu.embedded.refusals import refusal
from pyhess.fmu.embedded.resolver.instances import Class, Frame, Instance, Layer, Member
from pyhess.fmu.embedded.resolver.syntax import Modifier, Tree, unquoted
from pyhess.fmu.embedded.resolver.terms import COLON, Operation, Term, UndecidedError
from pyhess.fmu.embedded.resolver.values import Values, is_tunable

_MATH = {
    *("abs", "sign", "sqrt", "exp", "log", "log10", "floor", "ceil", "integer", "div", "mod", "rem"),
    *("sin", "cos", "tan", "asin", "acos", "atan", "atan2", "sinh", "cosh", "tanh"),
}
_REDUCTIONS = {"sum", "product", "min", "max"}
_OUTSIDE_THE_SUBSET = {
    *("delay", "initial", "terminal", "sample", "pre", "edge", "change", "reinit", "semiLinear"),
    *("inStream", "actualStream", "spatialDistribution", "getInstanceName", "String", "Connections", "terminate"),
    *("ndims", "scalar", "vector", "matrix", "identity", "diagonal", "linspace", "cat", "transpose", "symmetric"),
    *("outerProduct", "cross", "skew", "previous", "hold", "Clock"),
}
_CONSTRUCTS = {"several": "a call that takes several outputs", "closure": "a function as an argument"}


@dataclass(frozen=True)
class Names:
    """What an expression can see."""

    values: Values
    frame: Frame
    counters: Mapping[str, Term] = field(default_factory=dict)
    last: Term = None  # what `end` means

    def term(self, tree: Tree) -> Term:
        parts = tree.children
        match tree.data:
            case "resolved":
                return parts[0]
            case "number":
                return int(parts[0]) if parts[0].isdigit() and int(parts[0]) < 2**31 else float(parts[0])
            case "string":
                return unquoted(parts[0])
            case "true" | "false":
                return tree.data == "true"
            case "colon":
                return COLON
            case "last" if self.last is not None:
                return self.last
            case "unary":
                return Operation(str(parts[0]), (self.term(parts[1]),))
            case "binary":
                return Operation(str(parts[1]), (self.term(parts[0]), self.term(parts[2])))
            case "conditional":
                return self._conditional(parts)
            case "range":
                return self.values.settled(self._range(tree))
            case "array":
                return [self.term(part) for part in parts]
            case "matrix":
                rows = [[self.term(item) for item in row.children] for row in parts]
                is_plain = all(self.values.shape(item) == [] for row in rows for item in row)
                return rows if is_plain else Operation("[;]", tuple(rows))
            case "comprehension":
                return self._comprehension(parts[0], parts[1].children)
            case "indexed":
                return self._subscripted(self.term(parts[0]), parts[1])
            case "reference":
                return self._value(tree)
            case "call":
                return self._call(tree)
        raise refusal(self.frame.place(tree), _CONSTRUCTS.get(tree.data, "this expression"))

    def _range(self, tree: Tree) -> Operation:
        start, *step, stop = map(self.term, tree.children)
        return Operation(":", (start, *(step or [1]), stop))

    def span(self, counter: Tree) -> Term:
        """What a loop runs over."""
        if (tree := counter.children[1]) is None:
            raise refusal(self.frame.place(counter), "a loop without a range")
        return self._range(tree) if tree.data == "range" else self.term(tree)

    def given(self, counter: Tree, value: Term) -> "Names":
        return replace(self, counters={**self.counters, counter.children[0]: value})

    def symbolic(self, counter: Tree) -> tuple["Names", Operation]:
        """The names inside a loop that is not unrolled, and its counter."""
        symbol = Operation("counter", (f"{counter.meta.line}_{counter.meta.column}",))
        return self.given(counter, symbol), symbol

    def rounds(self, counters: list[Tree]) -> Iterator["Names"]:
        if not counters:
            yield self
            return
        place = self.frame.place(counters[0])
        items = self.values.required(self.span(counters[0]), "this range", place)
        if not isinstance(items, list):
            raise BuildError(f"{place}: a loop needs an array to run over.")
        for item in items:
            yield from self.given(counters[0], item).rounds(counters[1:])

    def _comprehension(self, body: Tree, counters: list[Tree]) -> Term:
        if not counters:
            return self.term(body)
        *inner, outer = counters
        if isinstance(span := self.values.settled(self.span(outer)), list):
            return [self.given(outer, item)._comprehension(body, inner) for item in span]
        names, symbol = self.symbolic(outer)
        return Operation("for", (names._comprehension(body, inner), symbol, span))

    def _conditional(self, parts: list[Tree]) -> Term:
        """Decided here if nothing settable is behind the condition, or if only one branch makes sense."""
        if len(parts) == 1:
            return self.term(parts[0])
        condition = self.term(parts[0])
        is_open = any(map(is_tunable, self.values.behind(condition)))
        if is_open or not isinstance(truth := self.values.settled(condition), bool):
            try:
                return Operation("if", (condition, self.term(parts[1]), self._conditional(parts[2:])))
            except BuildError:
                if not isinstance(truth := self.values.settled(condition), bool):
                    raise
        return self.term(parts[1]) if truth else self._conditional(parts[2:])

    def _subscripted(self, term: Term, subscripts: Tree) -> Term:
        if subscripts is None:
            return term
        chosen = []
        for axis, subscript in enumerate(subscripts.children, start=1):
            last = self._size(term, axis) if any(subscript.find_data("last")) else None
            chosen.append(self.values.settled(replace(self, last=last).term(subscript)))
        return self.values.part(term, chosen, self.frame.place(subscripts))

    def _size(self, term: Term, axis: Term) -> Term:
        if isinstance(term, list) and axis == 1:
            return len(term)
        if isinstance(term, Instance) and axis in range(1, len(term.sizes) + 1):
            with suppress(UndecidedError):
                return self.values.size_of(term, axis - 1)
        sizes = self.values.shape(term)
        is_known = sizes is not None and axis in range(1, len(sizes) + 1)
        return sizes[axis - 1] if sizes and is_known else Operation("size", (term, axis))

    def start_of(self, reference: Tree) -> Member | None:
        """The element that the first part of a name means."""
        dot, first, *_ = reference.children
        return (self.frame.top if dot else self.frame).find(first.children[0], self.frame.place(reference))

    def _value(self, reference: Tree) -> Term:
        place, (dot, *parts) = self.frame.place(reference), reference.children
        name, subscripts = parts.pop(0).children
        if name in self.counters and not dot:
            term = self.counters[name]
        elif member := self.start_of(reference):
            while not member.is_component:
                if not parts or subscripts:
                    raise refusal(place, f"the class {name} as a value")
                contents, (name, subscripts) = member.as_class(place).contents, parts.pop(0).children
                if name in contents.literals:
                    return contents.literals.index(name) + 1
                member = contents.member(name, place)
            if member.frame.instance is not self.frame.instance and "constant" not in member.prefixes:
                raise BuildError(f"{place}: {name} belongs to another class, and is not a constant.")
            term = self.values.meaning(member, place)
        elif name == "time" and not parts:
            term = Operation("time")
        else:
            raise self.frame.unknown(name, place, is_dotted=bool(parts))
        term = self._subscripted(term, subscripts)
        for part in parts:
            term = self._field(term, part)
        return term

    def _field(self, term: Term, part: Tree) -> Term:
        if isinstance(term, list):  # the subscripts are for the field of each element
            return [self._field(item, part) for item in term]
        name, subscripts = part.children
        return self._subscripted(self.values.field(term, str(name), self.frame.place(part)), subscripts)

    def _call(self, tree: Tree) -> Term:
        place, (reference, *actuals) = self.frame.place(tree), tree.children
        names = [str(part.children[0]) for part in reference.children[1:]]
        member = None if names == ["Integer"] or names == ["String"] else self.start_of(reference)
        if member is None and names[0] in _OUTSIDE_THE_SUBSET:
            raise refusal(place, f"the operator {'.'.join(names)}()")
        if member is None and names[1:]:
            raise self.frame.unknown(names[0], place, is_dotted=True)
        if member is None and actuals and actuals[0].data == "comprehension" and names[0] in _REDUCTIONS:
            return self._reduction(names[0], actuals[0])
        positional = [self.term(actual) for actual in actuals if actual.data != "named"]
        named = {str(each.children[0]): self.term(each.children[1]) for each in actuals if each.data == "named"}
        if member is None:
            return self._built_in(names[0], positional, named, place)
        for name in names[1:]:
            owner = self.values.component(member) if member.is_component else member.as_class(place).contents
            if not isinstance(owner, Instance):
                raise refusal(place, "a call through an array of components")
            member = owner.member(name, place)
        return self._apply(member.as_class(place), positional, named, place)

    def _reduction(self, name: str, comprehension: Tree) -> Term:
        body, counters = comprehension.children
        term = self._comprehension(body, counters.children)
        items = [term]
        for _ in counters.children:
            items = [part for item in items for part in (item if isinstance(item, list) else item.operands[:1])]
        if any(self.values.shape(item) for item in items):
            raise refusal(self.frame.place(comprehension), f"{name}() over arrays")
        return {"sum": 0, "product": 1}[name] if not items and name in {"sum", "product"} else Operation(name, (term,))

    def _built_in(self, name: str, operands: list[Term], named: dict[str, Term], place: str) -> Term:
        if name == "homotopy" and (operands or "actual" in named):
            return operands[0] if operands else named["actual"]
        if named or not operands:
            raise refusal(place, f"this call of {name}()")
        if name == "Integer":
            return operands[0]
        if name == "cardinality":
            if self.values.connected is None or not isinstance(operands[0], Instance) or operands[0].sizes:
                raise refusal(place, "this use of cardinality()")
            return self.values.connected[operands[0]]
        if name == "size":
            if operands[1:]:
                return self._size(operands[0], self.values.settled(operands[1]))
            return self.values.shape(operands[0]) or Operation("size", (operands[0],))
        if name in {"fill", "zeros", "ones"}:
            term, *counts = operands if name == "fill" else [int(name == "ones"), *operands]
            counts = [self.values.settled(count) for count in counts]
            if not all(isinstance(count, int) and count > 0 for count in counts):
                return Operation("fill", (term, *counts))
            for count in reversed(counts):
                term = [term] * count
            return term
        if name == "der" and isinstance(operands[0], list):
            return [self._built_in(name, [item], {}, place) for item in operands[0]]
        if name in {*_MATH, *_REDUCTIONS, "der", "noEvent", "smooth"}:
            return Operation(name, tuple(operands))
        raise self.frame.unknown(name, place, is_dotted=False)

    def _apply(self, cls: Class, positional: list[Term], named: dict[str, Term], place: str) -> Term:
        """Arguments are modifiers, so that defaults follow them. A call then passes every input, and in order."""
        pattern = self.values.function(cls)
        if pattern.kind == "record":
            slots = [each.name for each in pattern.components() if not each.prefixes & {"final", "constant"}]
        elif pattern.kind == "function" and "partial" not in pattern.prefixes:
            slots = [each.name for each in pattern.components() if "input" in each.prefixes]
        else:
            raise refusal(place, f"the call of {cls.name}, which is not a plain Modelica function")
        if len(positional) > len(slots) or named.keys() - slots[len(positional) :]:
            raise BuildError(f"{place}: the arguments do not fit {cls.name}({', '.join(slots)}).")
        given = dict(zip(slots, positional, strict=False)) | named
        modifier = Modifier(place, children={k: Modifier(place, lark.Tree("resolved", [v])) for k, v in given.items()})
        call = Instance(cls.name, place, is_inlined=True).expand(cls, [Layer(modifier, self.frame)])
        if pattern.kind == "record":
            return call
        inputs = self.values.having(call, "input")
        if missing := [variable.name for variable in inputs if self.values.binding(variable) is None]:
            raise BuildError(f"{place}: {missing[0]} has no value.")
        operands = tuple(map(self.values.binding, inputs))
        if any(self.values.shape(self.values.binding(variable)) for variable in inputs if not variable.sizes):
            raise refusal(place, f"the call of {cls.name} on a whole array")
        if external := next((frame.definition.external for frame in call.frames if frame.definition.external), None):
            return self._external(external, cls, call, operands, place)
        outputs = self.values.having(pattern, "output")
        if not outputs or outputs[0].parent is not pattern:
            raise refusal(place, f"the call of {cls.name}, whose result is not a number or an array")
        return Operation(pattern, operands)

    def _external(self, external: Tree, cls: Class, call: Instance, operands: tuple[Term, ...], place: str) -> Term:
        """The Standard Library declares its elementary functions as external ones."""
        language, _, inner = external.children
        if language == '"builtin"' and inner is None and cls.element.name in _MATH:
            return Operation(cls.element.name, operands)
        if language == '"builtin"' and inner is not None and inner.data == "call":
            name = str(inner.children[0].children[-1].children[0])
            names = Names(self.values, next(frame for frame in call.frames if frame.definition.external))
            if name in _MATH:
                return Operation(name, tuple(map(names.term, inner.children[1:])))
        raise refusal(place, f"the call of {cls.name}, which is not a plain Modelica function")
