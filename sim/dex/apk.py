"""Opening an APK, JAR, DEX or ODEX file. Its bytes say which it is, whatever its name.

Only the manifest and the DEX files of a zip are inflated. Signatures are noticed, not checked.
"""

import io
import re
import struct
import zipfile
import zlib
from dataclasses import dataclass
from itertools import count, takewhile
from pathlib import Path
from typing import Literal, NamedTuple

from sim.dex.file import DexFile
from sim.dex.manifest import read_manifest
from sim.dex.odex import Odex, Source, read_odex
from sim.errors import InputError
from sim.results.apk import Manifest
from sim.spec.files import read_bytes
from sim.spec.units import GB, MB, SIZE

FILE_LIMIT = 256 * MB
INFLATED_LIMIT = GB  # all entries together, by their stated sizes
DEX_LIMIT = 64 * MB  # all DEX files together
MANIFEST_LIMIT = 4 * MB
ENTRY_LIMIT = 200_000
MANIFEST = "AndroidManifest.xml"
_DEX_NAME = re.compile(r"classes\d*\.dex")
_HINTS = {
    "BundleConfig.pb": "build an APK from the bundle",
    ".apk": "unzip it, and give one of the APKs inside",
    ".class": "convert its Java classes with d8 or dx",
    "MANIFEST.MF": "if a phone's image has an ODEX beside it, give that",
}
# Everything that zipfile raises on a damaged archive.
_ZIP_FAULTS = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    ValueError,
    RuntimeError,
    OverflowError,
    struct.error,
)


class Entry(NamedTuple):
    name: str
    size: int
    stored: int


@dataclass(frozen=True)
class Archive:
    name: str
    kind: Literal["apk", "jar", "dex", "odex"]
    size: int
    dex: tuple[DexFile, ...]  # classes.dex, classes2.dex and so on
    source: Source
    entries: tuple[Entry, ...] = ()
    manifest: Manifest | None = None
    odex: Odex | None = None


def read_archive(path: Path) -> Archive:
    return open_archive(read_bytes(path, FILE_LIMIT), str(path))


def open_archive(data: bytes, name: str) -> Archive:
    if data.startswith((b"dex\n", b"dey\n")):
        _check_size(name, "is", len(data), DEX_LIMIT)
    if data.startswith(b"dex\n"):
        return Archive(name, "dex", len(data), (DexFile(data, name),), Source(0, zlib.crc32(data)))
    if data.startswith(b"dey\n"):
        odex = read_odex(data, name)
        return Archive(name, "odex", len(data), (odex.dex,), odex.source, odex=odex)
    if data.startswith(b"\xca\xfe\xba\xbe"):
        raise InputError.at(name, "is a Java class file; convert it with d8 or dx")
    if not data.startswith(b"PK"):
        raise InputError.at(name, "is not an APK, JAR, DEX or ODEX file" if data else "is empty")
    if data.count(b"PK\x01\x02") > ENTRY_LIMIT:
        raise InputError.at(name, f"has more than the limit of {ENTRY_LIMIT:,} entries")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as file:
            return _unzip(file, name, len(data))
    except InputError:
        raise
    except _ZIP_FAULTS as error:
        detail = str(error)[:100].replace("File is not a zip file", "its directory is missing")
        raise InputError.at(
            name, f"is a truncated or corrupt zip: {detail or 'data ends early'}"
        ) from None


def _unzip(file: zipfile.ZipFile, name: str, size: int) -> Archive:
    found: dict[str, zipfile.ZipInfo] = {}
    for info in file.infolist():
        if found.setdefault(info.filename, info) is not info and _is_read(info.filename):
            raise InputError.at(name, f"holds {info.filename} twice")
    entries = tuple(Entry(i.filename, i.file_size, i.compress_size) for i in found.values())
    numbered = (f"classes{number if number > 1 else ''}.dex" for number in count(1))
    code = [found[entry] for entry in takewhile(found.__contains__, numbered)]
    _check_size(name, "inflates to", sum(entry.size for entry in entries), INFLATED_LIMIT)
    _check_size(name, "holds code that inflates to", sum(i.file_size for i in code), DEX_LIMIT)
    manifest = None
    if MANIFEST in found:
        where = f"{name}:{MANIFEST}"
        _check_size(where, "inflates to", found[MANIFEST].file_size, MANIFEST_LIMIT)
        manifest = read_manifest(_inflate(file, found[MANIFEST], name), where)
    elif not code:
        raise InputError.at(name, f"holds neither {MANIFEST} nor classes.dex{_hint(entries)}")
    dex = tuple(DexFile(_inflate(file, info, name), f"{name}:{info.filename}") for info in code)
    source = Source(_dos_time(code[0]), code[0].CRC) if code else Source()
    return Archive(name, "apk" if manifest else "jar", size, dex, source, entries, manifest)


def _is_read(entry: str) -> bool:
    return entry == MANIFEST or bool(_DEX_NAME.fullmatch(entry))


def _hint(entries: tuple[Entry, ...]) -> str:
    endings = (end for end in _HINTS if any(entry.name.endswith(end) for entry in entries))
    return next((f"; {_HINTS[ending]}" for ending in endings), "")


def _inflate(file: zipfile.ZipFile, info: zipfile.ZipInfo, name: str) -> bytes:
    if info.flag_bits & 1 or info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        cause = "is encrypted, or packed by a method other than store and deflate"
        raise InputError.at(f"{name}:{info.filename}", cause)
    with file.open(info) as entry:
        return entry.read(info.file_size + 1)  # with no size, it would inflate first and cut later


def _check_size(where: str, verb: str, size: int, limit: int) -> None:
    if size > limit:
        raise InputError.at(where, f"{verb} {size:,} bytes, past the limit of {SIZE.format(limit)}")


def _dos_time(info: zipfile.ZipInfo) -> int:
    year, month, day, hour, minute, second = info.date_time
    return (year - 1980) << 25 | month << 21 | day << 16 | hour << 11 | minute << 5 | second // 2
