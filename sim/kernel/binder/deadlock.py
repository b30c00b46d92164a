"""Locks that are held across calls, and the search for threads that wait on each other for ever.

A thread waits for a lock's owner, for the thread that serves its call, or, while the call is
queued, for any thread of a pool. It is deadlocked if every thread that it can reach in that way
waits too. There is a search only when such a state can begin: at a taken lock, at a pool with no
idle thread, and after a nested call. Android itself notices nothing, and nothing is undone.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING

from sim.kernel.binder.transaction import BinderThread
from sim.kernel.sync import Mutex
from sim.kernel.task import Body, Thread
from sim.results.base import seconds
from sim.results.binder import Deadlock, Wait

if TYPE_CHECKING:
    from sim.kernel.binder.driver import Proc

Graph = dict[BinderThread, Sequence[BinderThread]]


def synchronized(proc: Proc, thread: Thread, name: str) -> Body[AbstractContextManager[None]]:
    """Take a re-entrant lock of the process: `with (yield from synchronized(...)):`."""
    me, lock = proc.member(thread), proc.locks.get(name) or proc.locks.setdefault(name, Mutex())
    if lock.owner is thread:
        return nullcontext()
    me.locking = name
    try:
        if lock.owner:
            check(me)
        return (yield from lock.acquire(thread))
    finally:
        me.locking = None


def check(start: BinderThread) -> None:
    """Report the cycle that `start` has just closed, if it has."""
    graph = stuck(start)
    if not graph:
        return
    cycle = _shortest_cycle(graph, start)
    if not cycle:
        return  # it has only joined the queue behind an earlier deadlock
    kernel = start.proc.kernel
    found = Deadlock(time_s=seconds(kernel.now), cycle=tuple(map(_wait, cycle)), threads=len(graph))
    kernel.binder.ledger.deadlocks.append(found)


def stuck(start: BinderThread) -> Graph | None:
    """Who waits for whom, from `start` on, or None if one of them can still run."""
    graph: Graph = {}
    pending = [start]
    while pending:
        if (member := pending.pop()) not in graph:
            if not (others := _blockers(member)):
                return None
            graph[member] = others
            pending += others
    return graph


def _blockers(member: BinderThread) -> Sequence[BinderThread]:
    """The threads of which any one could let `member` go on."""
    proc, work = member.proc, member.awaiting
    if not proc.process.alive:
        return ()
    if member.locking is not None:
        owner = proc.locks[member.locking].owner
        return (proc.member(owner),) if owner and owner is not member.thread else ()
    if work is None or work.reply or member.todo:
        return ()
    return (work.server,) if work.server else work.node.owner.pool.loopers


def _shortest_cycle(graph: Graph, start: BinderThread) -> list[BinderThread]:
    paths, seen = [[start]], {start}
    for path in paths:
        for other in graph[path[-1]]:
            if other is start:
                return path
            if other not in seen:
                seen.add(other)
                paths.append([*path, other])
    return []


def _wait(member: BinderThread) -> Wait:
    thread, work = member.thread, member.awaiting
    return Wait(
        process=thread.process.name,
        thread=thread.name,
        tid=thread.tid,
        kind="lock" if work is None else "reply" if work.server else "pool",
        on=work.node.binder.name if work else member.locking or "",
    )
