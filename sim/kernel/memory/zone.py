"""The one zone of RAM: how many pages each use holds, and the watermarks (mm/page_alloc.c).

Pages are counted, not numbered, so there is no fragmentation.
"""

from math import isqrt

from sim.spec.kernel import KERNEL_STACK, Memory
from sim.spec.units import PAGE_KB, pages


class Zone:
    def __init__(self, memory: Memory) -> None:
        self.total = self.free = memory.total_pages
        self.anon = 0
        self.cache = 0  # the page cache, mapped or not, with shared memory
        self.shmem = 0
        self.kernel: dict[str, int] = {}  # by purpose
        self.take_for_kernel("slab", pages(memory.slab))
        self.take_for_kernel("stacks", pages(memory.kernel_threads * KERNEL_STACK))
        self.take_for_kernel("drivers", pages(memory.drivers))
        self.set_watermarks(min(max(isqrt(16 * self.total * PAGE_KB), 128), 65536), 0)

    def set_watermarks(self, min_free_kb: int, extra_free_kb: int) -> None:
        self.min_free_kb, self.extra_free_kb = min_free_kb, extra_free_kb
        self.min, extra = min_free_kb // PAGE_KB, extra_free_kb // PAGE_KB
        self.low = self.min + extra + self.min // 4
        self.high = self.min + extra + self.min // 2

    @property
    def available(self) -> int:
        """What can be allocated without reclaiming first."""
        return self.free - self.min

    def take_for_kernel(self, purpose: str, count: int) -> None:
        assert count <= self.free, "allocate only after Memory.wait_for"
        self.free -= count
        self.kernel[purpose] = self.kernel.get(purpose, 0) + count

    def give_from_kernel(self, purpose: str, count: int) -> None:
        self.free += count
        self.kernel[purpose] = self.kernel.get(purpose, 0) - count
