"""Random models of nested modifiers and redeclarations, whose values are known by construction.

A model grows from the inside out. Each new class wraps or extends the last one and makes a few edits, and each edit is
also written over a table of what the parts hold. The outermost edit is written last, so no modifiers are ever merged.
"""

import random
from dataclasses import dataclass, field, replace

KINDS = {"Small": 1, "Medium": 3, "Large": 7}  # and their gains
CELLS = {"Cheap": {"cell.r": 2, "cell.c": 3}, "Good": {"cell.r": 5, "cell.c": 3}, "Best": {"cell.r": 5, "cell.c": 11}}
DEFAULTS = {"a": 1, "b": 2, "x.start": 4}
WEIGHTS = {"a": 1, "b": 1.5, "x.start": 2.25, "cell.r": 3.5, "cell.c": 5.125}
PARTS = """
record Cheap parameter Real r = 2; parameter Real c = 3; end Cheap;
record Good extends Cheap(r = 5); end Good;
record Best = Good(c = 11);
model Small
  parameter Real gain = 1, a = 1, b = 2;
  replaceable parameter Cheap cell;
  Real x(start = 4, fixed = true);
  Real v = gain*(a + 1.5*b + 2.25*x + 3.5*cell.r + 5.125*cell.c);
equation
  der(x) = 0;
end Small;
model Medium extends Small(gain = 3); end Medium;
model Large extends Medium(gain = 7); end Large;
"""


@dataclass(frozen=True)
class Part:
    """A value is a number, or a factor and the path of a parameter."""

    kind: str
    slot: str | None  # the replaceable class that it is of, or None if the component itself is replaceable
    lasting: dict  # what a redeclaration keeps
    declared: dict  # what it replaces
    edited: dict = field(default_factory=dict)  # by modifiers of the component
    cell: str = "Cheap"

    def inside(self, name):
        def moved(values):
            return {key: (v[0], f"{name}.{v[1]}") if isinstance(v, tuple) else v for key, v in values.items()}

        return replace(self, lasting=moved(self.lasting), declared=moved(self.declared), edited=moved(self.edited))


def generate(seed):
    """The name and text of a model, and the value of each part's `v`. Its output y is their sum."""
    return _Generator(seed).model()


