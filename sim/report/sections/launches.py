"""Launches: each one, or each app's if there are many."""

from collections import defaultdict
from collections.abc import Iterator
from statistics import fmean

from sim.report.blocks import Block, Paragraph, Table
from sim.report.run import View
from sim.results.activity import Launch
from sim.results.run import Result

ORDER = 20
PARTS = ("cpu", "flash", "reclaim", "gc", "binder", "system")


def blocks(result: Result, view: View) -> Iterator[Block]:
    if result.launches:
        yield _each(result) if view.fits(len(result.launches)) else _by_app(result)
    if failed := result.failed_launches:
        shown = failed if view.fits(len(failed)) else {f.app: f for f in failed}.values()
        lines = [f"{f.app}, at {f.time_s:.1f} s: {f.reason}." for f in shown]
        yield Paragraph("\n".join(lines), "Launches that failed")


def _each(result: Result) -> Table:
    rows = [
        [
            f"{launch.time_s:.1f}",
            launch.app,
            launch.kind,
            f"{launch.duration_ms:,.0f}",
            *(f"{launch.split_ms.get(part, 0):,.0f}" for part in PARTS),
        ]
        for launch in result.launches
    ]
    return Table("Launches (ms)", ["at s", "app", "kind", "total", *PARTS], rows, "rllrrrrrrr")


def _by_app(result: Result) -> Table:
    apps: defaultdict[str, list[Launch]] = defaultdict(list)
    for launch in result.launches:
        apps[launch.app].append(launch)
    rows = []
    for app, launches in sorted(apps.items(), key=lambda item: -len(item[1])):
        times = [launch.duration_ms for launch in launches]
        kinds = [
            sum(launch.kind == kind for launch in launches) for kind in ("cold", "warm", "hot")
        ]
        rows.append([app, *(f"{n:,.0f}" for n in (len(times), *kinds, fmean(times), max(times)))])
    headers = ["app", "launches", "cold", "warm", "hot", "mean ms", "worst ms"]
    return Table("Launches by app", headers, rows, "lrrrrrr", "--full lists each launch.")
