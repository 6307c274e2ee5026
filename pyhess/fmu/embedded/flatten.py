"""Have rumoca flatten the resolver's plain model, and check that all of each declaration arrived."""

import json
import os
import re
import subprocess
import sys
from bisect import bisect
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path
from typing import Any

from pyhess.errors import BuildError
from pyhess.fmu.embedded.front_end import REJECTED
from pyhess.fmu.embedded.refusals import refusal
from pyhess.fmu.embedded.resolver import plain
from pyhess.fmu.embedded.resolver.loading import instantiate
from pyhess.fmu.embedded.resolver.plain import Plain
from pyhess.fmu.libraries import read_code
from pyhess.fmu.model import Model

Node = dict[str, Any]  # a piece of rumoca's flat model

_WORD = re.compile(r"_\d+_")
_LEAF = re.compile(r"\b_\d+_\b(?!\()|\btrue\b|\bfalse\b|\b\d[\d.]*(?:e[-+]?\d+)?")
_TIMEOUT_S = 600.0
# rumoca is native code, which can crash and does not see Ctrl-C. So it gets a process of its own.
_FRONT_END = [sys.executable, "-P", str(Path(__file__).with_name("front_end.py"))]


@dataclass(frozen=True)
class FlatModel:
    name: str
    data: Node
    plain: Plain
    line_starts: list[int]  # the offset of each line of the plain text
    experiment: dict[str, float]  # the numbers in the class's experiment annotation

    def locate(self, node: Any) -> str:
        """file:line of the first part of `node` that came from a source file."""
        for item in nodes_in(node):
            span = item.get("span") or item.get("source_span") or item
            if span.get("source") and "start" in span:
                return self.plain.lines[bisect(self.line_starts, span["start"]) - 1][0]
        return self.plain.lines[0][0]

    def refuse(self, construct: str, node: Any) -> BuildError:
        return refusal(self.locate(node), construct)


def nodes_in(tree: Any) -> Iterator[Node]:
    """Every node of a tree, the shallow ones first."""
    pending = [tree]
    for item in pending:
        if isinstance(item, dict):
            yield item
            pending.extend(item.values())
        elif isinstance(item, list):
            pending.extend(item)


def flatten(model: Model, folder: Path) -> FlatModel:
    written = plain.write(instantiate(model))
    texts = [f"{text}\n" for _, text in written.lines]
    (file := folder / "plain.mo").write_bytes("".join(texts).encode("ascii"))
    answer = _run_front_end(file, written)
    data = json.loads(_WORD.sub(lambda found: json.dumps(written.words[found[0]])[1:-1], answer))
    data["model_description"] = written.description
    _check(written, data["variables"])
    starts = list(accumulate(map(len, texts), initial=0))[:-1]
    _fix_consumed(written, data, starts)
    return FlatModel(model.name, data, written, starts, _experiment(model.file()))


def _run_front_end(file: Path, written: Plain) -> str:
    place = written.lines[0][0]
    try:
        done = subprocess.run(
            [*_FRONT_END, file.name, plain.NAME],
            cwd=file.parent,
            env={name: value for name, value in os.environ.items() if name != "MODELICAPATH"},  # it would load them all
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=_TIMEOUT_S,
        )
    except subprocess.TimeoutExpired:
        raise refusal(place, f"this model: rumoca was stopped after {_TIMEOUT_S:g} s") from None
    if done.returncode == 0:
        return done.stdout
    if done.returncode == REJECTED:
        raise _explained(done.stdout, written)
    said = "".join(f": {line}" for line in done.stderr.strip().splitlines()[-1:])
    raise refusal(place, f"this model: rumoca ended with the status {done.returncode}{said}")


def _explained(message: str, written: Plain) -> BuildError:
    """rumoca's message in the user's names, at the user's line. It gives a line only for some kinds of error."""
    number = re.search(r"plain\.mo:(\d+):\d+", message)
    message = re.sub(
        r"^.*?(?:could not be compiled|failed in \w+): | \[[^\[\]]*plain\.mo:.*", "", message.splitlines()[0]
    )
    word = _WORD.search(message)
    uses = [place for place, text in written.lines if word and word[0] in text]
    place = written.lines[int(number[1]) - 1][0] if number else [*uses, written.lines[0][0]][0]
    message = _WORD.sub(lambda found: written.words[found[0]], message)
    if re.match("unbalanced|type mismatch|array dimension mismatch", message):
        return BuildError(f"{place}: {message.partition('; unknowns[')[0]}")
    return refusal(place, f"this ({message})")


def _check(written: Plain, variables: dict[str, Node]) -> None:
    """Each value and attribute must have come back with the variables and numbers that were written."""
    for name, declaration in written.declarations.items():
        for key, (text, term, place) in declaration.written.items():
            arrived = _leaves(variables.get(name, {}).get(key))
            sent = Counter(written.words.get(leaf) or float(json.loads(leaf)) for leaf in _LEAF.findall(text))
            if arrived == sent:
                continue
            # rumoca works out some whole numbers. Then the number must be right, and what it came from is fixed.
            value = written.values.settled(term)
            if not isinstance(value, int | float) or arrived != Counter([abs(value)]):
                raise refusal(place, f"the {plain.label(key)} of {name}, which rumoca did not keep")


def _fix_consumed(written: Plain, data: Node, line_starts: list[int]) -> None:
    """A parameter that is gone from a line was used up by rumoca, so setting it would come too late."""
    references = [node["VarRef"] for node in nodes_in(data) if "VarRef" in node]
    kept = {(bisect(line_starts, each["span"]["start"]), each["name"]["name"]) for each in references if "span" in each}
    declared = {bisect(line_starts, node["source_span"]["start"]) for node in data["variables"].values()}
    variables = {declaration.word: declaration.instance for declaration in written.declarations.values()}
    for number, (_, text) in enumerate(written.lines, start=1):
        for word in variables.keys() & _WORD.findall(text) if number not in declared else ():
            if (number, variables[word].name) not in kept:
                written.values.structural |= written.values.behind(variables[word])


def _leaves(tree: Node | None) -> Counter[str | float]:
    found: Counter[str | float] = Counter()
    for node in nodes_in(tree):
        if "VarRef" in node and node["VarRef"]["name"]["name"] != "time":
            found[node["VarRef"]["name"]["name"]] += 1
        elif "Literal" in node:
            found.update(abs(float(value)) for value in node["Literal"]["value"].values())
        elif "value" in node.get("Index", ()):
            found[node["Index"]["value"]] += 1
    return found


def _experiment(file: Path) -> dict[str, float]:
    found = re.search(r"\bexperiment\s*\(([^()]*)\)", read_code(file))
    pairs = re.findall(r"(\w+)\s*=\s*([-+]?\d+\.?\d*(?:[eE][-+]?\d+)?)\s*(?:,|$)", found[1]) if found else []
    return {key: float(value) for key, value in pairs}
