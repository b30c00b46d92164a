"""The four kinds of memory by process, opening into mappings, and where the whole RAM went."""

from collections.abc import Iterator, Sequence

from sim.report.blocks import Paragraph, counted, mb
from sim.report.html.figures import Bar, Bars, Fold, Key, Part, Piece, share
from sim.report.html.lifelines import short
from sim.report.run import View
from sim.report.sections.mappings import SMALL_KB, find
from sim.report.sections.memory import RAM_PARTS
from sim.results.memory import ProcessUsage, Snapshot, Usage
from sim.results.run import Result

KINDS = {
    "private_dirty_kb": Key("private-dirty", "private dirty: its own data"),
    "private_clean_kb": Key("private-clean", "private clean: files only it maps"),
    "shared_dirty_kb": Key("shared-dirty", "shared dirty: data from a fork, or ashmem"),
    "shared_clean_kb": Key("shared-clean", "shared clean: common files"),
}
STYLES = {
    "anonymous": "anon",
    "shared_memory": "cache",
    "cache_mapped": "cache",
    "cache_unmapped": "cache",
    "free": "free",
}
MOST_SNAPSHOTS, MOST_OPENING = 24, 4  # beside the chosen one; those whose processes open
MOST_PROCESSES = 200


def parts(result: Result, view: View) -> Iterator[Part]:
    chosen = view.chosen(result)
    opened = find(result, chosen, view.process) if view.process else None
    yield from _snapshot(chosen, opened, opening=True)
    others = [snapshot for snapshot in result.snapshots if snapshot is not chosen]
    for n, snapshot in enumerate(others[:MOST_SNAPSHOTS]):
        title = f"Snapshot '{snapshot.name}', at {snapshot.time_s:,.1f} s"
        yield Fold(title, list(_snapshot(snapshot, None, opening=n < MOST_OPENING)))
    if len(others) > MOST_SNAPSHOTS:
        rest = counted(len(others) - MOST_SNAPSHOTS, "later snapshot")
        yield Paragraph(f"Left out: {rest}. --snapshot NAME shows any of them.")


def _snapshot(snapshot: Snapshot, opened: ProcessUsage | None, opening: bool) -> Iterator[Part]:
    when = "the end" if snapshot.name == "end" else f"'{snapshot.name}'"
    if snapshot.processes:
        hint = "Open a row for its mappings." if opening else "--snapshot NAME adds the mappings."
        yield Paragraph(
            "A bar is all that a process has in RAM. Clean pages can be dropped and read again; "
            "dirty ones cannot. USS is the private part, and PSS adds a fair share of the rest. "
            + hint,
            f"By process, at {when}",
        )
        ranked = sorted(snapshot.processes, key=lambda process: -process.pss_kb)
        widest = max(process.rss_kb for process in ranked)
        rows = [
            _bar(short(process.name), [process], widest)._replace(
                tip=f"{process.name}, pid {process.pid}, oom_adj {process.oom_adj}",
                inside=_mappings(process) if opening else None,
                opened=process is opened,
            )
            for n, process in enumerate(ranked)
            if n < MOST_PROCESSES or process is opened
        ]
        if rest := [process for process in ranked[MOST_PROCESSES:] if process is not opened]:
            rows.append(_bar(counted(len(rest), "other"), rest, widest))
        headers = ["process (kB)", *map(_kind, KINDS), "PSS", "USS"]
        yield Bars(headers, rows, list(KINDS.values()), kinds=True)
    if whole := sum(snapshot.ram_kb.values()):
        largest = max(snapshot.ram_kb.values())
        rows = [
            Bar(
                RAM_PARTS.get(part, part),
                [Piece(STYLES.get(part, "kernel"), share(kb, largest), "")],
                [mb(kb), f"{kb / whole:.0%}"],
            )
            for part, kb in snapshot.ram_kb.items()
            if kb or part == "free"
        ]
        yield Bars(["", "MB", "share"], rows, title=f"Where the {whole / 1024:g} MB went")


def _mappings(process: ProcessUsage) -> Bars:
    ranked = sorted(process.regions, key=lambda region: -region.pss_kb)
    small = [region for region in ranked if region.rss_kb < SMALL_KB and len(ranked) > 12]
    groups = [(region.name, [region]) for region in ranked if region not in small]
    if small:
        groups.append((f"{counted(len(small), 'other')} under {SMALL_KB} kB", small))
    widest = max((sum(region.rss_kb for region in group) for _, group in groups), default=0)
    rows = [_bar(_plain(name), group, widest)._replace(tip=name) for name, group in groups]
    kinds = ", ".join(f"{getattr(process, field):,} {_kind(field)}" for field in KINDS)
    title = f"pid {process.pid}, oom_adj {process.oom_adj}. In kB: {kinds}."
    return Bars((), rows, title=title)


def _plain(mapping: str) -> str:
    if mapping.endswith("@classes.dex"):
        return mapping.split("@")[-2] + " (odex)"
    return (
        short(mapping) if mapping.startswith("/system/") else mapping.removeprefix("/dev/ashmem/")
    )


def _bar(label: str, usages: Sequence[Usage], widest: int) -> Bar:
    def total(field: str) -> int:
        return sum(getattr(usage, field) for usage in usages)

    pieces = [
        Piece(key.style, share(kb, widest), f"{_kind(field)}: {kb:,} kB")
        for field, key in KINDS.items()
        if (kb := total(field))
    ]
    return Bar(label, pieces, [f"{total(field):,}" for field in (*KINDS, "pss_kb", "uss_kb")])


def _kind(field: str) -> str:
    return field.removesuffix("_kb").replace("_", " ")
