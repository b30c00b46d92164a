"""dexopt's work on one DEX file: load every class, verify, quicken, and write the ODEX.

A class with any finding is left as it was, and the VM verifies it again at first use. That never
fails an installation. Left out: dexopt also withholds the flag from a class that refers to one
that both the app and the boot class path define.
"""

import struct
import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sim.dex.apk import Archive
from sim.dex.classes import Class, Failure, Known
from sim.dex.file import DexFile
from sim.dex.items import OPTIMISED, PREVERIFIED, ClassDef, java_name
from sim.dex.linker import Linker
from sim.dex.odex import Dependency, Source, write_odex
from sim.dex.quicken import is_quickened, quicken
from sim.dex.verifier import Finding, Verifier
from sim.results.apk import Dexopt, PackageUse, Verdict, VerifierFinding
from sim.spec.dexopt import DexoptRules

_ALWAYS_LOADED = tuple(f"Ljava/lang/{name};" for name in ("Class", "String", "Thread", "Throwable"))
_VERDICTS: tuple[Verdict, ...] = ("broken", "rejected", "unlinked", "deferred")  # the worst first
_PACKAGE_DEPTH = 3


class Optimised(NamedTuple):
    report: Dexopt
    odex: bytes


def load_all(dex: DexFile, rules: DexoptRules, boot: Sequence[Archive], *more: DexFile) -> Linker:
    """Links the file's classes, and every framework class that it names, as verifying would."""
    given = [found for archive in boot for file in archive.dex for found in file.classes]
    own = [found for file in (dex, *more) for found in file.classes]
    linker = Linker(rules, given if boot else None, own, dex.version >= "037")
    named = (name for file in (dex, *more) for name in file.types)
    for descriptor in (*_ALWAYS_LOADED, *(found.descriptor for found in own), *named):
        linker.find(descriptor)
    return linker


def dexopt(
    dex: DexFile, source: Source, linker: Linker, dependencies: Sequence[Dependency]
) -> Optimised:
    """`linker` is from load_all. A file that is optimised already keeps its code."""
    work = _Work(dex, linker)
    for definition in dex.classes:
        work.optimise(definition)
    odex = write_odex(dex, bytes(work.data), source, dependencies, linker.rules)
    own = [found for found in linker.charged if not found.boot]
    boot = Counter(found.known for found in linker.charged if found.boot and not found.element)
    app_bytes = sum(found.linear_alloc for found in own)
    counts = work.counts
    report = Dexopt(
        odex_bytes=len(odex),
        verified=counts["verified"],
        deferred=counts["deferred"],
        rejected=counts["rejected"],
        broken=counts["broken"],
        unlinked=counts["unlinked"],
        shadowed=counts["shadowed"],
        verified_instructions=counts["verified_instructions"],
        quickened_instructions=counts["quickened_instructions"],
        unquickened_instructions=counts["unquickened_instructions"],
        partly_optimised_classes=counts["partly_optimised_classes"],
        boot_classes=boot.total(),
        tabled_boot_classes=boot[Known.TABLED],
        assumed_boot_classes=boot[Known.ASSUMED],
        real_boot_class_path=not linker.tabled,
        app_linear_alloc_bytes=app_bytes,
        boot_linear_alloc_bytes=linker.linear_alloc - app_bytes,
        class_object_bytes=sum(
            linker.rules.class_size + linker.rules.static_size * len(found.static_fields)
            for found in dex.classes
        ),
        packages=_packages(own),
        findings=tuple(sorted(work.findings, key=lambda found: _VERDICTS.index(found.verdict))),
    )
    return Optimised(report, odex)


class _Work:
    def __init__(self, dex: DexFile, linker: Linker) -> None:
        self.dex, self.linker, self.verifier = dex, linker, Verifier(linker)
        self.data = bytearray(dex.data)
        self.findings: list[VerifierFinding] = []
        self.counts: Counter[str] = Counter()

    def optimise(self, definition: ClassDef) -> None:
        linked = self.linker.find(definition.descriptor)
        if linked is None:
            self.counts["unlinked"] += 1
            self._note_unlinked(definition)
        elif linked.definition is not definition:
            self.counts["shadowed"] += 1
        elif self.dex.optimised and definition.flags & (PREVERIFIED | OPTIMISED):
            self.counts["verified"] += 1
            self._count(definition)
        elif findings := [_record(found) for found in self.verifier.verify(self.dex, definition)]:
            self.counts[min((found.verdict for found in findings), key=_VERDICTS.index)] += 1
            self.findings += findings
        else:
            self.counts["verified"] += 1
            self._quicken(linked, definition)

    def _note_unlinked(self, definition: ClassDef) -> None:
        error = self.linker.failed.get(definition.descriptor)
        self.findings.append(
            VerifierFinding(
                verdict="unlinked",
                kind=(error.kind if error else Failure.NO_CLASS).value,
                class_name=_text(java_name(definition.descriptor)),
                method="",
                pc=0,
                message=_text(f"{error.error}: {error.message}" if error else "it does not load"),
            )
        )

    def _count(self, definition: ClassDef) -> None:
        for instruction in self.dex.every_instruction([definition]):
            self.counts["verified_instructions"] += 1
            self.counts["quickened_instructions"] += is_quickened(instruction)

    def _quicken(self, linked: Class, definition: ClassDef) -> None:
        unknown = 0
        for code in filter(None, (method.code for method in definition.methods)):
            quickened = quicken(self.linker, self.dex, linked, code)
            if sys.byteorder == "big":
                quickened.units.byteswap()
            self.data[code.start : code.start + 2 * code.length] = quickened.units.tobytes()
            self.counts["verified_instructions"] += quickened.instructions
            self.counts["quickened_instructions"] += quickened.rewritten
            unknown += quickened.unknown
        self.counts["unquickened_instructions"] += unknown
        self.counts["partly_optimised_classes"] += unknown > 0
        flags = definition.flags | PREVERIFIED | OPTIMISED
        struct.pack_into("<I", self.data, definition.offset + 4, flags)


def _record(found: Finding) -> VerifierFinding:
    broken = found.kind is Failure.GENERIC
    return VerifierFinding(
        verdict="broken" if broken else "rejected" if found.hard else "deferred",
        kind=found.kind.value,
        class_name=_text(java_name(found.method.owner)),
        method=_text(found.method.name + found.method.proto.descriptor),
        pc=found.pc,
        message=_text(found.message),
    )


def _text(text: str) -> str:
    """A DEX string as JSON can carry it: surrogates paired or replaced, and the length bounded."""
    return text[:500].encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _packages(classes: Iterable[Class]) -> tuple[PackageUse, ...]:
    counts: Counter[str] = Counter()
    sizes: Counter[str] = Counter()
    for found in classes:
        name = ".".join(found.package[1:].split("/")[:_PACKAGE_DEPTH]) or "(default)"
        counts[name] += not found.element
        sizes[name] += found.linear_alloc
    return tuple(
        PackageUse(package=_text(name), classes=counts[name], size_bytes=size)
        for name, size in sizes.most_common()
    )
