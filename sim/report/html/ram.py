"""RAM over time, and the low-memory killer's view of it."""

from collections.abc import Iterator, Sequence
from itertools import accumulate

from sim.report.blocks import counted, mb
from sim.report.html import events
from sim.report.html.clock import Clock
from sim.report.html.figures import (
    Key,
    Panel,
    Plot,
    Shape,
    Tick,
    line,
    round_steps,
    share,
    slopes,
    stairs,
)
from sim.results.memory import Sample
from sim.results.process import KillerTable
from sim.results.run import Result
from sim.spec.units import PAGE_KB

# From the bottom up. The cache comes first so that it can be read against minfree.
KINDS = {
    "cache_kb": Key("cache", "page cache: files and ashmem"),
    "anon_kb": Key("anon", "anonymous: heaps and stacks"),
    "kernel_kb": Key("kernel", "kernel"),
    "free_kb": Key("free", "free"),
}
BRIEF_S = 5  # in a shorter run, the time between two samples is work rather than rest
HEADROOM = 1.3  # of the killer's plot, over the highest threshold
LABEL_GAP = 6.0  # per cent of its height


def panels(result: Result, clock: Clock) -> Iterator[Panel]:
    samples = _samples(result)
    tables = _tables(result)
    yield _stacked(result, clock, samples, tables)
    if tables and any(kill.by == "lmk" for kill in result.kills):
        yield _killer(result, clock, samples, tables)


def _samples(result: Result) -> list[Sample]:
    """Snapshots count too, which matters when a run is too short for many samples."""
    samples = list(result.samples)
    for snapshot in result.snapshots:
        free, cache, anon = (snapshot.meminfo.get(n, 0) for n in ("MemFree", "Cached", "AnonPages"))
        kernel = snapshot.meminfo.get("MemTotal", 0) - free - cache - anon
        sizes = {"free_kb": free, "cache_kb": cache, "anon_kb": anon, "kernel_kb": kernel}
        samples.append(Sample(time_s=snapshot.time_s, **sizes))
    return sorted(samples, key=lambda sample: sample.time_s)


def _tables(result: Result) -> list[tuple[KillerTable, float]]:
    """Each with its end. The driver's own is left out where init replaces it before any kill."""
    tables = result.killer_tables
    ends = [*(table.time_s for table in tables[1:]), result.duration_s]
    inits = [life.start_s for life in result.lifelines if life.pid == 1]
    kills = [kill.time_s for kill in result.kills if kill.by == "lmk"]

    def matters(table: KillerTable, end: float) -> bool:
        replaced = table is not tables[-1] and any(table.time_s <= t <= end for t in inits)
        return not replaced or any(table.time_s <= time < end for time in kills)

    pairs = zip(tables, ends, strict=False)
    return [(table, end) for table, end in pairs if _slots(table) and matters(table, end)]


def _slots(table: KillerTable) -> list[tuple[int, int]]:
    """(kB, oom_adj), as the driver pairs them."""
    return [(n * PAGE_KB, adj) for n, adj in zip(table.minfree, table.adj, strict=False) if n > 0]


def _stacked(
    result: Result,
    clock: Clock,
    samples: Sequence[Sample],
    tables: Sequence[tuple[KillerTable, float]],
) -> Panel:
    tops = [list(accumulate(getattr(sample, kind) for kind in KINDS)) for sample in samples]
    total = max(top[-1] for top in tops)
    times = [clock.x(sample.time_s) for sample in samples]
    plot = Plot(height=220)
    plot.ticks = [Tick(share(n * 1024, total), f"{n:g} MB") for n in round_steps(total / 1024)]
    for index, key in reversed(list(enumerate(KINDS.values()))):
        points = [(x, share(top[index], total)) for x, top in zip(times, tops, strict=True)]
        area = slopes(points) if clock.length < BRIEF_S else stairs(points, filled=True)
        plot.shapes.append(Shape(key.style, area, key.label))
    legend = list(KINDS.values())
    for table, end in tables:
        y = min(share(max(_slots(table))[0], total), 100)
        plot.shapes.append(Shape("limit", line([(clock.x(table.time_s), y), (clock.x(end), y)])))
    if tables:
        highest = mb(max(_slots(tables[-1][0]))[0])
        legend.append(Key("limit", f"highest minfree, {highest} MB: killing can start below it"))
    strips = [
        Plot("launches", pins=[events.launch_pin(launch, clock) for launch in result.launches]),
        Plot("kills", pins=[events.kill_pin(kill, clock) for kill in result.kills]),
    ]
    legend += events.legend(pin for strip in strips for pin in strip.pins)
    caption = f"The {mb(total)} MB that Linux has, by what it holds."
    if clock.length < BRIEF_S:
        caption += " Straight lines join the few samples of so short a run."
    return Panel("RAM over time", caption, legend, [*(s for s in strips if s.pins), plot])


def _killer(
    result: Result,
    clock: Clock,
    samples: Sequence[Sample],
    tables: Sequence[tuple[KillerTable, float]],
) -> Panel:
    kills = [kill for kill in result.kills if kill.by == "lmk"]
    top = HEADROOM * max(kb for table, _ in tables for kb, _ in _slots(table))
    readings = [(sample.time_s, sample.free_kb, sample.cache_kb) for sample in samples]
    readings += [(kill.time_s, kill.free_kb or 0, kill.file_kb or 0) for kill in kills]
    readings.sort(key=lambda reading: reading[0])
    plot = Plot(height=200)
    for table, end in tables:
        for kb, adj in _slots(table):
            ends = [(clock.x(time), share(kb, top)) for time in (table.time_s, end)]
            plot.shapes.append(Shape("limit faint", line(ends), f"{mb(kb)} MB: adj ≥ {adj}"))
    for column, style in (1, "free-line"), (2, "cache-line"):
        points = [(clock.x(each[0]), min(share(each[column], top), 110)) for each in readings]
        plot.shapes.append(Shape(style, stairs(points)))
    for kb, adj in sorted(_slots(tables[-1][0])):
        at = max(share(kb, top), plot.ticks[-1].at + LABEL_GAP if plot.ticks else 0)
        plot.ticks.append(Tick(at, f"adj ≥ {adj}: {kb / 1024:.3g} MB"))
    plot.pins = [
        events.kill_pin(
            kill, clock, min(share(max(kill.free_kb or 0, kill.file_kb or 0), top), 100)
        )
        for kill in kills
    ]
    caption = (
        "The killer looks whenever the kernel runs short. If free memory and the page cache are "
        "then both under a line, it kills a process of that rank (oom_adj) or worse. "
        f"That happened {counted(len(kills), 'time')}."
    )
    if len({table.minfree for table, _ in tables}) > 1:
        caption += " The table changed during the run; the labels are the last one's."
    legend = [Key("cache-line", "page cache"), Key("free-line", "free"), Key("limit", "minfree")]
    return Panel("What the killer sees", caption, legend + events.legend(plot.pins), [plot])
