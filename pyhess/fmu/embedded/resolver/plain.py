"""Write a model as one class of plain Modelica: no components, inheritance, modifiers or connections are left.

Each variable is declared once, with the value and the attributes that won. The user's names and strings stay out of the
text, where numbered words stand for them.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from pyhess.errors import BuildError
from pyhess.fmu.embedded.refusals import refusal
from pyhess.fmu.embedded.resolver.calls import new_values
from pyhess.fmu.embedded.resolver.connections import Connections
from pyhess.fmu.embedded.resolver.instances import Instance
from pyhess.fmu.embedded.resolver.names import Names
from pyhess.fmu.embedded.resolver.syntax import Tree, called, clauses_in
from pyhess.fmu.embedded.resolver.terms import COLON, Operation, Term
from pyhess.fmu.embedded.resolver.values import Values, is_tunable

NAME = "_model"
_PREFER = 4  # the position of StateSelect.prefer
_CLAUSES = {"when_clause": "a when-clause", "while_clause": "a while-loop"}

Line = tuple[str, str]  # the place in the user's files, and the text


class Written(NamedTuple):
    text: str
    term: Term
    place: str


@dataclass(frozen=True)
class Declaration:
    """What the FMU says about a variable, beside the expressions that pass through rumoca."""

    instance: Instance
    word: str
    written: dict[str, Written]  # its binding and its numeric attributes
    unit: str
    fixed: list[bool]
    is_preferred: bool  # as a state
    causality: str  # "input" or "output" at the model's boundary


@dataclass
class Plain:
    description: str
    values: Values
    lines: list[Line] = field(default_factory=list)
    words: dict[str, str] = field(default_factory=dict)  # what each numbered word stands for
    declarations: dict[str, Declaration] = field(default_factory=dict)

    def is_settable(self, name: str) -> bool:
        variable = self.declarations[name].instance
        return is_tunable(variable) and variable not in self.values.structural


def label(key: str) -> str:
    return "value" if key == "binding" else f"attribute {key}"


def write(model: Instance) -> Plain:
    description = next((frame.definition.description for frame in model.frames[:1]), "")
    return _Writer(Plain(description, new_values())).model(model)


class _Writer:
    def __init__(self, plain: Plain) -> None:
        self.plain, self.values, self.connections = plain, plain.values, Connections(plain.values)
        self.words: dict[Instance | str, str] = {}
        self.functions: list[Instance] = []
        self.function: Instance | None = None  # the one being written

    def model(self, model: Instance) -> Plain:
        instances = list(self.values.instances(model))
        variables = [instance for instance in instances if instance.type]
        sections: dict[str, list[Line]] = {"equation": [], "initial equation": []}
        for instance in instances:
            _check_kind(instance, is_model=instance is model)
            for names, keyword, block in self._sections(instance):
                self.connections.add(names, block, is_allowed=keyword == "equation")
        self.values.connected = self.connections.counts
        for instance in instances:
            for names, keyword, block in self._sections(instance):
                if keyword not in sections:
                    construct = "an algorithm section outside a function" if keyword == "algorithm" else "an " + keyword
                    raise refusal(names.frame.place(block), construct)
                sections[keyword] += self._equations(names, block)
        for left, right, place in self.connections.equations(variables):
            sections["equation"] += self._equality(left, right, place)
        lines = [(model.place, f"model {NAME}"), *(line for each in variables for line in self._declaration(each))]
        for keyword, equations in sections.items():
            lines += [(model.place, keyword), *equations]
        lines.append((model.place, f"end {NAME};"))
        for function in self.functions:  # the list grows as functions call others
            self.function = function
            lines += self._function(function)
        self.plain.lines = lines
        return self.plain

    def _sections(self, instance: Instance) -> Iterator[tuple[Names, str, Tree]]:
        """A class that is inherited twice counts once."""
        for frame in {id(frame.definition): frame for frame in reversed(instance.frames)}.values():
            for section in frame.definition.sections:
                keyword, block = section.children
                if block.children:
                    yield Names(self.values, frame), " ".join(keyword.split()), block

    def _declaration(self, variable: Instance) -> Iterator[Line]:
        name, place, binding = variable.name, variable.place, self.values.binding(variable)
        if "stream" in variable.prefixes:
            raise refusal(place, f"the stream variable '{name}'")
        if not variable.is_parameter and (variable.type != "Real" or "discrete" in variable.prefixes):
            raise refusal(place, f"the discrete variable '{name}'")
        if variable.type == "String":
            return
        fixed = [bool(each) for each in _flattened(self._attribute(variable, "fixed", variable.is_parameter))]
        if variable.is_parameter and not all(fixed):
            raise refusal(place, f"the parameter '{name}' with fixed=false")
        if variable.is_parameter and binding is None:
            raise refusal(place, f"the parameter '{name}', which has no value")
        keys = ("min", "max") if variable.is_parameter else ("start", "min", "max", "nominal")
        attributes = {key: self._written(variable, key) for key in keys if key in variable.attributes}
        value = {} if binding is None else {"binding": self._written(variable, "binding")}
        unit, causality = _flattened(self._attribute(variable, "unit", "")), self._causality(variable)
        is_preferred = max(_flattened(self._attribute(variable, "stateSelect", 0)), default=0) >= _PREFER
        word, symbol = self._word(variable), unit[0] if len(set(unit)) == 1 else ""
        self.plain.declarations[name] = Declaration(
            variable, word, attributes | value, symbol, fixed, is_preferred, causality
        )
        prefix = "parameter" if variable.is_parameter else causality
        yield place, f"{prefix} {variable.type} {word}{self._sizes(variable)}("
        for count, (key, written) in enumerate(attributes.items()):
            each = "each " if variable.sizes and self.values.shape(written.term) == [] else ""
            yield written.place, f"{', ' if count else ''}{each}{key} = {written.text}"
        yield (value["binding"].place, f") = {value['binding'].text};") if value else (place, ");")

    def _written(self, variable: Instance, key: str) -> Written:
        layer = (variable.binding or variable.attributes["start"]) if key == "binding" else variable.attributes[key]
        term, place = self.values.given(layer), layer.modifier.place
        sizes, wanted = self.values.shape(term), self.values.shape(variable)
        is_attribute = layer is not variable.binding
        if (is_attribute or variable.is_parameter) and not self.values.is_constant(term):
            raise BuildError(f"{place}: the {label(key)} of {variable.name} must not depend on variables or time.")
        if is_attribute and sizes and "each" in layer.modifier.prefixes:
            raise refusal(place, f"an array after each, for the {label(key)}")
        if None not in (sizes, wanted) and sizes != wanted and (sizes or not is_attribute) and 0 not in (wanted or ()):
            raise BuildError(f"{place}: the {label(key)} has the size {sizes}, and {variable.name} has {wanted}.")
        if key == "binding" and is_attribute and wanted and not sizes:
            term = Operation("fill", (term, *wanted))
        return Written(self._text(term, place), term, place)

    def _attribute(self, variable: Instance, name: str, default: Term) -> Term:
        if not (layer := variable.attributes.get(name)):
            return default
        return self.values.required(self.values.given(layer), f"the attribute {name}", layer.modifier.place)

    def _causality(self, variable: Instance) -> str:
        """Only what the model itself declares, or holds in a connector or record, is an input or output of the FMU."""
        *owners, _ = variable.ancestors
        is_exposed = not owners or owners[-1].kind == "connector" or bool(owners[-1].prefixes & {"input", "output"})
        if not is_exposed or variable.is_parameter or "protected" in variable.prefixes:
            return ""
        if "input" in variable.prefixes:
            binding = self.values.binding(variable)
            return "input" if binding is None or self.values.is_constant(binding) else ""
        return "output" if "output" in variable.prefixes else ""

    def _sizes(self, variable: Instance) -> str:
        sizes = self.values.shape(variable) or self.values.sizes(variable)
        self.values.structural |= self.values.behind(sizes)
        return f"[{self._texts(sizes, variable.place)}]" if sizes else ""

    def _equations(self, names: Names, block: Tree) -> Iterator[Line]:
        for clause in clauses_in(block):
            place, parts = names.frame.place(clause), clause.children
            if clause.data == "equality":
                yield from self._equality(names.term(parts[0]), names.term(parts[1]), place)
            elif clause.data == "for_clause":
                for inner in names.rounds(parts[0].children):
                    yield from self._equations(inner, parts[1])
            elif clause.data == "if_clause":
                yield from self._if_equation(names, parts)
            elif called(clause) == "assert":
                yield from self._assertion(names, parts[0].children[1:], place)
            elif called(clause) != "connect":
                raise refusal(place, _construct(clause))

    def _equality(self, left: Term, right: Term, place: str) -> Iterator[Line]:
        record = next((side for side in (left, right) if isinstance(side, Instance) and not side.type), None)
        if record:
            for part in record.components():
                sides = [self.values.field(side, part.name, place) for side in (left, right)]
                yield from self._equality(sides[0], sides[1], place)
        elif 0 not in (self.values.shape(left) or ()):
            yield place, f"{self._text(left, place)} = {self._text(right, place)};"

    def _if_equation(self, names: Names, parts: list[Tree]) -> Iterator[Line]:
        """Conditions on parameters are decided. Those on variables are left to rumoca."""
        if len(parts) < 2:
            yield from self._equations(names, parts[0]) if parts else ()
            return
        place, condition = names.frame.place(parts[0]), names.term(parts[0])
        if self.values.is_constant(condition) and isinstance(truth := self.values.settled(condition), bool):
            yield from self._if_equation(names, parts[1:2] if truth else parts[2:])
            return
        if self.values.is_constant(condition):
            self.values.structural |= self.values.behind(condition)
        yield place, f"if {self._text(condition, place)} then"
        yield from self._equations(names, parts[1])
        yield place, "else"
        yield from self._if_equation(names, parts[2:])
        yield place, "end if;"

    def _assertion(self, names: Names, actuals: list[Tree], place: str) -> Iterator[Line]:
        given = dict(zip(("condition", "message", "level"), [a for a in actuals if a.data != "named"], strict=False))
        given |= {str(actual.children[0]): actual.children[1] for actual in actuals if actual.data == "named"}
        if not {"condition", "message"} <= given.keys():
            raise BuildError(f"{place}: assert() takes a condition and a message.")
        if "level" in given and self.values.required(names.term(given["level"]), "this level", place) == 1:
            return  # a warning
        texts = [names.term(tree) for tree in given["message"].iter_subtrees_topdown() if tree.data == "string"]
        message = self._word("…".join(texts) or "An assertion failed.")
        yield place, f'assert({self._text(names.term(given["condition"]), place)}, "{message}");'

    def _function(self, function: Instance) -> Iterator[Line]:
        yield function.place, f"function {self._word(function)}"
        variables = [each for each in self.values.instances(function) if each.type and not each.is_parameter]
        for variable in sorted(variables, key=lambda each: not each.prefixes & {"input", "output"}):
            prefix = "".join(variable.prefixes & {"input", "output"}) or "protected"
            binding = None if prefix == "input" else self.values.binding(variable)
            value = "" if binding is None else f" = {self._text(binding, variable.place)}"
            yield variable.place, f"{prefix} {variable.type} {self._word(variable)}{self._sizes(variable)}{value};"
        yield function.place, "algorithm"
        sections = list(self._sections(function))
        if [keyword for _, keyword, _ in sections] not in ([], ["algorithm"]):
            raise BuildError(f"{function.place}: a function has one algorithm section, and no equations.")
        for names, _, block in sections:
            yield from self._statements(names, block)
        yield function.place, f"end {self._word(function)};"

    def _statements(self, names: Names, block: Tree) -> Iterator[Line]:
        for clause in clauses_in(block):
            place, parts = names.frame.place(clause), clause.children
            if clause.data == "assignment":
                yield place, " := ".join(self._text(names.term(part), place) for part in parts) + ";"
            elif clause.data == "for_clause":
                inner = names
                for counter in parts[0].children:
                    span = self._text(inner.span(counter), place)
                    inner, symbol = inner.symbolic(counter)
                    yield place, f"for {self._text(symbol, place)} in {span} loop"
                yield from self._statements(inner, parts[1])
                yield place, "end for;" * len(parts[0].children)
            elif clause.data == "if_clause":
                for position in range(0, len(parts) - 1, 2):
                    yield (
                        place,
                        f"{'elseif' if position else 'if'} {self._text(names.term(parts[position]), place)} then",
                    )
                    yield from self._statements(names, parts[position + 1])
                if len(parts) % 2:
                    yield from ((place, "else"), *self._statements(names, parts[-1]))
                yield place, "end if;"
            else:
                raise refusal(place, f"{_construct(clause)} in a function")

    def _word(self, meaning: Instance | str) -> str:
        if meaning not in self.words:
            word = self.words[meaning] = f"_{len(self.words)}_"
            name = meaning if isinstance(meaning, str) else meaning.name
            if isinstance(meaning, Instance) and meaning.kind == "function":
                # A function of a class that is used twice, with other modifiers, has the same name twice.
                name += "'" * sum(other.name == meaning.name for other in self.functions)
                self.functions.append(meaning)
            self.plain.words[word] = name
        return self.words[meaning]

    def _texts(self, terms: Term, place: str) -> str:
        return ", ".join(self._text(term, place) for term in terms)

    def _text(self, term: Term, place: str) -> str:
        if isinstance(term, list):
            return f"{{{self._texts(term, place)}}}" if term else "zeros(0)"
        if isinstance(term, str) or (isinstance(term, Instance) and term.type in {"", "String"}):
            raise refusal(place, "a string, a record or a whole component in this place")
        if isinstance(term, Instance):
            if self.function and self.function not in term.ancestors:
                raise refusal(place, f"the use of {term.name} inside a function")
            return self._word(term)
        if not isinstance(term, Operation):
            return f"({term!r})" if term < 0 else repr(term).lower()
        if term == COLON:
            return ":"
        if term.name == "counter":
            return f"_counter{term.operands[0]}"
        if term.name == "[;]":
            return f"[{'; '.join(self._texts(row, place) for row in term.operands)}]"
        texts = [self._text(operand, place) for operand in term.operands]
        match term.name:
            case Instance() as function:
                return f"{self._word(function)}({', '.join(texts)})"
            case "time":
                return "time"
            case "if":
                return "(if {} then {} else {})".format(*texts)
            case "for":
                return "{{{} for {} in {}}}".format(*texts)
            case ":":
                return f"({':'.join(texts[:: 2 if texts[1] == '1' else 1])})"
            case "[]":
                base = texts[0] if isinstance(term.operands[0], Instance) else f"({texts[0]})"
                return f"{base}[{', '.join(texts[1:])}]"
            case name if name.isalnum() and name not in {"and", "or", "not"}:
                return f"{name}({', '.join(texts)})"
            case name:
                return f"({' '.join([*texts[:-1], name, texts[-1]])})"


def _check_kind(instance: Instance, is_model: bool) -> None:
    if "partial" in instance.prefixes:
        raise BuildError(f"{instance.place}: {instance.name} is of a partial class. Redeclare it, or extend the class.")
    if instance.kind in {"package", "function"} or (is_model and instance.kind not in {"model", "block", "class"}):
        raise BuildError(f"{instance.place}: {instance.name} is a {instance.kind}, which cannot be simulated.")


def _construct(clause: Tree) -> str:
    return f"this call of {called(clause)}()" if called(clause) else _CLAUSES.get(clause.data, "this statement")


def _flattened(value: Term) -> list[Term]:
    return [scalar for item in value for scalar in _flattened(item)] if isinstance(value, list) else [value]
