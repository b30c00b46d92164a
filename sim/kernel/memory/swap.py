"""Compressed swap in RAM (compcache, later zram), and reclaim's lists of anonymous pages.

A page that goes unused on the inactive list is compressed into a pool of kernel memory. Left out:
the swap cache, read-ahead, and the swapping of ashmem and of pages still shared with a parent.
"""

from __future__ import annotations

from math import ceil
from typing import TYPE_CHECKING

from sim.kernel.memory.address_space import Mapping
from sim.kernel.memory.lru import LruList
from sim.kernel.memory.pageset import lowest
from sim.kernel.memory.zone import Zone
from sim.kernel.task import Thread
from sim.spec.units import PAGE

if TYPE_CHECKING:
    from sim.kernel.kernel import Kernel

POOL = "compressed_swap"


class Swap:
    def __init__(self, kernel: Kernel, zone: Zone) -> None:
        settings = kernel.profile.swap
        self.zone, self.costs, self.vmstat = zone, kernel.costs, kernel.recorder.vmstat
        self.size, self.ratio = settings.size // PAGE, settings.compression
        self.swappiness = settings.swappiness
        self.used = 0
        # Runs go stale when their pages are freed; a scan drops those.
        self.active, self.inactive = LruList[Mapping](), LruList[Mapping]()

    @property
    def free(self) -> int:
        return max(0, self.size - self.used)

    def pool_for(self, count: int) -> int:
        return ceil(count / self.ratio)

    def track(self, mapping: Mapping, pages: int) -> None:
        """These private pages have just become resident."""
        if new := pages & ~mapping.listed:
            mapping.listed |= new
            self.active.add(mapping, new)

    def forget(self, mapping: Mapping) -> None:
        self.active.remove(mapping, mapping.listed)
        self.inactive.remove(mapping, mapping.listed)

    def age(self, thread: Thread, count: int) -> None:
        """Demote the oldest active pages, forgetting that they were used."""
        thread.owed += min(count, self.active.size) * self.costs.page_scan
        for mapping, pages in self.active.take_oldest(count):
            mapping.young &= ~pages
            self.inactive.add(mapping, pages)

    def shrink(self, thread: Thread, count: int) -> tuple[int, int]:
        """Scan the oldest pages. Returns how many were looked at, and how many of them kept."""
        scanned = kept = 0
        for mapping, pages in self.inactive.take_oldest(count):
            mapping.listed ^= pages
            pages &= mapping.private ^ mapping.swapped
            leaving = lowest(pages & ~mapping.young, self.free)
            if staying := pages ^ leaving:
                self.track(mapping, staying)
            scanned, kept = scanned + pages.bit_count(), kept + staying.bit_count()
            mapping.swapped |= leaving
        out = scanned - kept
        self.zone.anon -= out
        self.zone.free += out
        self.hold(out)
        self.vmstat["pages_scanned"] += scanned
        self.vmstat["pages_swapped_out"] += out
        thread.owed += scanned * self.costs.page_scan + out * self.costs.page_compress
        return scanned, kept

    def bring_in(self, thread: Thread, mapping: Mapping, pages: int) -> None:
        """The caller has allocated them."""
        count = pages.bit_count()
        mapping.swapped ^= pages
        self.hold(-count)
        self.track(mapping, pages)
        self.vmstat["pages_swapped_in"] += count
        self.vmstat["major_faults"] += count
        thread.owed += count * (self.costs.fault + self.costs.page_decompress)

    def hold(self, count: int) -> None:
        """Store that many pages more, or fewer, and size the pool to match."""
        before = self.pool_for(self.used)
        self.used += count
        self.zone.take_for_kernel(POOL, self.pool_for(self.used) - before)
