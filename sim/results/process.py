"""Processes' lives and deaths."""

from typing import Literal

from sim.results.base import Record

Killer = Literal["lmk", "oom", "am", "init", "scenario"]


class Kill(Record):
    time_s: float
    pid: int
    process: str
    by: Killer
    oom_adj: int
    rss_kb: int
    reason: str
    free_kb: int | None = None
    file_kb: int | None = None  # the page cache
    minfree_kb: int | None = None  # the threshold that both were under, for `lmk`


class Lifeline(Record):
    pid: int
    process: str
    start_s: float
    end_s: float | None
    cpu_ms: float
    ranks: tuple[tuple[float, int], ...]  # (time_s, oom_adj) at each change


class KillerTable(Record):
    """The lowmemorykiller's parameters, from `time_s` on."""

    time_s: float
    adj: tuple[int, ...]
    minfree: tuple[int, ...]  # pages
