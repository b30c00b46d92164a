"""Blocks as Markdown."""

import re
from collections.abc import Iterable, Iterator

from sim.report.blocks import Block, Table, printable

# An underscore inside a word is no emphasis, and Android's names are full of them.
_MARKUP = re.compile(r"[\\`*\[\]<>|$~&]|(?<![^\W_])_|_(?![^\W_])|^[#+=-](?!\d)", re.MULTILINE)


def render(blocks: Iterable[Block]) -> str:
    return "\n\n".join(part for block in blocks for part in _parts(block)) + "\n"


def _parts(block: Block) -> Iterator[str]:
    if block.title:
        yield f"### {_cell(block.title)}"
    if isinstance(block, Table):
        rule = ["--:" if side == "r" else "---" for side in block.align]
        rows = [map(_cell, block.headers), rule, *(map(_cell, row) for row in block.rows)]
        yield "\n".join(f"| {' | '.join(row)} |" for row in rows)
        if block.note:
            yield _escape(block.note)
    elif block.verbatim:
        fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", block.text))])
        yield f"{fence}\n{printable(block.text).rstrip()}\n{fence}"
    else:
        yield _escape(block.text).replace("\n", "  \n")


def _escape(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", printable(text))


def _cell(text: str) -> str:
    return _escape(text.replace("\n", " "))
