"""The reports of comparisons and sweeps."""

from collections.abc import Iterator, Sequence

from sim.report import tuning
from sim.report.blocks import Block, Paragraph, Table
from sim.report.metrics import look
from sim.report.variants import INTERVALS, Grid, fitting, paired, troubles, widest
from sim.results.study import Comparison, LeastRam, Study, Summary, Tuning

COMPARED = (
    "mem_total_kb", "boot_s", "launches", "failed_launches", "hot_share", "launch_mean_ms",
    "launch_p50_ms", "launch_p95_ms", "kills", "kills_by.oom", "kills_by.am", "visible_kills",
    "callers_killed", "apps_alive_mean", "refaults", "direct_stall_ms", "gc_pause_ms", "anrs",
    "battery_mah",
)  # fmt: skip
SWEPT = (
    "kills", "hot_share", "launch_mean_ms", "apps_alive_mean", "refaults", "failed_launches",
    "visible_kills", "callers_killed", "anrs",
)  # fmt: skip
ALWAYS = ("launches", "kills")  # even when they are 0
NOISE = "\n~ marks a difference from the first row within the noise."
CUT_SHORT = "A run that stopped counts with what it had done by then, so compare it with care."


def blocks(study: Study) -> list[Block]:
    if isinstance(study, Tuning):
        return [*tuning.minfree(study)]
    if isinstance(study, LeastRam):
        return [*tuning.least_ram(study)]
    if not study.summary:
        return [Paragraph("It holds no runs.", study.scenario)]
    grid, seeds = Grid(study.summary), study.seeds or sorted({row.seed for row in study.rows})
    usual = COMPARED if isinstance(study, Comparison) else SWEPT
    metrics = study.shown or [name for name in usual if name in ALWAYS or grid.tells(name)]
    if not study.shown and grid.tells("ok", 1) and len(seeds) > 1:
        metrics = [*metrics, "ok"]
    first = next(iter(grid.heads))
    where = "" if grid.many_profiles else f" on {grid.heads[first].profile}"
    title = f"{study.scenario}{where} ({grid.conditions(seeds)})"
    if not isinstance(study, Comparison):
        tables = _swept(grid, metrics, title, len(seeds))
    elif len(seeds) == 1 or len(grid.heads) == 1:
        tables = _side_by_side(grid, metrics, title)
    else:
        tables = _in_pairs(grid, metrics, title)
    cut_short = [Paragraph(CUT_SHORT)] * any(row.stopped for row in study.rows)
    return [*tables, *troubles(study.rows, grid), *cut_short]


def _side_by_side(grid: Grid, metrics: Sequence[str], title: str) -> Iterator[Block]:
    labels = ["", *(look(metric).line for metric in metrics)]
    first, *others = (
        [grid.name(variant), *(_with_difference(grid(variant, metric)) for metric in metrics)]
        for variant in grid.heads
    )
    title += f", with differences from {first[0]}" if others else ""
    for part in fitting([*map(widest, others)], widest(labels) + 1 + widest(first)):
        headers, *rows = zip(labels, first, *others[part], strict=True)
        yield Table("" if part.start else title, headers, rows, "l" + "r" * (len(headers) - 1))


def _with_difference(cell: Summary) -> str:
    shown = look(cell.metric)
    return shown.mean(cell) + ("" if cell.difference is None else f" ({shown.difference(cell)})")


def _in_pairs(grid: Grid, metrics: Sequence[str], title: str) -> Iterator[Block]:
    first, *others = grid.heads
    yield Paragraph(INTERVALS, title)
    for other in others:
        yield from paired(grid, {one: grid.name(one) for one in (first, other)}, metrics)


def _swept(grid: Grid, metrics: Sequence[str], title: str, seeds: int) -> Iterator[Block]:
    heads = grid.heads.values()
    labels = [[key, *(head.settings.get(key, "") for head in heads)] for key in grid.varied]
    if grid.many_profiles or not labels:
        labels.insert(0, ["profile", *(head.profile for head in heads)])
    columns = [
        [look(metric).label, *(_marked(grid(variant, metric)) for variant in grid.heads)]
        for metric in metrics
    ]
    for part in fitting([*map(widest, columns)], sum(map(widest, labels)) + len(labels) - 1):
        headers, *rows = zip(*labels, *columns[part], strict=True)
        align = ("l" * len(labels)).ljust(len(headers), "r")
        yield Table("" if part.start else title, headers, rows, align)
    noisy = any(cell.startswith("~") for column in columns for cell in column[1:])
    if seeds > 1:
        yield Paragraph(INTERVALS + NOISE * noisy)


def _marked(cell: Summary) -> str:
    return "~" * (cell.verdict == "noise") + look(cell.metric).mean(cell)
