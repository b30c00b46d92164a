"""Anonymous shared memory, whose unpinned ranges reclaim may purge (mm/ashmem.c).

A region lives while a descriptor or a mapping holds it. Its pages start pinned, and the shrinker
discards unpinned ranges whole, the one unpinned longest ago first. Left out: protection masks, and
private mappings, which Dalvik's heaps use and which the model counts as anonymous memory.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from sim.kernel.descriptors import OpenFile
from sim.kernel.memory.address_space import Mapping
from sim.kernel.memory.objects import PageCache
from sim.kernel.memory.pageset import first, span
from sim.kernel.task import Process
from sim.results.shared_memory import AshmemRegion
from sim.spec.units import PAGE_KB, pages

if TYPE_CHECKING:
    from sim.kernel.kernel import Kernel


@dataclass(eq=False)
class Range:
    """Consecutive unpinned pages."""

    region: Region
    pages: int
    purged: bool


class Region:
    def __init__(self, driver: Ashmem, name: str, size: int) -> None:
        self.cache = PageCache(name, size, shmem=True)
        self.file = OpenFile(self, partial(driver.release, self))
        self.unpinned: list[Range] = []
        self.freed = 0  # pages, by purges


class Ashmem:
    seeks = 8  # DEFAULT_SEEKS * 4

    def __init__(self, kernel: Kernel) -> None:
        self.kernel = kernel
        self.credit = 0
        self.regions: dict[PageCache, Region] = {}
        self.lru: dict[Range, None] = {}  # the ranges not yet purged, oldest first
        self._mapped: dict[Process, list[Region]] = {}  # once for each mapping
        kernel.memory.reclaim.shrinkers.insert(0, self)  # mm/ starts before any driver
        kernel.on_exit.append(self._exited)

    def create(self, process: Process, name: str, size: int) -> int | None:
        """The descriptor of a new region of `size` bytes, or None for EMFILE."""
        region = Region(self, name, max(1, pages(size)))
        descriptor = process.files.install(region.file)
        if descriptor is not None:
            self.regions[region.cache] = region
        return descriptor

    def create_mapped(self, process: Process, name: str, size: int) -> Mapping:
        """A new region that only its mapping holds."""
        region = Region(self, name, max(1, pages(size)))
        self.regions[region.cache] = region
        return self.map_region(process, region)

    def map(self, process: Process, descriptor: int) -> Mapping:
        """mmap, shared. The descriptor may then be closed."""
        region = process.files[descriptor].target
        assert isinstance(region, Region)
        return self.map_region(process, region)

    def map_region(self, process: Process, region: Region) -> Mapping:
        self._hold(process, region)
        return process.space.map(region.cache.name, region.cache.size, region.cache)

    def unmap(self, process: Process, mapping: Mapping) -> None:
        region = self.behind(mapping)
        assert region
        self.kernel.memory.unmap(mapping)
        if region in self._mapped.get(process, ()):  # not so for one inherited through fork
            self._mapped[process].remove(region)
            region.file.put()

    def behind(self, mapping: Mapping) -> Region | None:
        return self.regions.get(mapping.cache) if mapping.cache else None

    def unpin(self, region: Region, start: int, count: int) -> None:
        """Overlapping ranges merge, and the result is purged if any of them was."""
        merged = Range(region, span(start, count), False)
        overlapping = [old for old in region.unpinned if old.pages & merged.pages]
        if any(old.pages & merged.pages == merged.pages for old in overlapping):
            return
        for old in overlapping:
            merged.pages |= old.pages
            merged.purged |= old.purged
            self._remove(old)
        self._add(merged)

    def pin(self, region: Region, start: int, count: int) -> bool:
        """True if any of the pages was purged, so that the caller must fill them again."""
        pinned, purged = span(start, count), False
        for old in [old for old in region.unpinned if old.pages & pinned]:
            purged |= old.purged
            below, above = old.pages & span(0, start), old.pages & ~span(0, start + count)
            old.pages = below or above
            if not old.pages:
                self._remove(old)
            elif below and above:
                self._add(Range(region, above, old.purged))
        return purged

    def count(self) -> int:
        return sum([old.pages.bit_count() for old in self.lru]) if self.lru else 0

    def scan(self, objects: int, /) -> None:
        while objects > 0 and self.lru:
            oldest = next(iter(self.lru))
            objects -= oldest.pages.bit_count()
            self._purge(oldest)

    def release(self, region: Region) -> None:
        """The last known holder has let go. A forked child may have a mapping still."""
        cache = region.cache
        for process in self.kernel.processes.values():
            if process.space.find(cache.name):
                for mapping in process.space.mappings.values():
                    if mapping.cache is cache:
                        self._hold(process, region)
        if not region.file.holders:
            for old in region.unpinned[:]:
                self._remove(old)
            self.kernel.memory.reclaim.drop(cache, cache.resident)
            del self.regions[cache]

    def usage(self) -> tuple[AshmemRegion, ...]:
        users: dict[PageCache | None, dict[str, None]] = {cache: {} for cache in self.regions}
        for process in self.kernel.processes.values() if users else ():
            for mapping in process.space.mappings.values():
                if mapping.cache in users:
                    users[mapping.cache][process.name] = None
        return tuple(
            AshmemRegion(
                name=cache.name,
                size_kb=cache.size * PAGE_KB,
                resident_kb=cache.resident.bit_count() * PAGE_KB,
                unpinned_kb=sum(old.pages.bit_count() for old in region.unpinned) * PAGE_KB,
                purged_kb=region.freed * PAGE_KB,
                processes=tuple(users[cache]),
            )
            for cache, region in self.regions.items()
        )

    def _purge(self, victim: Range) -> None:
        cache = victim.region.cache
        freed = (victim.pages & cache.resident).bit_count()
        victim.purged = True
        victim.region.freed += freed
        del self.lru[victim]
        self.kernel.memory.reclaim.drop(cache, victim.pages)
        self.kernel.recorder.vmstat["pages_purged"] += freed

    def _add(self, new: Range) -> None:
        new.region.unpinned.append(new)
        new.region.unpinned.sort(key=lambda each: first(each.pages))
        if not new.purged:
            self.lru[new] = None

    def _remove(self, old: Range) -> None:
        old.region.unpinned.remove(old)
        self.lru.pop(old, None)

    def _hold(self, process: Process, region: Region) -> None:
        self._mapped.setdefault(process, []).append(region)
        region.file.get()

    def _exited(self, process: Process) -> None:
        for region in self._mapped.pop(process, ()):
            region.file.put()
