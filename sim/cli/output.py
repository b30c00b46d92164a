"""Where results go: standard output, or files that are written whole or not at all."""

import os
import shutil
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from sim.cli.app import Format
from sim.errors import InputError
from sim.report.blocks import Block
from sim.spec import inputs

_BY_SUFFIX = {".json": Format.JSON, ".csv": Format.CSV, ".md": Format.MARKDOWN}


def check(*paths: Path | None) -> None:
    """Refuse now what could not be written later, so that no long run is wasted."""
    given = [path for path in paths if path]
    for path in given:
        if _is_stream(path):
            continue
        if sum(os.path.realpath(other) == os.path.realpath(path) for other in given) > 1:
            raise InputError.at(path, "is given for two outputs")
        if os.path.isdir(path):
            raise InputError.at(path, "is a folder; give a file's name")
        _refuse_to_lose(path)
        with _explained(path):
            _draft(path).touch()
            _draft(path).unlink()


@contextmanager
def whole_file(path: Path) -> Iterator[BinaryIO]:
    """Write beside `path`, and take its place only once all is written."""
    with _explained(path):
        if _is_stream(path):
            with path.open("wb") as file:
                yield file
            return
        draft = _draft(path)
        try:
            with draft.open("wb") as file:
                yield file
            _refuse_to_lose(path)  # again: the run may have read it meanwhile
            if path.exists():
                shutil.copymode(path, draft)
            draft.replace(os.path.realpath(path))
        finally:
            draft.unlink(missing_ok=True)


def write(content: str | bytes, path: Path | None) -> None:
    if path:
        with whole_file(path) as file:
            file.write(
                content.encode(errors="backslashreplace") if isinstance(content, str) else content
            )
        return
    with _explained("standard output"):
        sys.stdout.write(content if isinstance(content, str) else content.decode())
        sys.stdout.flush()


def emit(
    form: Format | None,
    path: Path | None,
    *,
    blocks: Callable[[], Sequence[Block]],
    json: Callable[[], str],
    rows: Callable[[], Sequence[Mapping[str, object]]],
    columns: Sequence[str] = (),
) -> None:
    """Write one thing in the chosen format. Only the shape that is needed gets built."""
    match format_for(form, path):
        case Format.JSON:
            text = json()
        case Format.CSV:
            from sim.report import spreadsheet

            text = spreadsheet.render(rows(), columns)
        case Format.MARKDOWN:
            from sim.report import markdown

            text = markdown.render(blocks())
        case Format.TABLE:
            from sim.report import terminal

            on_screen = path is None and sys.stdout.isatty()
            width = max(shutil.get_terminal_size().columns, 60) if on_screen else 80
            text = terminal.render(blocks(), width, on_screen)
    write(text, path)


def format_for(form: Format | None, path: Path | None) -> Format:
    if path and not form and path.suffix.lower() in (".html", ".htm"):
        raise InputError.at(path, "would hold plain text; a page is written with --html")
    return form or _BY_SUFFIX.get(path.suffix.lower() if path else "", Format.TABLE)


def _refuse_to_lose(path: Path) -> None:
    if inputs.holds(path):
        raise InputError.at(path, "is one of the inputs; give the output a name of its own")
    if os.path.exists(path) and not os.access(path, os.W_OK):  # a rename would not mind
        raise InputError.at(path, "cannot be written: it is read-only")


def _is_stream(path: Path) -> bool:
    """A device or a pipe, such as /dev/stdout, which cannot be replaced."""
    if str(path) in ("/dev/stdout", "/dev/stderr"):
        return True
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


def _draft(path: Path) -> Path:
    real = Path(os.path.realpath(path))
    return real.with_name(f".{real.name}.{os.getpid()}")


@contextmanager
def _explained(where: Path | str) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        cause = (
            "its folder does not exist" if isinstance(error, FileNotFoundError) else error.strerror
        )
        raise InputError.at(where, f"cannot be written: {cause}") from None
