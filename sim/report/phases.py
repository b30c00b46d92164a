"""A boot as stages with plain names, from the boot_progress marks in its log."""

from collections.abc import Iterator
from typing import NamedTuple

from sim.results.boot import Boot
from sim.results.run import Result

# What goes on from each mark until the next that is listed here.
AFTER = {
    "start": "zygote starts its VM",
    "preload_start": "zygote preloads classes",
    "preload_end": "system_server starts",
    "pms_start": "package scan",
    "pms_ready": "system services start",
    "ams_ready": "home screen starts",
}


class Stage(NamedTuple):
    name: str
    start_s: float  # since the boot began
    end_s: float
    finished: bool


def lasted(result: Result, boot: Boot) -> float:
    """Until it completed, or else until the next boot or the end of the run."""
    if boot.completed_s is not None:
        return boot.completed_s
    later = (other.started_s for other in result.boots if other.started_s > boot.started_s)
    return next(later, result.duration_s) - boot.started_s


def stages(result: Result, boot: Boot) -> Iterator[Stage]:
    end = lasted(result, boot)
    marks = [(time, AFTER[mark]) for mark, time in boot.phases_s.items() if mark in AFTER]
    # The marks are those of the zygote's last start.
    before = "init, with failed tries" if boot.zygote_starts > 1 else "init starts services"
    if boot.kind == "restart":
        marks.insert(0, (0.0, before))
    else:
        inits = (life.start_s - boot.started_s for life in result.lifelines if life.pid == 1)
        marks[:0] = [(0.0, "kernel starts"), *[(t, before) for t in inits if 0 <= t <= end][:1]]
    marks.sort(key=lambda mark: mark[0])
    for (start, name), (stop, following) in zip(marks, [*marks[1:], (end, "")], strict=True):
        yield Stage(name, start, max(start, stop), bool(following) or boot.completed_s is not None)
