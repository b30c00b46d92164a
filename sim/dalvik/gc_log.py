"""The line that each release logs after a collection."""

from typing import NamedTuple

from sim.dalvik.heap_source import HeapSource
from sim.spec.units import KB, MB, MS, SECOND

ART_SLOW_PAUSE, ART_SLOW_TOTAL = 5 * MS, 100 * MS  # it keeps quiet about quicker ones


class Outcome(NamedTuple):
    """Times are in microseconds."""

    reason: str
    scope: str  # sticky, partial or full
    freed_objects: int
    freed_bytes: int
    pauses: list[int]
    total: int


def megabytes(size: int) -> str:
    return f"{size // MB}.{size % MB * 1000 // MB:03}MB"


def line(form: str, gc: Outcome, heap: HeapSource) -> str | None:
    if form in ("objects", "reason"):
        name = "GC" if form == "objects" else f"GC_{gc.reason}"
        slow = form == "objects" and gc.total >= 10 * SECOND
        took = f"{gc.total // SECOND} sec" if slow else f"{gc.total // MS}ms"
        return f"{name} freed {gc.freed_objects} objects / {gc.freed_bytes} bytes in {took}"
    allocated, footprint = heap.total_allocated, heap.total_footprint
    free = f"{100 - 100 * allocated // max(footprint, 1)}% free"
    if form == "art":
        return _art(gc, f"{free}, {allocated // KB}KB/{footprint // KB}KB")
    freed = "<1" if 0 < gc.freed_bytes < KB else gc.freed_bytes // KB
    text = f"GC_{gc.reason} freed {freed}K, {free} {allocated // KB}K/{footprint // KB}K"
    paused = "+".join([f"{pause // MS}ms" for pause in gc.pauses])
    if form == "total":
        return f"{text}, paused {paused}, total {gc.total // MS}ms"
    return f"{text}, external {heap.external // KB}K/{heap.external_limit // KB}K, paused {paused}"


def _art(gc: Outcome, state: str) -> str | None:
    slow = max(gc.pauses) > ART_SLOW_PAUSE or gc.total > ART_SLOW_TOTAL
    if not slow and gc.reason != "EXPLICIT":
        return None
    cause = {"CONCURRENT": "Background", "EXPLICIT": "Explicit"}.get(gc.reason, "Alloc")
    scope = "" if gc.scope == "full" else f"{gc.scope} "
    paused = ", ".join(f"{pause / MS:.3f}ms" for pause in gc.pauses)
    return (
        f"{cause} {scope}{'concurrent ' * (len(gc.pauses) > 1)}mark sweep GC freed "
        f"{gc.freed_objects}({gc.freed_bytes // KB}KB) AllocSpace objects, 0(0B) LOS objects, "
        f"{state}, paused {paused} total {gc.total / MS:.3f}ms"
    )
