"""Each process from its start to its death, shaded by its rank."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from math import inf
from typing import NamedTuple

from sim.report.blocks import counted
from sim.report.html import events
from sim.report.html.clock import Clock
from sim.report.html.figures import Key, Panel, Pin, Plot, Shape, boxes
from sim.results.process import Lifeline
from sim.results.run import Result
from sim.spec.releases import RELEASES

MOST_LANES = 120


class Band(NamedTuple):
    least: int  # oom_adj
    most: int
    key: Key


def panel(result: Result, clock: Clock) -> Panel:
    """Daemons that start with init and never stop share a row."""
    lives = list(result.lifelines)
    daemons = [life for life in lives if _is_steady_daemon(life)] if result.launches else []
    plots, legend = rows(result, clock, [life for life in lives if life not in daemons])
    if daemons:
        span = boxes([(clock.x(daemons[0].start_s), 100)])
        names = ", ".join(short(life.process) for life in daemons)
        plots.insert(0, Plot(counted(len(daemons), "daemon"), names, shapes=[Shape("rank0", span)]))
    caption = (
        "A bar is a process's life, shaded by its rank, oom_adj. "
        "Of the coloured ones, the lightest are killed first."
    )
    return Panel("Processes", caption, legend, plots)


def rows(result: Result, clock: Clock, lives: Sequence[Lifeline]) -> tuple[list[Plot], list[Key]]:
    bands, lanes, plots = _bands(result), _lanes(lives), []
    for lane in lanes[:MOST_LANES]:
        name = lane[0].process
        plot = Plot(label(result, name), name)
        spans: defaultdict[str, list[tuple[float, float]]] = defaultdict(list)
        for life in lane:
            for start, end, style in _shaded(life, bands):
                if start <= clock.start + clock.length and end >= clock.start:
                    spans[style].append((clock.x(start), clock.x(end)))
        plot.shapes = [Shape(style, boxes(own)) for style, own in sorted(spans.items())[::-1]]
        plot.shapes += [_outline(life, clock) for life in lane]
        _pin_events(plot, result, clock, lane)
        plots.append(plot)
    if len(lanes) > MOST_LANES:
        plots.append(Plot(f"and {len(lanes) - MOST_LANES:,} more"))
    used = {shape.style for plot in plots for shape in plot.shapes}
    legend = [band.key for band in bands if band.key.style in used]
    return plots, legend + events.legend(pin for plot in plots for pin in plot.pins)


def label(result: Result, process: str) -> str:
    """An app's process goes by the app's name, as launches do."""
    apps = (app for app, name in result.app_processes.items() if name == process)
    return next(apps, short(process))


def short(process: str) -> str:
    return (process.rpartition("/")[2] or process) if process.startswith("/") else process


def _is_steady_daemon(life: Lifeline) -> bool:
    return life.process.startswith("/") and life.end_s is None and life.ranks[-1][1] < 0


def _lanes(lives: Sequence[Lifeline]) -> list[list[Lifeline]]:
    """A row for each name, and another where two of one name live at once."""
    named: defaultdict[str, list[list[Lifeline]]] = defaultdict(list)
    for life in lives:
        lanes = named[life.process]
        # A killed process takes a moment to go, in which its successor may start.
        lane = next((lane for lane in lanes if _end(lane[-1]) <= life.start_s + 1), None)
        if lane is None:
            lanes.append([life])
        else:
            lane.append(life)
    return [lane for lanes in named.values() for lane in lanes]


def _end(life: Lifeline) -> float:
    return inf if life.end_s is None else life.end_s


def _shaded(life: Lifeline, bands: Sequence[Band]) -> Iterator[tuple[float, float, str]]:
    changes: list[tuple[float, str]] = []
    for time, adj in life.ranks:
        style = next((band for band in bands if adj <= band.most), bands[-1]).key.style
        if not changes or changes[-1][1] != style:
            changes.append((time, style))
    ends = [*(time for time, _ in changes[1:]), _end(life)]
    for (start, style), end in zip(changes, ends, strict=False):
        yield start, end, style


def _outline(life: Lifeline, clock: Clock) -> Shape:
    until = "the end" if life.end_s is None else clock.when(life.end_s)
    lived = f"from {clock.when(life.start_s)} to {until}, {life.cpu_ms / 1000:,.1f} s of CPU"
    span = clock.x(life.start_s), clock.x(_end(life))
    return Shape("life", boxes([span]), f"{life.process}, pid {life.pid}: {lived}")


def _pin_events(plot: Plot, result: Result, clock: Clock, lane: Sequence[Lifeline]) -> None:
    def inside(time: float) -> bool:
        return clock.start <= time <= clock.start + clock.length

    name, pids = lane[0].process, {life.pid for life in lane}
    killed = {kill.pid for kill in result.kills if kill.process == name}
    for life in lane:
        if life.pid not in killed and inside(_end(life)) and _end(life) < result.duration_s:
            tip = f"{clock.when(_end(life))}: {name}, pid {life.pid}, ended"
            plot.pins.append(Pin("pin exit", clock.x(_end(life)), 50, tip))
    for launch in result.launches:
        if result.app_processes.get(launch.app) == name and inside(launch.time_s):
            plot.pins.append(events.launch_pin(launch, clock))
    for kill in result.kills:
        if kill.process == name and kill.pid in pids and inside(kill.time_s):
            plot.pins.append(events.kill_pin(kill, clock))


def _bands(result: Result) -> list[Band]:
    """This release's classes of oom_adj, as its rc files may have moved them."""
    rules = RELEASES.get(result.android, RELEASES["1.6"]).framework
    ranks = rules.ranks
    for name, field in rules.rank_properties.items():
        with suppress(KeyError, ValueError):
            ranks = replace(ranks, **{field: int(result.properties[name])})
    starts = {
        "system": -17,
        "foreground": ranks.foreground,
        "visible": ranks.visible,
        "service": ranks.noticed + 1,
        "home or previous" if ranks.previous else "home": ranks.home,
        "cached": ranks.hidden_min,
        "empty" if ranks.provider else "cached longest": ranks.provider or ranks.empty,
    }
    bands, ends = [], [*(start - 1 for start in list(starts.values())[1:]), 15]
    for n, ((name, least), most) in enumerate(zip(starts.items(), ends, strict=True)):
        span = "below 0" if most == -1 else str(least) if least == most else f"{least} to {most}"
        label = f"{name} ({span})" if result.boot else f"oom_adj {span}"
        bands += [Band(least, most, Key(f"rank{n}", label))] * (least <= most)
    return bands
