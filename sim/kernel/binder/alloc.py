"""A receiver's buffer: best-fit blocks in one mapping, backed by pages only while in use."""

from dataclasses import dataclass

from sim.spec.units import PAGE

HEADER = 40  # sizeof(struct binder_buffer)
MIN_SPLIT = HEADER + 4


@dataclass(slots=True, eq=False)
class Block:
    offset: int  # of its header
    size: int  # without the header
    free: bool = True
    oneway_cost: int = 0


class Buffer:
    def __init__(self, size: int) -> None:
        self.size = size
        self.blocks = [Block(0, size - HEADER)]  # in address order
        self.oneway_space = size // 2

    def allocate(self, size: int, oneway: bool) -> Block | None:
        size = -(-size // 4) * 4
        if oneway and self.oneway_space < size + HEADER:
            return None
        fits = [block for block in self.blocks if block.free and block.size >= size]
        if not fits:
            return None
        block = min(fits, key=lambda block: block.size)
        if block.size - size > MIN_SPLIT:
            rest = Block(block.offset + HEADER + size, block.size - size - HEADER)
            self.blocks.insert(self.blocks.index(block) + 1, rest)
            block.size = size
        block.free, block.oneway_cost = False, size + HEADER if oneway else 0
        self.oneway_space -= block.oneway_cost
        return block

    def release(self, block: Block) -> None:
        self.oneway_space += block.oneway_cost
        block.free, block.oneway_cost = True, 0
        at = self.blocks.index(block)
        for left in at, at - 1:
            if left >= 0 and [b.free for b in self.blocks[left : left + 2]] == [True, True]:
                self.blocks[left].size += HEADER + self.blocks.pop(left + 1).size

    def pages_in_use(self) -> int:
        """Pages under a block in use, or under any block's header."""
        count, last = 0, -1
        for block in self.blocks:
            end = (block.offset + HEADER + (0 if block.free else block.size) - 1) // PAGE
            count += end - max(block.offset // PAGE, last + 1) + 1
            last = end
        return count
