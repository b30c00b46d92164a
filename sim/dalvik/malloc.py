"""A VM process's native heap: it grows and shrinks at its top. Left out: holes."""

from sim.kernel.memory.address_space import Mapping
from sim.kernel.memory.pageset import span
from sim.kernel.task import Body, Thread
from sim.spec.units import pages


class NativeHeap:
    def __init__(self, mapping: Mapping) -> None:
        self.mapping = mapping

    def allocate(self, thread: Thread, size: int) -> Body[None]:
        new = span(self.mapping.size, pages(size))
        self.mapping.size += pages(size)  # brk
        yield from thread.kernel.memory.touch(thread, self.mapping, new, write=True)

    def free(self, thread: Thread, size: int) -> None:
        self.mapping.size -= pages(size)
        thread.kernel.memory.discard(self.mapping, span(self.mapping.size, pages(size)))
