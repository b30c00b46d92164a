"""The collector: mark and sweep, with the world stopped or concurrently (vm/alloc/Heap.c).

What is garbage is settled when a collection starts; objects made during it survive it. A pause
takes the process's other running threads off the CPU. One that wakes during the pause is held
only if it allocates. Left out: the zygote's objects never die, and finalizers take no time.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from simpy import Event

from sim.dalvik import gc_log
from sim.kernel.task import Body, Thread
from sim.results.base import milliseconds, seconds
from sim.results.dalvik import Collection
from sim.spec.units import KB, MS

if TYPE_CHECKING:
    from sim.dalvik.heap import Heap

POINTER = 4


class Swept(NamedTuple):
    """What a tracer of real objects found."""

    live_bytes: int
    live_objects: int
    freed_bytes: int
    freed_objects: int


class MarkSweep:
    def __init__(self, heap: Heap) -> None:
        self.heap, self.kernel, self.rules, self.costs = heap, heap.kernel, heap.rules, heap.costs
        self.daemon: Thread | None = None  # the GC thread
        self.running: Event | None = None  # fires when the collection under way has ended
        self.paused: Event | None = None  # fires when the world may go on
        self.count = 0
        self._survivors = 0  # bytes that the last collection left
        self._trim_at: int | None = None

    def wait(self, thread: Thread) -> Body[bool]:
        """Until no collection is under way. True if one was."""
        if self.running is None:
            return False
        started = self.kernel.now
        while self.running:
            yield thread.wait(self.running, "gc")
        if self.rules.logs_waits:
            line = f"WAIT_FOR_CONCURRENT_GC blocked {(self.kernel.now - started) // MS}ms"
            self.kernel.log(thread, "D", "dalvikvm", line)
        return True

    def start_concurrent(self) -> None:
        if self.daemon and not self.running and not self.daemon.busy:
            self.running = Event(self.kernel.env)
            self.daemon.start(self._collect(self.daemon, "CONCURRENT", False))

    def collect(self, thread: Thread, reason: str, clear_soft: bool = False) -> Body[None]:
        if thread.owed:
            yield thread.compute()
        yield from self.wait(thread)
        self.running = Event(self.kernel.env)
        yield from self._collect(thread, reason, clear_soft)

    def trim(self) -> None:
        """Whole free pages go back to the kernel. Nothing moves, so live objects pin the rest."""
        heap = self.heap
        heap.pages.trim(self._pinned())
        heap.source.shrink(max(heap.pages.top, heap.highest_survivor))

    def _pinned(self) -> int:
        return int(self.heap.source.allocated * self.costs.scatter)

    def _collect(self, thread: Thread, reason: str, clear_soft: bool) -> Body[None]:
        heap, costs, started = self.heap, self.costs, self.kernel.now
        outer, thread.charged_to = thread.charged_to, "gc"
        scope, finished = self._scope(reason, clear_soft), False
        swept, pixels = heap.trace(clear_soft, only_young=scope == "sticky")
        try:
            marking = self._marking(swept, scope) * costs.mark
            sweeping = swept.freed_objects * costs.sweep
            if reason in self.rules.concurrent:
                pauses = yield from self._concurrently(thread, swept, marking, sweeping)
            else:
                pauses = [(yield from self._pause(thread, marking + sweeping, swept))]
            heap.swept(thread, swept.freed_bytes, pixels, resize=reason != "EXTERNAL_ALLOC")
            self._survivors, finished = heap.source.allocated, True
            took = self.kernel.now - started
            freed = swept.freed_objects, swept.freed_bytes
            self._report(thread, gc_log.Outcome(reason, scope, *freed, pauses, took))
            if not heap.zygote:  # which has no thread to do it
                self._schedule_trim(reason)
        finally:
            if not finished:  # its thread was stopped, so the next collection inherits the dead
                heap.old_garbage += swept.freed_bytes
                heap.dead_pixels += pixels
            thread.charged_to = outer
            self.running = _fired(self.running)

    def _scope(self, reason: str, clear_soft: bool) -> str:
        if clear_soft or reason not in self.rules.partial:
            return "full"
        # A sticky collection is worth it while the old garbage that it cannot see is little.
        sticky = self.rules.sticky and self.heap.old_garbage < self.rules.min_free
        return "sticky" if sticky and self.count and not self.heap.tracers else "partial"

    def _marking(self, swept: Swept, scope: str) -> float:
        """In objects."""
        size = self.costs.object_size
        if scope == "sticky":
            return max(0, swept.live_bytes - self._survivors) / size
        share = self.costs.immune_scan if scope == "partial" else 1
        return swept.live_objects + share * self.heap.old_objects

    def _concurrently(
        self, thread: Thread, swept: Swept, marking: float, sweeping: float
    ) -> Body[list[int]]:
        if self.rules.clears_all_cards:
            yield from self.heap.pages.clear_all_cards(thread)
        first = yield from self._pause(thread, 0)
        yield from self._touch(thread, swept)
        yield thread.compute(marking)
        second = yield from self._pause(thread, marking * self.costs.remark)
        yield thread.compute(sweeping)
        return [first, second]

    def _touch(self, thread: Thread, swept: Swept) -> Body[None]:
        stack = int(swept.live_objects * self.costs.mark_stack + 1) * POINTER
        return self.heap.pages.mark(thread, int(swept.live_bytes * self.costs.scatter), stack)

    def _pause(self, thread: Thread, cycles: float, marks: Swept | None = None) -> Body[int]:
        """Mark the roots and do `cycles` more with the other threads stopped. Returns how long."""
        cpu, started = self.kernel.cpu, self.kernel.now
        stopped = [other for other in cpu.running if other.process is thread.process]
        for other in stopped:
            cpu.remove(other)
        self.paused = Event(self.kernel.env)
        try:
            if marks:
                yield from self._touch(thread, marks)
            yield thread.compute(self.costs.roots + cycles)
        finally:
            self.paused = _fired(self.paused)
            for other in stopped:
                if other.busy and other.process.alive and other not in cpu.running:
                    other.spent[other.charged_to or "cpu"] -= self.kernel.now - started
                    other.spent["gc"] += self.kernel.now - started
                    cpu.put_back(other)
        return self.kernel.now - started

    def _report(self, thread: Thread, gc: gc_log.Outcome) -> None:
        kernel, source = self.kernel, self.heap.source
        self.count += 1
        record = Collection(
            time_s=seconds(kernel.now - gc.total),
            process=thread.process.name,
            pause_ms=milliseconds(sum(gc.pauses)),
            freed_kb=gc.freed_bytes // KB,
            reason=gc.reason,
            pauses_ms=tuple(map(milliseconds, gc.pauses)),
            duration_ms=milliseconds(gc.total),
            live_kb=source.total_allocated // KB,
            footprint_kb=source.total_footprint // KB,
            external_kb=source.external // KB,
            pid=thread.process.pid,
        )
        kernel.recorder.gcs.append(record)
        if line := gc_log.line(self.rules.log, gc, source):
            level, tag = ("I", "art") if self.rules.log == "art" else ("D", "dalvikvm")
            kernel.log(thread, level, tag, line)

    def _schedule_trim(self, reason: str) -> None:
        """One timer, which later collections only postpone."""
        if self.rules.trim_after is None or reason in self.rules.trim_after:
            armed, self._trim_at = self._trim_at, self.kernel.now + self.rules.trim_delay
            if armed is None:
                self.kernel.env.timeout(self.rules.trim_delay).callbacks.append(self._trim_due)

    def _trim_due(self, _: Event) -> None:
        assert self._trim_at is not None
        if (early := self._trim_at - self.kernel.now) > 0:
            self.kernel.env.timeout(early).callbacks.append(self._trim_due)
            return
        self._trim_at = None
        if self.heap.process.alive and not self.running:
            self.trim()


def _fired(event: Event | None) -> Event | None:
    """Wake its waiters. With none it costs no event."""
    if event and event.callbacks:
        event.succeed()
    return None
