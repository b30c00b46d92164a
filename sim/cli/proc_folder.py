"""Writes the folder of `--proc`, whole or not at all, and never over anything of the user's."""

import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from hashlib import sha256
from pathlib import Path
from tempfile import mkdtemp

from sim.errors import InputError

SEAL = ".droidsim"  # a digest of the rest, by which an untouched export is known again
MOST_BYTES = 64 << 20  # more than any file of an export


def check(folder: Path | None, *outputs: Path | None) -> None:
    """Refuse now what could not be written later."""
    if folder is None:
        return
    real = Path(os.path.realpath(folder))
    for output in filter(None, outputs):
        if Path(os.path.realpath(output)).is_relative_to(real):
            raise InputError.at(output, "is where --proc writes; give it a place of its own")
    with _workshop(folder, real):
        if real.exists() and not real.is_dir():
            raise InputError.at(folder, "is a file; give a folder's name")
        if Path.cwd().is_relative_to(real) or os.path.ismount(real):
            raise InputError.at(folder, f"is in use; name a new folder, such as {folder / 'proc'}")
        if real.exists() and any(real.iterdir()) and not _is_untouched_export(real):
            cause = "holds files that are not an untouched export; name a new or empty folder"
            raise InputError.at(folder, cause)


def write(folder: Path, files: Mapping[str, str]) -> None:
    check(folder)  # again: the run may have taken a while
    real = Path(os.path.realpath(folder))
    with _workshop(folder, real) as workshop:
        draft, old = workshop / "new", workshop / "old"
        for name, text in files.items():
            (draft / name).parent.mkdir(parents=True, exist_ok=True)
            (draft / name).write_bytes(text.encode())
        _link_under_proc(draft)
        (draft / SEAL).write_text(_digest(draft))
        try:
            if real.exists():
                shutil.copymode(real, draft)
                real.rename(old)
            draft.rename(real)
        finally:
            if old.exists() and not real.exists():
                old.rename(real)


def _link_under_proc(draft: Path) -> None:
    """psutil takes the tree itself, and smem a folder that has it under `proc`. This is both."""
    entries = list(draft.iterdir())
    (draft / "proc").mkdir()
    with suppress(OSError):  # Windows may refuse links, and has no smem either
        for entry in entries:
            (draft / "proc" / entry.name).symlink_to(Path("..", entry.name), entry.is_dir())


def _is_untouched_export(folder: Path) -> bool:
    return (folder / SEAL).is_file() and _content(folder / SEAL) == _digest(folder).encode()


def _digest(folder: Path) -> str:
    digest = sha256()
    for parent, folders, files in os.walk(folder):
        folders.sort()
        for path in (Path(parent, name) for name in sorted([*folders, *files])):
            if path != folder / SEAL:
                digest.update(repr((path.relative_to(folder).as_posix(), _content(path))).encode())
    return digest.hexdigest() + "\n"


def _content(path: Path) -> bytes | str | None:
    if path.is_symlink():
        return os.readlink(path)
    if not path.is_file():
        return None
    with path.open("rb") as file:
        return file.read(MOST_BYTES)


@contextmanager
def _workshop(folder: Path, real: Path) -> Iterator[Path]:
    """A new folder beside the export, from which a rename can reach it."""
    try:
        workshop = Path(mkdtemp(prefix=".droidsim-", dir=real.parent))
        try:
            yield workshop
        finally:
            shutil.rmtree(workshop, ignore_errors=True)
    except OSError as error:
        missing = isinstance(error, FileNotFoundError)
        cause = "the folder above it does not exist" if missing else error.strerror
        raise InputError.at(folder, f"cannot be written: {cause}") from None
