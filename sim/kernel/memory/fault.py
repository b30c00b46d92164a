"""Page faults, copy-on-write, and the allocator's slow path (mm/memory.c, mm/page_alloc.c).

A touch resolves as many pages as it can at once, and waits only for flash or for memory. It looks
at the mapping afresh after each wait, and holds nothing across one, so its process may be killed
at any of them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from sim.kernel.memory.address_space import AddressSpace, Mapping
from sim.kernel.memory.filemap import FileMap
from sim.kernel.memory.pageset import lowest, striped
from sim.kernel.memory.swap import Swap
from sim.kernel.memory.vmscan import Reclaim
from sim.kernel.memory.zone import Zone
from sim.kernel.task import Body, Thread
from sim.spec.units import MS, SECOND

if TYPE_CHECKING:
    from sim.kernel.kernel import Kernel

TICK = 10 * MS  # how long an allocation that got nothing sleeps; HZ is 100
RECLAIM_AHEAD = 256  # pages; a large touch's next few direct reclaims are done as one event
SAMPLE_EVERY = SECOND // 2


class Memory:
    def __init__(self, kernel: Kernel, out_of_memory: Callable[[], None]) -> None:
        self.kernel, self.costs, self.vmstat = kernel, kernel.costs, kernel.recorder.vmstat
        self.zone = Zone(kernel.profile.memory)
        self.swap = Swap(kernel, self.zone)
        self.reclaim = Reclaim(kernel, self.zone, self.swap)
        self.files = FileMap(self)
        self._out_of_memory = out_of_memory
        self._next_sample = 0

    def touch(
        self, thread: Thread, mapping: Mapping, pages: int, write: bool = False
    ) -> Body[None]:
        """Read or write `pages`, counted from the start of the mapping."""
        pages <<= mapping.offset
        cache, copying = mapping.cache, write and not mapping.shared
        if cache:
            cache.referenced |= pages & mapping.cached
        if mapping.listed:
            mapping.young |= pages
        while pages := pages ^ pages & self._ready(mapping, write):
            if pages & mapping.tabled != pages:
                yield from self._add_tables(thread, mapping, pages)
                continue
            if swapped := pages & mapping.swapped:
                pages ^= yield from self._swap_in(thread, mapping, swapped)
                continue
            from_cache = pages & ~mapping.anon if cache else 0
            if cache and cache.shmem:
                self._fill_shmem(thread, mapping, from_cache)
            absent = from_cache & ~cache.resident if cache else 0
            if absent == pages and cache and not cache.shmem:
                yield from self.files.fault(thread, mapping, absent, copying)
                continue
            if cache and not copying:
                done = self._map(thread, mapping, pages ^ absent, write)
            elif write or not self.kernel.rules.zero_page:
                done = self._make_private(thread, mapping, pages ^ absent)
            else:
                return  # the shared zero page, which no tool counts
            pages ^= done
            if pages and self.zone.available <= 0:
                yield from self.wait_for(thread, 1, pages.bit_count())

    def reuse(self, thread: Thread, mapping: Mapping, share: float) -> Body[None]:
        """Work on that share of a heap again. Only with swap does this make a difference."""
        if self.swap.size:
            pages = mapping.private & striped(mapping.private.bit_length(), share)
            yield from self.touch(thread, mapping, pages >> mapping.offset)

    def use(self, thread: Thread, working_set: Iterable[tuple[Mapping, int]]) -> Body[None]:
        """Read whole-file mappings. The same as touching each, but quick when all is present."""
        for mapping, pages in working_set:
            if pages & mapping.cached == pages and mapping.cache:
                mapping.cache.referenced |= pages
            else:
                yield from self.touch(thread, mapping, pages)

    def wait_for(self, thread: Thread, count: int, hoped: int = 0) -> Body[None]:
        """Return when `count` pages can be allocated. They must be taken before the next yield.

        `hoped` is how many the caller will go on to ask for.
        """
        zone = self.zone
        if zone.free - count <= zone.low:
            self.reclaim.wake_kswapd()
        if zone.available < count:
            # The faults so far take time, in which kswapd may do the job.
            yield thread.compute()
        while zone.available < count:
            yield from self._reclaim_directly(thread, max(count, min(hoped, RECLAIM_AHEAD)))

    def take(self, count: int) -> None:
        """Allocate pages that the caller has counted as anonymous or cache."""
        zone = self.zone
        zone.free -= count
        if zone.free <= zone.low:
            self.reclaim.wake_kswapd()
        if self.kernel.env._now >= self._next_sample:
            self.sample()

    def discard(self, mapping: Mapping, pages: int) -> None:
        """madvise(MADV_DONTNEED)."""
        pages <<= mapping.offset
        if mapping.swapped:
            self.swap.hold(-(mapping.swapped & pages).bit_count())
        freed = mapping.zap(pages)
        self.zone.anon -= freed
        self.zone.free += freed

    def unmap(self, mapping: Mapping) -> None:
        """munmap. Its page tables stay until the process exits."""
        if mapping.anon or mapping.cached:
            self.discard(mapping, (1 << mapping.size) - 1)
        if mapping.listed:
            self.swap.forget(mapping)
        mapping.space.remove(mapping)

    def cost_of_fork(self, parent: AddressSpace) -> int:
        in_swap = self.swap.pool_for(parent.swapped) if self.swap.used else 0
        return parent.tables_to_copy() + in_swap

    def fork(self, thread: Thread, parent: AddressSpace) -> AddressSpace:
        """The caller has waited for `cost_of_fork` pages."""
        child = parent.fork()
        self.zone.take_for_kernel("page_tables", child.tables.bit_count())
        if self.swap.used:
            self.swap.hold(child.swapped)
        thread.owed += child.rss * self.costs.page_entry
        return child

    def release(self, space: AddressSpace) -> None:
        for mapping in space.abandon():
            self.unmap(mapping)
        self.zone.give_from_kernel("page_tables", space.tables.bit_count())
        space.tables = 0
        self.sample()

    def sample(self) -> None:
        self._next_sample = self.kernel.now + SAMPLE_EVERY
        self.kernel.recorder.samples.append(self.reading())

    def reading(self) -> tuple[int, int, int, int, int]:
        zone = self.zone
        return self.kernel.now, zone.free, zone.cache, zone.anon, zone.total

    @staticmethod
    def _ready(mapping: Mapping, write: bool) -> int:
        """The pages that can be touched without a fault."""
        if not write:
            return mapping.cached | mapping.anon ^ mapping.swapped
        return mapping.dirty if mapping.shared else mapping.private ^ mapping.swapped

    def _add_tables(self, thread: Thread, mapping: Mapping, pages: int) -> Body[None]:
        space = mapping.space
        tables, covered = mapping.tables_for(pages & ~mapping.tabled)
        while new := tables & ~space.tables:
            if self.zone.available <= 0:
                yield from self.wait_for(thread, 1)
                continue
            new = lowest(new, self.zone.available)
            self.zone.take_for_kernel("page_tables", new.bit_count())
            thread.owed += new.bit_count() * self.costs.page_copy
            space.tables |= new
        mapping.tabled |= covered

    def _map(self, thread: Thread, mapping: Mapping, pages: int, write: bool) -> int:
        """Point entries at resident pages of the cache."""
        assert mapping.cache
        count = (pages & ~mapping.cached).bit_count()
        mapping.map_cached(pages)
        mapping.cache.referenced |= pages
        if write:
            mapping.dirty |= pages
        mapping.misses = max(0, mapping.misses - count)
        self.vmstat["minor_faults"] += count
        thread.owed += count * self.costs.fault
        return pages

    def _make_private(self, thread: Thread, mapping: Mapping, pages: int) -> int:
        """Give the mapping writable pages of its own, as many as there is room for."""
        reused = mapping.exclusive(pages) if mapping.inherited else 0
        fresh = pages ^ reused
        if (count := fresh.bit_count()) > self.zone.available:
            count = max(0, self.zone.available)
            fresh = lowest(fresh, count)
        pages = fresh | reused
        if not pages:
            return 0
        self.zone.anon += count
        self.take(count)
        if mapping.inherited:
            mapping.disinherit(pages)
        mapping.private |= pages
        mapping.anon |= pages
        mapping.cached &= ~pages
        mapping.written = True
        if self.swap.size:
            self.swap.track(mapping, pages)
        faults = pages.bit_count()
        self.vmstat["minor_faults"] += faults
        thread.owed += faults * self.costs.fault + count * self.costs.page_copy
        return pages

    def _swap_in(self, thread: Thread, mapping: Mapping, pages: int) -> Body[int]:
        yield from self.wait_for(thread, 1, pages.bit_count())
        pages = lowest(pages & mapping.swapped, self.zone.available)
        self.zone.anon += pages.bit_count()
        self.take(pages.bit_count())
        self.swap.bring_in(thread, mapping, pages)
        return pages

    def _fill_shmem(self, thread: Thread, mapping: Mapping, pages: int) -> None:
        """Shared memory has no file to read: a missing page is a new one, zeroed."""
        assert mapping.cache
        fresh = lowest(pages & ~mapping.cache.resident, self.zone.available)
        count = fresh.bit_count()
        mapping.cache.resident |= fresh
        self.zone.cache += count
        self.zone.shmem += count
        self.take(count)
        thread.owed += count * self.costs.page_copy

    def _reclaim_directly(self, thread: Thread, wanted: int) -> Body[None]:
        started, outer = self.kernel.now, thread.charged_to
        thread.charged_to = "reclaim"
        try:
            freed = self.reclaim.directly(thread, wanted)
            # Pages on their way from flash will soon be reclaimable.
            if freed <= 0 and not self.kernel.flash.busy:
                self._out_of_memory()
            yield thread.compute()
            if freed <= 0:
                yield thread.sleep(TICK)
        finally:
            thread.charged_to = outer
            self.vmstat["direct_stall_us"] += self.kernel.now - started
