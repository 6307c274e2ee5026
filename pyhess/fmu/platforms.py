"""Build an embedded FMU's C for other systems, with the compiler in the `ziglang` package."""

import struct
import sys
from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from pyhess.errors import InputError, suggest
from pyhess.fmu import toolchain


class Platform(NamedTuple):
    folder: str  # as FMI 2.0 names it
    suffix: str
    targets: tuple[str, ...]


PLATFORMS = {
    "linux": Platform("linux64", ".so", ("x86_64-linux-gnu.2.17",)),
    "windows": Platform("win64", ".dll", ("x86_64-windows-gnu",)),
    "macos": Platform("darwin64", ".dylib", ("x86_64-macos", "aarch64-macos")),
}
_PAGE_BITS = 14


def choose(names: Iterable[str]) -> list[Platform]:
    """Each by our name or by FMI's. Raises InputError if they cannot be built here."""
    known, chosen = PLATFORMS | {each.folder: each for each in PLATFORMS.values()}, []
    for name in names:
        if name.lower() not in known:
            raise InputError(f"There is no platform '{name}'. {suggest(name, PLATFORMS)}")
        chosen.append(known[name.lower()])
    if chosen and not find_spec("ziglang"):
        raise InputError("--platform needs a cross-compiler. Install the extra `cross`, or run: pip install ziglang")
    return list(dict.fromkeys(chosen))


def cross_compile(source: str, identifier: str, platform: Platform, folder: Path) -> bytes:
    binaries = []
    for target in platform.targets:
        command = [sys.executable, "-m", "ziglang", "cc", "-target", target, "-s"]
        binaries.append(toolchain.compile_library(source, identifier, folder, command, platform.suffix).read_bytes())
    return binaries[0] if len(binaries) == 1 else _universal(binaries)


def _universal(binaries: list[bytes]) -> bytes:
    """One Mach-O file for Intel and Apple processors, since FMI 2.0 has one folder for both."""
    header, body, page = struct.pack(">II", 0xCAFEBABE, len(binaries)), b"", 1 << _PAGE_BITS
    for binary in binaries:
        body += bytes(-len(body) % page)
        processor = struct.unpack_from("<II", binary, 4)
        header += struct.pack(">5I", *processor, page + len(body), len(binary), _PAGE_BITS)
        body += binary
    return header.ljust(page, b"\0") + body
