"""Where the pages are, at one moment and over time."""

from sim.results.base import Record
from sim.results.shared_memory import AshmemRegion, Pmem
from sim.results.shown import Shown


class Usage(Record):
    """The figures of /proc/PID/smaps, and USS."""

    name: str
    rss_kb: int
    pss_kb: int
    uss_kb: int
    shared_clean_kb: int
    shared_dirty_kb: int
    private_clean_kb: int
    private_dirty_kb: int
    size_kb: int = 0  # of the address range, resident or not
    swap_kb: int = 0


class Region(Usage):
    """One process's mappings of one name."""


class ProcessUsage(Usage):
    pid: int
    ppid: int
    uid: int
    oom_adj: int
    threads: int = 1
    regions: tuple[Region, ...] = ()


class Snapshot(Shown):
    name: str
    time_s: float
    meminfo: dict[str, int]  # /proc/meminfo, in kB
    ram_kb: dict[str, int] = {}  # the whole of the box's RAM, in parts that do not overlap
    processes: tuple[ProcessUsage, ...]
    ashmem: tuple[AshmemRegion, ...] = ()
    pmem: Pmem | None = None

    @property
    def saved_by_sharing_kb(self) -> int:
        """What the processes would need beyond today's use if each had its own copies."""
        return sum(process.rss_kb - process.pss_kb for process in self.processes)


class Sample(Record):
    """MemTotal in four parts. Taken only when memory changes."""

    time_s: float
    free_kb: int
    cache_kb: int
    anon_kb: int
    kernel_kb: int


class Reclaim(Record):
    """Totals over the run, as in /proc/vmstat."""

    minor_faults: int = 0
    major_faults: int = 0
    pages_read: int = 0
    refaults: int = 0  # pages read again after an eviction
    pages_scanned: int = 0
    pages_evicted: int = 0
    pages_purged: int = 0  # unpinned ashmem
    kswapd_wakeups: int = 0
    direct_reclaims: int = 0
    direct_stall_ms: float = 0.0
    pages_swapped_out: int = 0
    pages_swapped_in: int = 0
