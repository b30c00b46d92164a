"""Blocks as text for a terminal."""

import io
from collections.abc import Iterable

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from sim.report.blocks import Block, Paragraph, Table, printable

_RULE_UNDER_HEADER = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)


def render(blocks: Iterable[Block], width: int = 80, styled: bool = False) -> str:
    console = Console(
        file=io.StringIO(),
        width=width,
        force_terminal=styled,
        legacy_windows=False,
        force_jupyter=False,
    )
    parts = []
    for block in blocks:
        with console.capture() as captured:
            if block.title:
                console.print(_text(block.title, "bold"))
            if isinstance(block, Table):
                console.print(_grid(block, width))
                if block.note:
                    console.print(_text(block.note, "dim"))
            elif not block.verbatim:
                console.print(_text(block.text))
        text = captured.get()
        if isinstance(block, Paragraph) and block.verbatim:
            text += printable(block.text)
        parts.append("".join(line.rstrip() + "\n" for line in text.splitlines()))
    return "\n".join(parts)


def _text(text: str, style: str = "") -> Text:
    """Never a bare string, which rich would read as markup."""
    return Text(printable(text), style)


def _grid(table: Table, width: int) -> Grid:
    """Two spaces between columns where they fit, and else one."""
    columns = zip(table.headers, *table.rows, strict=True)
    needed = sum(max(map(cell_len, "\n".join(column).split("\n"))) + 2 for column in columns) - 2
    padding = (0, int(needed <= width), 0, 0)
    grid = Grid(
        box=_RULE_UNDER_HEADER, show_edge=False, padding=padding, pad_edge=False, header_style=""
    )
    for header, side in zip(table.headers, table.align, strict=True):
        right = side == "r"
        grid.add_column(
            _text(header), justify="right" if right else "left", no_wrap=right, overflow="fold"
        )
    for row in table.rows:
        grid.add_row(*map(_text, row))
    return grid
