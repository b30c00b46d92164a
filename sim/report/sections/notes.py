"""What the model had to assume or leave out in this run."""

from collections.abc import Iterator

from sim.report.blocks import Block, Paragraph
from sim.report.run import View
from sim.results.run import Result

ORDER = 90


def blocks(result: Result, view: View) -> Iterator[Block]:
    if result.notes:
        yield Paragraph("\n".join(result.notes), "Notes")
