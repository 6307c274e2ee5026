"""Find Modelica libraries and the files that define their classes."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

from pyhess.errors import InputError, suggest

_NOT_CODE = re.compile(r'"(?:\\.|[^"\\])*"|//[^\n]*|/\*.*?\*/', re.DOTALL)
_CLASS = r"\b(?:model|block|class|package|record)\s+"
NAME = re.compile(r"[A-Za-z_]\w*", re.ASCII)
_COMPANIONS = {"Modelica": ("ModelicaServices", "Complex")}  # which it cannot do without


def code_of(text: str) -> str:
    """The text with strings and comments blanked. An index into it is a byte offset into the file."""
    return _NOT_CODE.sub(lambda found: re.sub(r"[^\n]", " ", found[0]), text.encode().decode("latin-1"))


def read_code(path: Path) -> str:
    return code_of(path.read_text(encoding="utf-8", errors="replace"))


def find_roots(library: str | Path) -> list[Path]:
    """The top package folder or single file of a library, given by its name or by any path within it."""
    root = _installed(library) if isinstance(library, str) and NAME.fullmatch(library) else Path(library)
    if root.is_dir() and not (root / "package.mo").is_file():
        raise InputError(f"{root} has no package.mo. Name a library's own folder, or a .mo file.")
    if not root.exists():
        raise InputError(f"Cannot read {root}: no such file or folder.")
    while (root.parent / "package.mo").is_file():
        root = root.parent
    companions = (_newest(name, [root.parent]) for name in _COMPANIONS.get(top_name(root), ()))
    return [*filter(None, companions), root]


def top_name(root: Path) -> str:
    if root.is_dir():
        return root.name.partition(" ")[0]  # an installed library has its version after a space
    found = re.search(rf"{_CLASS}(\w+)", read_code(root))
    return found[1] if found else root.stem


def files_in(root: Path) -> list[Path]:
    return sorted(root.rglob("*.mo")) if root.is_dir() else [root]


def defining_file(name: str, roots: Iterable[Path]) -> Path:
    parts, files = name.split("."), {}
    for root in roots:
        top = top_name(root)
        for path in files_in(root) if top == parts[0] or root.is_file() else [root / "package.mo"]:
            inner = path.relative_to(root).with_suffix("").parts if root.is_dir() else ()
            files[".".join([top, *inner]).removesuffix(".package")] = path
    if name in files and files[name].name != "package.mo":
        return files[name]
    for length in reversed(range(1, len(parts))):  # a file may hold several classes
        outer = files.get(".".join(parts[:length]))
        if outer and re.search(rf"\b(?:model|block|class)\s+{parts[-1]}\b", read_code(outer)):
            return outer
    models = [known for known, path in files.items() if path.name != "package.mo"] or list(files)
    raise InputError(f"There is no model {name}. {suggest(name, models)}".strip())


def _installed(name: str) -> Path:
    listed = os.pathsep.join(os.environ.get(variable, "") for variable in ("MODELICAPATH", "OPENMODELICALIBRARY"))
    home = Path(os.environ.get("APPDATA") or Path.home())
    folders = [*(Path(folder) for folder in listed.split(os.pathsep) if folder), home / ".openmodelica" / "libraries"]
    if found := _newest(name, folders):
        return found
    raise InputError(
        f"The library {name} is not in {' or '.join(map(str, folders))}. "
        "Install it with OMEdit, set MODELICAPATH, or give its path."
    )


def _newest(name: str, folders: list[Path]) -> Path | None:
    for folder in folders:
        found = [path for form in ("", ".mo", " *") for path in folder.glob(name + form)]
        found = [path for path in found if path.suffix == ".mo" or (path / "package.mo").is_file()]
        if found:
            return max(found, key=lambda path: [int(number) for number in re.findall(r"\d+", path.name)])
    return None
