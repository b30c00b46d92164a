"""A method JIT, the design that Dalvik turned down, to compare the trace JIT with.

Calls and branches count against their method. At twice the threshold, which is what a trace
needs too, the whole method is compiled, cold paths included, and even a running loop moves over.
The code is as good as a trace's. Left out: the inlining that could make it better, and larger.
"""

from __future__ import annotations

from collections import Counter
from functools import partial
from typing import TYPE_CHECKING

from sim.dalvik.interp.blocks import Block, kind
from sim.dalvik.interp.costs import SHIFT
from sim.dalvik.jit.cache import CodeCache
from sim.dalvik.jit.compiler import CHAINING_CELL, CHECK, COUNTED, HEADER, PROFILING, Compiler, Exit

if TYPE_CHECKING:
    from sim.dalvik.interp.machine import Machine


class MethodJit(Compiler):
    def __init__(self, machine: Machine, cache: CodeCache) -> None:
        super().__init__(machine, cache)
        self.counts: Counter[Block] = Counter()  # by the method's first block
        self.compiled: set[Block] = set()

    def ran(self, came_from: Block | bool, way_out: Exit) -> Block | bool:
        block = way_out.block
        if block in self.compiled:
            self.machine.meter += way_out.compiled
            self.instructions += way_out.instructions
            self.where = block
            return block
        if came_from is COUNTED or isinstance(came_from, Block):
            self.side_exits += isinstance(came_from, Block)
            self._count(block.siblings)
        self.machine.meter += way_out.interpreted
        self.where = way_out.counted
        return way_out.counted

    def forget(self) -> None:
        self.counts.clear()
        self.compiled.clear()

    def _count(self, blocks: dict[int, Block]) -> None:
        self.machine.meter += PROFILING << SHIFT
        self.counts[blocks[0]] += 1
        if self.counts[blocks[0]] != 2 * self.settings.threshold:
            return
        if self.accepting:
            code = sum(map(_size, blocks.values()))
            self.enqueue(HEADER + code, partial(self.compiled.update, blocks.values()))
        else:
            self.counts[blocks[0]] = 0


def _size(block: Block) -> int:
    """A branch stays inside the method, but a call or a switch needs its cells as in a trace."""
    leaves = kind(block.instructions[-1]) in ("invoke", "switch")
    return block.size + block.checks * CHECK + leaves * block.exits * CHAINING_CELL
