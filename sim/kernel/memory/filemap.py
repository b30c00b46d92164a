"""Filling the page cache: read-around for faults, and read() and write() (mm/filemap.c).

Left out: read-ahead for read(), and write-back; a write goes straight to flash, as on yaffs2.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from simpy import Event

from sim.kernel.memory.address_space import Mapping
from sim.kernel.memory.objects import PageCache
from sim.kernel.memory.pageset import first, lowest, span
from sim.kernel.task import Body, Thread
from sim.spec.units import PAGE

if TYPE_CHECKING:
    from sim.kernel.memory.fault import Memory

READ_AROUND = 32  # pages, centred on the fault
TOO_MANY_MISSES = 100  # MMAP_LOTSAMISS
MOST_AT_ONCE = 256  # pages; a thread's next few faults are queued as one event


class FileMap:
    def __init__(self, memory: Memory) -> None:
        self.memory, self.zone, self.reclaim = memory, memory.zone, memory.reclaim
        self.flash, self.costs, self.vmstat = memory.kernel.flash, memory.costs, memory.vmstat

    def fault(self, thread: Thread, mapping: Mapping, wanted: int, for_copy: bool) -> Body[None]:
        """Bring in some of `wanted`, none of which is resident, or wait for room to."""
        cache = mapping.cache
        assert cache and wanted.bit_length() <= cache.size, "beyond the end of the file: SIGBUS"
        if wanted & cache.locked:
            assert cache.reading
            yield thread.wait(cache.reading, "flash")
            return
        # Pages that are read to be copied need as much room again, or they would evict each other.
        room = min(self.zone.available >> for_copy, MOST_AT_ONCE)
        width = min(READ_AROUND, (self.reclaim.inactive.size + self.zone.free) // 2)
        if mapping.misses > TOO_MANY_MISSES or width < 1:
            width = 1
        batch, faults = _read_around(cache, wanted, width, room)
        if not batch:
            yield from self.memory.wait_for(thread, width << for_copy, wanted.bit_count())
            return
        mapping.misses += 2 * faults  # each is then mapped, which counts as a hit
        self.vmstat["major_faults"] += faults
        self.vmstat["minor_faults"] -= faults
        yield thread.wait(self._start_read(thread, cache, batch, faults), "flash")

    def read(self, thread: Thread, cache: PageCache, pages: int) -> Body[None]:
        """read(): the pages pass through the cache unmapped, and a second read activates them."""
        while pages:
            if ready := pages & cache.resident:
                thread.owed += ready.bit_count() * self.costs.page_copy
                if again := ready & cache.referenced:
                    self.reclaim.activate(cache, again)
                cache.referenced ^= ready
                pages ^= ready
            elif pages & cache.locked:
                assert cache.reading
                yield thread.wait(cache.reading, "flash")
            elif self.zone.available > 0:
                batch = lowest(pages, min(self.zone.available, MOST_AT_ONCE))
                requests = -(-batch.bit_count() // READ_AROUND)
                yield thread.wait(self._start_read(thread, cache, batch, requests), "flash")
            else:
                yield from self.memory.wait_for(thread, 1, pages.bit_count())

    def write(self, thread: Thread, cache: PageCache, pages: int) -> Body[None]:
        """write(): the pages go to flash, and stay in the cache."""
        while pages:
            yield from self.memory.wait_for(thread, 1, pages.bit_count())
            batch = lowest(pages, min(self.zone.available, MOST_AT_ONCE))
            if new := batch & ~(cache.resident | cache.locked):
                self._allocate(new)
                cache.resident |= new
                self.reclaim.inactive.add(cache, new)
            thread.owed += batch.bit_count() * (self.costs.page_copy + self.costs.page_read)
            yield thread.wait(self.flash.write(batch.bit_count() * PAGE), "flash")
            pages ^= batch

    def _allocate(self, pages: int) -> int:
        count = pages.bit_count()
        self.zone.cache += count
        self.memory.take(count)
        return count

    def _start_read(self, thread: Thread, cache: PageCache, pages: int, requests: int) -> Event:
        """The read completes on its own, whatever becomes of the thread."""
        count = self._allocate(pages)
        thread.owed += count * self.costs.page_read
        self.vmstat["pages_read"] += count
        self.vmstat["refaults"] += (pages & cache.evicted).bit_count()
        cache.locked |= pages

        def arrived(_: Event) -> None:
            cache.locked ^= pages
            cache.resident |= pages
            self.reclaim.inactive.add(cache, pages)

        cache.reading = self.flash.read(count * PAGE, requests)
        cache.reading.callbacks.append(arrived)
        return cache.reading


def _read_around(cache: PageCache, wanted: int, width: int, room: int) -> tuple[int, int]:
    """The pages that faulting on `wanted` in order would read, as far as `room` allows."""
    absent = span(0, cache.size) ^ cache.resident ^ cache.locked
    batch = faults = 0
    while wanted:
        window = absent & span(max(0, first(wanted) - width // 2), width)
        room -= window.bit_count()
        if room < 0:
            break
        batch |= window
        absent ^= window
        wanted &= absent
        faults += 1
    return batch, faults
