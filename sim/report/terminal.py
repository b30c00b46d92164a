"""Blocks as text for a terminal."""

import io
from collections.abc import Iterable

from rich import box
from rich.cells import cell_len
from rich.console import Console, JustifyMethod
from rich.table import Table as Grid
from rich.text import Text

from sim.report.blocks import Block, Paragraph, Table, printable

_RULE_UNDER_HEADER = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)
_NARROWEST = 8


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
    columns = ["\n".join(map(printable, c)) for c in zip(table.headers, *table.rows, strict=True)]
    widths = [_longest(column.split("\n")) for column in columns]
    gaps = len(widths) - 1
    padding = (0, int(sum(widths) + 2 * gaps <= width), 0, 0)
    words = [_longest(column.split()) for column in columns]
    # Narrow the widest text first, and cut into words only when all spaces have been used.
    for least in words, [min(word, _NARROWEST) for word in words]:
        while sum(widths) + gaps > width:
            able = [n for n, side in enumerate(table.align) if side == "l" and widths[n] > least[n]]
            if not able:
                break
            widths[max(able, key=widths.__getitem__)] -= 1
    grid = Grid(
        box=_RULE_UNDER_HEADER, show_edge=False, padding=padding, pad_edge=False, header_style=""
    )
    for header, side, cells in zip(table.headers, table.align, widths, strict=True):
        justify: JustifyMethod = "right" if side == "r" else "left"
        grid.add_column(_text(header), justify=justify, max_width=cells, overflow="fold")
    for row in table.rows:
        grid.add_row(*map(_text, row))
    return grid


def _longest(texts: Iterable[str]) -> int:
    return max([1, *map(cell_len, texts)])