class _Generator:
    def __init__(self, seed):
        self.random, self.name = random.Random(seed), f"Generated{seed}"
        self.parts, self.parameters = {}, {"p": 6}

    def model(self):
        classes = [f"model Level0 parameter Real p = 6; {self.part('first')} {self.part('second')} end Level0;"]
        forms = self.random.choices(["component", "component", "extends", "short"], k=self.random.randint(1, 4))
        for number, form in enumerate([*forms, "extends"], start=1):
            # OpenModelica 1.25 drops the modifiers of a short class that is extended, and it runs these models too.
            follows_short = classes[-1].startswith(f"model Level{number - 1} =")
            classes.append(self.level(number, "component" if follows_short and form == "extends" else form))
        values = {f"{path}.v": self.value_of(part) for path, part in self.parts.items()}
        body = "\n".join([*classes, f"extends Level{number};", f"output Real y = {' + '.join(values)};"])
        return self.name, f"model {self.name}{PARTS}{body}\nend {self.name};\n", values

    def value_of(self, part):
        values = DEFAULTS | CELLS[part.cell] | part.lasting | part.declared | part.edited
        numbers = {key: v[0] * self.number(v[1]) if isinstance(v, tuple) else v for key, v in values.items()}
        return KINDS[part.kind] * sum(WEIGHTS[key] * number for key, number in numbers.items())

    def number(self, path):
        value = self.parameters[path]
        return value[0] * self.number(value[1]) if isinstance(value, tuple) else value

    def values(self, may_forward=True):
        keys = self.random.sample(sorted(WEIGHTS), self.random.randint(0, 2))
        return {key: self.value(may_forward) for key in keys}

    def value(self, may_forward):
        number = self.random.randint(2, 99)
        return (number, "p") if may_forward and self.random.random() < 0.3 else number

    def part(self, name):
        kind, own = self.random.choice(sorted(KINDS)), self.values()
        constraint = self.values() if self.random.random() < 0.5 else None
        clause = "" if constraint is None else f" constrainedby Small{self.written(_edits(constraint))}"
        lasting, declared = (own, {}) if constraint is None else (constraint, own)
        if self.random.random() < 0.5:
            self.parts[name] = Part(kind, None, lasting, declared)
            return f"replaceable {kind} {name}{self.written(_edits(own))}{clause};"
        slot, edited = name.capitalize(), self.values()
        self.parts[name] = Part(kind, slot, lasting, declared, edited)
        component = f"{slot} {name}{self.written(_edits(edited))};"
        return f"replaceable model {slot} = {kind}{self.written(_edits(own))}{clause}; {component}"

    def level(self, number, form):
        inner, outer = f"Level{number - 1}", f"Level{number}"
        if form == "short":  # its modifiers see the enclosing class, which has no p of its own
            return f"model {outer} = {inner}{self.written(self.edits('', may_forward=False))};"
        if form == "extends":
            return f"model {outer} extends {inner}{self.written(self.edits(''))}; end {outer};"
        name = f"in{number}"
        self.parts = {f"{name}.{path}": part.inside(name) for path, part in self.parts.items()}
        moved = {key: (v[0], f"{name}.{v[1]}") if isinstance(v, tuple) else v for key, v in self.parameters.items()}
        self.parameters = {f"{name}.{path}": value for path, value in moved.items()} | {"p": number + 1}
        modifier = self.written(self.edits(f"{name}."))
        return f"model {outer} parameter Real p = {number + 1}; {inner} {name}{modifier}; end {outer};"

    def edits(self, prefix, may_forward=True):
        """Pairs of a path and a text: a value, or a redeclaration of the path's last name."""
        edits = []
        for path in self.parameters:
            if path.startswith(prefix) and self.random.random() < 0.3:
                self.parameters[path] = self.value(may_forward and path != "p")
                edits += _edits({path: self.parameters[path]})
        for path, part in self.parts.items():
            action, values = self.random.choice(["nothing", "edit", "redeclare", "pick"]), self.values(may_forward)
            owner, _, name = path.rpartition(".")
            # Tools differ on whether an edit outlasts a later redeclaration of the same element, so none is made.
            if action == "redeclare" and part.cell == "Cheap" and (part.slot or not part.edited):
                kind, modifier = self.random.choice(sorted(KINDS)), self.written(_edits(values))
                self.parts[path] = replace(part, kind=kind, declared=values)
                text = f"model {part.slot} = {kind}{modifier}" if part.slot else f"{kind} {name}{modifier}"
                edits.append(([*filter(None, owner.split(".")), None], f"redeclare replaceable {text}"))
            elif action == "pick" and not any("cell." in key for key in part.lasting | part.declared | part.edited):
                self.parts[path] = replace(part, cell=self.random.choice(["Good", "Best"]))
                edits.append(([*path.split("."), None], f"redeclare replaceable {self.parts[path].cell} cell"))
            elif action == "edit":
                self.parts[path] = replace(part, edited=part.edited | values)
                edits += _edits({f"{path}.{key}": value for key, value in values.items()})
        return [(names[prefix.count(".") :], text) for names, text in edits]

    def written(self, edits):
        items = self.items(edits)
        self.random.shuffle(items)
        return f"({', '.join(items)})" if items else ""

    def items(self, edits):
        """Each name is written nested or dotted, by chance."""
        items = [text for names, text in edits if names == [None]]
        items += [f"{names[0]} = {text}" for names, text in edits if len(names) == 1 and names[0]]
        for head in dict.fromkeys(names[0] for names, _ in edits if len(names) > 1):
            inner = [(names[1:], text) for names, text in edits if names[0] == head]
            if any(names == [None] for names, _ in inner) or self.random.random() < 0.5:
                items.append(head + self.written(inner))
            else:
                items += [f"{head}.{item}" for item in self.items(inner)]
        return items


def _edits(values):
    return [(path.split("."), f"{v[0]}*{v[1]}" if isinstance(v, tuple) else str(v)) for path, v in values.items()]
