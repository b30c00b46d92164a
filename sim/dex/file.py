"""Reading a DEX file, versions 035 to 040.

Ids and classes are read at once, and code when it is asked for. Whatever the bytes, the outcome is
a DexFile or an InputError, in time and memory proportional to the file's size.
"""

import re
import struct
import sys
import zlib
from array import array
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

from sim.dex.instructions import BadCode, Instruction, decode
from sim.dex.items import ClassDef, Code, FieldDef, FieldRef, MethodDef, MethodRef, Proto, Try
from sim.errors import InputError

HEADER_SIZE = 0x70
VERSIONS = ("035", "036", "037", "038", "039", "040")
NO_INDEX = 0xFFFFFFFF
_LITTLE_ENDIAN = 0x12345678
_DESCRIPTOR = re.compile(r"V|\[{0,255}(?:[ZBSCIJFD]|L[^;.\[]+;)")
_CODE_HEADER = struct.Struct("<4H2I")
# Items may be shared, so a few bytes can claim to hold a great deal. Real files spend under 2.
_READS_PER_BYTE = 16
_SECTIONS = {
    0x0000: "header",
    0x0001: "string ids",
    0x0002: "type ids",
    0x0003: "proto ids",
    0x0004: "field ids",
    0x0005: "method ids",
    0x0006: "class definitions",
    0x1000: "map",
    0x1001: "type lists",
    0x2000: "class data",
    0x2001: "code",
    0x2002: "string data",
    0x2003: "debug info",
    0x2005: "static values",
    **dict.fromkeys((0x1002, 0x1003, 0x2004, 0x2006), "annotations"),
}


def uleb(data: bytes, at: int) -> tuple[int, int]:
    """An unsigned LEB128 number of up to five bytes, and the offset after it."""
    value = data[at]
    if value < 0x80:
        return value, at + 1
    value &= 0x7F
    for shift in (7, 14, 21, 28):
        at += 1
        value |= (data[at] & 0x7F) << shift
        if data[at] < 0x80:
            break
    return value & 0xFFFFFFFF, at + 1


def sleb(data: bytes, at: int) -> tuple[int, int]:
    value, after = uleb(data, at)
    sign = 1 << min(7 * (after - at), 32) - 1
    return (value ^ sign) - sign, after


def encode_mutf8(text: str) -> bytes:
    return text.encode("utf-8", "surrogatepass").replace(b"\0", b"\xc0\x80")


