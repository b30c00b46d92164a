"""Reclaim: kswapd, direct reclaim, the active and inactive lists, and shrinkers (mm/vmscan.c).

Without swap only clean file pages can be freed. A page has one referenced bit here, not one in
each mapper. Left out: dirty file pages (yaffs2 writes through), slab shrinking, lumpy reclaim,
and the 100 ms congestion waits of old kernels.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol

from simpy import Event

from sim.kernel.memory.lru import LruList
from sim.kernel.memory.objects import PageCache
from sim.kernel.memory.zone import Zone
from sim.kernel.task import Body, Thread

if TYPE_CHECKING:
    from sim.kernel.kernel import Kernel

BATCH = 32  # SWAP_CLUSTER_MAX
FIRST_PRIORITY = 12
SHRINK_BATCH = 128


class Shrinker(Protocol):
    seeks: int  # the higher, the less often it is asked
    credit: int

    def count(self) -> int: ...

    def scan(self, objects: int, /) -> None: ...


class Reclaim:
    def __init__(self, kernel: Kernel, zone: Zone) -> None:
        self.zone, self.rules, self.costs = zone, kernel.rules, kernel.costs
        self.env, self.vmstat = kernel.env, kernel.recorder.vmstat
        self.active, self.inactive = LruList(), LruList()
        self.shrinkers: list[Shrinker] = []
        self._asleep: Event | None = Event(self.env)
        first_call = self._asleep
        kernel.kthread("kswapd0", lambda thread: self._kswapd(thread, first_call))

    def wake_kswapd(self) -> None:
        if self._asleep:
            self._asleep.succeed()
            self._asleep = None

    def free_some(self, thread: Thread) -> int:
        """Scan ever harder until a batch is free. Returns pages freed; `thread` owes the CPU."""
        zone, before = self.zone, self.zone.free
        for priority in range(FIRST_PRIORITY, -1, -1):
            self._shrink_slab(self._shrink_zone(thread, priority, before + BATCH))
            if zone.free - before >= BATCH:
                break
        return zone.free - before

    def activate(self, cache: PageCache, pages: int) -> None:
        if moved := self.inactive.remove(cache, pages):
            self.active.add(cache, moved)

    def drop(self, cache: PageCache, pages: int) -> None:
        """Free resident pages outright, as truncating a file or purging ashmem does."""
        pages &= cache.resident
        if cache.shmem:
            self.zone.shmem -= pages.bit_count()
            for mapping in cache.mappers:
                mapping.dirty &= ~pages
        else:
            self.active.remove(cache, pages)
            self.inactive.remove(cache, pages)
        self._free(cache, pages)

    def _kswapd(self, thread: Thread, call: Event) -> Body[None]:
        while True:
            yield call
            self.vmstat["kswapd_wakeups"] += 1
            # Others allocate while it runs, so it checks again after paying for its work.
            while self.zone.free <= self.zone.high and self._balance(thread):
                yield thread.compute()
            yield thread.compute()
            call = self._asleep = Event(self.env)

    def _balance(self, thread: Thread) -> bool:
        progress = False
        while self.zone.free <= self.zone.high and self.free_some(thread) > 0:
            progress = True
        return progress

    def _shrink_zone(self, thread: Thread, priority: int, enough: int) -> int:
        """One step of priority. Returns the pages scanned, as the shrinkers count them."""
        active, inactive = self.active, self.inactive
        active.pending += active.size >> priority
        inactive.pending += inactive.size >> priority
        if active.pending < BATCH and inactive.pending < BATCH and priority:
            return 0
        due = []
        for lru in inactive, active:
            # At the last step a list shorter than a batch is scanned all the same.
            count = lru.pending if lru.pending >= BATCH or not priority else 0
            lru.pending -= count
            due.append(count)
        scanned = 0
        for done in range(0, max(due), BATCH):
            if done < due[0]:
                scanned += self._shrink_inactive(thread, min(BATCH, due[0] - done))
            if done < due[1] and not (self.rules.protects_active and active.size <= inactive.size):
                self._shrink_active(thread, min(BATCH, due[1] - done))
            if self.zone.free >= enough:
                break
        if not priority and self.zone.free < enough:  # what was just demoted is the last hope
            scanned += self._shrink_inactive(thread, BATCH)
        return scanned

    def _shrink_active(self, thread: Thread, count: int) -> None:
        thread.owed += min(count, self.active.size) * self.costs.page_scan
        for cache, pages in self.active.take_oldest(count):
            young = cache.referenced & pages
            cache.referenced ^= young
            kept = young & cache.mapped() if young and self.rules.keeps_used_code else 0
            if kept:
                self.active.add(cache, kept)
            if pages != kept:
                self.inactive.add(cache, pages ^ kept)

    def _shrink_inactive(self, thread: Thread, count: int) -> int:
        scanned = min(count, self.inactive.size)
        thread.owed += scanned * self.costs.page_scan
        self.vmstat["pages_scanned"] += scanned
        for cache, pages in self.inactive.take_oldest(count):
            mapped = cache.mapped() & pages
            scanned += mapped.bit_count()  # mapped pages press the shrinkers twice as hard
            if young := cache.referenced & mapped:
                self._spare(cache, young)
                pages ^= young
            if pages:
                cache.evicted |= pages
                self.vmstat["pages_evicted"] += pages.bit_count()
                self._free(cache, pages, mapped != young)
        return scanned

    def _spare(self, cache: PageCache, young: int) -> None:
        cache.referenced ^= young
        if self.rules.second_lap:
            if first_time := young & ~cache.second_lap:
                self.inactive.add(cache, first_time)
            cache.second_lap ^= young
            young ^= first_time
        if young:
            self.active.add(cache, young)

    def _free(self, cache: PageCache, pages: int, mapped: bool = True) -> None:
        if mapped:
            cache.unmap(pages)
        cache.resident ^= pages
        cache.referenced &= cache.resident
        cache.second_lap &= cache.resident
        count = pages.bit_count()
        self.zone.cache -= count
        self.zone.free += count

    def _shrink_slab(self, scanned: int) -> None:
        """Each shrinker earns credit in proportion to the scanning, and spends it in batches."""
        zone = self.zone
        lru_pages = (
            zone.cache + zone.anon if self.rules.shrinkers_see_anon else zone.cache - zone.shmem
        )
        for shrinker in self.shrinkers:
            if objects := shrinker.count():
                earned = 4 * (scanned or BATCH) // shrinker.seeks * objects // (lru_pages + 1)
                shrinker.credit = min(shrinker.credit + earned, 2 * objects)
                while shrinker.credit >= SHRINK_BATCH:
                    shrinker.credit -= SHRINK_BATCH
                    shrinker.scan(SHRINK_BATCH)
