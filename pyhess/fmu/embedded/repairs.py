"""Where rumoca 0.10's flat model differs from the source without saying so: find it, and mend or report it."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pyhess.fmu.libraries import code_of

Node = dict[str, Any]  # a piece of rumoca's flat model


def nodes_in(tree: Any) -> Iterator[Node]:
    """Every node of a tree, the shallow ones first."""
    pending = [tree]
    for item in pending:
        if isinstance(item, dict):
            yield item
            pending.extend(item.values())
        elif isinstance(item, list):
            pending.extend(item)


def reachable(entry: Path, texts: dict[str, str]) -> list[str]:
    """The files that `entry` could use, going by the class names that each one mentions."""
    found = [path for path in texts if Path(path).resolve() == entry.resolve()]
    for path in found:
        words = set(re.findall(r"\w+", code_of(texts[path])))
        found.extend(other for other in texts if other not in found and _class_in(Path(other)) in words)
    return found


def _class_in(path: Path) -> str:
    return path.parent.name if path.stem == "package" else path.stem


def class_around(text: str, offset: int) -> range:
    """The offsets of the innermost model or block that holds `offset`."""
    code = code_of(text)
    for found in reversed(list(re.finditer(r"\b(?:model|block)\s+(\w+)\b(?!\s*=)", code[:offset]))):
        end = re.compile(rf"\bend\s+{found[1]}\s*;").search(code, found.end())
        if end and end.end() > offset:
            return range(found.start(), end.end())
    return range(0)


def ignored_forms(text: str) -> Iterator[tuple[int, str]]:
    """The offset and the name of each construct that rumoca would accept and then ignore."""
    code = code_of(text)
    for found in re.finditer(r"\bredeclare\b(\s+replaceable\b(?!\s+(?:model|block|package|function)\b))?", code):
        if code.count("(", 0, found.start()) - code.count(")", 0, found.start()) > 1:
            yield found.start(), "a redeclaration nested inside another modifier"
        elif found[1]:
            yield found.start(), "a component that is redeclared and stays replaceable"
    for found in re.finditer(r"\bconstrainedby\s+[\w.]+\s*\(", code):
        yield found.start(), "modifiers in a constrainedby clause"


def restore_forwarding(variables: dict[str, Node]) -> None:
    """Ties an inner parameter to the outer one again.

    Given `part(x=x)`, and a modifier on the outer x, rumoca copies that modifier to part.x. Setting x in
    the FMU would then miss part.x. A copy is known by having the very same place in the source.
    """
    modifiers = {name: node["binding"] for name, node in variables.items() if node["binding_from_modification"]}
    for name, binding in modifiers.items():
        *owners, last = name.split(".")
        for depth in reversed(range(len(owners))):
            outer = ".".join([*owners[:depth], last])
            if modifiers.get(outer) == binding:
                variables[name]["binding"] = {"VarRef": {"name": {"name": outer}, "subscripts": []}}
                break


def deciding_parameters(data: Node, texts: dict[int, str]) -> set[str]:
    """The parameters behind each `if` that was decided while flattening, so that setting them would come too late.

    Such a condition has left no trace in the flat model. Its names are matched by their last part, which errs on
    the side of fixing too much.
    """
    spans = [node["VarRef"].get("span") for node in nodes_in(data) if "VarRef" in node]
    traces = {(span["source"], span["start"]) for span in spans if span}
    declared = {node["source_span"]["source"] for node in data["variables"].values()}
    names = set()
    for source in texts.keys() & (declared | {source for source, _ in traces}):
        for found in re.finditer(r"\b(?:else)?if\b([^;]*?)(?:\bthen\b|\bannotation\b|;)", code_of(texts[source])):
            if not any((source, offset) in traces for offset in range(*found.span(1))):
                names |= set(re.findall(r"[A-Za-z_]\w*", found[1]))
    variables = data["variables"]
    deciding = [name for name in variables if name.rpartition(".")[2] in names]
    for name in deciding:
        used = {node["VarRef"]["name"]["name"] for node in nodes_in(variables[name]["binding"]) if "VarRef" in node}
        deciding.extend(used.intersection(variables).difference(deciding))
    return set(deciding)
