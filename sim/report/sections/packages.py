"""Installs, and the work that dexopt did."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from sim.report.blocks import Block, Paragraph, Table, mb
from sim.report.run import View
from sim.results.dalvik import Dexopt, Install
from sim.results.run import Result

ORDER = 18
WHY = {
    "missing": "not in the cache",
    "incomplete": "its header was blank",
    "source": "its archive changed",
    "dependency": "a boot file changed",
    "runtime": "made by another runtime",
}
ROUTES = {"vm": "the VM", "installd": "installd"}


def blocks(result: Result, view: View) -> Iterator[Block]:
    if result.installs:
        yield from _installs(result.installs, view)
    if result.dexopts:
        yield _dexopts(result, view)


def _installs(installs: Sequence[Install], view: View) -> Iterator[Block]:
    shown = installs if view.fits(len(installs)) else installs[-5:]
    rows = [
        [
            f"{install.time_s:.1f}",
            install.package,
            f"{install.duration_ms / 1000:.1f}",
            mb(install.storage_kb),
            "refused" if install.reasons else "installed",
        ]
        for install in shown
    ]
    note = f"The last 5 of {len(installs):,}; --full lists all." * (len(shown) < len(installs))
    yield Table("Installs", ["at s", "package", "took s", "/data MB", ""], rows, "rlrrl", note)
    reasons = [f"{install.package}: {reason}." for install in shown for reason in install.reasons]
    if reasons:
        yield Paragraph("\n".join(dict.fromkeys(reasons)))


def _dexopts(result: Result, view: View) -> Table:
    groups: defaultdict[tuple[int, str, str], list[Dexopt]] = defaultdict(list)
    for run in result.dexopts:
        boot = sum(boot.started_s <= run.time_s for boot in result.boots)
        outcome = "cut short" if run.duration_ms is None else WHY[run.why] if run.ok else "failed"
        groups[boot, ROUTES[run.route], outcome].append(run)
    rows = [
        [
            str(boot),
            route,
            why,
            f"{len(runs):,}",
            f"{sum(run.duration_ms or 0 for run in runs) / 1000:.1f}",
            mb(sum(run.size_kb for run in runs)),
        ]
        for (boot, route, why), runs in groups.items()
    ]
    shown = rows if view.fits(len(rows)) else rows[-10:]
    note = f"The last 10 of {len(rows):,} rows; --full lists all." * (len(shown) < len(rows))
    headers = ["boot", "run by", "why", "files", "took s", "MB"]
    return Table("Files optimised", headers, shown, "rllrrr", note)
