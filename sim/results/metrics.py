"""A run in the figures that work on killing and reclaim reports."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from statistics import fmean
from typing import TYPE_CHECKING, get_args

from sim.results.activity import Launch
from sim.results.base import Record
from sim.results.process import Killer

if TYPE_CHECKING:
    from sim.results.run import Result

PERCEPTIBLE = 1  # the worst oom_adj at which every release has a process on screen


class Metrics(Record):
    """A figure is None where the run gave nothing to measure."""

    kills: int | None = None
    launch_mean_ms: float | None = None
    launch_p50_ms: float | None = None
    launch_p95_ms: float | None = None
    hot_mean_ms: float | None = None
    cold_mean_ms: float | None = None
    launches: int | None = None
    failed_launches: int | None = None
    hot_share: float | None = None
    cold_share: float | None = None
    visible_kills: int | None = None  # by lmk or oom, at oom_adj 1 or better
    callers_killed: int | None = None  # while they waited for another app's result
    apps_alive: int | None = None  # of the apps that the user opened, at the end
    apps_alive_mean: float | None = None  # the same, just before each launch
    refaults: int | None = None
    direct_reclaims: int | None = None
    direct_stall_ms: float | None = None
    gcs: int | None = None
    gc_pause_ms: float | None = None  # in all
    gc_pause_p95_ms: float | None = None
    anrs: int | None = None
    battery_mah: float | None = None
    screen_on_s: float | None = None
    boot_s: float | None = None
    mem_total_kb: int | None = None
    kills_by: dict[str, int] = {}
    kills_at_adj: dict[str, int] = {}
    app_launch_ms: dict[str, float] = {}  # the mean
    app_hot_share: dict[str, float] = {}

    def value(self, name: str) -> float | None:
        """A metric by its name, which for a part of one is like `kills_by.lmk`."""
        whole, _, part = name.partition(".")
        found: float | None = getattr(self, whole).get(part) if part else getattr(self, whole)
        uncounted = found is None and whole in ("kills_by", "kills_at_adj")
        return 0 if uncounted and self.kills is not None else found


IN_PARTS = ("kills_by", "kills_at_adj", "app_launch_ms", "app_hot_share")
WHOLE = tuple(name for name in Metrics.model_fields if name not in IN_PARTS)


def more_is_better(name: str) -> bool:
    return name.startswith(("hot_share", "app_hot_share", "apps_alive", "launches", "mem_total"))


def measure(result: Result) -> Metrics:
    launches, kills, reclaim = result.launches, result.kills, result.reclaim
    times = sorted(launch.duration_ms for launch in launches)
    pauses = sorted(gc.pause_ms for gc in result.gcs)
    by_app: defaultdict[str, list[Launch]] = defaultdict(list)
    for launch in sorted(launches, key=lambda launch: launch.app):
        by_app[launch.app].append(launch)
    *alive_at_launches, alive_at_end = _apps_alive(result)
    power = result.power
    return Metrics(
        kills=len(kills),
        launch_mean_ms=_mean(times),
        launch_p50_ms=percentile(times, 50),
        launch_p95_ms=percentile(times, 95),
        hot_mean_ms=_mean(one.duration_ms for one in launches if one.kind == "hot"),
        cold_mean_ms=_mean(one.duration_ms for one in launches if one.kind == "cold"),
        launches=len(launches),
        failed_launches=len(result.failed_launches),
        hot_share=_mean(launch.kind == "hot" for launch in launches),
        cold_share=_mean(launch.kind == "cold" for launch in launches),
        visible_kills=sum(k.by in ("lmk", "oom") and k.oom_adj <= PERCEPTIBLE for k in kills),
        callers_killed=sum(one.caller_killed for one in result.activity_results),
        apps_alive=alive_at_end,
        apps_alive_mean=_mean(alive_at_launches),
        refaults=reclaim.refaults,
        direct_reclaims=reclaim.direct_reclaims,
        direct_stall_ms=reclaim.direct_stall_ms,
        gcs=len(pauses),
        gc_pause_ms=round(sum(pauses), 3),
        gc_pause_p95_ms=percentile(pauses, 95),
        anrs=len(result.anrs),
        battery_mah=power.used_mah if power else None,
        screen_on_s=power.screen_on_s if power else None,
        boot_s=result.boot.completed_s if result.boot else None,
        mem_total_kb=result.snapshots[-1].meminfo["MemTotal"],
        kills_by={by: sum(kill.by == by for kill in kills) for by in get_args(Killer)},
        kills_at_adj={str(a): n for a, n in sorted(Counter(k.oom_adj for k in kills).items())},
        app_launch_ms={app: fmean(one.duration_ms for one in own) for app, own in by_app.items()},
        app_hot_share={app: fmean(one.kind == "hot" for one in own) for app, own in by_app.items()},
    )


def percentile(ordered: Sequence[float], per_cent: float) -> float | None:
    """Interpolated between the two nearest values, as NumPy and spreadsheets do by default."""
    if not ordered:
        return None
    whole, part = divmod((len(ordered) - 1) * per_cent / 100, 1)
    low, high = ordered[int(whole)], ordered[min(int(whole) + 1, len(ordered) - 1)]
    return round(low + (high - low) * part, 6)


def _mean(values: Iterable[float]) -> float | None:
    listed = list(values)
    return fmean(listed) if listed else None


def _apps_alive(result: Result) -> list[int]:
    """How many of the apps opened so far have a process: before each launch, and at the end."""
    first_opened: dict[str | None, float] = {}
    for launch in result.launches:
        first_opened.setdefault(result.app_processes.get(launch.app), launch.time_s)
    starts, ends = [], []
    for life in result.lifelines:
        opened = first_opened.get(life.process)
        if opened is not None and (life.end_s is None or life.end_s > opened):
            starts.append(max(life.start_s, opened))
            ends += [] if life.end_s is None else [life.end_s]
    starts.sort()
    ends.sort()
    times = [*(launch.time_s for launch in result.launches), float("inf")]
    return [bisect_left(starts, time) - bisect_right(ends, time) for time in times]
