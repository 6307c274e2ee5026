"""Read a Modelica file as classes, components and modifiers. Expressions and equations stay the parser's trees."""

import functools
import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from lark import Lark, Token, UnexpectedInput

from pyhess.errors import BuildError
from pyhess.fmu.embedded.resolver.grammar import GRAMMAR

Tree = Any  # Lark's, whose children are trees, tokens, and None for what was left out

_LEXEME = re.compile(r""""(?:\\.|[^"\\])*"|'(?:\\.|[^'\\\n])+'|//[^\n]*|/\*.*?\*/|\bannotation\b|[()]""", re.DOTALL)
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r"}


@dataclass(frozen=True)
class Modifier:
    """What one place in the source says about an element. Dotted names are nested, so `a.b=1` is `a(b=1)`."""

    place: str = field(compare=False)
    value: Tree = None
    children: dict[str, "Modifier"] = field(default_factory=dict)
    prefixes: frozenset[str] = frozenset()
    redeclared: "Element | None" = None

    def __bool__(self) -> bool:
        return bool(self.value is not None or self.children or self.redeclared)


@dataclass(frozen=True)
class Extends:
    name: tuple[str, ...]  # empty in `model extends A`, whose base is the class that it replaces
    modifier: Modifier
    is_protected: bool = False


@dataclass
class Definition:
    kind: str
    file: Path = field(compare=False)
    description: str = ""
    contents: list["Element | Extends"] = field(default_factory=list)
    imports: dict[str, tuple[str, ...]] = field(default_factory=dict)
    wildcards: list[tuple[str, ...]] = field(default_factory=list)
    sections: list[Tree] = field(default_factory=list)
    external: Tree = None
    is_short: bool = False
    literals: tuple[str, ...] = ()


@dataclass(frozen=True)
class Element:
    """A component, or with a `definition` a class."""

    name: str
    prefixes: frozenset[str]
    modifier: Modifier
    constraint: Modifier | None = None  # that of its constrainedby clause
    sizes: tuple[Tree, ...] = ()
    type: tuple[str, ...] = ()
    condition: Tree = None
    description: str = field(default="", compare=False)
    definition: Definition | None = None

    @property
    def place(self) -> str:
        return self.modifier.place


def read(path: Path) -> list[Element]:
    """The classes in a file."""
    try:
        return parse(path.read_text(encoding="utf-8-sig"), path)
    except UnicodeDecodeError as error:
        line = error.object[: error.start].count(b"\n") + 1
        raise BuildError(f"{path}:{line}: Modelica files must be saved as UTF-8") from error


@functools.lru_cache(maxsize=512)
def parse(text: str, path: Path) -> list[Element]:
    try:
        tree = _parser().parse(_bare(text))
    except UnexpectedInput as error:
        found = getattr(error, "token", None) or getattr(error, "char", "")
        what = f"unexpected {str(found)[:40]!r}" if found else "the file ends too early"
        raise BuildError(f"{path}:{max(error.line, 1)}: syntax error: {what}") from None
    trees = [child for child in tree.children if not isinstance(child, Token)]
    return [element for child in trees for element in _Reader(path).elements(child)]


def clauses_in(block: Tree) -> list[Tree]:
    """The equations or statements, without their descriptions."""
    return [child for child in block.children if not isinstance(child, Token)]


def called(clause: Tree) -> str:
    """The name in a clause such as `connect(a, b)`, which is nothing but a call."""
    if clause.data != "alone" or clause.children[0].data != "call":
        return ""
    return ".".join(part.children[0] for part in clause.children[0].children[0].children[1:])


def unquoted(token: str) -> str:
    return re.sub(r"\\(.)", lambda found: _ESCAPES.get(found[1], found[1]), token[1:-1], flags=re.DOTALL)


@functools.cache
def _parser() -> Lark:
    return Lark(GRAMMAR, parser="lalr", lexer="basic", propagate_positions=True)


def _bare(text: str) -> str:
    """The text without comments and annotations, on the same lines."""
    kept, position, depth, skipping = [], 0, 0, False
    for found in _LEXEME.finditer(text):
        if skipping:
            depth += {"(": 1, ")": -1}.get(found[0], 0)
            skipping = depth > 0 or found[0] != ")"
        elif found[0] == "annotation" or found[0][0] == "/":
            kept.append(text[position : found.start()])
            position, skipping = found.start(), found[0] == "annotation"
        else:
            continue
        if not skipping:
            kept.append(" " + "\n" * text.count("\n", position, found.end()))
            position = found.end()
    return "".join(kept) + text[position:]


def _words(tree: Tree) -> tuple[str, ...]:
    return tuple(map(str, tree.children))


def _sizes(subscripts: Tree) -> tuple[Tree, ...]:
    return tuple(subscripts.children) if subscripts else ()


