"""The report of a comparison: profiles side by side."""

from sim.report.blocks import Block, Paragraph, Table
from sim.results.study import Comparison, Summary

METRICS = {
    "mem_total_kb": ("MemTotal, MB", 1 / 1024, 1),
    "boot_s": ("boot, s", 1, 1),
    "launches": ("launches", 1, 0),
    "failed_launches": ("failed launches", 1, 0),
    "hot_share": ("hot launches, %", 100, 0),
    "launch_mean_ms": ("mean launch, ms", 1, 0),
    "kills": ("kills", 1, 0),
    "apps_alive": ("apps alive at the end", 1, 0),
    "refaults": ("pages read again", 1, 0),
    "direct_stall_ms": ("direct reclaim, ms", 1, 0),
}


def blocks(comparison: Comparison) -> list[Block]:
    profiles = [row.profile for row in comparison.rows]
    rows = [
        [label, *(_cell(s, scale, digits) for s in comparison.summary if s.metric == metric)]
        for metric, (label, scale, digits) in METRICS.items()
    ]
    title = f"{comparison.scenario}, with differences from {profiles[0]}"
    stops = [Paragraph(f"{row.profile}: {row.stopped}.") for row in comparison.rows if row.stopped]
    return [Table(title, ["", *profiles], rows, "l" + "r" * len(profiles)), *stops]


def _cell(summary: Summary, scale: float, digits: int) -> str:
    if summary.mean is None:
        return "-"
    change = "" if summary.difference is None else f" ({summary.difference * scale:+,.{digits}f})"
    return f"{summary.mean * scale:,.{digits}f}{change}"
