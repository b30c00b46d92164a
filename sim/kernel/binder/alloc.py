"""A receiver's buffer: best-fit blocks in one mapping (binder_alloc_buf and binder_free_buf).

Every page has memory behind it, except those that lie wholly in the data of a free block. Of
equally good blocks the lowest is taken, where the driver's choice depends on the shape of a tree.
"""

from __future__ import annotations

from bisect import bisect_left, insort
from collections.abc import Iterator
from typing import Generic, TypeVar

from sim.spec.units import PAGE

HEADER = 40  # sizeof(struct binder_buffer)
MIN_SPLIT = HEADER + 4  # a surplus of no more than this stays with the block

T = TypeVar("T")


class Block(Generic[T]):
    __slots__ = ("after", "before", "holder", "offset", "oneway_cost", "size")

    def __init__(
        self, offset: int, size: int, before: Block[T] | None, after: Block[T] | None
    ) -> None:
        self.offset, self.size = offset, size  # of its header; without its header
        self.before, self.after = before, after
        self.holder: T | None = None  # None while it is free
        self.oneway_cost = 0


def aligned(size: int) -> int:
    return size + 3 & -4


class Buffer(Generic[T]):
    def __init__(self, size: int) -> None:
        self.size = size
        self.oneway_space = size // 2
        self.first: Block[T] = Block(0, size - HEADER, None, None)
        self.pages = -(-size // PAGE)  # that have memory behind them
        self._free: list[tuple[int, int, Block[T]]] = []  # by size, then offset
        self._list(self.first)

    def __iter__(self) -> Iterator[Block[T]]:
        block: Block[T] | None = self.first
        while block:
            yield block
            block = block.after

    @property
    def largest(self) -> int:
        """The largest parcel for which there is a block."""
        return self._free[-1][0] if self._free else -1

    @property
    def free(self) -> int:
        return sum(size for size, _, _ in self._free)

    def allocate(self, size: int, oneway: bool, holder: T) -> Block[T] | None:
        size = aligned(size)
        at = bisect_left(self._free, (size,))
        if at == len(self._free) or (oneway and self.oneway_space < size + HEADER):
            return None
        block = self._unlist(at)
        if (surplus := block.size - size) > MIN_SPLIT:
            rest = Block(block.offset + HEADER + size, surplus - HEADER, block, block.after)
            if block.after:
                block.after.before = rest
            block.size, block.after = size, rest
            self._list(rest)
        block.holder = holder
        if oneway:
            block.oneway_cost = size + HEADER
            self.oneway_space -= block.oneway_cost
        return block

    def release(self, block: Block[T]) -> None:
        self.oneway_space += block.oneway_cost
        block.holder, block.oneway_cost = None, 0
        if (after := block.after) and after.holder is None:
            self._unlist(bisect_left(self._free, (after.size, after.offset)))
            _join(block, after)
        if (before := block.before) and before.holder is None:
            self._unlist(bisect_left(self._free, (before.size, before.offset)))
            _join(before, block)
            block = before
        self._list(block)

    def _list(self, block: Block[T]) -> None:
        insort(self._free, (block.size, block.offset, block))
        self.pages -= _whole_pages(block.offset + HEADER, block.size)

    def _unlist(self, at: int) -> Block[T]:
        size, offset, block = self._free.pop(at)
        self.pages += _whole_pages(offset + HEADER, size)
        return block


def _whole_pages(start: int, size: int) -> int:
    count = (start + size) // PAGE + -start // PAGE
    return count if count > 0 else 0


def _join(block: Block[T], after: Block[T]) -> None:
    block.size += HEADER + after.size
    block.after = after.after
    if after.after:
        after.after.before = block
