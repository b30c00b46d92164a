"""The ODEX container: a header, the rewritten DEX, its dependencies and a class lookup table.

Register maps, an optional chunk, are not written. They are skipped when a phone's file has them.
"""

import struct
import zlib
from collections.abc import Sequence
from typing import NamedTuple

from sim.dex.file import DexFile, encode_mutf8, uleb
from sim.errors import InputError
from sim.spec.dexopt import DexoptRules

_HEADER = struct.Struct("<4s3sx8I")
_CLASS_LOOKUP, _END = 0x434C4B50, 0x41454E44  # "CLKP" and "AEND"
_BIG_ENDIAN = 2


class Dependency(NamedTuple):
    path: str  # of a boot class path entry's ODEX, on the phone
    signature: bytes  # the SHA-1 in that entry's DEX header


class Source(NamedTuple):
    """The zip entry that an ODEX was made from."""

    time: int = 0  # MS-DOS date and time
    crc: int = 0


class Odex(NamedTuple):
    version: str
    dex: DexFile
    source: Source
    vm_build: int
    dependencies: tuple[Dependency, ...]
    flags: int
    lookup: tuple[tuple[int, ...], ...]  # hash, offset of the descriptor, offset of the definition

    def find(self, descriptor: str) -> int | None:
        """The offset of a class's definition, found as the VM finds it."""
        text = encode_mutf8(descriptor)
        wanted, slots = _hash(text), len(self.lookup)
        for step in range(slots):
            found, name, definition = self.lookup[(wanted + step) % slots]
            if not name:
                break
            if found == wanted and self.dex.data.startswith(text + b"\0", name):
                return definition
        return None


def cache_path(path: str) -> str:
    """Where the VM keeps the ODEX of an APK or JAR."""
    return f"/data/dalvik-cache/{path.lstrip('/').replace('/', '@')}@classes.dex"


def write_odex(
    dex: DexFile,
    rewritten: bytes,
    source: Source,
    dependencies: Sequence[Dependency],
    rules: DexoptRules,
) -> bytes:
    """`rewritten` is `dex.data` after quickening, which moves nothing."""
    body = rewritten[:8] + struct.pack("<I", zlib.adler32(rewritten[12:])) + rewritten[12:]
    needs = struct.pack("<4I", *source, rules.vm_build, len(dependencies))
    for dependency in dependencies:
        path = dependency.path.encode(errors="replace") + b"\0"
        needs += struct.pack("<I", len(path)) + path + dependency.signature
    chunks = _chunk(_CLASS_LOOKUP, _class_lookup(dex)) + _chunk(_END, b"")
    tail = _padded(needs) + chunks
    needs_at = _HEADER.size + len(_padded(body))
    header = _HEADER.pack(
        *(b"dey\n", rules.odex_version.encode()),
        *(_HEADER.size, len(body)),
        *(needs_at, len(needs)),
        *(needs_at + len(_padded(needs)), len(chunks)),
        rules.odex_flags,
        zlib.adler32(tail) if rules.odex_checksum else 0xFFFFFFFF,
    )
    return header + _padded(body) + tail


def read_odex(data: bytes, name: str) -> Odex:
    if not data.startswith(b"dey\n"):
        raise InputError.at(name, "is not an ODEX file")
    try:
        return _read(data, name)
    except struct.error:
        raise InputError.at(name, "is truncated: a section ends outside the file") from None


def _read(data: bytes, name: str) -> Odex:
    _, version, *layout, flags, checksum = _HEADER.unpack_from(data)
    if version not in (b"035", b"036"):
        cause = f"has ODEX version {version.decode('latin-1')!a}; 035 and 036 can be read"
        raise InputError.at(name, cause)
    if flags & _BIG_ENDIAN:
        raise InputError.at(name, "was optimised for a big-endian phone")
    body, needs, chunks = (
        struct.unpack_from(f"{size}s", data, at)[0]
        for at, size in zip(layout[::2], layout[1::2], strict=True)
    )
    if version != b"035" and zlib.adler32(data[layout[2] : layout[4] + layout[5]]) != checksum:
        raise InputError.at(name, "is corrupt: its dependencies and tables fail their checksum")
    time, crc, build, count = struct.unpack_from("<4I", needs)
    dependencies, at = [], 16
    for _ in range(count):
        (size,) = struct.unpack_from("<I", needs, at)
        path, signature = struct.unpack_from(f"{size}s20s", needs, at + 4)
        dependencies.append(Dependency(path.rstrip(b"\0").decode(errors="replace"), signature))
        at += 4 + size + 20
    dex, source = DexFile(body, name, optimised=True), Source(time, crc)
    return Odex(version.decode(), dex, source, build, tuple(dependencies), flags, _lookup(chunks))


def _lookup(chunks: bytes) -> tuple[tuple[int, ...], ...]:
    at = 0
    while (head := struct.unpack_from("<2I", chunks, at))[0] != _END:
        if head[0] == _CLASS_LOOKUP:
            (slots,) = struct.unpack_from("<I", chunks, at + 12)
            (table,) = struct.unpack_from(f"{12 * slots}s", chunks, at + 16)
            return tuple(struct.iter_unpack("<3I", table))
        at += 8 + head[1] + -head[1] % 8
    return ()


def _class_lookup(dex: DexFile) -> bytes:
    slots = 1 << (2 * len(dex.classes) - 1).bit_length() if dex.classes else 0
    table = [(0, 0, 0)] * slots
    offsets = dict(zip(dex.strings, dex.string_offsets, strict=True))
    resume: dict[int, int] = {}  # where probing from a slot last ended, so collisions stay cheap
    for definition in dex.classes:
        code = _hash(encode_mutf8(definition.descriptor))
        slot = resume.get(code % slots, code % slots)
        while table[slot][1]:
            slot = (slot + 1) % slots
        resume[code % slots] = slot
        table[slot] = (code, uleb(dex.data, offsets[definition.descriptor])[1], definition.offset)
    rows = b"".join(struct.pack("<3I", *row) for row in table)
    return struct.pack("<2I", 8 + len(rows), slots) + rows


def _hash(text: bytes) -> int:
    code = 1
    for byte in text:
        code = (code * 31 + byte) & 0xFFFFFFFF
    return code


def _chunk(kind: int, payload: bytes) -> bytes:
    return struct.pack("<2I", kind, len(payload)) + _padded(payload)


def _padded(data: bytes) -> bytes:
    return data + bytes(-len(data) % 8)
