"""From a `Model` to the instance of its class, and to the classes that its components ended up with."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pyhess.errors import BuildError
from pyhess.fmu.embedded.refusals import StrayModifierError
from pyhess.fmu.embedded.resolver.instances import Instance, Layer, library
from pyhess.fmu.embedded.resolver.names import new_values
from pyhess.fmu.embedded.resolver.syntax import Definition, Element, Extends, Modifier
from pyhess.fmu.embedded.resolver.terms import instances_in
from pyhess.fmu.embedded.resolver.values import Values
from pyhess.fmu.model import Model


def instantiate(model: Model) -> Instance:
    file, top = model.file(), library(model.roots())
    cls = top.find_class(model.name.split("."), f"{file}:1")
    place = cls.element.place
    chosen = {slot: _redeclaration(slot, name, file, place) for slot, name in model.redeclare}
    return Instance(model.name, place).expand(cls, [Layer(Modifier(place, children=chosen), top)])


def component_classes(model: Model) -> dict[str, list[str]]:
    """The class of each component that is not a variable, and then its bases, for either compiler.

    What cannot be resolved is left out, since OpenModelica may take it. A modifier that reaches nothing is an error
    all the same: OpenModelica passes over one in a declaration that is replaced.
    """
    found: dict[str, list[str]] = {}
    with _leniently():
        for instance in _components(instantiate(model), new_values()):
            found[instance.name] = list(dict.fromkeys(f.name for f in instance.frames if not f.definition.is_short))
    return found


def _components(parent: Instance, values: Values) -> Iterator[Instance]:
    for member in parent.components():
        instances: list[Instance] = []
        with _leniently():
            if "outer" not in member.prefixes and values.is_present(member):
                instances = [each for each in instances_in(values.component(member)) if not each.type]
        for instance in instances:
            yield instance
            yield from _components(instance, values)


@contextmanager
def _leniently() -> Iterator[None]:
    try:
        yield
    except StrayModifierError:
        raise
    except (BuildError, RecursionError):
        return


def _redeclaration(slot: str, name: str, file: Path, place: str) -> Modifier:
    nothing = Modifier(place)
    definition = Definition("model", file, contents=[Extends(tuple(name.split(".")), nothing)], is_short=True)
    return Modifier(place, redeclared=Element(slot, frozenset({"redeclare"}), nothing, definition=definition))
