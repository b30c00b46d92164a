"""What a register can hold, and what it holds where two paths meet.

A primitive value is the set of uses that it allows, as bits, so merging is intersection. A byte
can serve as a byte, a short or an int; the constant 0 as any narrow type or as null. No bits at
all is a register that is unset, or that paths disagree about.
"""

from typing import NamedTuple, TypeAlias

from sim.dex.classes import Class, Known
from sim.dex.items import OBJECT, PUBLIC
from sim.dex.linker import Linker
from sim.dex.resolve import SOME_BOOT_CLASS

BOOLEAN, BYTE, SHORT, CHAR, INT, FLOAT, NULL, LONG, DOUBLE = (1 << bit for bit in range(9))
NARROW, WIDE = INT | FLOAT, LONG | DOUBLE
HIGH = 2  # a wide value's bits, shifted by this, mark its second register
USES = {
    "Z": BOOLEAN,
    "B": BYTE,
    "S": SHORT,
    "C": CHAR,
    "I": INT,
    "F": FLOAT,
    "J": LONG,
    "D": DOUBLE,
}
_WORDS = {
    NULL: "zero",
    BOOLEAN: "a boolean",
    BYTE: "a byte",
    SHORT: "a short",
    CHAR: "a char",
    INT: "an int",
    FLOAT: "a float",
    LONG: "a long",
    DOUBLE: "a double",
    WIDE << HIGH: "the second half of a wide value",
}


class Unbuilt(NamedTuple):
    """An object whose constructor has not run."""

    of: Class
    pc: int  # of its new-instance, or -1 for a constructor's `this`


Type: TypeAlias = int | Class | Unbuilt


class Unverifiable(Exception):
    """Sound code that Dalvik rejects outright, because of something that the release lacks."""

    def __init__(self, pc: int, absent: str, cause: str) -> None:
        super().__init__(cause)
        self.pc = pc
        self.absent = absent
        self.cause = cause


def constant(value: int) -> int:
    uses = NARROW | (NULL if value == 0 else 0) | (BOOLEAN if 0 <= value <= 1 else 0)
    uses |= (BYTE if -0x80 <= value < 0x80 else 0) | (SHORT if -0x8000 <= value < 0x8000 else 0)
    return uses | (CHAR if 0 <= value <= 0xFFFF else 0)


def describe(held: Type) -> str:
    if isinstance(held, Unbuilt):
        return f"an unconstructed {held.of}"
    if isinstance(held, Class):
        return str(held)
    return next((words for bits, words in _WORDS.items() if held & bits), "no usable value")


def innermost(held: Class) -> Class:
    while held.element:
        held = held.element
    return held


class Types:
    def __init__(self, linker: Linker) -> None:
        self.linker = linker
        narrow, wide = (0, 0) if linker.rules.typed_floats else (NARROW, WIDE)
        self.primitives = {
            "Z": BOOLEAN | BYTE | SHORT | CHAR | INT | narrow,
            "B": BYTE | SHORT | INT | narrow,
            "S": SHORT | INT | narrow,
            "C": CHAR | INT | narrow,
            "I": INT | narrow,
            "F": FLOAT | narrow,
            "J": LONG | wide,
            "D": DOUBLE | wide,
            "V": 0,
        }
        self._classes: dict[str, Class] = {}
        self._common: dict[tuple[Class, Class], Class] = {}

    def of(self, descriptor: str) -> int | Class:
        return self.primitives[descriptor] if len(descriptor) == 1 else self.named(descriptor)

    def named(self, descriptor: str) -> Class:
        """The class in a signature, which need not exist."""
        if descriptor not in self._classes:
            self._classes[descriptor] = self.linker.find(descriptor) or self._absent(descriptor)
        return self._classes[descriptor]

    def _absent(self, descriptor: str) -> Class:
        found = Class(descriptor.lstrip("["), PUBLIC, known=Known.ABSENT)
        while found.descriptor != descriptor:
            found = self._array_of(found)
        return found

    def _array_of(self, element: Class) -> Class:
        name = "[" + element.descriptor
        if name not in self._classes:
            root = self.linker.find(OBJECT)
            made = Class(name, PUBLIC, superclass=root, element=element)
            self._classes[name] = self.linker.loaded.get(name, made)
        return self._classes[name]

    def assignable(self, source: Class, target: Class) -> bool:
        """Dalvik leaves it to the running program to check that an interface is implemented."""
        return source is target or target.is_interface or _instance_of(source, target)

    def merge(self, first: Type, second: Type) -> Type:
        if isinstance(first, int):
            if isinstance(second, int):
                return first & second
            return second if first & NULL and isinstance(second, Class) else 0
        if isinstance(first, Class) and isinstance(second, Class):
            return self.common(first, second)
        if isinstance(second, int):
            return self.merge(second, first)
        return first if first == second else 0

    def common(self, first: Class, second: Class) -> Class:
        if (first, second) not in self._common:
            self._common[first, second] = self._dig(first, second)
        return self._common[first, second]

    def _dig(self, first: Class, second: Class) -> Class:
        for one, other in (first, second), (second, first):
            if one is other or one.known is Known.ABSENT or one in other.interfaces:
                return one
        if first.element and second.element:
            if len(first.element.descriptor) > 1 and len(second.element.descriptor) > 1:
                return self._array_of(self.common(first.element, second.element))
            return first if first.descriptor == second.descriptor else self.named(OBJECT)
        above = set(first.lineage())
        found = next((c for c in second.lineage() if c in above), None) or self.named(OBJECT)
        if (
            found.superclass
            or first.element
            or second.element
            or OBJECT in (first.descriptor, second.descriptor)
        ):
            return found
        for one, other in (first, second), (second, first):
            if _untabled(one) or (one.is_interface and one.boot and _partly_known(other)):
                return SOME_BOOT_CLASS
        return found


def _untabled(held: Class) -> bool:
    return any(ancestor.known is Known.ASSUMED for ancestor in held.lineage())


def _partly_known(held: Class) -> bool:
    return any(
        c.known in (Known.TABLED, Known.ASSUMED) for c in (*held.lineage(), *held.interfaces)
    )


def _instance_of(source: Class, target: Class) -> bool:
    while source.element and target.element:
        source, target = source.element, target.element
    if len(source.descriptor) == 1 or len(target.descriptor) == 1:
        return source.descriptor == target.descriptor
    if target.descriptor == OBJECT or target.known in (Known.ABSENT, Known.ASSUMED):
        return True
    if target in source.lineage() or target in source.interfaces:
        return True
    if target.is_interface:
        return target.boot and _partly_known(source)
    return target.known is Known.TABLED and _untabled(source)
