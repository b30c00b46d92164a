"""A VM's heap and its mark-and-sweep collector (vm/alloc/).

The heap is counted in bytes and touched in pages. The part that the zygote filled is frozen at
the first fork; marks go in a bitmap outside it, so collecting leaves those pages shared.
Left out: individual objects, fragmentation and trimming.
"""

from __future__ import annotations

from copy import copy

from sim.kernel.memory.pageset import span
from sim.kernel.sync import Mutex
from sim.kernel.task import Body, Process, Thread
from sim.results.base import milliseconds, seconds
from sim.results.dalvik import Collection
from sim.spec.units import KB, PAGE, pages

BYTES_PER_MARK_BYTE = 64  # one bit for every 8 bytes
BITMAP = "dalvik-heap-bitmap"


class OutOfMemoryError(Exception):
    """java.lang.OutOfMemoryError, thrown in the simulated thread."""


class Heap:
    def __init__(self, process: Process, maximum: int) -> None:
        profile = process.kernel.profile
        self.kernel, self.maximum = process.kernel, maximum
        self.rules, self.costs = profile.release.dalvik, profile.costs.dalvik
        self.objects = process.space.map("dalvik-heap", pages(maximum))
        self.bitmap = process.space.map(BITMAP, pages(maximum // BYTES_PER_MARK_BYTE))
        self.frozen = 0  # the zygote's footprint
        self.frozen_live = 0
        self.live = self.allocated = self.footprint = 0  # in the active heap
        self.soft_limit = self.rules.heap_start
        self.lock = Mutex()

    def freeze(self) -> None:
        """Split off what exists now. Nothing is allocated there again."""
        self.frozen, self.frozen_live = pages(self.footprint) * PAGE, self.live
        self.live = self.allocated = self.footprint = 0
        self.soft_limit = self.rules.min_free

    def forked(self, child: Process) -> Heap:
        heap = copy(self)
        heap.objects, heap.bitmap = child.space.twin(self.objects), child.space.twin(self.bitmap)
        heap.lock = Mutex()
        return heap

    def allocate(self, thread: Thread, live: int, garbage: int = 0) -> Body[None]:
        """Make objects, of which `live` bytes stay reachable. Collects when the heap is full."""
        with (yield from self.lock.acquire(thread)):
            while live or garbage:
                if self.allocated >= self.soft_limit:
                    yield from self._collect(thread)
                    if self.allocated >= self.soft_limit:
                        message = f"the Java heap is full at its limit of {self.maximum // KB} kB"
                        raise OutOfMemoryError(message)
                size = min(live + garbage, self.soft_limit - self.allocated)
                kept = size * live // (live + garbage)
                live, garbage = live - kept, garbage - (size - kept)
                self.live += kept
                self.allocated += size
                thread.owed += size // self.costs.object_size * self.costs.allocate
                if self.allocated > self.footprint:
                    yield from self._grow(thread)

    def release(self, size: int) -> None:
        """Objects become unreachable. The next collection finds that out."""
        self.live -= min(size, self.live)

    def collect(self, thread: Thread) -> Body[None]:
        with (yield from self.lock.acquire(thread)):
            yield from self._collect(thread)

    def _grow(self, thread: Thread) -> Body[None]:
        first = (self.frozen + self.footprint) // PAGE
        self.footprint = pages(self.allocated) * PAGE
        new = span(first, pages(self.frozen + self.footprint) - first)
        yield from self.kernel.memory.touch(thread, self.objects, new, write=True)
        yield from self.kernel.memory.touch(
            thread, self.bitmap, self._marks(self.frozen), write=True
        )

    def _marks(self, start: int) -> int:
        """The bitmap's pages for the heap from `start` up."""
        first = start // BYTES_PER_MARK_BYTE // PAGE
        return span(first, pages((self.frozen + self.footprint) // BYTES_PER_MARK_BYTE) - first)

    def _collect(self, thread: Thread) -> Body[None]:
        kernel, costs = self.kernel, self.costs
        yield thread.compute()
        started, outer, thread.charged_to = kernel.now, thread.charged_to, "gc"
        marks = thread.process.space.map(BITMAP, self.bitmap.size)
        yield from kernel.memory.touch(thread, marks, self._marks(0), write=True)
        freed = self.allocated - self.live
        work = (self.frozen_live + self.live) * costs.mark + freed * costs.sweep
        yield thread.compute(work // costs.object_size)
        kernel.memory.unmap(self.bitmap)  # the marks are now the map of live objects
        self.bitmap, self.allocated, thread.charged_to = marks, self.live, outer
        self._resize()
        pause = milliseconds(kernel.now - started)
        name, time = thread.process.name, seconds(started)
        kernel.recorder.gcs.append(
            Collection(time_s=time, process=name, pause_ms=pause, freed_kb=freed // KB)
        )
        line = f"GC freed {freed // costs.object_size} objects / {freed} bytes in {pause:.0f}ms"
        kernel.log(thread, "D", "dalvikvm", line)

    def _resize(self) -> None:
        rules = self.rules
        target = int(self.live / rules.utilisation)
        target = min(max(target, self.live + rules.min_free), self.live + rules.max_free)
        self.soft_limit = min(target, self.maximum - self.frozen)
