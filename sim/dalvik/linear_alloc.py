"""LinearAlloc: the region for classes' methods, fields and vtables. Nothing in it is ever freed."""

from __future__ import annotations

from copy import copy

from sim.dalvik.heap_pages import ashmem
from sim.kernel.memory.address_space import AddressSpace
from sim.kernel.memory.pageset import span
from sim.kernel.task import Body, Thread
from sim.spec.dalvik import DalvikRules
from sim.spec.units import PAGE, pages

START = 4100  # its first page is a guard


class Abort(Exception):
    """dvmAbort: the VM cannot go on."""


class LinearAlloc:
    def __init__(self, space: AddressSpace, rules: DalvikRules) -> None:
        self.rules, self.limit = rules, rules.linear_alloc
        self.mapping = ashmem(space, "dalvik-LinearAlloc", self.limit)
        self.used = START

    def forked(self, space: AddressSpace) -> LinearAlloc:
        child = copy(self)
        child.mapping = space.twin(self.mapping)
        return child

    def allocate(self, thread: Thread, size: int, classes: int) -> Body[None]:
        if self.used + size > self.limit:
            line = self.rules.overflow_line.format(limit=self.limit, last=size // max(classes, 1))
            thread.kernel.log(thread, "E", "dalvikvm", line)
            raise Abort(f"LinearAlloc exceeded capacity ({self.limit})")
        first = self.used // PAGE
        self.used += size
        new = span(first, pages(self.used) - first)
        yield from thread.kernel.memory.touch(thread, self.mapping, new, write=True)
