"""Asks apps to collect as they leave the front, and to free memory when none is left to kill.

Both go through one slow queue, so that they never compete with what the user is waiting for.
Left out: 4.4's onTrimMemory.
"""

from __future__ import annotations

from bisect import insort
from typing import TYPE_CHECKING

from sim.framework.am.records import ProcessRecord
from sim.framework.looper import Timer
from sim.kernel.task import Body, Thread
from sim.results.activity import LowMemory
from sim.results.base import seconds
from sim.spec.units import MINUTE, SECOND

if TYPE_CHECKING:
    from sim.framework.am.manager import ActivityManager

GC_TIMEOUT = 5 * SECOND  # between two processes
GC_MIN_INTERVAL = MINUTE  # for one process


class AppGcs:
    def __init__(self, manager: ActivityManager) -> None:
        self.manager, self.processes, self.ranks = (
            manager,
            manager.processes,
            manager.processes.ranks,
        )
        self.queue: list[ProcessRecord] = []  # the longest since its last collection first
        self._timer: Timer | None = None

    def rank_changed(self, record: ProcessRecord, old: int) -> None:
        adj, ranks = record.rank.adj, self.ranks
        fell = old <= ranks.foreground < adj or old < ranks.hidden_min <= adj
        due = record.last_gc + GC_MIN_INTERVAL <= self.manager.uptime
        if fell and due and self.manager.rules.background_gcs and record not in self.queue:
            self._add(record)
            self._schedule()

    def process_died(self, thread: Thread, record: ProcessRecord) -> None:
        if record in self.queue:
            self.queue.remove(record)
        survivors = self.processes.lru
        if record.unwanted or any(r.rank.adj >= self.ranks.hidden_min for r in survivors):
            return
        now = self.manager.uptime
        self.manager.log(thread, "Low Memory: No more background processes.")
        self.manager.event(thread, "am_low_memory", len(survivors) + 1)
        told = [r for r in reversed(survivors) if r.last_low_memory + GC_MIN_INTERVAL <= now]
        for other in told:
            urgent = other.rank.adj <= (self.ranks.heavy or self.ranks.visible)
            other.last_gc = 0 if urgent else other.last_low_memory
            other.last_low_memory, other.owed_low_memory = now, True
            if other in self.queue:
                self.queue.remove(other)
            self._add(other)
        if told:
            names = tuple(other.process.name for other in told)
            warning = LowMemory(time_s=seconds(thread.kernel.now), processes=names)
            thread.kernel.recorder.low_memory.append(warning)
            self._schedule()

    def _add(self, record: ProcessRecord) -> None:
        insort(self.queue, record, key=lambda other: other.last_gc)

    def _schedule(self) -> None:
        if self._timer:
            self._timer.cancel()
        if self.queue:
            wait = self.queue[0].last_gc + GC_MIN_INTERVAL - self.manager.uptime
            self._timer = self.manager.post_delayed(max(wait, GC_TIMEOUT), self._serve_one)

    def _serve_one(self, thread: Thread) -> Body[None]:
        stack, now = self.manager.stack, self.manager.uptime
        busy = any(queue.deliveries for queue in self.manager.broadcasts)
        quiet = not busy and (stack.sleeping or stack.settled or not stack.history)
        while quiet and self.queue and self.queue[0].last_gc + GC_MIN_INTERVAL <= now:
            record = self.queue.pop(0)
            if record.owed_low_memory or record.rank.adj > self.ranks.noticed:
                method = "low_memory" if record.owed_low_memory else "process_in_background"
                record.last_gc, record.owed_low_memory = now, False
                yield from self.processes.send(thread, record, method)
                break
        self._schedule()
