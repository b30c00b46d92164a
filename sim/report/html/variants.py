"""A study's charts: one small figure for each metric."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

from sim.report.blocks import Paragraph
from sim.report.html.figures import (
    Bar,
    Bars,
    Gallery,
    Graph,
    Key,
    Part,
    Piece,
    Pin,
    Plot,
    Shape,
    Tick,
    line,
    round_steps,
    share,
)
from sim.report.metrics import look
from sim.report.variants import Grid
from sim.results.study import Comparison, Study, Tuning

MOST_SERIES = 6  # page.css has a colour, a dash and a symbol for each
MOST_DOTS = 30  # seeds on a bar
LABEL_ROOM = 40  # characters along a graph's axis
PROFILE = "profile"


class Dot(NamedTuple):
    place: int  # among the values along the axis
    mean: float
    low: float | None
    high: float | None
    tip: str


def charts(study: Study, grid: Grid, metrics: Sequence[str]) -> Iterator[Part]:
    axes = _axes(grid)
    seeded = any(cell.high is not None for cell in study.summary)
    if isinstance(study, Tuning):
        yield from _trade(study, grid)
    elif isinstance(study, Comparison) or not axes or len(grid.heads) < 3 or [*axes] == [PROFILE]:
        if seeded:
            yield Paragraph(
                "A bar is the mean over the seeds, a dot is one seed, and the whisker is the "
                "mean's 95% confidence interval."
            )
        yield Gallery([_bars(study, grid, metric) for metric in metrics])
    else:
        yield from _curves(grid, metrics, axes, seeded)


def _bars(study: Study, grid: Grid, metric: str) -> Bars:
    shown, runs = look(metric), defaultdict[int, list[tuple[int, float]]](list)
    for row in study.rows:
        if not row.error and (value := row.value(metric)) is not None:
            runs[row.variant].append((row.seed, value))
    highs = (grid(variant, metric).high or 0 for variant in grid.heads)
    top = max([*highs, *(value for own in runs.values() for _, value in own)])
    rows = []
    for n, variant in enumerate(grid.heads):
        cell = grid(variant, metric)
        bar = Bar(
            grid.name(variant).replace("=", " = "),  # where a narrow column can fold it
            [Piece("other" if n else "first", share(cell.mean or 0, top), "")],
            [shown.mean(cell).partition(" ")[0]],
            shown.mean(cell),
        )
        if cell.low is not None and cell.high is not None and cell.low < cell.high:
            dots = [
                Pin("pin seed", share(value, top), 50, f"seed {seed}: {shown.number(value)}")
                for seed, value in runs[variant][:MOST_DOTS]
            ]
            whisker = share(max(cell.low, 0), top), share(cell.high, top)
            bar = bar._replace(pins=dots, whisker=whisker)
        rows.append(bar)
    return Bars((), rows, title=shown.line)


def _setting(grid: Grid, variant: int, key: str) -> str:
    head = grid.heads[variant]
    return head.profile if key == PROFILE else head.settings.get(key, "its own")


def _axes(grid: Grid) -> dict[str, list[str]]:
    keys = [*grid.varied, *[PROFILE] * grid.many_profiles]
    return {key: list(dict.fromkeys(_setting(grid, v, key) for v in grid.heads)) for key in keys}


def _curves(
    grid: Grid, metrics: Sequence[str], axes: dict[str, list[str]], seeded: bool
) -> Iterator[Part]:
    """Along the key with most values. With too many lines for that, along each key in turn."""
    along = max(axes, key=lambda key: (key != PROFILE, len(axes[key])))
    series: defaultdict[str, list[int]] = defaultdict(list)
    for variant in grid.heads:
        others = (f"{key}={_setting(grid, variant, key)}" for key in axes if key != along)
        series[" ".join(others)].append(variant)
    if len(series) <= MOST_SERIES:
        whiskers = " A vertical line is the 95% confidence interval of a mean." * seeded
        yield Paragraph(f"The values of {along} are spaced evenly, whatever their size.{whiskers}")
        legend = [Key(f"pin series{n}", name) for n, name in enumerate(series) if name]
        yield Gallery(
            [_graph(grid, m, along, axes[along], [*series.values()]) for m in metrics], legend
        )
        return
    for key, values in axes.items():
        yield Paragraph("Each point is the mean over all the other settings.", f"By {key}")
        yield Gallery([_graph(grid, m, key, values, [list(grid.heads)]) for m in metrics])


def _dots(grid: Grid, metric: str, key: str, values: list[str], variants: list[int]) -> list[Dot]:
    shown, cells, dots = look(metric), defaultdict(list), []
    for variant in variants:
        if grid(variant, metric).mean is not None:
            cells[_setting(grid, variant, key)].append(variant)
    for place, value in enumerate(values):
        own = [grid(variant, metric) for variant in cells[value]]
        if len(own) == 1:
            tip = f"{grid.name(own[0].variant)}: {shown.mean(own[0])}"
            dots.append(Dot(place, own[0].mean or 0, own[0].low, own[0].high, tip))
        elif own:
            mean = fmean(cell.mean or 0 for cell in own)
            dots.append(Dot(place, mean, None, None, f"{key}={value}: {shown.number(mean)}"))
    return dots


def _graph(grid: Grid, metric: str, key: str, values: list[str], series: list[list[int]]) -> Graph:
    lines = [_dots(grid, metric, key, values, variants) for variants in series]
    top = 1.05 * max((dot.high or dot.mean for dots in lines for dot in dots), default=0)
    plot = _frame(metric, top, 150)
    for n, dots in enumerate(lines):
        points = [(share(dot.place + 0.5, len(values)), share(dot.mean, top)) for dot in dots]
        plot.shapes += [Shape(f"curve series{n}", line(points))] * bool(points)
        for dot, (x, y) in zip(dots, points, strict=True):
            plot.pins.append(Pin(f"pin series{n}", x, y, dot.tip))
            if dot.low is not None and dot.high is not None:
                ends = [(x, share(max(end, 0), top)) for end in (dot.low, dot.high)]
                plot.shapes.append(Shape(f"range series{n}", line(ends)))
    # Values too long to stand side by side, such as minfree tables, go by number.
    numbered = max(map(len, values)) > LABEL_ROOM // 3
    labels = [f"#{n + 1}" for n in range(len(values))] if numbered else values
    stride = -(-len(labels) * (max(map(len, labels)) + 1) // LABEL_ROOM)
    axis = [Tick(share(n + 0.5, len(labels)), label) for n, label in enumerate(labels)][::stride]
    return Graph(look(metric).line, plot, axis, key + ", in the table's order" * numbered)


def _ticks(metric: str, top: float) -> list[Tick]:
    scaled = top * look(metric).scale
    return [Tick(share(n, scaled), f"{n:,.10g}") for n in round_steps(scaled)]


def _frame(metric: str, top: float, height: int) -> Plot:
    ticks = _ticks(metric, top)
    guides = [Shape("guide", line([(0, tick.at), (100, tick.at)])) for tick in ticks[1:]]
    return Plot(height=height, ticks=ticks, shapes=guides)


def _trade(tuning: Tuning, grid: Grid) -> Iterator[Part]:
    """Every table that was tried, by its kills and its refaults."""
    tried = [
        (trial, kills, refaults)
        for trial in tuning.trials
        if (kills := grid(trial.variant, "kills").mean) is not None
        and (refaults := grid(trial.variant, "refaults").mean) is not None
    ]
    wide = 1.1 * max((kills for _, kills, _ in tried), default=0)
    top = 1.1 * max((refaults for _, _, refaults in tried), default=0)
    plot, frontier = _frame("refaults", top, 300), []
    for trial, kills, refaults in tried:
        x, y = share(kills, wide), share(refaults, top)
        frontier += [(x, y)] * trial.frontier
        names = ["own"] * (trial.variant == 0) + ["best"] * (trial == tuning.best)
        style = "series1" if names else "killed" if trial.misses else "series0"
        table = ",".join(map(str, trial.minfree))
        plot.pins.append(Pin(f"pin {style}", x, y, f"{table}: {kills:.3g} kills"))
        plot.pins += [Pin("tag", x, y + 3, text=", ".join(names))] * bool(names)
    plot.shapes += [Shape("curve series0", line(sorted(frontier)))] * bool(frontier)
    yield Paragraph(
        "Killing later keeps more apps, but squeezes the page cache, so that more pages must be "
        "read again. The line joins the tables that no other beats on both counts."
    )
    legend = [Key("pin series0", "a minfree table"), Key("pin series1", "the phone's own, or best")]
    legend += [Key("pin killed", "ruled out")] * any(trial.misses for trial in tuning.trials)
    yield Gallery([Graph(look("refaults").line, plot, _ticks("kills", wide), "kills")], legend)
