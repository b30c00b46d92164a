"""Dalvik's trace JIT (vm/interp/Jit.c, and common_updateProfile in mterp's footer.S).

The interpreter counts down a shared, hashed counter at each branch and call target. When one
expires it enters the translation there, if there is one. If not, and the target has expired
before, a trace is selected from it: as far as a conditional branch, a switch, a call, a return or
a throw, through gotos. A trace leaves by chaining cells, which come to jump straight to the next.
Left out: inlining, loop optimisation, mispredicted virtual calls, and the entry table's growth.
"""

from __future__ import annotations

from functools import partial
from random import Random
from typing import TYPE_CHECKING

from sim.dalvik.interp.blocks import LONGEST_TRACE, Block, kind
from sim.dalvik.interp.costs import SHIFT
from sim.dalvik.jit.cache import CodeCache
from sim.dalvik.jit.compiler import (
    CHAINING_CELL,
    CHECK,
    COUNTED,
    HEADER,
    PROFILING,
    Compiler,
    Exit,
)

if TYPE_CHECKING:
    from sim.dalvik.interp.machine import Machine

FILTER = 32  # JIT_TRACE_THRESH_FILTER_SIZE
UNFILTERED = 6  # a threshold this low needs only one expiry
# ARM instructions; assumed.
LOOK_UP, CHAIN, SELECT = 40, 2000, 120  # the entry table; patching a cell; each one selected


class Leg:
    """A block's place in one trace. `links` holds where its compiled code can go on to."""

    __slots__ = ("hot", "links")

    def __init__(self, block: Block) -> None:
        self.links: dict[Block, Leg] = {}
        # What follows a call, or a trace that was only cut short, is as hot as this is.
        self.hot = kind(block.instructions[-1]) not in ("if", "switch")


class TraceJit(Compiler):
    def __init__(self, machine: Machine, cache: CodeCache) -> None:
        super().__init__(machine, cache)
        self.counters = [self.settings.threshold] * self.settings.counters
        self.entries: dict[Block, Leg | None] = {}  # None while it is being compiled
        self._filter: list[tuple[Block, int] | None] = [None] * FILTER
        self._random = Random(0)
        self._legs: list[Leg] = []

    def ran(self, came_from: Leg | bool, way_out: Exit) -> Leg | bool:
        block = way_out.block
        if isinstance(came_from, Leg):
            leg = came_from.links.get(block) or self._leave(came_from, block)
        else:
            leg = self._count(block) if came_from is COUNTED else None
        if leg is None:
            self.machine.meter += way_out.interpreted
            self.where = way_out.counted
            return way_out.counted
        self.machine.meter += way_out.compiled
        self.instructions += way_out.instructions
        self.where = leg
        return leg

    def forget(self) -> None:
        for leg in self._legs:
            leg.links.clear()
        self._legs.clear()
        self.entries.clear()

    def _count(self, block: Block) -> Leg | None:
        self.machine.meter += PROFILING << SHIFT
        counters = self.counters
        slot = (block.address ^ block.address >> 12) % len(counters)
        counters[slot] -= 1
        if counters[slot]:
            return None
        counters[slot] = self.settings.threshold
        self.machine.meter += LOOK_UP << SHIFT
        if block not in self.entries and self._expired_before(block):
            self._select(block)
        return self.entries.get(block)

    def _expired_before(self, block: Block) -> bool:
        """Counters are shared, so one expiry may be the work of other code."""
        key = block.siblings[0], block.address >> 1 & 15  # the method, and four bits of the pc
        if key in self._filter:
            self._filter[self._filter.index(key)] = None
            return True
        self._filter[self._random.randrange(FILTER)] = key
        return self.settings.threshold <= UNFILTERED

    def _leave(self, last: Leg, block: Block) -> Leg | None:
        """Through a cell that is not chained yet."""
        self.machine.meter += LOOK_UP << SHIFT
        if target := self.entries.get(block):
            self.machine.meter += CHAIN << SHIFT
            self.chains += 1
            last.links[block] = target
            return target
        self.side_exits += 1
        if not last.hot:
            return self._count(block)
        if block not in self.entries:
            self._select(block)
        return None

    def _select(self, head: Block) -> None:
        if not self.accepting:
            return
        blocks, length = [head], len(head.instructions)
        while (more := blocks[-1].next) and more not in blocks:
            if (
                length + len(more.instructions) > LONGEST_TRACE
                or kind(more.instructions[0]) == "switch"
            ):
                break
            blocks.append(more)
            length += len(more.instructions)
        self.machine.meter += length * SELECT << SHIFT
        self.entries[head] = None
        code = sum(block.size + block.checks * CHECK for block in blocks)
        self.enqueue(
            HEADER + code + blocks[-1].exits * CHAINING_CELL, partial(self._install, blocks)
        )

    def _install(self, blocks: list[Block]) -> None:
        legs = {block: Leg(block) for block in blocks}
        for block, leg in legs.items():
            if block.next and block.next in legs:
                leg.links[block.next] = legs[block.next]
        self._legs += legs.values()
        self.entries[blocks[0]] = legs[blocks[0]]
