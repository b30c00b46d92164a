"""What steps had to say: expectations and shell commands."""

from collections.abc import Iterator

from sim.report.blocks import Block, Paragraph, Table
from sim.report.run import View
from sim.results.run import Result

ORDER = 10


def blocks(result: Result, view: View) -> Iterator[Block]:
    failed = [check for check in result.expectations if not check.ok]
    shown = result.expectations if view.fits(len(result.expectations)) else failed
    if shown:
        rows = [["ok" if c.ok else f"FAILED {c.where}".strip(), c.claim, c.found] for c in shown]
        yield Table("Expectations", ["", "expected", "found"], rows, "lll")
    for command in result.shell:
        status = f" (exit status {command.status})" if command.status else ""
        yield Paragraph(command.output, f"$ {command.command}{status}", verbatim=True)
