"""The one door through which the host's files are read."""

import codecs
import stat
from pathlib import Path

from sim.errors import InputError
from sim.spec.units import SIZE

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def exists(path: Path) -> bool:
    try:
        return not stat.S_ISDIR(path.stat().st_mode)
    except (OSError, ValueError):
        return False


def read_bytes(path: Path, limit: int) -> bytes:
    """The whole file, or an InputError if it is unreadable or larger than `limit`."""
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise InputError.at(path, f"cannot be read: {getattr(error, 'strerror', error)}") from None
    if len(data) > limit:
        raise InputError.at(path, f"is larger than the limit of {SIZE.format(limit)}")
    return data


def read_text(path: Path, limit: int) -> str:
    """Text as editors save it: UTF-8, UTF-16 or Windows-1252, with any line ending."""
    data = read_bytes(path, limit)
    for encoding in _encodings(data):
        try:
            return data.decode(encoding).replace("\r\n", "\n").replace("\r", "\n")
        except UnicodeDecodeError as error:
            line = data.count(b"\n", 0, error.start) + 1
    raise InputError.at(f"{path}:{line}", "is not text in a known encoding; save it as UTF-8")


def _encodings(data: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return (encoding,)
    if 0 in data[:2]:  # UTF-16 without a mark: our formats open with an ASCII character
        return ("utf-16-le" if data[0] else "utf-16-be",)
    return "utf-8", "cp1252"
