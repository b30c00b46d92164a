"""Accounting: what /proc/PID/smaps and /proc/meminfo would say. Computed only when asked."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING

from sim.kernel.memory.address_space import Mapping
from sim.kernel.memory.objects import Generation, PageCache
from sim.kernel.memory.pageset import by_count
from sim.kernel.memory.swap import POOL
from sim.kernel.task import Process
from sim.results.base import seconds
from sim.results.memory import ProcessUsage, Region, Snapshot
from sim.spec.units import KB, PAGE, PAGE_KB

if TYPE_CHECKING:
    from sim.kernel.kernel import Kernel

PSS_SHIFT = 12  # smaps sums PSS in fixed point
_PSS_KB = KB << PSS_SHIFT


@dataclass(slots=True)
class Tally:
    """In pages, but for `pss`, which is in fixed-point bytes."""

    size: int = 0
    shared_clean: int = 0
    shared_dirty: int = 0
    private_clean: int = 0
    private_dirty: int = 0
    swap: int = 0
    pss: int = 0

    def add(self, users: int, clean: int, dirty: int) -> None:
        self.pss += (clean + dirty) * ((PAGE << PSS_SHIFT) // users)
        if users > 1:
            self.shared_clean += clean
            self.shared_dirty += dirty
        else:
            self.private_clean += clean
            self.private_dirty += dirty

    def figures(self, pss_kb: int) -> dict[str, int]:
        uss = self.private_clean + self.private_dirty
        return {
            "rss_kb": (uss + self.shared_clean + self.shared_dirty) * PAGE_KB,
            "pss_kb": pss_kb,
            "uss_kb": uss * PAGE_KB,
            "shared_clean_kb": self.shared_clean * PAGE_KB,
            "shared_dirty_kb": self.shared_dirty * PAGE_KB,
            "private_clean_kb": self.private_clean * PAGE_KB,
            "private_dirty_kb": self.private_dirty * PAGE_KB,
            "size_kb": self.size * PAGE_KB,
            "swap_kb": self.swap * PAGE_KB,
        }


class Census:
    """Map counts at one moment."""

    def __init__(self) -> None:
        self._counts: dict[PageCache | Generation, dict[int, int]] = {}

    def tally(self, mapping: Mapping) -> Tally:
        tally = Tally(size=mapping.size, swap=mapping.swapped.bit_count())
        for users, clean, dirty in self._groups(mapping):
            tally.add(users, clean, dirty)
        return tally

    def process(self, process: Process) -> ProcessUsage:
        total, by_name = Tally(), dict[str, Tally]()
        for _, mapping in sorted(process.space.mappings.items()):
            region = by_name.setdefault(mapping.name, Tally())
            for tally in total, region:
                tally.size += mapping.size
                tally.swap += mapping.swapped.bit_count()
            for group in self._groups(mapping):
                total.add(*group)
                region.add(*group)
        pss_kb = _apportion({name: tally.pss for name, tally in by_name.items()})
        regions = [_region(name, **tally.figures(pss_kb[name])) for name, tally in by_name.items()]
        identity = {
            "name": process.name,
            "pid": process.pid,
            "ppid": process.parent.pid if process.parent and process.parent.pid != 2 else 0,
            "uid": process.uid,
            "oom_adj": process.oom_adj,
            "threads": len(process.threads),
            "regions": regions,
        }
        return ProcessUsage.model_validate(identity | total.figures(sum(pss_kb.values())))

    def _groups(self, mapping: Mapping) -> Iterator[tuple[int, int, int]]:
        """(map count, clean pages, dirty pages), for each map count that the mapping has."""
        yield 1, mapping.kernel_owned, (mapping.private ^ mapping.swapped).bit_count()
        for generation, held in mapping.inherited.items():
            if generation not in self._counts:
                self._counts[generation] = by_count(
                    o.inherited[generation] for o in generation.owners
                )
            for users, pages in self._counts[generation].items():
                yield users, 0, (pages & held).bit_count()
        if mapping.cached and (cache := mapping.cache):
            if cache not in self._counts:
                self._counts[cache] = by_count(mapper.cached for mapper in cache.mappers)
            for users, pages in self._counts[cache].items():
                dirty = (pages & mapping.dirty).bit_count()
                yield users, (pages & mapping.cached).bit_count() - dirty, dirty


@lru_cache(maxsize=8192)
def _region(name: str, **figures: int) -> Region:
    """Most mappings are alike in every app and every snapshot, so their records are shared."""
    return Region(name=name, **figures)


def _apportion(exact: dict[str, int]) -> dict[str, int]:
    """Whole kB that add up to the truncated total, which is what smaps_rollup gives."""
    whole = {name: pss // _PSS_KB for name, pss in exact.items()}
    short = sum(exact.values()) // _PSS_KB - sum(whole.values())
    for name in sorted(exact, key=lambda name: -(exact[name] % _PSS_KB))[:short]:
        whole[name] += 1
    return whole


def meminfo(kernel: Kernel) -> dict[str, int]:
    zone, reclaim = kernel.memory.zone, kernel.memory.reclaim
    mappings = [m for process in kernel.processes.values() for m in process.space.mappings.values()]
    caches = {mapping.cache for mapping in mappings if mapping.cache}
    mapped = sum(cache.mapped().bit_count() for cache in caches)
    inactive_file = zone.cache - zone.shmem - reclaim.active.size  # with reads in flight
    inactive = kernel.memory.swap.inactive
    inactive_anon = sum((pages & (m.private ^ m.swapped)).bit_count() for m, pages in inactive)
    figures = {
        "MemTotal": zone.total,
        "MemFree": zone.free,
        "Buffers": 0,
        "Cached": zone.cache,
        "Active": zone.anon - inactive_anon + reclaim.active.size,
        "Inactive": inactive_anon + zone.shmem + inactive_file,
        "Active(anon)": zone.anon - inactive_anon,
        "Inactive(anon)": inactive_anon + zone.shmem,
        "Active(file)": reclaim.active.size,
        "Inactive(file)": inactive_file,
        "SwapTotal": kernel.memory.swap.size,
        "SwapFree": kernel.memory.swap.free,
        "AnonPages": zone.anon,
        "Mapped": mapped + sum(mapping.kernel_owned for mapping in mappings),
        "Shmem": zone.shmem,
        "Slab": zone.kernel["slab"],
        "KernelStack": zone.kernel.get("stacks", 0),
        "PageTables": zone.kernel.get("page_tables", 0),
    }
    return {name: count * PAGE_KB for name, count in figures.items()}


def snapshot(kernel: Kernel, name: str) -> Snapshot:
    info, memory, census = meminfo(kernel), kernel.profile.memory, Census()
    kernel_kb = sum(kernel.memory.zone.kernel.values()) * PAGE_KB
    pool_kb = kernel.memory.zone.kernel.get(POOL, 0) * PAGE_KB
    unmapped = sum(
        (cache.resident & ~cache.mapped() | cache.locked).bit_count()
        for cache in kernel.fs.caches.values()
    )
    ram = {
        "reserved": memory.reserved // KB,
        "kernel_image": memory.ram // KB - memory.reserved // KB - info["MemTotal"],
        "kernel": kernel_kb - info["PageTables"] - pool_kb,
        POOL: pool_kb,
        "page_tables": info["PageTables"],
        "anonymous": info["AnonPages"],
        "shared_memory": info["Shmem"],
        "cache_mapped": info["Cached"] - info["Shmem"] - unmapped * PAGE_KB,
        "cache_unmapped": unmapped * PAGE_KB,
        "free": info["MemFree"],
    }
    processes = tuple(map(census.process, kernel.processes.values()))
    return Snapshot(
        name=name,
        time_s=seconds(kernel.now),
        meminfo=info,
        ram_kb=ram,
        processes=processes,
        ashmem=kernel.ashmem.usage(),
        pmem=kernel.pmem.usage(),
    )
