"""Blocks as a fragment of HTML, which Jupyter styles itself."""

from collections.abc import Iterable, Iterator, Sequence
from html import escape

from sim.report.blocks import Block, Table, printable


def render(blocks: Iterable[Block]) -> str:
    parts = "\n".join(part for block in blocks for part in _parts(block))
    return f'<div class="tex2jax_ignore mathjax_ignore">\n{parts}\n</div>'


def _parts(block: Block) -> Iterator[str]:
    if block.title:
        yield f"<p><strong>{_text(block.title)}</strong></p>"
    if isinstance(block, Table):
        body = "\n".join(_row("td", row, block.align) for row in block.rows)
        yield f"<table><thead>{_row('th', block.headers, block.align)}</thead>"
        yield f"<tbody>{body}</tbody></table>"
        if block.note:
            yield f"<p>{_text(block.note)}</p>"
    elif block.verbatim:
        yield f"<pre>{escape(printable(block.text))}</pre>"
    else:
        yield f"<p>{_text(block.text)}</p>"


def _row(tag: str, cells: Sequence[str], align: str) -> str:
    sides = ("right" if side == "r" else "left" for side in align)
    pairs = zip(cells, sides, strict=True)
    inner = (f'<{tag} style="text-align:{side}">{_text(cell)}</{tag}>' for cell, side in pairs)
    return f"<tr>{''.join(inner)}</tr>"


def _text(text: str) -> str:
    return escape(printable(text)).replace("\n", "<br>")
