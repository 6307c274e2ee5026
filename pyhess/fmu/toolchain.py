"""Find a C compiler, and build a shared library from generated text and the files in runtime/."""

import os
import shlex
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

from pyhess.errors import BuildError

RUNTIME = Path(__file__).parent / "runtime"


def find_c_compiler() -> list[str]:
    """The command in `CC`, or else the system's compiler, or else the one in the `ziglang` package."""
    if chosen := os.environ.get("CC"):
        command = [chosen] if shutil.which(chosen) else shlex.split(chosen)
        if not shutil.which(command[0]):
            raise BuildError(f"CC names the C compiler '{command[0]}', which was not found.")
        return command
    for name in ("cc", "gcc", "clang"):
        if found := shutil.which(name):
            return [found]
    if find_spec("ziglang"):
        return [sys.executable, "-m", "ziglang", "cc"]
    raise BuildError("No C compiler was found. Install gcc or clang, or run: pip install ziglang")


def compile_library(source: str, stem: str, folder: Path, compiler: list[str] | None = None, suffix: str = "") -> Path:
    """Builds `source` in `folder`, by default for this machine, and returns the library's path."""
    import fmpy

    headers = Path(fmpy.__file__).parent / "c-code"  # the FMI standard's headers
    binary = folder / f"{stem}{suffix or fmpy.sharedLibraryExtension}"
    (folder / "library.c").write_text(source, encoding="ascii")
    flags = ["-std=c99", "-O2", "-shared", "-fPIC", "-fvisibility=hidden", "-fno-math-errno"]
    command = [
        *(compiler or find_c_compiler()),
        *flags,
        f"-I{RUNTIME}",
        f"-I{headers}",
        "library.c",
        "-o",
        str(binary),
        "-lm",
    ]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    if done.returncode != 0:
        raise BuildError(f"The C compiler {command[0]} failed:\n{done.stderr.strip()[-2000:]}")
    return binary
