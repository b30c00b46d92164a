"""The parts of a DEX file that only a running VM reads: static values, annotations and lines."""

import struct
from typing import NamedTuple, TypeAlias

from sim.dex.file import DexFile, sleb, uleb
from sim.dex.items import ClassDef, Code, FieldRef, MethodRef, Proto

_DEEPEST = 32


class TypeValue(NamedTuple):
    descriptor: str


class Annotation(NamedTuple):
    type: str
    elements: dict[str, "Value"]


# A char is an int, and an enum constant is its field.
Value: TypeAlias = (
    "int | float | str | TypeValue | FieldRef | MethodRef | Proto | Annotation | list[Value] | None"
)


def static_values(dex: DexFile, owner: ClassDef) -> list[Value]:
    """Initial values of the first static fields, in order. The rest start as zero or null."""
    with dex.reading("a static value"):
        return _Values(dex, owner.values_offset).array(0) if owner.values_offset else []


def class_annotations(dex: DexFile, owner: ClassDef) -> list[Annotation]:
    """A class's own annotations, Dalvik's InnerClass and EnclosingClass among them."""
    if not owner.annotations_offset:
        return []
    with dex.reading("an annotation"):
        (at,) = struct.unpack_from("<I", dex.data, owner.annotations_offset)
        if not at:
            return []
        (count,) = struct.unpack_from("<I", dex.data, at)
        offsets = struct.unpack_from(f"<{count}I", dex.data, at + 4)
        if len(set(offsets)) < count:
            raise dex.corrupt("a class lists one annotation twice")
        return [_Values(dex, offset + 1).annotation(0) for offset in offsets]


def line_numbers(dex: DexFile, code: Code) -> list[tuple[int, int]]:
    """Pairs of pc and source line, by rising pc. Each holds until the next."""
    if not code.debug_offset:
        return []
    data, pc = dex.data, 0
    table: list[tuple[int, int]] = []
    with dex.reading("debug information"):
        line, at = uleb(data, code.debug_offset)
        skipped, at = uleb(data, at)  # the names of the parameters
        while True:
            for _ in range(skipped):
                at = uleb(data, at)[1]
            op, at, skipped = data[at], at + 1, 0
            if op == 0:
                return table
            if op == 1:
                step, at = uleb(data, at)
                pc += step
            elif op == 2:
                step, at = sleb(data, at)
                line += step
            elif op < 10:
                skipped = (3, 4, 1, 1, 0, 0, 1)[op - 3]  # operands that describe locals and files
            else:
                pc, line = pc + (op - 10) // 15, line + (op - 10) % 15 - 4
                table.append((pc, line))


class _Values:
    def __init__(self, dex: DexFile, at: int) -> None:
        self.dex = dex
        self.at = at

    def number(self) -> int:
        value, self.at = uleb(self.dex.data, self.at)
        return value

    def array(self, depth: int) -> list[Value]:
        return [self.value(depth + 1) for _ in range(self.number())]

    def annotation(self, depth: int) -> Annotation:
        kind, names = self.dex.types[self.number()], self.dex.strings
        count = self.number()
        return Annotation(kind, {names[self.number()]: self.value(depth + 1) for _ in range(count)})

    def value(self, depth: int) -> Value:
        if depth > _DEEPEST:
            raise self.dex.corrupt(f"values are nested more than {_DEEPEST} deep")
        argument, kind = divmod(self.dex.data[self.at], 32)
        self.at += 1
        if kind >= 0x1E:
            return None if kind == 0x1E else bool(argument)
        if kind >= 0x1C:
            return self.array(depth) if kind == 0x1C else self.annotation(depth)
        (raw,) = struct.unpack_from(f"{argument + 1}s", self.dex.data, self.at)
        self.at += len(raw)
        return self.scalar(kind, raw)

    def scalar(self, kind: int, raw: bytes) -> Value:
        dex, unsigned = self.dex, int.from_bytes(raw, "little")
        match kind:
            case 0x00 | 0x02 | 0x04 | 0x06:
                return int.from_bytes(raw, "little", signed=True)
            case 0x03 | 0x16:
                return unsigned
            case 0x10:
                return float(struct.unpack("<f", raw.rjust(4, b"\0"))[0])
            case 0x11:
                return float(struct.unpack("<d", raw.rjust(8, b"\0"))[0])
            case 0x15:
                return dex.protos[unsigned]
            case 0x17:
                return dex.strings[unsigned]
            case 0x18:
                return TypeValue(dex.types[unsigned])
            case 0x19 | 0x1B:
                return dex.fields[unsigned]
            case 0x1A:
                return dex.methods[unsigned]
        raise dex.corrupt(f"a value has the unknown type 0x{kind:02x}")
