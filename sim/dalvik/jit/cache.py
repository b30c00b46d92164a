"""A process's code cache (vm/compiler/Compiler.c), and what it does for described work.

The cache is private and dirty, and fills from the bottom. Once it is full nothing is compiled
until a collection discards all of it. An app that is only a description has no traces to count,
so its hot code is found at a rate that falls off exponentially.
Left out: the delay before the compiler starts, and patching.
"""

from __future__ import annotations

from math import exp

from sim.kernel.memory.address_space import Mapping
from sim.kernel.memory.pageset import span
from sim.kernel.task import Body, Process, Thread
from sim.spec.bytecode import BytecodeCosts, Compiler, JitMode
from sim.spec.units import PAGE, pages

NAME = "dalvik-jit-code-cache"


class CodeCache:
    def __init__(
        self, process: Process, mode: JitMode, settings: Compiler, costs: BytecodeCosts
    ) -> None:
        self.process, self.mode, self.settings, self.costs = process, mode, settings, costs
        self.used = self.peak = 0  # bytes
        self.full = False
        self.resets = 0
        self.in_use = False  # a thread is inside compiled code, so a reset must wait
        self._hot = costs.hot_methods if mode == "method" else costs.hot_traces
        self._described = 0  # of `used`
        self._mapping: Mapping | None = None

    def reserve(self, size: int) -> bool:
        """Take room for a translation. False, from now until a reset, if it does not fit."""
        self.full = self.full or self.used + size > self.settings.code_cache
        if not self.full:
            self.used += size
            self.peak = max(self.peak, self.used)
        return not self.full

    def write(self, thread: Thread) -> Body[None]:
        """Dirty the pages that have been reserved."""
        if self._mapping is None:
            self._mapping = self.process.space.map(NAME, pages(self.settings.code_cache))
        yield from thread.kernel.memory.touch(
            thread, self._mapping, span(0, pages(self.used)), True
        )

    def collected(self) -> None:
        """A collection is the safe point at which a full cache is wiped. Its pages stay dirty."""
        if self.full and not self.in_use:
            self.used = self._described = 0
            self.full = False
            self.resets += 1

    def described(self, thread: Thread, cycles: float) -> Body[float]:
        """What work that takes `cycles` without a JIT takes now, compiling included."""
        costs = self.costs
        bytecode = cycles * costs.interpreted_share
        if not bytecode:
            return cycles
        cold, rate = 1 - self._described / self._hot, bytecode / max(costs.warm_up, 1)
        found = 0 if self.full else int(self._hot * cold * (1 - exp(-rate)))
        room = self.settings.code_cache - self.used
        still_cold = cold * (1 - exp(-rate)) / rate if 0 < found <= room else cold  # on average
        cycles -= bytecode * (1 - still_cold) * (1 - 1 / costs.jit_speedup)
        if found:
            size, dirty = min(found, room), pages(self.used) * PAGE
            self.reserve(size)
            self.full = found > room
            self._described += size
            cycles += size * costs.compile_byte
            if self.used > dirty:
                yield from self.write(thread)
        return cycles
