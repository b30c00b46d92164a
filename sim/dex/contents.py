"""Counting what a file holds: classes and instructions, and bytes by section."""

import re
from collections import Counter

from sim.dex.apk import MANIFEST, Archive, Entry
from sim.dex.file import DexFile
from sim.results.apk import DexCounts, Section

_PARTS = {
    "code": r"classes\d*\.dex",
    "manifest": re.escape(MANIFEST),
    "resource table": r"resources\.arsc",
    "resources": r"res/.*",
    "assets": r"assets/.*",
    "native libraries": r"lib/([^/]+)/[^/]+\.so",
    "META-INF": r"META-INF/.*",
}


def count(dex: DexFile) -> DexCounts:
    return DexCounts(
        name=re.split(r"[:/\\]", dex.name)[-1].encode(errors="replace").decode(),
        version=dex.version,
        size_bytes=len(dex.data),
        classes=len(dex.classes),
        methods=sum(len(definition.methods) for definition in dex.classes),
        method_ids=len(dex.methods),
        field_ids=len(dex.fields),
        type_ids=len(dex.types),
        string_ids=len(dex.strings),
        instructions=sum(1 for _ in dex.every_instruction(dex.classes)),
    )


def zip_sections(archive: Archive) -> tuple[Section, ...]:
    sizes: Counter[str] = Counter()
    stored: Counter[str] = Counter()
    for entry in archive.entries:
        part = _part(entry)
        sizes[part] += entry.size
        stored[part] += entry.stored
    return tuple(
        Section(name=name, size_bytes=size, stored_bytes=stored[name])
        for name, size in sizes.most_common()
        if size
    )


def dex_sections(archive: Archive) -> tuple[Section, ...]:
    sizes: Counter[str] = Counter()
    for dex in archive.dex:
        sizes.update(dex.sections())
    return tuple(Section(name=name, size_bytes=size) for name, size in sizes.most_common())


def native_libraries(archive: Archive) -> dict[str, int]:
    sizes: Counter[str] = Counter()
    for entry in archive.entries:
        if match := re.fullmatch(_PARTS["native libraries"], entry.name):
            sizes[match[1]] += entry.size
    return dict(sorted(sizes.items()))


def has_jar_signature(archive: Archive) -> bool:
    return any(re.fullmatch(r"META-INF/.*\.(RSA|DSA|EC)", e.name) for e in archive.entries)


def _part(entry: Entry) -> str:
    return next((name for name, form in _PARTS.items() if re.fullmatch(form, entry.name)), "other")
