"""A VM process's native heap: it grows and shrinks at its top. Left out: holes."""

from sim.kernel.memory.address_space import Mapping
from sim.kernel.memory.pageset import span
from sim.kernel.task import Body, Thread
from sim.spec.units import PAGE, pages


class NativeHeap:
    def __init__(self, mapping: Mapping) -> None:
        self.mapping = mapping
        self.allocated = self._inherited = mapping.size * PAGE  # bytes

    def allocate(self, thread: Thread, size: int) -> Body[None]:
        self.allocated += size
        old, self.mapping.size = self.mapping.size, pages(self.allocated)  # brk
        new = span(old, self.mapping.size - old)
        yield from thread.kernel.memory.touch(thread, self.mapping, new, write=True)

    def free(self, thread: Thread, size: int) -> None:
        self.allocated = max(self.allocated - size, self._inherited)
        old, self.mapping.size = self.mapping.size, pages(self.allocated)
        thread.kernel.memory.discard(self.mapping, span(self.mapping.size, old - self.mapping.size))
