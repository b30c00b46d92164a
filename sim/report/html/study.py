"""The page of a comparison, a sweep or a search."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sim.report import study as tables
from sim.report.blocks import Paragraph, counted
from sim.report.html import variants
from sim.report.html.figures import Page, Section
from sim.report.metrics import look
from sim.report.variants import Grid, troubles
from sim.results.study import Comparison, LeastRam, Study, Tuning

# What the findings speak of, in order, and how a sentence names it.
HEADLINES = {
    "kills": ("kills", ""),
    "launch_mean_ms": ("the mean launch", " ms"),
    "hot_share": ("hot launches", "%"),
    "apps_alive_mean": ("apps kept alive", ""),
    "boot_s": ("the boot", " s"),
    "battery_mah": ("battery used", " mAh"),
}
MOST_HEADLINES, MOST_COMPARED = 3, 5


def page(study: Study) -> Page:
    blocks = tables.blocks(study)
    if not study.summary:
        return Page(study.scenario, "", ["It holds no runs."], [])
    grid, seeds = Grid(study.summary), study.seeds or sorted({row.seed for row in study.rows})
    wrong = list(troubles(study.rows, grid))
    metrics = study.shown or [m for m in tables.COMPARED if m in tables.ALWAYS or grid.tells(m)]
    differing = [m for m in metrics if len({grid(v, m).mean for v in grid.heads}) > 1]
    drawn = study.shown or sorted(differing or metrics, key=_prominence)
    if isinstance(study, LeastRam):  # by size, not in the order of the search
        grid.heads = {trial.variant: grid.heads[trial.variant] for trial in study.trials}
        drawn = ["ok", *drawn]
    if isinstance(study, Tuning | LeastRam) and isinstance(blocks[0], Paragraph):
        findings = blocks.pop(0).text.splitlines()  # type: ignore[union-attr]
    else:
        findings = list(_findings(study, grid, drawn))
        blocks[0] = replace(blocks[0], title="")
    failures = sum(not row.ok for row in study.rows)
    if failures and not isinstance(study, LeastRam):
        runs = counted(len(study.rows), "run")
        findings.insert(0, f"{failures:,} of {runs} stopped early or failed an expectation.")
    sections = [
        Section("What went wrong", [] if isinstance(study, LeastRam) else wrong),
        Section("Charts", list(variants.charts(study, grid, drawn))),
        Section("Tables", [block for block in blocks if block not in wrong]),
    ]
    return Page(
        _title(study, grid),
        f"{counted(len(study.rows), 'run')}; {grid.conditions(seeds)}",
        findings,
        [section for section in sections if section.parts],
        troubled=bool(failures) and not isinstance(study, LeastRam),
    )


def _prominence(metric: str) -> int:
    return [*HEADLINES, metric].index(metric)


def _title(study: Study, grid: Grid) -> str:
    profiles = list(dict.fromkeys(head.profile for head in grid.heads.values()))
    where = _listed(profiles) if len(profiles) <= 3 else f"{len(profiles)} phones"
    by = f", by {_listed(grid.varied)}" if grid.varied else ""
    return f"{study.scenario} on {where}{by}"


def _listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _findings(study: Study, grid: Grid, drawn: Sequence[str]) -> Iterator[str]:
    metrics = (list(study.shown) or [m for m in HEADLINES if m in drawn] or drawn)[:MOST_HEADLINES]
    first, *others = grid.heads
    if not others:
        figures = [f"{_name(m)} {_figure(m, grid(first, m).mean)}" for m in metrics]
        yield f"{grid.name(first)}: {', '.join(figures)}."
    elif isinstance(study, Comparison) and len(others) <= MOST_COMPARED:
        yield from (_against(grid, first, other, metrics) for other in others)
    else:
        yield from filter(None, (_extremes(grid, metric) for metric in metrics))
    if failed := [grid.name(v) for v in grid.heads if grid(v, "failed_launches").mean]:
        where = _listed(failed) if len(failed) <= 3 else f"{len(failed):,} phones"
        yield f"On {where}, some launches never reached the screen and are not in the means."
    if others and len({row.seed for row in study.rows}) == 1:
        yield "One seed cannot tell a difference from chance; --seeds 10 adds confidence intervals."


def _against(grid: Grid, first: int, other: int, metrics: Sequence[str]) -> str:
    changes = []
    for metric in metrics:
        before, after = (_figure(metric, grid(variant, metric).mean) for variant in (first, other))
        noise = " (within the noise)" * (grid(other, metric).verdict == "noise")
        change = (
            f"stayed at {after}" if before == after else f"went from {before} to {after}{noise}"
        )
        if grid(other, metric).mean is None:
            change = "could not be measured"
        changes.append(f"{_name(metric)} {change}")
    return f"From {grid.name(first)} to {grid.name(other)}, {_listed(changes)}."


def _extremes(grid: Grid, metric: str) -> str | None:
    means = {v: mean for v in grid.heads if (mean := grid(v, metric).mean) is not None}
    if not means:
        return None
    least, most = min(means, key=means.__getitem__), max(means, key=means.__getitem__)
    name = _name(metric)[0].upper() + _name(metric)[1:]
    if means[least] == means[most]:
        return f"{name} stayed at {_figure(metric, means[least])}."
    low, high = (f"{_figure(metric, means[v])} ({grid.name(v)})" for v in (least, most))
    top, bottom = grid(least, metric).high, grid(most, metric).low
    overlap = top is not None and bottom is not None and top >= bottom
    return f"{name} ranged from {low} to {high}{', though their intervals overlap' * overlap}."


def _name(metric: str) -> str:
    return HEADLINES[metric][0] if metric in HEADLINES else look(metric).line


def _figure(metric: str, value: float | None) -> str:
    if value is None:
        return "nothing"
    shown = look(metric)
    if not shown.digits and abs(value * shown.scale) < 100 and value * shown.scale % 1:
        shown = shown._replace(digits=int(shown.scale == 1))  # a mean of small counts
    return shown.number(value) + (HEADLINES[metric][1] if metric in HEADLINES else "")