def _text(tree: Tree) -> str:
    return "".join(map(unquoted, tree.children))


@dataclass(frozen=True)
class _Reader:
    path: Path

    def elements(self, tree: Tree, *more: str) -> list[Element]:
        words, core, clause = tree.children
        prefixes = frozenset((*_words(words), *more))
        constraint = self._modifier(clause, clause.children[1]) if clause else None
        if core.data not in {"clause", "single"}:
            return [replace(self._class(core, prefixes), constraint=constraint)]
        type_name, shared, *declarations = core.children
        elements = []
        for declaration in declarations:
            name, subscripts, arguments, value, condition, text = declaration.children
            modifier, sizes = self._modifier(declaration, arguments, value), _sizes(subscripts) + _sizes(shared)
            description = _text(text) or (_text(clause.children[2]) if clause else "")
            elements.append(
                Element(str(name), prefixes, modifier, constraint, sizes, _words(type_name), condition, description)
            )
        return elements

    def _class(self, tree: Tree, prefixes: frozenset[str]) -> Element:
        kind, name, *rest = tree.children
        definition, nothing = Definition(" ".join(_words(kind)), self.path), self._modifier(tree, None)
        element = Element(str(name), prefixes, nothing, definition=definition)
        if tree.data == "enumeration":
            definition.literals = tuple(str(literal.children[0]) for literal in rest[:-1])
            definition.contents.append(Extends(("Integer",), nothing))
            return element
        if tree.data == "short":
            words, base, subscripts, arguments, text = rest
            definition.is_short, definition.description = True, _text(text)
            definition.contents.append(Extends(_words(base), nothing))
            modifier = self._modifier(tree, arguments)
            return replace(element, prefixes=prefixes.union(_words(words)), modifier=modifier, sizes=_sizes(subscripts))
        if tree.data == "extension":
            definition.contents.append(Extends((), self._modifier(tree, rest.pop(0))))
            element = replace(element, prefixes=prefixes | {"redeclare"})
        text, body, last = rest
        if last != name:
            raise BuildError(f"{self.path}:{last.line}: syntax error: {name} ends with the name {last}")
        definition.description = _text(text)
        self._fill(definition, body)
        return element

    def _fill(self, definition: Definition, body: Tree) -> None:
        *items, definition.external = body.children
        visibility = "public"
        for item in items:
            match item.data:
                case "visibility":
                    (visibility,) = _words(item)
                case "section":
                    definition.sections.append(item)
                case "element":
                    definition.contents += self.elements(item, visibility)
                case "extends":
                    modifier = self._modifier(item, item.children[1])
                    definition.contents.append(Extends(_words(item.children[0]), modifier, visibility == "protected"))
                case _:
                    alias, words = item.children[0], _words(item.children[1])
                    names = tuple(word for word in words if word not in {".", ".*", "{", "}", ","})
                    if words[-1] == ".*":
                        definition.wildcards.append(names)
                        continue
                    stem = len(names) - 1 - words.count(",")
                    definition.imports |= {str(alias or name): (*names[:stem], name) for name in names[stem:]}

    def _modifier(self, tree: Tree, arguments: Tree, value: Tree = None) -> Modifier:
        whole = Modifier(f"{self.path}:{tree.meta.line}", value)
        for argument in arguments.children if arguments else ():
            prefixes = frozenset(_words(argument.children[0]))
            if argument.data == "redeclaration":
                (element,) = self.elements(argument)
                if not prefixes & {"redeclare", "replaceable"}:
                    raise BuildError(f"{element.place}: syntax error: redeclare is missing before {element.name}")
                names: tuple[str, ...] = (element.name,)
                part = replace(element.modifier, prefixes=prefixes, redeclared=element)
            else:
                names = _words(argument.children[1])
                part = replace(self._modifier(argument, *argument.children[2:4]), prefixes=prefixes)
            for name in reversed(names):
                part = Modifier(part.place, children={name: part})
            whole = _joined(whole, part, "")
        return whole


def _joined(first: Modifier, second: Modifier, name: str) -> Modifier:
    """Two modifiers of one list, as in `a.j=1, a.k=2`."""
    if (first.value is not None and second.value is not None) or first.redeclared or second.redeclared:
        raise BuildError(f"{second.place}: {name} is modified twice.")
    if ("each" in first.prefixes) != ("each" in second.prefixes):
        raise BuildError(f"{second.place}: {name} is modified both with and without each. Write one modifier for it.")
    children = dict(first.children)
    for key, child in second.children.items():
        children[key] = _joined(children[key], child, key) if key in children else child
    value = second.value if first.value is None else first.value
    return Modifier(first.place, value, children, first.prefixes | second.prefixes)
