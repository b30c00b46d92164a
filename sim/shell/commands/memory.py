"""procrank and showmap (system/extras)."""

from itertools import groupby
from operator import attrgetter

from sim.kernel.memory.smaps import Census, meminfo
from sim.results.memory import ProcessUsage, Usage
from sim.shell import procfs
from sim.shell.call import Call, command

_SHOWN = attrgetter(
    "size_kb", "rss_kb", "pss_kb", "shared_clean_kb", "shared_dirty_kb", "private_clean_kb",
    "private_dirty_kb",
)  # fmt: skip
_OLD_HEADER = (
    "virtual                    shared   shared   private  private",
    "size     RSS      PSS      clean    dirty    clean    dirty    object",
)
_HEADER = (
    " virtual                     shared   shared  private  private",
    "    size      RSS      PSS    clean    dirty    clean    dirty    # object",
)


@command("procrank [-v|-r|-p|-u] [-R]")
def procrank(call: Call) -> None:
    """List processes by PSS, or by Vss, Rss or Uss. -R reverses."""
    options, totals = call.options("vrpuR", most=0), call.rules.totals
    column = next(("vrpu".index(o[1]) for o, _ in reversed(call.given) if o != "-R"), 2)
    usages = list(map(Census().process, call.kernel.processes.values()))
    swap = totals and any(usage.swap_kb for usage in usages)

    def figures(usage: ProcessUsage) -> list[int]:
        vss = usage.size_kb if totals else usage.rss_kb  # it used to count present pages only
        return [vss, usage.rss_kb, usage.pss_kb, usage.uss_kb] + [usage.swap_kb] * swap

    def row(pid: object, cells: list[str], name: str) -> str:
        first, *others = cells
        columns = f"{pid:>5}", first.rjust(7 + totals), *(cell.rjust(7) for cell in others), name
        return "  ".join(columns)

    call.print(row("PID", ["Vss", "Rss", "Pss", "Uss"] + ["Swap"] * swap, "cmdline"))
    for usage in sorted(usages, key=lambda each: figures(each)[column], reverse="R" not in options):
        if figures(usage)[0]:
            call.print(row(usage.pid, [f"{kb}K" for kb in figures(usage)], usage.name))
    if totals:
        sums = [f"{sum(figures(usage)[n] for usage in usages)}K" for n in range(2, 4 + swap)]
        call.print(
            row("", ["", "", *["------"] * len(sums)], "------"),
            row("", ["", "", *sums], "TOTAL"),
            "",
            "RAM: {MemTotal}K total, {MemFree}K free, {Buffers}K buffers, {Cached}K cached, "
            "{Shmem}K shmem, {Slab}K slab".format_map(meminfo(call.kernel)),
        )


@command("showmap PID|NAME")
def showmap(call: Call) -> None:
    """Show one process's memory by mapping."""
    call.options("", 1, 1)
    usages = [usage for _, usage in procfs.mappings(call.process(call.arguments[0]))]
    counted, name_of = call.rules.totals, attrgetter("name")
    rule = "-------- " * 7 + "---- " * counted + "-" * 30

    def row(name: str, group: list[Usage]) -> str:
        sums = (sum(_SHOWN(usage)[n] for usage in group) for n in range(7))
        return "".join(f"{kb:8d} " for kb in sums) + f"{len(group):4d} " * counted + name

    groups = groupby(sorted(usages, key=name_of) if counted else usages, name_of)
    rows = [row(name, list(group)) for name, group in groups]
    footer = [*_HEADER, rule] if counted else []
    call.print(*_HEADER if counted else _OLD_HEADER, rule, *rows, rule, *footer)
    call.print(row("TOTAL", usages))
