"""Makes a program's objects in the VM's heap, and keeps its interned strings (vm/alloc/Alloc.c).

Objects that fit below the heap's limit are made at once and reported together when time next
passes. One that does not fit takes the heap's slow path, with its collections.
Left out: addresses, and so fragmentation.
"""

from __future__ import annotations

import struct
from array import array
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from hashlib import blake2b
from operator import attrgetter
from typing import TYPE_CHECKING

from sim.dalvik.heap import OutOfMemoryError
from sim.dalvik.interp.costs import COPIED_BYTES, SHIFT
from sim.dalvik.interp.objects import (
    ARRAY_HEADER,
    Array,
    Fault,
    Guest,
    Object,
    Thrown,
    Value,
    chunk,
)
from sim.kernel.task import Body, Thread

if TYPE_CHECKING:
    from sim.dalvik.interp.machine import Machine

HEAP_BASE = 0x40000000  # identity hashes are addresses, and should look like them
_LONGEST_ARRAY = 2**31 - 1  # in bytes


def intern_key(text: str) -> bytes:
    """Substrings share their characters in the heap, so the host must not keep a copy of each."""
    return blake2b(text.encode(errors="surrogatepass"), digest_size=24).digest()


class Allocator:
    def __init__(self, machine: Machine) -> None:
        self.machine, self.heap = machine, machine.vm.heap
        self.all: list[Object] = []  # until a collection sweeps them
        self.room = self._granted = 0  # bytes: left to allocate at once, and at the slice's start
        self.swept = self.total_bytes = 0  # objects freed, and bytes made, so far
        self.literals: dict[bytes, Object] = {}  # interned for good
        self.interned: dict[bytes, Object] = {}  # while something else holds them
        self.identities: dict[Object, int] = {}
        self.finalizable: list[Object] = []  # whose finalize() has yet to be called
        self.pending: deque[Object] = deque()  # those of them that have died
        self._hashed = 0
        self._finalizing = False
        self._price = machine.prices.allocate << SHIFT
        string = machine.loader.find("Ljava/lang/String;")
        self._string, self._chars = string.type, machine.loader.array("[C")
        self._slots = [string.slot(name) for name in ("value", "offset", "count")]
        self.window: Callable[[Value], tuple[Value, ...]] = attrgetter(*self._slots)

    @property
    def total_objects(self) -> int:
        return self.swept + len(self.all)

    def resume(self) -> None:
        self.room = self._granted = self.heap.room

    def pause(self, thread: Thread) -> Body[None]:
        """Report what has been made. It must come first, before anything can collect."""
        made, self.room, self._granted = self._granted - self.room, 0, 0
        if made:
            self.total_bytes += made
            yield from self.heap.claim(thread, made)

    def totals(self) -> tuple[int, int]:
        """Runtime.totalMemory and freeMemory."""
        used = self.heap.source.total_allocated + self._granted - self.room
        total = max(used, self.heap.source.total_footprint)
        return total, total - used

    def new(self, kind: type[Object]) -> Object | None:
        if kind.size > self.room:
            return None
        self.room -= kind.size
        self.machine.meter += self._price
        self.all.append(made := kind())
        return made

    def new_slowly(self, kind: type[Object]) -> Guest[Value]:
        yield from self.take(kind.size)
        self.all.append(made := kind())
        if kind.klass.finalizer:
            self.finalizable.append(made)
        return made

    def new_array(self, kind: type[Array], length: int) -> Guest[Value]:
        if length < 0:
            raise Fault("NegativeArraySizeException", str(length))
        if length * kind.width > _LONGEST_ARRAY:
            raise Fault("OutOfMemoryError", "array size too large")
        size = chunk(ARRAY_HEADER + length * kind.width)
        yield from self.take(size)
        self.machine.work(size // COPIED_BYTES // 4)  # clearing is quicker than copying
        self.all.append(made := kind())
        made.size, made.items = size, kind.blank * length
        return made

    def array_of(self, kind: type[Array], items: Sequence[Value]) -> Guest[Value]:
        made = yield from self.new_array(kind, len(items))
        del made.items[:]
        made.items.extend(items)
        return made

    def fill(self, target: Value, data: bytes) -> None:
        """fill-array-data. Floats are kept as the bits that they come in."""
        code = getattr(target.items, "typecode", "i" if target.width == 4 else "q")
        values = struct.unpack(f"<{len(data) // target.width}{code}", data)
        if len(values) > len(target.items):
            raise Fault("ArrayIndexOutOfBoundsException")
        self.machine.work(len(data) // COPIED_BYTES)
        listed = isinstance(target.items, list)
        target.items[: len(values)] = values if listed else array(code, values)

    def copy(self, original: Value) -> Guest[Value]:
        self.machine.work(original.size // COPIED_BYTES)
        if isinstance(original, Array):
            return (yield from self.array_of(type(original), original.items))
        made = yield from self.new_slowly(type(original))
        for slot in original.klass.slots:
            setattr(made, slot, getattr(original, slot))
        return made

    def take(self, size: int) -> Guest[None]:
        self.machine.meter += self._price
        if size <= self.room:
            self.room -= size
            return
        yield from self.finalize()
        if not (yield self._claim(size)):
            raise Fault("OutOfMemoryError")

    def string(self, text: str) -> Guest[Value]:
        chars = yield from self.array_of(self._chars, array("H", map(ord, text)))
        made = self.new(self._string) or (yield from self.new_slowly(self._string))
        for slot, value in zip(self._slots, (chars, 0, len(text)), strict=True):
            setattr(made, slot, value)
        return made

    def text(self, string: Value) -> str:
        """One character for each UTF-16 unit."""
        chars, offset, count = self.window(string)
        self.machine.work(count)
        return "".join(map(chr, chars.items[offset : offset + count]))

    def literal(self, text: str) -> Guest[Value]:
        key = intern_key(text)
        if key not in self.literals:
            made = self.interned.get(key) or (yield from self.string(text))
            self.literals.setdefault(key, self.interned.pop(key, made))
        return self.literals[key]

    def intern(self, string: Object) -> Object:
        key = intern_key(self.text(string))
        return self.literals.get(key) or self.interned.setdefault(key, string)

    def identity(self, target: Object) -> int:
        if target not in self.identities:
            self._hashed += target.size
            self.identities[target] = HEAP_BASE + self._hashed % HEAP_BASE
        return self.identities[target]

    def collect(self) -> Guest[None]:
        yield self.heap.collect(self.machine.thread)
        yield from self.finalize()

    def finalize(self) -> Guest[None]:
        """HeapWorker's job, done here by the program's thread. Exceptions are ignored."""
        if self._finalizing or not self.pending:
            return
        self._finalizing = True
        try:
            while self.pending:
                dead = self.pending.popleft()
                assert dead.klass.finalizer
                with suppress(Fault, Thrown):
                    yield from dead.klass.finalizer.run(self.machine.stack, dead)
        finally:
            self._finalizing = False

    def _claim(self, size: int) -> Body[bool]:
        try:
            yield from self.heap.claim(self.machine.thread, size)
        except OutOfMemoryError:
            return False
        self.total_bytes += size
        return True
