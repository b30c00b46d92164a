"""One file on one release: what it holds, what dexopt makes of it, and why it would not install.

Storage and time need a phone, and are added by whoever has one.
"""

import hashlib
from collections.abc import Iterator, Sequence
from pathlib import Path

from sim.dex import contents
from sim.dex.apk import FILE_LIMIT, Archive, open_archive
from sim.dex.dexopt import Optimised, dexopt, load_all
from sim.dex.items import OBJECT
from sim.dex.linker import LINEAR_ALLOC_CAP
from sim.dex.odex import Dependency, cache_path
from sim.errors import InputError, suggest
from sim.results.apk import Apk, Manifest, ReleaseUse
from sim.spec.dalvik import DALVIKS
from sim.spec.dexopt import DEXOPTS
from sim.spec.files import read_bytes
from sim.spec.releases import RELEASES
from sim.spec.units import MB, SIZE

_REMEMBERED = 16
_summaries: dict[tuple[object, ...], Apk] = {}


def summarise(path: Path, android: str, *, ignore_sdk: bool = False, art: bool = False) -> Apk:
    data = read_bytes(path, FILE_LIMIT)
    return summarise_bytes(data, str(path), android, ignore_sdk=ignore_sdk, art=art)


def summarise_bytes(
    data: bytes, name: str, android: str, *, ignore_sdk: bool = False, art: bool = False
) -> Apk:
    """Remembered by content, since a sweep installs one file many times."""
    key = hashlib.sha256(data).digest(), name, android, ignore_sdk, art
    if key not in _summaries:
        if len(_summaries) >= _REMEMBERED:
            del _summaries[next(iter(_summaries))]
        _summaries[key] = examine(open_archive(data, name), android, (), ignore_sdk, art)[0]
    return _summaries[key]


def examine(
    archive: Archive,
    android: str,
    boot: Sequence[Archive] = (),
    ignore_sdk: bool = False,
    art: bool = False,
) -> tuple[Apk, bytes | None]:
    """The summary, and the ODEX if there is code. `boot` is a real boot class path, in order."""
    if android not in DEXOPTS:
        raise InputError.at(f"Android {android}", f"is not modelled; {suggest(android, DEXOPTS)}")
    _check_boot(boot)
    counts = [contents.count(dex) for dex in archive.dex]
    optimised, uses = _optimise(archive, android, boot) if archive.dex else (None, ())
    used = next((use.size_bytes for use in uses if use.android == android), 0)
    limit = None if art else DALVIKS[android].linear_alloc
    sdk = list(_sdk_reasons(archive.manifest, android)) if archive.manifest else []
    reasons = [*(() if ignore_sdk else sdk), *_dexopt_reasons(archive, android, used, limit)]
    waived = [f"Ignored on request: {reason}" for reason in sdk if ignore_sdk]
    summary = Apk(
        file=archive.name.encode(errors="replace").decode(),
        kind=archive.kind,
        android=android,
        package=archive.manifest.package if archive.manifest else None,
        size_bytes=archive.size,
        classes=sum(found.classes for found in counts),
        methods=sum(found.methods for found in counts),
        method_ids=sum(found.method_ids for found in counts),
        instructions=sum(found.instructions for found in counts),
        linear_alloc_bytes=0 if art else used,
        linear_alloc_limit_bytes=limit,
        multidex_linear_alloc_bytes=None if art else _multidex(archive, android, boot),
        installs=not reasons,
        reasons=tuple(reasons),
        notes=(*waived, *_notes(archive, android)),
        manifest=archive.manifest,
        dex_files=tuple(counts),
        contents=contents.zip_sections(archive),
        dex_sections=contents.dex_sections(archive),
        native_libraries=contents.native_libraries(archive),
        dex_time=archive.source.time,
        dex_crc=archive.source.crc,
        dexopt=optimised.report if optimised else None,
        linear_alloc_by_release=uses,
    )
    return summary, optimised.odex if optimised else None


