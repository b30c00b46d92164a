"""The pages behind a heap: its spaces, bitmaps, card table and mark stack (vm/alloc/).

Objects fill a space from the bottom. The marks are outside it and resident only during a
collection, which therefore leaves the zygote's pages shared. With embedded mark bits there are no
bitmaps, and a collection writes to every page that holds a live object.
Left out: before 2.3 each space has a pair of bitmaps; here one pair covers all.
"""

from __future__ import annotations

from copy import copy

from sim.kernel.memory.address_space import AddressSpace, Mapping
from sim.kernel.memory.pageset import span
from sim.kernel.task import Body, Process, Thread
from sim.spec.dalvik import Regions
from sim.spec.units import PAGE, pages

BYTES_PER_MARK_BYTE = 64  # one bit for every 8 bytes
BYTES_PER_CARD = 128


def ashmem(space: AddressSpace, name: str, size: int) -> Mapping:
    """Dalvik maps its regions privately, so they behave as anonymous memory."""
    return space.map(f"/dev/ashmem/{name}", pages(size))


class HeapPages:
    def __init__(self, process: Process, names: Regions, maximum: int, zygote: bool) -> None:
        self.memory, self.maximum = process.kernel.memory, maximum
        space = process.space
        self.active = ashmem(space, names.heaps[0] if zygote else names.lone_heap, maximum)
        self.old: list[Mapping] = []
        self.frozen = 0  # bytes in older heaps
        self.base = 0  # the page of `active` at which the active heap starts
        self.top = 0  # bytes of the active heap that have pages
        self.bitmaps: list[Mapping] = []  # that of live objects, then the spare one for marks
        if process.kernel.profile.dalvik.mark_bits == "separate":
            self.bitmaps = [ashmem(space, n, maximum // BYTES_PER_MARK_BYTE) for n in names.bitmaps]
        self.stack = ashmem(space, names.mark_stack, maximum // 3)
        self.cards = ashmem(space, names.cards, maximum // BYTES_PER_CARD) if names.cards else None

    @property
    def spaces(self) -> list[Mapping]:
        return [*self.old, self.active]

    def forked(self, space: AddressSpace) -> HeapPages:
        child, twin = copy(self), space.twin
        child.active, child.stack = twin(self.active), twin(self.stack)
        child.old, child.bitmaps = list(map(twin, self.old)), list(map(twin, self.bitmaps))
        child.cards = self.cards and twin(self.cards)
        return child

    def split(self, name: str, footprint: int) -> None:
        """Leave `footprint` bytes behind. A heap of the same name goes on in the same mapping."""
        self.frozen, self.top = self.frozen + footprint, 0
        if self.active.name.endswith(name):
            self.base += pages(footprint)
        else:
            self.old.append(self.active)
            self.active = ashmem(self.active.space, name, self.maximum - self.frozen)

    def grow(self, thread: Thread, allocated: int) -> Body[None]:
        """New objects dirty their pages, their bits and their cards."""
        low, self.top = self.top, pages(allocated) * PAGE
        new = span(self.base + low // PAGE, (self.top - low) // PAGE)
        yield from self.memory.touch(thread, self.active, new, write=True)
        tables = (self.bitmaps[0] if self.bitmaps else None), self.cards
        for table, ratio in zip(tables, (BYTES_PER_MARK_BYTE, BYTES_PER_CARD), strict=True):
            if table and (wanted := self._covering(self.frozen + low, ratio)) & ~table.private:
                yield from self.memory.touch(thread, table, wanted, write=True)

    def mark(self, thread: Thread, live: int, stack: int) -> Body[None]:
        """Touch what marking does. `live` is the extent of the active heap's live objects."""
        memory = self.memory
        yield from memory.touch(thread, self.stack, self._within(self.stack, stack), write=True)
        if self.bitmaps:
            marks = self._covering(0, BYTES_PER_MARK_BYTE)
            yield from memory.touch(thread, self.bitmaps[1], marks, write=True)
        else:
            for space in self.old:
                yield from memory.touch(thread, space, space.anon, write=True)
            objects = self.active.anon & span(0, self.base + pages(live))
            yield from memory.touch(thread, self.active, objects, write=True)
        if memory.swap.size:
            yield from self.reuse(thread, 1)

    def reuse(self, thread: Thread, share: float) -> Body[None]:
        for space in self.spaces:
            yield from self.memory.reuse(thread, space, share)

    def clear_all_cards(self, thread: Thread) -> Body[None]:
        """memset, which dirties the whole table however small the heap."""
        if self.cards and (table := span(0, self.cards.size)) != self.cards.private:
            yield from self.memory.touch(thread, self.cards, table, write=True)

    def swap_bitmaps(self) -> None:
        """The marks are now the map of live objects. The old map and the stack are given back."""
        self.memory.discard(self.stack, self.stack.anon)
        if self.bitmaps:
            self.memory.discard(self.bitmaps[0], self.bitmaps[0].anon)
            self.bitmaps.reverse()

    def trim(self, keep: int) -> None:
        """madvise away the pages above `keep` bytes."""
        if (spare := self.top // PAGE - pages(keep)) > 0:
            self.top -= spare * PAGE
            self.memory.discard(self.active, span(self.base + pages(keep), spare))

    def _covering(self, start: int, ratio: int) -> int:
        """A table's pages for the heaps from `start` up."""
        first = start // ratio // PAGE
        return span(first, max(0, pages((self.frozen + self.top) // ratio) - first))

    @staticmethod
    def _within(mapping: Mapping, size: int) -> int:
        return span(0, min(pages(size), mapping.size))
