"""The Compiler thread and its queue, which both kinds of JIT share (vm/compiler/Compiler.c).

No machine code is made. The interpreter reports each block that it has run, and the JIT says
whether that was compiled code, and so what it cost. Compiling takes CPU time on a thread of its
own, and a translation serves only once that thread has finished it.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from sim.dalvik.jit.cache import CodeCache
from sim.kernel import loader
from sim.kernel.task import Body, Thread

if TYPE_CHECKING:
    from sim.dalvik.interp.blocks import Block
    from sim.dalvik.interp.machine import Machine

THREAD = "Compiler"
HIGH_WATER = 75  # of the queue's 100 places; nothing is selected above it
# Bytes beside the instructions themselves; assumed.
HEADER, CHAINING_CELL, CHECK = 40, 12, 8
PROFILING = 9  # ARM instructions that mterp adds to a branch or a call when there is a JIT

# Where control is, when it is not in compiled code: about to be counted, or not.
COUNTED, UNCOUNTED = True, False


@dataclass(frozen=True, slots=True)
class Exit:
    """One way through a block and out of it. Its costs are as the meter counts them."""

    block: Block
    interpreted: int
    compiled: int
    instructions: int
    counted: bool  # it ends in a branch or a call, whose target the interpreter profiles


class Order(NamedTuple):
    size: int
    install: Callable[[], None]


class Compiler:
    def __init__(self, machine: Machine, cache: CodeCache) -> None:
        self.machine, self.cache, self.settings = machine, cache, cache.settings
        self.queue: deque[Order] = deque()
        self.caller: Any = COUNTED  # where the latest call came from
        self.where: Any = UNCOUNTED  # where the latest block ran
        self.instructions = 0  # that ran compiled
        self.translations = self.chains = self.side_exits = 0
        self.compile_cycles = 0
        self._resets = cache.resets
        self._thread: Thread | None = None

    def ran(self, came_from: Any, way_out: Exit) -> Any:
        """Pay for a block. The answer comes back as `came_from` with the frame's next block."""
        raise NotImplementedError

    def forget(self) -> None:
        """The cache has been wiped."""
        raise NotImplementedError

    def call(self, came_from: Any, way_out: Exit) -> Any:
        self.caller = where = self.ran(came_from, way_out)
        self.where = UNCOUNTED  # a native method runs outside the cache
        return UNCOUNTED if where is COUNTED else where

    def threw(self, where: Any) -> Any:
        """Compiled code leaves every exception to the interpreter."""
        self.side_exits += not isinstance(where, bool)
        self.caller = COUNTED
        self.where = UNCOUNTED
        return UNCOUNTED

    @property
    def accepting(self) -> bool:
        return len(self.queue) < HIGH_WATER and not self.cache.full

    def enqueue(self, size: int, install: Callable[[], None]) -> None:
        self.queue.append(Order(size, install))
        self.machine.until = 0  # let the compiler start now, not at the end of the slice

    def pause(self, thread: Thread) -> Body[None]:
        """The program's thread is about to let time pass."""
        self.cache.in_use = not isinstance(self.where, bool)
        if self.queue and self._thread is None:
            known = (other for other in thread.process.threads if other.name == THREAD)
            idle = next((other for other in known if not other.busy), None)
            self._thread = idle or (yield from loader.create_thread(thread, THREAD))
        if self.queue and self._thread and not self._thread.busy:
            self._thread.start(self._work(self._thread))

    def resume(self) -> None:
        self.cache.in_use = False
        if self._resets != self.cache.resets:
            self._resets = self.cache.resets
            self.queue.clear()
            self.forget()

    def _work(self, thread: Thread) -> Body[None]:
        cache, costs = self.cache, self.cache.costs
        while self.queue:
            order, resets = self.queue.popleft(), cache.resets
            if cache.full:
                continue
            cycles = costs.compile_unit + order.size * costs.compile_byte
            yield thread.compute(cycles)
            self.compile_cycles += cycles
            if resets == cache.resets == self._resets and cache.reserve(order.size):
                self.translations += 1
                order.install()
                yield from cache.write(thread)
