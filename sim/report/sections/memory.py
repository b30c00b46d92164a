"""Memory by process, and where the whole RAM went."""

from collections.abc import Iterator, Sequence

from sim.report.blocks import Block, Table, counted, mb
from sim.report.run import View
from sim.results.memory import ProcessUsage, Snapshot, Usage
from sim.results.run import Result

ORDER = 60
COLUMNS = {
    "shared\nclean": "shared_clean_kb",
    "shared\ndirty": "shared_dirty_kb",
    "private\nclean": "private_clean_kb",
    "private\ndirty": "private_dirty_kb",
    "PSS": "pss_kb",
    "USS": "uss_kb",
}
RAM_PARTS = {
    "reserved": "reserved: radio, GPU and pmem",
    "kernel_image": "kernel image and page map",
    "kernel": "kernel: slab, stacks, drivers",
    "page_tables": "page tables",
    "compressed_swap": "compressed swap",
    "anonymous": "anonymous (dirty)",
    "shared_memory": "ashmem (dirty)",
    "cache_mapped": "page cache, mapped (clean)",
    "cache_unmapped": "page cache, not mapped",
    "free": "free",
}
BAR = 28  # characters for all of the RAM


def blocks(result: Result, view: View) -> Iterator[Block]:
    snapshot = view.chosen(result)
    if snapshot.processes:
        yield _processes(snapshot, view.full)
    if snapshot.ram_kb:
        yield _ram(snapshot)


def totals(usages: Sequence[Usage], fields: Sequence[str]) -> list[str]:
    return [f"{sum(getattr(usage, field) for usage in usages):,}" for field in fields]


def _processes(snapshot: Snapshot, full: bool) -> Table:
    fields = list(COLUMNS.values())
    ranked = sorted(snapshot.processes, key=lambda process: -process.pss_kb)
    daemons = [] if full else [process for process in ranked if _is_daemon(process)]
    rows = [[p.name, str(p.oom_adj), *totals([p], fields)] for p in ranked if p not in daemons]
    if daemons:
        rows.append([counted(len(daemons), "native daemon"), "", *totals(daemons, fields)])
    # Shared pages would be counted once for each user, so those columns have no total.
    rows.append(["total", "", "", "", *totals(ranked, fields[2:])])
    title = f"Memory by process at '{snapshot.name}', {snapshot.time_s:,.1f} s (kB)"
    return Table(title, ["process", "adj", *COLUMNS], rows, "lrrrrrrr")


def _is_daemon(process: ProcessUsage) -> bool:
    return process.name.startswith("/") and process.oom_adj < 0


def _ram(snapshot: Snapshot) -> Table:
    whole = sum(snapshot.ram_kb.values())
    rows = [
        [RAM_PARTS.get(part, part), mb(kb), f"{kb / whole:.0%}", "#" * round(BAR * kb / whole)]
        for part, kb in snapshot.ram_kb.items()
        if kb or part == "free"
    ]
    rss = sum(process.rss_kb for process in snapshot.processes)
    saved = snapshot.saved_by_sharing_kb
    note = f"Sharing saves {mb(saved)} MB: {mb(rss)} MB of RSS fit in {mb(rss - saved)} MB."
    note = note if rss else ""
    return Table(f"Where the {whole / 1024:g} MB went", ["", "MB", "share", ""], rows, "lrrl", note)