def _check_boot(boot: Sequence[Archive]) -> None:
    for archive in boot:
        if not archive.dex:
            raise InputError.at(archive.name, "has no classes.dex to put on the boot class path")
    names = (found.descriptor for archive in boot for dex in archive.dex for found in dex.classes)
    if boot and OBJECT not in names:
        raise InputError.at("the boot class path", "has no java.lang.Object; start it with core")


def _optimise(
    archive: Archive, android: str, boot: Sequence[Archive]
) -> tuple[Optimised, tuple[ReleaseUse, ...]]:
    dex, uses = archive.dex[0], []
    for name, rules in DEXOPTS.items():
        linker = load_all(dex, rules, boot)
        if name == android:
            optimised = dexopt(dex, archive.source, linker, _dependencies(android, boot))
        limit = DALVIKS[name].linear_alloc
        uses.append(ReleaseUse(android=name, size_bytes=linker.linear_alloc, limit_bytes=limit))
    return optimised, tuple(uses)


def _multidex(archive: Archive, android: str, boot: Sequence[Archive]) -> int | None:
    if len(archive.dex) < 2:
        return None
    return load_all(archive.dex[0], DEXOPTS[android], boot, *archive.dex[1:]).linear_alloc


def _dependencies(android: str, boot: Sequence[Archive]) -> list[Dependency]:
    """Without the real files their signatures are unknown, so a phone would find the ODEX stale."""
    if not boot:
        shipped = RELEASES[android].image.boot_class_path
        return [Dependency(code.path, bytes(20)) for code in shipped]
    found = []
    for archive in boot:
        path = f"/system/framework/{Path(archive.name).stem}"
        path = f"{path}.odex" if archive.odex else cache_path(f"{path}.jar")
        found.append(Dependency(path, archive.dex[0].signature))
    return found


def _sdk_reasons(manifest: Manifest, android: str) -> Iterator[str]:
    rules = DEXOPTS[android]
    phone = f"Android {android} is API {rules.api}"
    if manifest.codename:
        yield f"INSTALL_FAILED_OLDER_SDK: it needs the preview SDK {manifest.codename}"
    if manifest.min_sdk > rules.api:
        yield f"INSTALL_FAILED_OLDER_SDK: it needs API {manifest.min_sdk}, and {phone}"
    if rules.checks_max_sdk and manifest.max_sdk and manifest.max_sdk < rules.api:
        yield f"INSTALL_FAILED_NEWER_SDK: it allows up to API {manifest.max_sdk}, and {phone}"


def _dexopt_reasons(archive: Archive, android: str, used: int, limit: int | None) -> Iterator[str]:
    failed, known = "INSTALL_FAILED_DEXOPT", DEXOPTS[android].dex_versions
    if not archive.dex:
        if archive.manifest and archive.manifest.has_code:
            yield f'{failed}: it has no classes.dex, and does not say android:hasCode="false"'
        return
    if (version := archive.dex[0].version) not in known:
        yield f"{failed}: DEX version {version}; Android {android} reads {' and '.join(known)}"
    if limit is not None and used > limit:
        need = f"{'over ' if used > LINEAR_ALLOC_CAP else ''}{used / MB:.2f} MB"
        yield f"{failed}: its classes need {need} of LinearAlloc; the limit is {SIZE.format(limit)}"


def _notes(archive: Archive, android: str) -> Iterator[str]:
    if len(archive.dex) > 1:
        yield (
            f"Android {android} installs only classes.dex, so only that was verified. The app has "
            "to load its other DEX files itself."
        )
    if archive.manifest and not contents.has_jar_signature(archive):
        yield "It has no JAR (v1) signature, which a real phone of this age requires."
    abis = contents.native_libraries(archive)
    if abis and not any(abi.startswith("armeabi") for abi in abis):
        yield "None of its native libraries is for 32-bit ARM."
    if archive.odex:
        odex, rules = archive.odex, DEXOPTS[android]
        fits = (odex.version, odex.vm_build) == (rules.odex_version, rules.vm_build)
        yield (
            f"It is optimised already (ODEX {odex.version}, VM build {odex.vm_build}), and "
            f"{'suits' if fits else 'would be stale on'} the VM of Android {android}."
        )
