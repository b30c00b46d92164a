"""A report before it has a format: paragraphs and tables of plain text."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Paragraph:
    text: str
    title: str = ""
    verbatim: bool = False  # a program's output: keep its lines and columns


@dataclass(frozen=True)
class Table:
    title: str
    headers: Sequence[str]  # a line break marks where a terminal may fold one
    rows: Sequence[Sequence[str]]
    align: str  # a letter for each column: l or r
    note: str = ""


Block = Paragraph | Table


def printable(text: str) -> str:
    """Users' text with its control characters spelt out, so that it cannot steer a terminal."""
    if text.isprintable():
        return text
    return "".join(c.encode("unicode_escape").decode() if _is_control(c) else c for c in text)


def _is_control(character: str) -> bool:
    return character not in "\n\t" and unicodedata.category(character) in ("Cc", "Cf", "Cs")


def mb(kb: float) -> str:
    return f"{kb / 1024:.1f}"


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
