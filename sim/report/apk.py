"""The report on one APK, JAR, DEX or ODEX file."""

import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from sim.report.blocks import Block, Paragraph, Table, counted
from sim.results.apk import Apk, Dexopt, Manifest, Section, VerifierFinding

_SHOWN = 5  # rows of a long list, without --full
_VERDICTS = {
    "verified": "flagged and quickened",
    "deferred": "usable; what is missing throws when reached",
    "rejected": "VerifyError if used: names what this release lacks",
    "unlinked": "cannot load: a parent is missing or does not fit",
    "broken": "VerifyError if used: a fault in the code",
    "shadowed": "ignored: another class has its name",
}


def blocks(apk: Apk, full: bool = False) -> list[Block]:
    found = [*_answer(apk), _facts(apk, full)]
    if apk.manifest and full:
        found += _components(apk.manifest)
    if len(apk.dex_files) > 1:
        found.append(_dex_files(apk))
    if apk.contents:
        found.append(_sections("Contents", apk.contents, len(apk.contents)))
    if apk.dex_sections:
        found.append(_sections("DEX by section", apk.dex_sections, None if full else _SHOWN))
    if apk.dexopt:
        found += _linear_alloc(apk, apk.dexopt, full)
        found += _verifier(apk, apk.dexopt, full)
    if notes := [*apk.notes, *_assumptions(apk)]:
        found.append(Paragraph("\n".join(notes), "Notes"))
    return found


def row(apk: Apk) -> dict[str, Any]:
    """The figures that fit on one line of a spreadsheet."""
    plain = {name: value for name, value in apk if not isinstance(value, tuple | dict)}
    del plain["manifest"], plain["dexopt"]
    dexopt = apk.dexopt.model_dump() if apk.dexopt else {}
    more = [name for name in Dexopt.model_fields if name not in ("packages", "findings")]
    return plain | {"reasons": "; ".join(apk.reasons)} | {name: dexopt.get(name) for name in more}


def _size(size: int) -> str:
    return f"{size / 2**20:,.2f} MB" if size >= 2**20 else f"{size / 1024:,.1f} KB"


def _answer(apk: Apk) -> Iterator[Block]:
    phone = f"{apk.profile} (Android {apk.android})" if apk.profile else f"Android {apk.android}"
    name = apk.package or apk.file
    yes, no = ("installs", "does not install") if apk.manifest else ("passes dexopt", "is refused")
    if apk.installs:
        time = "" if apk.install_time_s is None else f", in {apk.install_time_s:.1f} s"
        yield Paragraph(f"{name} {yes} on {phone}{time}.")
    else:
        yield Paragraph("\n".join((f"{name} {no} on {phone}:", *apk.reasons)))


def _some(names: Sequence[str], full: bool) -> str:
    shown = names if full else names[:_SHOWN]
    more = f" and {len(names) - len(shown)} more" if len(names) > len(shown) else ""
    return ", ".join(shown) + more


def _facts(apk: Apk, full: bool) -> Paragraph:
    lines = [f"{apk.kind.upper()} of {_size(apk.size_bytes)}"]
    if manifest := apk.manifest:
        name, code = manifest.version_name, manifest.version_code
        version = f"{name} ({code})" if name else code
        lines[0] += (
            f", version {version}, for API {manifest.min_sdk} (target {manifest.target_sdk})"
        )
    if apk.dex_files:
        counts = (
            counted(apk.classes, "class", "classes"),
            counted(apk.methods, "method"),
            counted(apk.method_ids, "method id"),
            counted(apk.instructions, "instruction"),
        )
        lines.append(f"Code: {', '.join(counts)}")
    if apk.dexopt and apk.kind != "odex":
        lines.append(f"ODEX: {_size(apk.dexopt.odex_bytes)}, from DEX {apk.dex_files[0].version}")
    if apk.manifest:
        lines += _declared(apk.manifest, full)
    if apk.native_libraries:
        lines.append(f"Native code: {_some(list(apk.native_libraries), full)}")
    return Paragraph("\n".join(lines), apk.file)


def _declared(manifest: Manifest, full: bool) -> Iterator[str]:
    kinds = Counter(component.kind for component in manifest.components)
    if kinds:
        counts = (
            counted(n, kind, "activities" * (kind == "activity")) for kind, n in kinds.items()
        )
        yield f"Components: {', '.join(counts)}"
    yield f"Launcher: {manifest.launcher.name if manifest.launcher else 'none'}"
    if names := [name.removeprefix("android.permission.") for name in manifest.permissions]:
        yield f"Permissions: {_some(names, full)}"
    if manifest.libraries:
        yield f"Shared libraries: {_some(manifest.libraries, full)}"


def _components(manifest: Manifest) -> Iterator[Block]:
    rows = [
        [c.kind, c.name.removeprefix(manifest.package), c.process.removeprefix(manifest.package)]
        for c in manifest.components
    ]
    if rows:
        yield Table("Components", ["kind", "class", "own process"], rows, "lll")


