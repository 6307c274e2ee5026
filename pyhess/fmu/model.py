"""What an FMU is made from: a Modelica class for a compiler to translate, or another tool's archive."""

import hashlib
import re
from dataclasses import dataclass
from pathlib import Path

from pyhess import installation
from pyhess.errors import InputError
from pyhess.fmu import cache
from pyhess.fmu.libraries import defining_file, files_in, find_roots, top_name, used_by

CLASS_NAME = re.compile(r"[A-Za-z_]\w*(\.[A-Za-z_]\w*)*", re.ASCII)


@dataclass(frozen=True)
class Archive:
    """An FMU that the user brings."""

    path: str
    interface: str | None = None  # "co_simulation" or "model_exchange", if the user chooses

    @property
    def name(self) -> str:
        return Path(self.path).name


@dataclass(frozen=True)
class Model:
    """A class of the HESS library or of the user's `libraries`, each a name or a path. Making one reads no file.

    `redeclare` pairs each replaceable class of the model with its replacement, and `starts` gives parameters other
    defaults, and `inputs` lists those of its names that are inputs. Names are checked here, once,
    because they end up in Modelica text and omc calls.
    """

    name: str
    redeclare: tuple[tuple[str, str], ...] = ()
    libraries: tuple[str | Path, ...] = ()
    starts: tuple[tuple[str, float], ...] = ()
    inputs: frozenset[str] = frozenset()
    source: str = ""  # of the class itself, where pyhess has put it together

    def __post_init__(self) -> None:
        parameters = (re.sub(r"\[\d+\]$", "", name) for name, _ in self.starts)
        for name in (self.name, *(name for pair in self.redeclare for name in pair), *parameters):
            if not CLASS_NAME.fullmatch(name):
                raise InputError(f"{name!r} is not a Modelica class name such as HESS.Plants.Hybrid.")

    @property
    def identifier(self) -> str:
        """The FMU's file stem and FMI model identifier."""
        return "_".join([*self.name.split("."), *(chosen.rpartition(".")[2] for _, chosen in self.redeclare)])

    def roots(self) -> list[Path]:
        """The folders and single files to load. A user's copy of HESS takes the place of the usual one.

        Libraries that these name in `uses` come first, unless the scenario gives them itself.
        """
        found = [installation.library(), *(root for library in self.libraries for root in find_roots(library))]
        found += [self._written()] if self.source else []
        roots = list({root.name: root for root in found}.values())
        given = len(roots)
        for root in roots:
            roots += [other for other in used_by(root) if top_name(other) not in map(top_name, roots)]
        return roots[given:] + roots[:given]

    def _written(self) -> Path:
        entry = installation.cache() / f"source-{hashlib.sha256(self.source.encode()).hexdigest()[:20]}"

        def fill(folder: Path) -> None:
            (folder / f"{self.name}.mo").write_text(self.source, encoding="utf-8")

        cache.ensure(entry, fill)
        return entry / f"{self.name}.mo"

    def file(self) -> Path:
        """The file that defines the class."""
        return self.files()[0]

    def files(self) -> list[Path]:
        """Those of the class and of its replacements."""
        roots = self.roots()
        return [defining_file(name, roots) for name in (self.name, *(chosen for _, chosen in self.redeclare))]

    def sources(self) -> list[Path]:
        """Every Modelica file that the model could depend on."""
        return [path for root in self.roots() for path in files_in(root)]

    def entry(self, folder: Path, modifiers: tuple[str, ...] = ()) -> tuple[Path, str]:
        """The file and class to compile. Changes need a small class of their own, written to `folder`."""
        changes = [*(f"redeclare model {slot} = {chosen}" for slot, chosen in self.redeclare), *modifiers]
        if not changes:
            return self.file(), self.name
        name = self.identifier if self.identifier != self.name else f"{self.name}_set"
        path = folder / f"{name}.mo"
        path.write_text(f"model {name}\n  extends {self.name}({', '.join(changes)});\nend {name};\n")
        return path, name


Origin = Model | Archive
