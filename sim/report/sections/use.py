"""What the user did, and the run in the field's figures."""

from collections.abc import Iterator

from sim.report.blocks import Block, Paragraph, Table, counted
from sim.report.metrics import look
from sim.report.run import View
from sim.results.run import Result

ORDER = 15
LEFT = (
    "hot_share", "launch_mean_ms", "launch_p50_ms", "launch_p95_ms", "hot_mean_ms",
    "cold_mean_ms", "apps_alive_mean", "battery_mah",
)  # fmt: skip
RIGHT = (
    "kills", "visible_kills", "refaults", "direct_reclaims", "direct_stall_ms", "gc_pause_ms",
    "gc_pause_p95_ms", "anrs",
)  # fmt: skip


def blocks(result: Result, view: View) -> Iterator[Block]:
    if result.uses:
        yield Paragraph(_user(result), "Use")
    metrics = result.metrics
    if metrics.launches and (result.uses or view.full or not View().fits(metrics.launches)):
        cells = {n: [look(n).line, look(n).number(metrics.value(n))] for n in (*LEFT, *RIGHT)}
        rows = [cells[left] + cells[right] for left, right in zip(LEFT, RIGHT, strict=True)]
        ranks = ", ".join(f"{count:,} at {adj}" for adj, count in metrics.kills_at_adj.items())
        note = f"Kills by oom_adj: {ranks}." if ranks else ""
        yield Table("Metrics", ["metric", "value", "metric", "value"], rows, "lrlr", note)


def _user(result: Result) -> str:
    def total(field: str) -> int:
        return round(sum(getattr(use, field) for use in result.uses))

    logs = ", ".join(dict.fromkeys(use.log for use in result.uses if use.log))
    opened = (
        f"{counted(total('launches'), 'app')} opened in {counted(total('sessions'), 'session')}"
    )
    hours, minutes = divmod(round(total("screen_s") / 60), 60)
    screen = f"{hours} h {minutes} min" if hours else f"{minutes} min"
    unasked = [
        counted(total(f"{noun}s"), noun)
        for noun in ("call", "message", "sync")
        if total(f"{noun}s")
    ]
    lines = [f"{opened}, with {screen} of screen time" + (f", from {logs}." if logs else ".")]
    return "\n".join(lines + [f"Meanwhile: {', '.join(unasked)}."] * bool(unasked))
