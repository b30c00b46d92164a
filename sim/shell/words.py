"""Turns words into arguments: variables, commands' output, splitting at blanks, and patterns."""

from __future__ import annotations

import glob
import re
from contextlib import suppress
from dataclasses import replace
from fnmatch import fnmatchcase
from typing import TYPE_CHECKING

from sim.shell.streams import TURN, Abort, Capture, Io, Task, decoded
from sim.spec.shell_syntax import NAME, Part, Variable, Word
from sim.spec.units import KB

if TYPE_CHECKING:
    from sim.shell.interpreter import Shell

MOST_TEXT = 128 * KB  # in one command's arguments, as ARG_MAX was
LONGEST_PATTERN = 256
_BLANKS = re.compile(r"([ \t\n]+)")

Field = list[tuple[str, bool]]  # pieces of an argument, with whether each was quoted


def assignment(word: Word) -> tuple[str, Word] | None:
    """The two sides of `NAME=value`."""
    text, quoted = word[0]
    if isinstance(text, str) and not quoted:
        name, equals, value = text.partition("=")
        if equals and NAME.fullmatch(name):
            return name, [Part(value, False), *word[1:]]
    return None


def joined(shell: Shell, word: Word, io: Io) -> Task[str]:
    quoted = [Part(value, True) for value, _ in word]
    return "".join((yield from expand(shell, [quoted], io)))


def expand(shell: Shell, words: list[Word], io: Io) -> Task[list[str]]:
    fields: list[Field] = []
    size = 0
    for word in words:
        fields.append([])
        for part in word:
            text = yield from _value(shell, part, io)
            size = _within_limit(size + len(text))
            for piece in [text] if part.quoted else filter(None, _BLANKS.split(text)):
                if part.quoted or not _BLANKS.match(piece):
                    fields[-1].append((piece, part.quoted))
                else:
                    fields.append([])
    arguments: list[str] = []
    for field in filter(None, fields):
        paths = yield from _matches(shell, field)
        size = _within_limit(size + sum(map(len, paths)))
        arguments += paths or ["".join(text for text, _ in field)]
    return arguments


def _value(shell: Shell, part: Part, io: Io) -> Task[str]:
    value = part.value
    if isinstance(value, str):
        return value
    if isinstance(value, Variable):
        own = {"?": str(shell.status), "PWD": shell.folder}
        return own.get(value.name) or shell.variables.get(value.name, "")
    with Capture(shell.quota, MOST_TEXT) as output:
        captured = replace(io, stdout=output)
        shell.status = yield from shell.subshell(lambda child: child.script(value, captured))
        return decoded(output.data).rstrip("\n")


def _matches(shell: Shell, field: Field) -> Task[list[str]]:
    pattern = "".join(glob.escape(text) if quoted else text for text, quoted in field)
    wild = any(glob.has_magic(text) for text, quoted in field if not quoted)
    if not wild or len(pattern) > LONGEST_PATTERN:
        return []
    files, found = shell.files, ["/" if pattern.startswith("/") else ""]
    for name in filter(None, pattern.split("/")):
        folders, found, size = found, list[str](), 0
        for folder in folders:
            yield TURN
            with suppress(OSError):
                names = [".", "..", *files.names(files.resolve(shell.folder, folder))]
                shown = (n for n in names if not n.startswith(".") or name.startswith("."))
                paths = [f"{folder}{n}/" for n in shown if fnmatchcase(n, name)]
                size = _within_limit(size + sum(map(len, paths)))
                found += paths
    if pattern.endswith("/"):
        return [path for path in found if files.is_folder(files.resolve(shell.folder, path))]
    return [path[:-1] for path in found]


def _within_limit(size: int) -> int:
    if size > MOST_TEXT:
        raise Abort("Argument list too long")
    return size
