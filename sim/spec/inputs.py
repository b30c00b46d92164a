"""Which of the host's files a command has read, so that it never writes over one of them."""

import os
from contextlib import suppress

_READ: set[tuple[int, int]] = set()  # by device and inode, which no link or spelling can hide


def note(path: str | os.PathLike[str]) -> None:
    with suppress(OSError, ValueError):
        _READ.add(_identity(path))


def holds(path: str | os.PathLike[str]) -> bool:
    return os.path.isfile(path) and _identity(path) in _READ


def forget() -> None:
    _READ.clear()


def _identity(path: str | os.PathLike[str]) -> tuple[int, int]:
    status = os.stat(path)
    return status.st_dev, status.st_ino