def _dex_files(apk: Apk) -> Table:
    rows = [
        [
            d.name,
            d.version,
            _size(d.size_bytes),
            f"{d.classes:,}",
            f"{d.method_ids:,}",
            f"{d.instructions:,}",
        ]
        for d in apk.dex_files
    ]
    headers = ["file", "version", "size", "classes", "method ids", "instructions"]
    return Table("DEX files", headers, rows, "llrrrr")


def _sections(title: str, sections: Sequence[Section], shown: int | None) -> Table:
    total = sum(section.size_bytes for section in sections)
    listed = list(sections[:shown])
    if rest := total - sum(section.size_bytes for section in listed):
        listed.append(Section(name="the rest", size_bytes=rest))
    rows = [[s.name, _size(s.size_bytes), f"{s.size_bytes / total:.0%}"] for s in listed]
    if sections[0].stored_bytes is None:
        return Table(title, ["section", "size", "share"], rows, "lrr")
    rows = [[*cells, _size(s.stored_bytes or 0)] for cells, s in zip(rows, listed, strict=True)]
    return Table(title, ["part", "size", "share", "zipped"], rows, "lrrr")


def _linear_alloc(apk: Apk, dexopt: Dexopt, full: bool) -> Iterator[Block]:
    rows = [
        [
            use.android,
            _size(use.size_bytes),
            _size(use.limit_bytes),
            f"{use.size_bytes / use.limit_bytes:.0%}",
            "fits" if use.size_bytes <= use.limit_bytes else "overflows",
        ]
        for use in apk.linear_alloc_by_release
    ]
    note = ""
    if apk.linear_alloc_limit_bytes is None:
        note = "These are Dalvik's figures. ART, which this phone runs, has no LinearAlloc."
    elif apk.multidex_linear_alloc_bytes:
        need = _size(apk.multidex_linear_alloc_bytes)
        note = (
            f"That is classes.dex. Loading every DEX file whole would take {need} on {apk.android}."
        )
    yield Table(
        "LinearAlloc in dexopt", ["Android", "needed", "limit", "used", ""], rows, "lrrrl", note
    )
    shown = dexopt.packages if full else dexopt.packages[:_SHOWN]
    rows = [[use.package, f"{use.classes:,}", _size(use.size_bytes)] for use in shown]
    if rest := dexopt.packages[len(shown) :]:
        classes, size = sum(use.classes for use in rest), sum(use.size_bytes for use in rest)
        rows.append([counted(len(rest), "other package"), f"{classes:,}", _size(size)])
    boot = "boot class path" + ("" if dexopt.real_boot_class_path else " (estimated)")
    rows.append([boot, f"{dexopt.boot_classes:,}", _size(dexopt.boot_linear_alloc_bytes)])
    title = f"LinearAlloc by package, on {apk.android}"
    yield Table(title, ["package", "classes", "needed"], rows, "lrr")


def _verifier(apk: Apk, dexopt: Dexopt, full: bool) -> Iterator[Block]:
    counts = {verdict: getattr(dexopt, verdict) for verdict in _VERDICTS}
    rows = [[verdict, f"{n:,}", _VERDICTS[verdict]] for verdict, n in counts.items() if n]
    note = "A class that fails does not stop an install." * bool(dexopt.findings)
    if rows:
        yield Table(f"Verifier, on {apk.android}", ["", "classes", "outcome"], rows, "lrl", note)
    shown = dexopt.findings if full else dexopt.findings[:_SHOWN]
    lines = [_finding(finding, full) for finding in shown]
    if len(shown) < len(dexopt.findings):
        lines.append(f"--full lists all {len(dexopt.findings):,}.")
    if lines:
        yield Paragraph("\n".join(lines), "Findings")


def _finding(finding: VerifierFinding, full: bool) -> str:
    where = finding.class_name if full else finding.class_name.rpartition(".")[2]
    if finding.method:
        where += f".{finding.method if full else finding.method.partition('(')[0]}"
        where += f" at {finding.pc:#06x}"
    return f"{finding.verdict}: {where}\n" + textwrap.indent(
        textwrap.fill(finding.message, 76), "    "
    )


def _assumptions(apk: Apk) -> Iterator[str]:
    dexopt = apk.dexopt
    if dexopt and not dexopt.real_boot_class_path:
        instructions = counted(dexopt.unquickened_instructions, "instruction")
        classes = counted(dexopt.partly_optimised_classes, "class", "classes")
        left = f"That left {instructions} in {classes} unoptimised. "
        yield (
            f"Framework classes: {dexopt.tabled_boot_classes:,} from the shipped table and "
            f"{dexopt.assumed_boot_classes:,} assumed by name, all with their members assumed. "
            f"{left if dexopt.unquickened_instructions else ''}"
            "--boot-class-path takes a phone's own files."
        )
