"""The calls that `invoke` steps made into real code."""

from collections.abc import Iterator

from sim.report import bytecode
from sim.report.blocks import Block, Paragraph, Table, counted
from sim.report.run import MOST_ROWS, View
from sim.results.run import Result

ORDER = 12


def blocks(result: Result, view: View) -> Iterator[Block]:
    calls = result.invocations if view.full else result.invocations[:MOST_ROWS]
    if not calls:
        return
    rows = [
        [
            f"{call.time_s:.1f}",
            call.method,
            f"{call.duration_ms:,.1f}",
            f"{call.instructions:,}",
            f"{call.allocated_bytes // 1024:,}",
            str(call.collections),
            "failed" if call.error else (call.returned or "")[:20],
        ]
        for call in calls
    ]
    left_out = len(result.invocations) - len(calls)
    note = f"And {counted(left_out, 'more call')}; --full lists them." if left_out else ""
    headers = ["at s", "method", "ms", "instructions", "allocated\nkB", "GCs", "returned"]
    yield Table("Real code", headers, rows, "rlrrrrl", note)
    for call in calls:
        if call.error:
            yield Paragraph(f"{call.method} in {call.process} failed: {call.error}")
        if call.output:
            lines = call.output.splitlines()
            shown = lines if view.fits(len(lines)) else [*lines[:MOST_ROWS], "..."]
            yield Paragraph("\n".join(shown), f"{call.method} printed", verbatim=True)
        yield from bytecode.methods(call, None if view.full else bytecode.MOST_METHODS)
