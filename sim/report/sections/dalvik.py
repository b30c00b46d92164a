"""What the zygote preloaded, and each process's collections. Only in the full report."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean

from sim.report.blocks import Block, Paragraph, Table, mb
from sim.report.run import View
from sim.results.dalvik import Collection, Preload
from sim.results.run import Result

ORDER = 62


def blocks(result: Result, view: View) -> Iterator[Block]:
    if not view.full:
        return
    if result.preloads:
        yield Paragraph(_preload(result.preloads[-1]), "Zygote")
    if result.gcs:
        yield _collections(result.gcs)


def _preload(preload: Preload) -> str:
    text = (
        f"It preloaded {preload.classes:,} classes in {preload.duration_ms / 1000:.1f} s, "
        f"into {mb(preload.heap_kb)} MB of Java heap."
    )
    if limit := preload.linear_alloc_limit_kb:
        used = preload.linear_alloc_kb
        text += (
            f" They take {mb(used)} MB of every process's {mb(limit)} MB of LinearAlloc, "
            f"which leaves {mb(limit - used)} MB for an app."
        )
    return text


def _collections(gcs: Sequence[Collection]) -> Table:
    groups: defaultdict[str, list[Collection]] = defaultdict(list)
    for gc in gcs:
        groups[gc.process].append(gc)
    rows = [
        [
            process,
            f"{len(own):,}",
            f"{fmean(gc.pause_ms for gc in own):.0f}",
            f"{max(gc.pause_ms for gc in own):.0f}",
            mb(sum(gc.freed_kb for gc in own)),
            mb(own[-1].live_kb),
        ]
        for process, own in sorted(groups.items(), key=lambda group: -len(group[1]))
    ]
    headers = ["process", "count", "mean\npause ms", "longest\nms", "freed\nMB", "last\nlive MB"]
    return Table("Collections", headers, rows, "lrrrrr", "Live bytes include the zygote's.")
