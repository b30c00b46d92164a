"""A VM's heap: allocation, its slow path to OutOfMemoryError, and bitmaps' pixels (vm/alloc/).

It holds two kinds of object. Those of an app that is only described are bytes, live or garbage.
Those of real bytecode belong to a *tracer*, which each collection asks what has died.
Left out: the described kind has no soft references.
"""

from __future__ import annotations

from collections.abc import Callable
from copy import copy

from sim.dalvik.gc_log import megabytes
from sim.dalvik.heap_pages import HeapPages
from sim.dalvik.heap_source import HeapSource
from sim.dalvik.malloc import NativeHeap
from sim.dalvik.mark_sweep import MarkSweep, Swept
from sim.kernel.task import Body, Process, Thread
from sim.spec.dalvik import Collector
from sim.spec.units import KB, PAGE, pages

__all__ = ["Heap", "OutOfMemoryError", "Swept"]


class OutOfMemoryError(Exception):
    """java.lang.OutOfMemoryError, thrown in the simulated thread."""


class Heap:
    def __init__(
        self, process: Process, native: NativeHeap, rules: Collector, limit: int, zygote: bool
    ) -> None:
        profile = process.kernel.profile
        self.kernel, self.process, self.native, self.zygote = (
            process.kernel, process, native, zygote,
        )  # fmt: skip
        self.rules, self.costs = rules, profile.costs.dalvik
        self.names = profile.dalvik.rules(profile.android).regions
        self.source = HeapSource(rules, limit)
        self.pages = HeapPages(process, self.names, max(rules.maximum, limit), zygote)
        self.collector = MarkSweep(self)
        self.tracers: list[Callable[[bool], Swept]] = []  # told whether to clear soft references
        self.on_collected: list[Callable[[], None]] = []
        self.live = 0  # described bytes in the active heap
        self.garbage = self.old_garbage = 0  # that died young, and that had been live
        self.old_objects = 0  # in the frozen heaps
        self.highest_survivor = 0  # the footprint cannot shrink below it
        self.pixels = self.dead_pixels = 0  # of this process's own bitmaps

    @property
    def room(self) -> int:
        """Bytes that can be allocated now without a collection, or waking the concurrent one."""
        source, gc = self.source, self.collector
        limit = source.limit
        if gc.daemon and not gc.running:
            limit = min(limit, source.concurrent_start)
        return max(0, limit - source.allocated)

    def freeze(self, name: str) -> None:
        """Split off what exists now. Nothing is allocated there again."""
        source = self.source
        footprint = pages(source.footprint) * PAGE
        self.old_objects += self._objects(self.live)
        source.split(footprint)
        self.pages.split(name, footprint)
        self.live = self.garbage = self.old_garbage = self.highest_survivor = self.pixels = 0

    def forked(self, child: Process, native: NativeHeap) -> Heap:
        heap = copy(self)
        heap.process, heap.native, heap.zygote = child, native, False
        heap.source, heap.pages = copy(self.source), self.pages.forked(child.space)
        heap.collector, heap.tracers, heap.on_collected = MarkSweep(heap), [], []
        for name in self.names.heaps[2:]:
            heap.freeze(name)
        return heap

    def clear_growth_limit(self) -> None:
        """For system_server and `largeHeap` apps, in releases that have such a limit."""
        if self.rules.properties:
            self.source.maximum = self.pages.maximum

    def allocate(
        self, thread: Thread, live: int, garbage: int = 0, cycles: float = 0
    ) -> Body[None]:
        """Make small objects, of which `live` bytes stay reachable, in the course of `cycles`.

        The cycles after the last collection are left owing.
        """
        source, gc, left = self.source, self.collector, live + garbage
        per_byte = self.costs.allocate / self.costs.object_size + cycles / (left or 1)
        if not left:
            thread.owed += cycles
        while left:
            if gc.paused or source.limit - source.allocated < min(left, PAGE):
                yield from self._make_room(thread, min(left, PAGE))
            size = min(left, source.limit - source.allocated, self.room + PAGE)
            kept = size * live // left
            live, left = live - kept, left - size
            self.live += kept
            self.garbage += size - kept
            source.add(size)
            thread.owed += size * per_byte
            if kept or source.allocated > self.pages.top or gc.daemon:
                yield from self._placed(thread, bool(kept))

    def claim(self, thread: Thread, size: int) -> Body[None]:
        """One allocation of a tracer's. Within `room` it is counted before anything can yield."""
        if size > self.source.limit - self.source.allocated:
            yield from self._make_room(thread, size)
        self.source.add(size)
        yield from self._placed(thread, True)

    def release(self, size: int) -> None:
        """Objects become unreachable. The next collection finds that out."""
        size = min(size, self.live)
        self.live -= size
        self.old_garbage += size

    def allocate_bitmaps(self, thread: Thread, total: int, each: int | None = None) -> Body[None]:
        """Pixels: byte arrays from 3.0; before it malloc'd, but counted against the limit."""
        each = each or self.costs.bitmap_size
        while size := min(total, each):
            if self.rules.external:
                size = yield from self._track_external(thread, size, total)
                yield from self.native.allocate(thread, size)
            else:
                size = max(size, min(total, self.room // each * each))
                yield from self.claim(thread, size)
            self.pixels += size
            total -= size

    def release_bitmaps(self, size: int) -> None:
        """Their pixels stay until a collection has found them unreachable."""
        size = min(size, self.pixels)
        self.pixels -= size
        self.dead_pixels += size

    def collect(self, thread: Thread, clear_soft: bool = False) -> Body[None]:
        """System.gc()."""
        return self.collector.collect(thread, "EXPLICIT", clear_soft)

    def trace(self, clear_soft: bool, only_young: bool) -> tuple[Swept, int]:
        """For the collector: what lives and what has died, and the external bytes that have."""
        dead, pixels, self.garbage = self.garbage, 0, 0
        if not only_young:
            dead, pixels = dead + self.old_garbage, self.dead_pixels
            self.old_garbage = self.dead_pixels = 0
        inside = not self.rules.external
        found = [tracer(clear_soft) for tracer in self.tracers]
        live_bytes, freed_bytes = self.live + inside * self.pixels, dead + inside * pixels
        found.append(Swept(live_bytes, self._objects(self.live), freed_bytes, self._objects(dead)))
        total = Swept(*map(sum, zip(*found, strict=True))) if self.tracers else found[0]
        return total, 0 if inside else pixels

    def swept(self, thread: Thread, freed: int, pixels: int, resize: bool) -> None:
        """For the collector, as it ends."""
        source = self.source
        source.allocated -= freed
        self.pages.swap_bitmaps()
        if pixels:
            source.free_external(pixels)
            self.native.free(thread, pixels)
        skips = self.rules.external_retries and not resize
        if not skips and (wanted := source.resize()) > source.maximum:
            line = f"Clamp target GC heap from {megabytes(wanted)} to {megabytes(source.maximum)}"
            self._log(thread, "I", line)
        for tell in self.on_collected:
            tell()

    def _objects(self, size: int) -> int:
        return size // self.costs.object_size

    def _placed(self, thread: Thread, surviving: bool) -> Body[None]:
        source, gc = self.source, self.collector
        if surviving:
            self.highest_survivor = max(self.highest_survivor, source.allocated)
        if source.allocated > self.pages.top:
            yield from self.pages.grow(thread, source.allocated)
        if gc.daemon and not gc.running and source.allocated > source.concurrent_start:
            yield thread.compute()
            gc.start_concurrent()

    def _make_room(self, thread: Thread, size: int) -> Body[None]:
        """tryMalloc. On return `size` fits, until the next yield."""
        source, gc, rules = self.source, self.collector, self.rules

        def fits() -> bool:
            return size <= source.limit - source.allocated

        yield thread.compute()
        while gc.paused:
            yield thread.wait(gc.paused, "gc")
        if size < source.maximum or not rules.refuses_huge:
            waited = not fits() and (yield from gc.wait(thread))
            if not fits() and (rules.collects_after_waiting or not waited):
                yield from gc.collect(thread, rules.for_allocation)
            if fits():
                return
            if source.grow(size):
                line = f"Grow heap (frag case) to {megabytes(source.ideal)}"
                self._log(thread, "I", f"{line} for {size}-byte allocation")
                return
        self._log(thread, "I", f"Forcing collection of SoftReferences for {size}-byte allocation")
        yield from gc.collect(thread, rules.before_oom, clear_soft=True)
        if not fits() and not source.grow(size):
            self._log(thread, "E", f"Out of memory on a {size}-byte allocation.")
            raise OutOfMemoryError(f"the Java heap is full at its limit of {self._state()}")

    def _track_external(self, thread: Thread, size: int, wanted: int) -> Body[int]:
        """Count one bitmap of `size`, or as many of `wanted` as fit with no collection."""
        source, gc = self.source, self.collector
        spare = min(wanted, (source.external_limit - source.external) // size * size)
        if spare > 0 and source.external_fits(spare):
            source.add_external(spare)
            return spare
        if not source.external_fits(size) and self.rules.external_retries:
            yield from gc.collect(thread, "EXTERNAL_ALLOC", clear_soft=True)
            if not source.external_fits(size):
                gc.trim()
                source.grow(0)
        if not source.external_fits(size):
            self._log(thread, "E", f"{size}-byte external allocation too large for this process.")
            raise OutOfMemoryError(f"bitmap size exceeds VM budget of {self._state()}")
        if source.external + size > source.external_limit:
            yield from gc.collect(thread, "EXTERNAL_ALLOC")
        source.add_external(size)
        return size

    def _state(self) -> str:
        source = self.source
        bitmaps = f", bitmaps {source.external // KB} kB" * bool(source.external)
        return f"{source.maximum // KB} kB (heap {source.total_footprint // KB} kB{bitmaps})"

    def _log(self, thread: Thread, level: str, line: str) -> None:
        self.kernel.log(thread, level, "dalvikvm-heap", line)