class DexFile:
    """Strings hold one character for each UTF-16 code unit, as Java's do."""

    def __init__(self, data: bytes, name: str = "classes.dex", optimised: bool = False) -> None:
        self.data = data
        self.name = name
        self.optimised = optimised  # it came out of an ODEX
        self._budget = _READS_PER_BYTE * len(data)
        self._type_lists: dict[int, tuple[str, ...]] = {0: ()}
        self.version = self._check_header()
        self.signature = data[12:32]
        with self.reading("a string"):
            self.string_offsets = [at for (at,) in self._table(0x38, "<I", "string ids")]
            self.strings = strings = [self._string(at) for at in self.string_offsets]
        with self.reading("a type id"):
            self.types = types = [self._type(i) for (i,) in self._table(0x40, "<I", "type ids")]
        with self.reading("a prototype"):
            rows = self._table(0x48, "<3I", "proto ids")
            self.protos = protos = [self._proto(types[returns], at) for _, returns, at in rows]
        with self.reading("a field id"):
            rows = self._table(0x50, "<2HI", "field ids")
            self.fields = [FieldRef(types[c], strings[n], types[t]) for c, t, n in rows]
        with self.reading("a method id"):
            rows = self._table(0x58, "<2HI", "method ids")
            self.methods = [MethodRef(types[c], strings[n], protos[p]) for c, p, n in rows]
        with self.reading("a class definition"):
            (first,) = struct.unpack_from("<I", data, 0x64)
            rows = self._table(0x60, "<8I", "classes")
            self.classes = [self._class(first + 32 * i, row) for i, row in enumerate(rows)]

    def units(self, code: Code) -> "array[int]":
        """A fresh copy of a method's code units."""
        units = array("H", self.data[code.start : code.start + 2 * code.length])
        if sys.byteorder == "big":
            units.byteswap()
        return units

    def instructions(self, code: Code) -> list[Instruction]:
        """Decodes a method afresh. Raises BadCode."""
        return decode(self.units(code), self.version >= "038")

    def every_instruction(self, classes: Iterable[ClassDef]) -> Iterator[Instruction]:
        """Skips a method that does not decode, which is the verifier's to report."""
        for definition in classes:
            for method in definition.methods:
                if method.code:
                    with suppress(BadCode):
                        yield from self.instructions(method.code)

    def sections(self) -> dict[str, int]:
        """Bytes by section, from the file's map. They add up to the file's size."""
        with self.reading("the map"):
            (at,) = struct.unpack_from("<I", self.data, 0x34)
            (count,) = struct.unpack_from("<I", self.data, at)
            rows = self._rows(at + 4, count, "<2H2I", "map entries")
            starts = sorted((start, kind) for kind, _, _, start in rows)
        if not starts or starts[0] != (0, 0) or starts[-1][0] > len(self.data):
            raise self.corrupt("its map does not fit the file")
        sizes: dict[str, int] = {}
        for (start, kind), (end, _) in zip(starts, [*starts[1:], (len(self.data), 0)], strict=True):
            name = _SECTIONS.get(kind, "other")
            sizes[name] = sizes.get(name, 0) + end - start
        return sizes

    def corrupt(self, cause: str) -> InputError:
        return InputError.at(self.name, f"is corrupt: {cause}")

    @contextmanager
    def reading(self, what: str) -> Iterator[None]:
        """Turns a read outside the file, or outside one of its tables, into a refusal."""
        try:
            yield
        except (IndexError, struct.error):
            raise self.corrupt(f"{what} points outside the file or its tables") from None

    def _check_header(self) -> str:
        data = self.data
        if not data.startswith(b"dex\n"):
            raise InputError.at(self.name, "is not a DEX file")
        if len(data) < HEADER_SIZE:
            raise InputError.at(self.name, f"is truncated: {len(data)} bytes hold no DEX header")
        version = data[4:7].decode("latin-1")
        if version not in VERSIONS or data[7]:
            known = f"{VERSIONS[0]} to {VERSIONS[-1]}"
            raise InputError.at(self.name, f"has DEX version {version!a}; {known} can be read")
        checksum, size, _, endian = struct.unpack_from("<I20x3I", data, 8)
        if endian != _LITTLE_ENDIAN:
            raise self.corrupt("it is not marked little-endian")
        if size != len(data):
            fault = "truncated" if size > len(data) else "corrupt"
            cause = f"is {fault}: its header says {size:,} bytes, and there are {len(data):,}"
            raise InputError.at(self.name, cause)
        if (actual := zlib.adler32(memoryview(data)[12:])) != checksum:
            raise self.corrupt(f"its checksum is {actual:08x}, and its header says {checksum:08x}")
        return version

    def _spend(self, size: int) -> None:
        self._budget -= size
        if self._budget < 0:
            raise self.corrupt("its items overlap, and add up to far more than the file holds")

    def _table(self, header_at: int, layout: str, what: str) -> Iterator[tuple[int, ...]]:
        count, at = struct.unpack_from("<2I", self.data, header_at)
        return self._rows(at, count, layout, what)

    def _rows(self, at: int, count: int, layout: str, what: str) -> Iterator[tuple[int, ...]]:
        end = at + count * struct.calcsize(layout)
        if end > len(self.data):
            raise self.corrupt(f"{count:,} {what} at offset {at:,} do not fit in the file")
        return struct.iter_unpack(layout, self.data[at:end])

    def _string(self, at: int) -> str:
        start = uleb(self.data, at)[1]
        end = self.data.find(0, start)
        if end < 0:
            raise IndexError
        self._spend(end - start)
        try:
            return self.data[start:end].replace(b"\xc0\x80", b"\0").decode("utf-8", "surrogatepass")
        except UnicodeDecodeError:
            raise self.corrupt(f"the string at offset {at:,} is not modified UTF-8") from None

    def _type(self, index: int) -> str:
        descriptor = self.strings[index]
        self._spend(len(descriptor))
        if not _DESCRIPTOR.fullmatch(descriptor):
            raise self.corrupt(f"{descriptor[:60]!a} is not a type descriptor")
        return descriptor

    def _type_list(self, at: int) -> tuple[str, ...]:
        if at not in self._type_lists:
            (count,) = struct.unpack_from("<I", self.data, at)
            rows = self._rows(at + 4, count, "<H", "listed types")
            self._type_lists[at] = tuple([self.types[index] for (index,) in rows])
        self._spend(len(self._type_lists[at]))
        return self._type_lists[at]

    def _proto(self, returns: str, at: int) -> Proto:
        parameters = self._type_list(at)
        self._spend(sum(map(len, parameters)) + len(returns))
        if "V" in parameters:
            raise self.corrupt("a prototype has a parameter of type void")
        return Proto.of(parameters, returns)

    def _class(self, offset: int, row: tuple[int, ...]) -> ClassDef:
        index, flags, parent, interfaces, source, annotations, at, values = row
        descriptor = self.types[index]
        superclass = None if parent == NO_INDEX else self.types[parent]
        listed = self._type_list(interfaces)
        if any(name[0] != "L" for name in (descriptor, superclass or "L", *listed)):
            raise self.corrupt(f"{descriptor[:60]!a} is, or extends, a type that is not a class")
        counts = [0, 0, 0, 0]
        if at:
            for kind in range(4):
                counts[kind], at = uleb(self.data, at)
        if 2 * sum(counts) > len(self.data) - at:
            raise self.corrupt(f"{sum(counts):,} members of one class do not fit in the file")
        self._spend(16 * sum(counts))
        statics, at = self._field_defs(at, counts[0], descriptor)
        fields, at = self._field_defs(at, counts[1], descriptor)
        direct, at = self._method_defs(at, counts[2], descriptor)
        virtual, at = self._method_defs(at, counts[3], descriptor)
        source_file = None if source == NO_INDEX else self.strings[source]
        held = ClassDef(descriptor, flags, superclass, listed, statics, fields, direct, virtual)
        return ClassDef._make((*held[:8], source_file, offset, annotations, values))

    def _field_defs(self, at: int, count: int, owner: str) -> tuple[tuple[FieldDef, ...], int]:
        found: list[FieldDef] = []
        index = 0
        for _ in range(count):
            step, at = uleb(self.data, at)
            flags, at = uleb(self.data, at)
            index += step
            ref = self.fields[index]
            if ref.owner != owner or (found and not step) or ref.type == "V":
                raise self.corrupt(f"{owner[:60]!a} lists a field twice, or one that it cannot own")
            found.append(FieldDef(ref, flags))
        return tuple(found), at

    def _method_defs(self, at: int, count: int, owner: str) -> tuple[tuple[MethodDef, ...], int]:
        found: list[MethodDef] = []
        index, data = 0, self.data
        for _ in range(count):
            step, at = uleb(data, at)
            flags, at = uleb(data, at)
            code, at = uleb(data, at)
            index += step
            ref = self.methods[index]
            if ref.owner != owner or (found and not step):
                raise self.corrupt(f"{owner[:60]!a} lists a method twice, or another class's")
            found.append(MethodDef(ref, flags, self._code(code) if code else None))
        return tuple(found), at

    def _code(self, at: int) -> Code:
        registers, ins, outs, tries, debug, length = _CODE_HEADER.unpack_from(self.data, at)
        start = at + _CODE_HEADER.size
        end = start + 2 * length
        if end > len(self.data):
            raise self.corrupt(f"{length:,} code units at offset {start:,} do not fit in the file")
        if ins > registers or at & 3:
            raise self.corrupt(f"the method at offset {at:,} is misaligned or short of registers")
        self._spend(8 * length)
        table = self._tries(end + (end & 2), tries) if tries else ()
        return Code(registers, ins, outs, start, length, table, debug)

    def _tries(self, at: int, count: int) -> tuple[Try, ...]:
        rows = self._rows(at, count, "<I2H", "try blocks")
        return tuple(
            Try(start, start + length, self._handlers(at + 8 * count + offset))
            for start, length, offset in rows
        )

    def _handlers(self, at: int) -> tuple[tuple[str | None, int], ...]:
        size, at = sleb(self.data, at)
        self._spend(8 + 8 * abs(size))
        found: list[tuple[str | None, int]] = []
        for _ in range(abs(size)):
            index, at = uleb(self.data, at)
            pc, at = uleb(self.data, at)
            found.append((self.types[index], pc))
        if size <= 0:
            found.append((None, uleb(self.data, at)[0]))
        return tuple(found)
