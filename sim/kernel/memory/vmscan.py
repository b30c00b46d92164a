"""Reclaim: kswapd, direct reclaim, the active and inactive lists, and shrinkers (mm/vmscan.c).

Without swap only clean file pages can be freed. A page has one referenced bit here, not one in
each mapper. Left out: dirty file pages (yaffs2 writes through), slab shrinking, lumpy reclaim,
and the congestion waits that old kernels add to direct reclaim, though kswapd's are here.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol

from simpy import Event

from sim.kernel.memory.lru import LruList
from sim.kernel.memory.objects import PageCache
from sim.kernel.memory.swap import Swap
from sim.kernel.memory.zone import Zone
from sim.kernel.task import Body, Thread
from sim.spec.units import MS

if TYPE_CHECKING:
    from sim.kernel.kernel import Kernel

BATCH = 32  # SWAP_CLUSTER_MAX
FIRST_PRIORITY = 12
SHRINK_BATCH = 128
NAP_BELOW, NAP = 10, 100 * MS  # kswapd waits for I/O when it has had to scan this hard


class Shrinker(Protocol):
    seeks: int  # the higher, the less often it is asked
    credit: int

    def count(self) -> int: ...

    def scan(self, objects: int, /) -> None: ...


class Recent:
    """How much of what reclaim lately scanned was in use, which sets anon against file."""

    def __init__(self) -> None:
        self.scanned = self.kept = 0

    def add(self, scanned: int, kept: int, size: int) -> None:
        self.scanned, self.kept = self.scanned + scanned, self.kept + kept
        if self.scanned > size // 4:
            self.scanned, self.kept = self.scanned // 2, self.kept // 2

    def weight(self, priority: int) -> float:
        return (priority + 1) * (self.scanned + 1) / (self.kept + 1)


class Reclaim:
    def __init__(self, kernel: Kernel, zone: Zone, swap: Swap) -> None:
        self.zone, self.rules, self.costs = zone, kernel.rules, kernel.costs
        self.env, self.vmstat = kernel.env, kernel.recorder.vmstat
        self.active, self.inactive = LruList[PageCache](), LruList[PageCache]()
        self.swap = swap
        self.recent_file, self.recent_anon = Recent(), Recent()
        self.shrinkers: list[Shrinker] = []
        self._asleep: Event | None = Event(self.env)
        first_call = self._asleep
        kernel.kthread("kswapd0", lambda thread: self._kswapd(thread, first_call))

    def wake_kswapd(self) -> None:
        if self._asleep:
            self._asleep.succeed()
            self._asleep = None

    def directly(self, thread: Thread, wanted: int) -> int:
        """Free batches until `wanted` pages are available, or one fails. `thread` owes the CPU."""
        zone, before = self.zone, self.zone.free
        while True:
            self.vmstat["direct_reclaims"] += 1
            if self._free_batch(thread)[0] < BATCH or zone.available >= wanted:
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
            while self.zone.free <= self.zone.high:
                freed, priority = self._free_batch(thread)
                if freed <= 0:
                    break
                if priority < NAP_BELOW:
                    yield thread.compute()
                    yield thread.sleep(NAP)
            yield thread.compute()
            call = self._asleep = Event(self.env)

    def _free_batch(self, thread: Thread) -> tuple[int, int]:
        """Scan ever harder until a batch is free. Returns the pages freed and the last priority."""
        zone, before = self.zone, self.zone.free
        anon_share = self._anon_share() if self.swap.size and self.swap.free else 0
        for priority in range(FIRST_PRIORITY, -1, -1):
            scanned = self._shrink_files(thread, priority, 1 - anon_share, before + BATCH)
            if anon_share and zone.free < before + BATCH:
                scanned += self._shrink_anon(thread, priority, anon_share, before + BATCH)
            self._shrink_slab(scanned)
            if zone.free >= before + BATCH:
                break
        return zone.free - before, priority

    def _anon_share(self) -> float:
        """get_scan_ratio: by swappiness, and by how much scanning each kind has lately freed."""
        if self.active.size + self.inactive.size + self.zone.free <= self.zone.high:
            return 1
        anon = self.recent_anon.weight(self.swap.swappiness)
        return anon / (anon + self.recent_file.weight(200 - self.swap.swappiness))

    def _shrink_anon(self, thread: Thread, priority: int, share: float, enough: int) -> int:
        active, lru, total = self.swap.active, self.swap.inactive, 0
        if not priority or lru.size < active.size:
            self.swap.age(thread, max(BATCH, active.size >> priority))
        lru.pending += int((lru.size >> priority) * share) if priority else lru.size + BATCH
        while lru.pending >= BATCH and self.zone.free < enough and self.swap.free:
            lru.pending -= BATCH
            scanned, kept = self.swap.shrink(thread, BATCH)
            self.recent_anon.add(scanned, kept, lru.size)
            total += scanned
        lru.pending %= BATCH
        return total

    def _shrink_files(self, thread: Thread, priority: int, share: float, enough: int) -> int:
        """One step of priority. Returns the pages scanned, as the shrinkers count them."""
        active, inactive = self.active, self.inactive
        if share == 1 or not priority:
            active.pending += active.size >> priority
            inactive.pending += inactive.size >> priority
        else:
            active.pending += int((active.size >> priority) * share)
            inactive.pending += int((inactive.size >> priority) * share)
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
            young = cache.referenced & mapped
            if self.swap.size:
                self.recent_file.add(pages.bit_count(), young.bit_count(), self.zone.cache)
            if young:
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
        see_anon = self.rules.shrinkers_see_anon or self.swap.used < self.swap.size
        lru_pages = zone.cache + zone.anon if see_anon else zone.cache - zone.shmem
        for shrinker in self.shrinkers:
            if objects := shrinker.count():
                earned = 4 * (scanned or BATCH) // shrinker.seeks * objects // (lru_pages + 1)
                shrinker.credit = min(shrinker.credit + earned, 2 * objects)
                while shrinker.credit >= SHRINK_BATCH:
                    shrinker.credit -= SHRINK_BATCH
                    shrinker.scan(SHRINK_BATCH)
