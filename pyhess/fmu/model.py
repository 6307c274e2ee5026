"""What a compiler is asked to translate."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from pyhess import paths
from pyhess.errors import InputError, suggest

_NAME = re.compile(r"[A-Za-z_]\w*(\.[A-Za-z_]\w*)*", re.ASCII)


@dataclass(frozen=True)
class Model:
    """A class in a library that keeps one class to a file.

    `redeclare` pairs each replaceable class of the model with its replacement, and `libraries` lists
    package folders. Names are checked here, once, because they end up in Modelica text and omc calls.
    """

    name: str
    redeclare: tuple[tuple[str, str], ...] = ()
    libraries: tuple[Path, ...] = field(default_factory=lambda: (paths.library(),))

    def __post_init__(self) -> None:
        for name in (self.name, *(name for pair in self.redeclare for name in pair)):
            if not _NAME.fullmatch(name):
                raise InputError(f"{name!r} is not a Modelica class name such as HESS.Plants.Hybrid.")

    @property
    def identifier(self) -> str:
        """The FMU's file stem and FMI model identifier."""
        return "_".join([*self.name.split("."), *(chosen.rpartition(".")[2] for _, chosen in self.redeclare)])

    def file(self) -> Path:
        """The file that defines the class."""
        classes = {
            ".".join(path.relative_to(library.parent).with_suffix("").parts): path
            for library in self.libraries
            for path in library.rglob("*.mo")
            if path.name != "package.mo"
        }
        if self.name not in classes:
            raise InputError(f"There is no model {self.name}. {suggest(self.name, classes)}".strip())
        return classes[self.name]

    def sources(self) -> list[Path]:
        """Every Modelica file that the model could depend on."""
        return [path for library in self.libraries for path in sorted(library.rglob("*.mo"))]

    def entry(self, folder: Path) -> tuple[Path, str]:
        """The file and class to compile. Redeclarations need a small class of their own, written to `folder`."""
        if not self.redeclare:
            return self.file(), self.name
        changes = ", ".join(f"redeclare model {slot} = {chosen}" for slot, chosen in self.redeclare)
        path = folder / f"{self.identifier}.mo"
        path.write_text(f"model {self.identifier}\n  extends {self.name}({changes});\nend {self.identifier};\n")
        return path, self.identifier
