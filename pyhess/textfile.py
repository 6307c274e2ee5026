"""Read a user's text file, whichever way it was saved."""

import codecs
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from pyhess.errors import InputError

_stand_ins: ContextVar[Mapping[str, Path] | None] = ContextVar("stand_ins", default=None)


@contextmanager
def standing_in(copies: Mapping[str, Path]) -> Iterator[None]:
    """Reads these copies in place of the files that they are listed under, as a worker with another disk must."""
    token = _stand_ins.set(copies)
    try:
        yield
    finally:
        _stand_ins.reset(token)


def read_text(path: Path) -> str:
    """The file's text with newline line ends. Takes UTF-8, UTF-16, UTF-32 and Windows-1252 or Latin-1."""
    try:
        data = (_stand_ins.get() or {}).get(str(path), path).read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(f"{path} is not a text file. Save it as CSV or plain text.")
    return text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")


def _encoding(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    head = data[:400]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > 0.8 * len(high_bytes):
            return encoding
    return "utf-8-sig"
