"""Find a C compiler, and build a shared library from generated text and the files in runtime/."""

import os
import platform
import shlex
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path, PureWindowsPath

from pyhess.errors import BuildError

RUNTIME = Path(__file__).parent / "runtime"


def find_c_compiler() -> list[str]:
    """The command in `CC`, or else the system's compiler or the one in the `ziglang` package.

    On Windows zig comes first: a compiler on the PATH may be for 32 bits, for Cygwin, or need Visual Studio.
    """
    if chosen := os.environ.get("CC", "").strip():
        command = [chosen] if shutil.which(chosen) else _words(chosen)
        if not shutil.which(command[0]):
            raise BuildError(f"CC names the C compiler '{command[0]}', which was not found.")
        if PureWindowsPath(command[0]).stem.lower() in ("cl", "clang-cl"):
            raise BuildError(f"CC names '{command[0]}', which does not take gcc's options. Unset it, or name clang.")
        return command
    systems = [[found] for name in ("cc", "gcc", "clang") if (found := shutil.which(name))]
    zig = [[sys.executable, "-m", "ziglang", "cc"]] if find_spec("ziglang") else []
    for command in zig + systems if platform.system() == "Windows" else systems + zig:
        return command
    raise BuildError("No C compiler was found. Install gcc or clang, or run: pip install ziglang")


def compile_library(source: str, stem: str, folder: Path, compiler: list[str] | None = None, suffix: str = "") -> Path:
    """Builds `source` in `folder`, by default for this machine, and returns the library's path."""
    import fmpy

    headers = Path(fmpy.__file__).parent / "c-code"  # the FMI standard's headers
    binary = folder / f"{stem}{suffix or fmpy.sharedLibraryExtension}"
    (folder / "library.c").write_text(source, encoding="ascii")
    flags = ["-std=c99", "-O3", "-shared", "-fno-math-errno"]
    # A DLL needs none of these, and a clang for MSVC rejects them.
    unix = [] if binary.suffix == ".dll" else ["-fPIC", "-fvisibility=hidden", "-lm"]
    command = [
        *(compiler or find_c_compiler()),
        *flags,
        f"-I{RUNTIME}",
        f"-I{headers}",
        "library.c",
        "-o",
        str(binary),
        *unix,
    ]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    if done.returncode != 0:
        raise BuildError(f"The C compiler {command[0]} failed:\n{done.stderr.strip()[-2000:]}")
    return binary


def _words(command: str) -> list[str]:
    """As a shell splits it, but that on Windows a backslash is part of a path."""
    lexer = shlex.shlex(command, posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    if platform.system() == "Windows":
        lexer.escape, lexer.quotes = "", '"'
    try:
        return list(lexer)
    except ValueError as error:
        raise BuildError(f"CC is {command}, which cannot be read: {error}.") from error
