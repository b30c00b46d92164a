"""The figures of a call into real bytecode."""

from collections.abc import Iterator

from sim.report.blocks import Block, Paragraph, Table, counted
from sim.results.bytecode import Invocation, JitWork

MOST_METHODS = 15


def blocks(call: Invocation) -> list[Block]:
    rows = [["failed", call.error], *_figures(call)] if call.error else _figures(call)
    text = "\n".join(f"{label:<13}{value}" for label, value in rows)
    return [Paragraph(text, call.method, verbatim=True), *methods(call, MOST_METHODS)]


def methods(call: Invocation, most: int | None) -> list[Block]:
    total = sum(row.exclusive_ms for row in call.methods) or 1
    rows = [
        [
            f"{row.exclusive_ms:,.3f}",
            f"{row.exclusive_ms / total:.1%}",
            f"{row.inclusive_ms:,.3f}",
            f"{row.calls:,}",
            _short(row.method, call),
        ]
        for row in call.methods[:most]
    ]
    left_out = len(call.methods) - len(rows)
    note = f"And {counted(left_out, 'more method')}, in the JSON." if left_out else ""
    headers = ["exclusive\nms", "share", "inclusive\nms", "calls", "method"]
    return [Table(f"Time by method in {call.method}", headers, rows, "rrrrl", note)] if rows else []


def _short(method: str, call: Invocation) -> str:
    """Without its signature, unless an overload ran too."""
    name, _, rest = method.partition("(")
    alone = sum(row.method.startswith(f"{name}(") for row in call.methods) == 1
    return name if alone else f"{name}({rest}".replace("java/lang/", "").replace("java/util/", "")


def _figures(call: Invocation) -> Iterator[list[str]]:
    yield ["time", f"{call.duration_ms:,.1f} ms simulated, {call.cpu_ms:,.1f} ms of CPU"]
    yield ["before it", f"{call.open_ms:,.1f} ms to optimise and open the file"]
    yield ["dispatches", f"{call.dispatches:,} of {counted(call.instructions, 'instruction')}"]
    yield ["allocated", f"{counted(call.objects, 'object')}, {call.allocated_bytes:,} bytes"]
    pauses = f", which paused it for {call.pause_ms:,.1f} ms" * bool(call.collections)
    yield ["collections", f"{call.collections:,}{pauses}"]
    yield from _jit(call.jit, call.instructions) if call.jit else [["JIT", "off"]]
    yield ["classes", f"{call.classes:,} loaded, {call.linear_alloc_bytes:,} bytes of LinearAlloc"]
    yield ["memory", f"{call.private_dirty_kb:,} kB private dirty, {call.pss_kb:,} kB PSS"]


def _jit(jit: JitWork, instructions: int) -> Iterator[list[str]]:
    share = jit.instructions / max(instructions, 1)
    made = f"{counted(jit.translations, jit.mode)} compiled in {jit.compile_ms:,.1f} ms"
    yield ["JIT", f"{made}; {share:.1%} ran compiled"]
    yield ["", f"{counted(jit.chains, 'chain')}, {counted(jit.side_exits, 'side exit')}"]
    yield ["code cache", f"{jit.cache_bytes:,} bytes, {counted(jit.resets, 'reset')}"]
