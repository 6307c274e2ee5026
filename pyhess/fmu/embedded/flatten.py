"""Flatten a model with rumoca, and trace its errors and results back to file and line."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import rumoca

from pyhess.errors import BuildError
from pyhess.fmu.embedded.repairs import (
    Node,
    class_around,
    deciding_parameters,
    ignored_forms,
    nodes_in,
    reachable,
    restore_forwarding,
)
from pyhess.fmu.libraries import files_in, read_code
from pyhess.fmu.model import Model

_SMALL_LIBRARY_FILES = 500


@dataclass(frozen=True)
class FlatModel:
    name: str
    data: Node
    structural: frozenset[str]  # parameters whose values shaped the flat model
    files: dict[int, tuple[str, str]]  # path and text, by rumoca's source id
    experiment: dict[str, float]  # the numbers in the class's experiment annotation

    def locate(self, node: Any) -> str:
        """file:line of the first part of `node` that came from a source file."""
        for item in nodes_in(node):
            span = item.get("span") or item.get("source_span") or item
            if span.get("source") in self.files:
                return _place(*self.files[span["source"]], span["start"])
        return self.name

    def refuse(self, construct: str, node: Any) -> BuildError:
        return _refusal(self.locate(node), construct)


def flatten(model: Model, folder: Path) -> FlatModel:
    file, name = model.entry(folder)
    roots = [str(root) for root in model.roots() if root != file]
    try:
        with _without_search_path():
            loaded = rumoca.Session(roots=roots).load(file, model=name)
    except (rumoca.RumocaError, OSError) as error:
        raise BuildError(f"The embedded compiler could not compile {model.name}:\n{_explain(error, model)}") from error
    files = {source: (path, text) for source, path, text in loaded.to_dict("dae")["source_map"]["files"]}
    data = loaded.to_dict("flat")
    for path, text, (offset, construct) in _ignored(file, model, files, data):
        raise _refusal(_place(path, text, offset), construct)
    structural = frozenset(parameter.name for parameter in loaded.parameters if parameter.kind == "structural")
    restore_forwarding(data["variables"])
    structural |= deciding_parameters(data, {source: text for source, (_, text) in files.items()})
    return FlatModel(model.name, data, structural, files, _experiment(model.file()))


def _ignored(
    entry: Path, model: Model, files: dict[int, tuple[str, str]], data: Node
) -> Iterator[tuple[str, str, tuple[int, str]]]:
    """The forms that rumoca ignores, where they can matter: a class that is not used must not get in the way.

    Going by names would reach all of a large library, so there only the classes that gave a variable are searched.
    """
    large = [root for root in model.roots() if len(files_in(root)) > _SMALL_LIBRARY_FILES]
    texts = {path: text for path, text in files.values() if not any(Path(path).is_relative_to(root) for root in large)}
    for path in reachable(entry, texts):
        yield from ((path, texts[path], form) for form in ignored_forms(texts[path]))
    declared: dict[int, list[int]] = {}
    for node in data["variables"].values():
        declared.setdefault(node["source_span"]["source"], []).append(node["source_span"]["start"])
    for source in declared.keys() & files.keys():
        path, text = files[source]
        for form in ignored_forms(text) if path not in texts else ():
            if any(offset in class_around(text, form[0]) for offset in declared[source]):
                yield path, text, form


@contextmanager
def _without_search_path() -> Iterator[None]:
    """rumoca would load every library in MODELICAPATH, in all its versions."""
    search_path = os.environ.pop("MODELICAPATH", None)
    try:
        yield
    finally:
        if search_path is not None:
            os.environ["MODELICAPATH"] = search_path


def _refusal(place: str, construct: str) -> BuildError:
    return BuildError(
        f"{place}: the embedded compiler cannot translate {construct}. "
        "OpenModelica takes all of Modelica: install it and use --compiler openmodelica."
    )


def _place(path: str, text: str, offset: int) -> str:
    line = text.encode().count(b"\n", 0, offset) + 1
    return f"{path}:{line}"


def _experiment(file: Path) -> dict[str, float]:
    """rumoca's flat model drops annotations."""
    found = re.search(r"\bexperiment\s*\(([^()]*)\)", read_code(file))
    pairs = re.findall(r"(\w+)\s*=\s*([-+]?\d+\.?\d*(?:[eE][-+]?\d+)?)\s*(?:,|$)", found[1]) if found else []
    return {key: float(value) for key, value in pairs}


def _explain(error: Exception, model: Model) -> str:
    """rumoca's message with a place in front. It gives one itself only for some kinds of error."""
    for path in model.sources():
        try:
            path.read_text(encoding="utf-8")
        except UnicodeDecodeError as undecodable:
            line = undecodable.object[: undecodable.start].count(b"\n") + 1
            return f"{path}:{line}: Modelica files must be saved as UTF-8"
        for diagnostic in rumoca.validate(path):
            if diagnostic.level == "error" and (found := re.search(r"\xd7 (.*)\n.*:(\d+):\d+\]", diagnostic.message)):
                return f"{path}:{found[2]}: syntax error: {found[1]}"
    message = re.sub(r"^.*?(?:could not be compiled|failed in \w+): ", "", str(error).splitlines()[0])
    if message.startswith("unsupported"):
        message += ". Try --compiler openmodelica."
    if found := re.search(r"(.*?) \[([^\[\]]+:\d+):\d+\]", message):
        return f"{found[2]}: {found[1]}"
    if (found := re.search(r"['`]([\w.]+)['`]", message)) and (uses := _uses(found[1], model.sources())):
        return f"{uses[0]}: {message}" + (f" (the name also stands at {', '.join(uses[1:4])})" if uses[1:] else "")
    return f"{(_uses(model.file().stem, [model.file()]) or [str(model.file())])[0]}: {message}"


def _uses(name: str, files: list[Path]) -> list[str]:
    """Where a name stands, the files saved last first, since a fresh edit is the likely cause."""
    pattern = re.compile(rf"(?<![\w.]){re.escape(name)}\b")
    return [
        f"{path}:{number}"
        for path in sorted(files, key=lambda path: -path.stat().st_mtime)
        for number, line in enumerate(read_code(path).splitlines(), start=1)
        if pattern.search(line)
    ]
