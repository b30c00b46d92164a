"""The one error that users are meant to see: their input, and what is wrong with it."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import NamedTuple


class Problem(NamedTuple):
    where: str  # "file:line", a command-line option, or empty
    cause: str

    def __str__(self) -> str:
        return f"{self.where}: {self.cause}" if self.where else self.cause


class InputError(ValueError):
    """Bad input. `problems` holds every mistake found; the command exits with status 2."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = tuple(dict.fromkeys(problems))

    @classmethod
    def at(cls, where: object, cause: str) -> "InputError":
        return cls(Problem(str(where), cause))

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def sketch(value: object) -> str:
    """A value as a message shows it: briefly, whatever it is."""
    if isinstance(value, Mapping | list | tuple):
        return "a mapping" if isinstance(value, Mapping) else "a list"
    return "nothing" if value is None else f"'{str(value)[:60]}'"


def suggest(word: object, choices: Iterable[str]) -> str:
    """The end of a message about an unknown word: its nearest valid spelling, or the choices."""
    names = sorted(choices)
    if close := get_close_matches(str(word).lower()[:80], names, n=1):
        return f"did you mean '{close[0]}'?"
    if not names:
        return "there are none"
    return "choose from " + ", ".join(names[:24]) + (", ..." if len(names) > 24 else "")
