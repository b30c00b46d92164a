"""ashmem's regions, and the pmem pool."""

from sim.results.base import Record


class AshmemRegion(Record):
    name: str
    size_kb: int
    resident_kb: int
    unpinned_kb: int  # whether or not it has been purged since
    purged_kb: int  # freed by purges, over its life
    processes: tuple[str, ...]


class PmemBlock(Record):
    name: str
    size_kb: int


class Pmem(Record):
    """It lies in memory.reserved, so neither /proc/meminfo nor any process's figures count it."""

    size_kb: int
    used_kb: int
    peak_kb: int
    blocks: tuple[PmemBlock, ...] = ()


class Pin(Record):
    """The answer to a `pin` step."""

    time_s: float
    process: str
    region: str
    purged: bool
