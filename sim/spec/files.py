"""The one door through which the host's files are read.

A study learns here what each run depends on, so nothing may cache a user's file by its path.
"""

import codecs
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from sim.errors import InputError
from sim.spec import inputs
from sim.spec.units import SIZE

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

Question = tuple[str, str, int]  # what is asked, of which path, and the most bytes to read
Answer = bytes | tuple[str, ...] | str | bool  # text says why a file cannot be read
Host = Callable[[Question], Answer]


def ask_disk(question: Question) -> Answer:
    what, path, limit = question
    inputs.note(path)
    if what == "file":
        return os.path.exists(path) and not os.path.isdir(path)
    try:
        if what == "names":
            return tuple(sorted(os.listdir(path)))
        with open(path, "rb") as file:
            return file.read(limit + 1)
    except (OSError, ValueError) as error:
        return str(getattr(error, "strerror", error))


_host: ContextVar[Host] = ContextVar("host", default=ask_disk)


@contextmanager
def answered_by(host: Host) -> Iterator[None]:
    """Put something else in the disk's place: a study records and replays what a run reads."""
    token = _host.set(host)
    try:
        yield
    finally:
        _host.reset(token)


def exists(path: Path) -> bool:
    """It is there, and is not a folder."""
    return _host.get()(("file", str(path), 0)) is True


def listing(folder: Path) -> list[Path] | None:
    """What a folder holds, in order of name. None if it is no folder, or cannot be read."""
    names = _host.get()(("names", str(folder), 0))
    return [folder / name for name in names] if isinstance(names, tuple) else None


def read_bytes(path: Path, limit: int) -> bytes:
    """The whole file, or an InputError if it is unreadable or larger than `limit`."""
    data = _host.get()(("bytes", str(path), limit))
    if not isinstance(data, bytes):
        raise InputError.at(path, f"cannot be read: {data}")
    if len(data) > limit:
        raise InputError.at(path, f"is larger than the limit of {SIZE.format(limit)}")
    return data


def read_text(path: Path, limit: int) -> str:
    return decode(read_bytes(path, limit), path)


def decode(data: bytes, path: Path) -> str:
    """Text as editors save it: UTF-8, UTF-16 or Windows-1252, with any line ending."""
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
