"""Turns shares of the CPU into turns on its cores.

The scheduler shares the cores continuously, and a trace can show only one thread on a core at a
time. Each thread's time in each stretch is exact to the microsecond; the order of turns is made up.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from sim.results.timeline import Share, Stretch, Task

ROUND = 20_000  # microseconds in which each thread gets a turn: sched_latency_ns in Linux 2.6.29
MOST_ROUNDS = 200  # of one stretch, so that two threads spinning for hours still fit in a file


class Turn(NamedTuple):
    start: int
    end: int
    core: int
    share: Share


class Switch(NamedTuple):
    time: int
    core: int
    old: Share | None  # None is the idle task
    new: Share | None
    preempted: bool  # the old thread still wants the CPU


class Wakeup(NamedTuple):
    time: int
    share: Share


def schedule(stretches: Iterable[Stretch]) -> Iterator[Switch | Wakeup]:
    """What ftrace would have seen, in order."""
    on_core: dict[int, Share] = {}
    runnable: Sequence[Task] = ()
    now = 0
    for stretch in stretches:
        if stretch.start > now:
            yield from _change(now, on_core, {}, ())
            runnable = ()
        yield from (Wakeup(stretch.start, s) for s in stretch.shares if s.task not in runnable)
        runnable = [share.task for share in stretch.shares]
        length = stretch.end - stretch.start
        rounds = min(-(-length // ROUND), MOST_ROUNDS) if len(runnable) > stretch.cores else 1
        for n in range(rounds):
            start, end = (stretch.start + length * edge // rounds for edge in (n, n + 1))
            turns = _round(stretch, start, end, on_core)
            for time in sorted({turn.start for turn in turns}):
                wanted = {turn.core: turn.share for turn in turns if turn.start <= time < turn.end}
                yield from _change(time, on_core, wanted, runnable)
        now = stretch.end
    yield from _change(now, on_core, {}, ())


def _round(stretch: Stretch, start: int, end: int, on_core: dict[int, Share]) -> list[Turn]:
    """Threads with a whole core keep theirs. The rest fill the others by McNaughton's rule."""
    was_on = {share.task: core for core, share in on_core.items() if core < stretch.cores}
    shares = sorted(stretch.shares, key=lambda share: share.task not in was_on)
    free, turns = list(range(stretch.cores)), []
    for share in shares:
        if share.of_core >= 1:
            core = was_on.get(share.task, free[0])
            free.remove(core)
            turns.append(Turn(start, end, core, share))
    length, filled, owed = end - start, 0, 0.0
    for share in shares:
        owed += share.of_core * length if share.of_core < 1 else 0
        until = min(round(owed), filled + length, len(free) * length)
        while filled < until:  # at most twice: a turn that overruns a core wraps to the next
            index, offset = divmod(filled, length)
            lasts = min(until - filled, length - offset)
            turns.append(Turn(start + offset, start + offset + lasts, free[index], share))
            filled += lasts
    return turns


def _change(
    time: int, on_core: dict[int, Share], wanted: dict[int, Share], runnable: Sequence[Task]
) -> Iterator[Switch]:
    """A thread that moves leaves its old core first, so that it is never on two."""
    places = {share.task: core for core, share in wanted.items()}
    for core, old in list(on_core.items()):
        if places.get(old.task) != core and (old.task in places or core not in wanted):
            yield Switch(time, core, on_core.pop(core), None, old.task in runnable)
    for core, new in wanted.items():
        before = on_core.get(core)
        if before is None or before.task is not new.task:
            on_core[core] = new
            yield Switch(time, core, before, new, before is not None and before.task in runnable)
