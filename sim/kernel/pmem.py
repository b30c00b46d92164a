"""The pmem pool that windows are drawn in: contiguous memory that Linux never sees.

It is handed out by best fit, as SurfaceFlinger's SimpleBestFitAllocator does, so it can fragment.
Left out: the pools of the camera, the DSP and the GPU, which are the rest of memory.reserved.
"""

from typing import NamedTuple

from sim.results import shared_memory as records
from sim.spec.units import PAGE_KB


class Block(NamedTuple):
    """In pages."""

    start: int
    size: int
    name: str


class Pmem:
    def __init__(self, size: int) -> None:
        self.size, self.peak = size, 0
        self.blocks: list[Block] = []  # by address

    @property
    def used(self) -> int:
        return sum(block.size for block in self.blocks)

    def allocate(self, size: int, name: str) -> Block | None:
        starts = [0, *(block.start + block.size for block in self.blocks)]
        ends = [*(block.start for block in self.blocks), self.size]
        gaps = [(end - start, start) for start, end in zip(starts, ends, strict=True)]
        fit = min((gap for gap in gaps if gap[0] >= size), default=None)
        if fit is None:
            return None
        block = Block(fit[1], size, name)
        self.blocks = sorted([*self.blocks, block])
        self.peak = max(self.peak, self.used)
        return block

    def free(self, block: Block) -> None:
        self.blocks.remove(block)

    def usage(self) -> records.Pmem | None:
        if not self.size:
            return None
        return records.Pmem(
            size_kb=self.size * PAGE_KB,
            used_kb=self.used * PAGE_KB,
            peak_kb=self.peak * PAGE_KB,
            blocks=tuple(
                records.PmemBlock(name=block.name, size_kb=block.size * PAGE_KB)
                for block in self.blocks
            ),
        )
