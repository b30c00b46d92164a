"""What init keeps of its rc files, and what it has to say about the rest."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

Severity = Literal["error", "warning", "note"]


class Where(NamedTuple):
    file: str
    line: int

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"


class Statement(NamedTuple):
    words: tuple[str, ...]
    where: Where


@dataclass
class Diagnostic:
    where: Where
    severity: Severity
    message: str
    fix: str
    words: tuple[str, ...] = ()  # of a statement that was dropped
    misfit: bool = False  # a warning that suggests the files were written for another release


@dataclass(eq=False)
class Action:
    where: Where
    trigger: str  # as written
    event: str | None
    conditions: dict[str, str]  # properties and their values
    commands: list[Statement] = field(default_factory=list)


@dataclass(eq=False)
class Service:
    where: Where
    name: str
    argv: tuple[str, ...]
    classes: tuple[str, ...] = ("default",)
    user: str = "root"
    groups: tuple[str, ...] = ()
    sockets: list[tuple[str, ...]] = field(default_factory=list)  # name, type, mode, user, group
    environ: dict[str, str] = field(default_factory=dict)
    onrestart: list[Statement] = field(default_factory=list)
    options: list[str] = field(default_factory=list)  # the keywords that were kept


@dataclass
class Import:
    where: Where
    path: str  # as written
    files: list[str] = field(default_factory=list)  # the host's, that it led to


@dataclass
class Script:
    files: list[str] = field(default_factory=list)
    actions: list[Action] = field(default_factory=list)
    services: dict[str, Service] = field(default_factory=dict)
    imports: list[Import] = field(default_factory=list)
    diagnostics: list[Diagnostic] = field(default_factory=list)

    def drop(self, statement: Statement, message: str, fix: str) -> None:
        self.diagnostics.append(Diagnostic(statement.where, "error", message, fix, statement.words))

    def error(self, where: Where, message: str, fix: str) -> None:
        self.diagnostics.append(Diagnostic(where, "error", message, fix))

    def warn(self, where: Where, message: str, fix: str, misfit: bool = False) -> None:
        self.diagnostics.append(Diagnostic(where, "warning", message, fix, misfit=misfit))

    def commands(self) -> Iterator[Statement]:
        for action in self.actions:
            yield from action.commands
        for service in self.services.values():
            yield from service.onrestart


def quoted(word: str) -> str:
    """A user's word inside a message: short, on one line, with what is invisible spelt out."""
    return repr(word if len(word) <= 60 else word[:57] + "...")
