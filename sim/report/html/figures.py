"""What a page is made of. Places are per cent of a plot, from its lower left corner.

Shapes are SVG that stretches to any width, and all words are ordinary text laid over them. So a
chart stays legible on a phone, can be searched, and needs no script.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from math import floor, log10
from typing import NamedTuple

from sim.report.blocks import Block

X_UNITS, Y_UNITS = 1000, 10  # of a path, to one per cent: fine enough for the closest zoom
Point = tuple[float, float]


class Key(NamedTuple):
    """An entry in a legend. `style` is a class in page.css, here and below."""

    style: str
    label: str


class Tick(NamedTuple):
    at: float
    label: str


class Shape(NamedTuple):
    style: str
    path: str
    tip: str = ""


class Pin(NamedTuple):
    """A symbol that keeps its size, or with `text` a label."""

    style: str
    x: float
    y: float
    tip: str = ""
    text: str = ""


@dataclass
class Plot:
    label: str = ""
    tip: str = ""
    height: int = 18  # pixels
    ticks: list[Tick] = field(default_factory=list)
    shapes: list[Shape] = field(default_factory=list)
    pins: list[Pin] = field(default_factory=list)


class Panel(NamedTuple):
    title: str
    caption: str
    legend: Sequence[Key]
    plots: Sequence[Plot]


class Chart(NamedTuple):
    """Panels over one stretch of time. `axes` has the ticks for each zoom that is offered."""

    panels: Sequence[Panel]
    axes: dict[int, list[Tick]]
    crowded: bool = False  # its symbols are drawn smaller until it is zoomed


class Piece(NamedTuple):
    style: str
    width: float
    tip: str


class Bar(NamedTuple):
    label: str
    pieces: Sequence[Piece]
    cells: Sequence[str]
    tip: str = ""
    pins: Sequence[Pin] = ()
    whisker: tuple[float, float] | None = None
    inside: "Bars | None" = None  # what it opens into
    opened: bool = False


class Bars(NamedTuple):
    headers: Sequence[str]  # of the labels, then of each cell
    rows: Sequence[Bar]
    legend: Sequence[Key] = ()
    title: str = ""
    kinds: bool = False  # its first four cells are the kinds of memory, which a narrow screen drops


class Graph(NamedTuple):
    """One small plot with an axis of its own."""

    title: str
    plot: Plot
    axis: Sequence[Tick]
    axis_label: str


class Gallery(NamedTuple):
    items: Sequence[Bars | Graph]
    legend: Sequence[Key] = ()


class Fold(NamedTuple):
    title: str
    parts: Sequence["Part"]
    opened: bool = False


Part = Block | Chart | Bars | Gallery | Fold


class Section(NamedTuple):
    title: str
    parts: Sequence[Part]


class Page(NamedTuple):
    title: str
    subtitle: str
    findings: Sequence[str]
    sections: Sequence[Section]
    troubled: bool = False


def share(part: float, whole: float) -> float:
    return 100 * part / whole if whole else 0.0


def round_steps(top: float, most: int = 5) -> list[float]:
    """Round numbers from 0 up to `top`, at no more than `most` intervals."""
    if top <= 0:
        return [0]
    power = 10.0 ** floor(log10(top / most))
    step = next(power * n for n in (1, 2, 5, 10) if top / (power * n) <= most)
    return [round(step * n, 9) for n in range(floor(top / step + 1e-9) + 1)]


def line(points: Iterable[Point]) -> str:
    return "M" + "L".join(f"{_x(x)} {_y(y)}" for x, y in points)


def stairs(points: Sequence[Point], filled: bool = False) -> str:
    """Each value holds until the next, and the last until the right edge."""
    first, level = _x(points[0][0]), _y(points[0][1])
    path = [f"M{first} {_y(0)}V{level}" if filled else f"M{first} {level}"]
    for x, y in points[1:]:
        if _y(y) != level:
            level = _y(y)
            path.append(f"H{_x(x)}V{level}")
    return "".join(path) + f"H{_x(100)}" + (f"V{_y(0)}z" if filled else "")


def slopes(points: Sequence[Point]) -> str:
    """The area under straight lines."""
    return line([(points[0][0], 0), *points, (points[-1][0], 0)]) + "z"


def boxes(spans: Iterable[tuple[float, float]], low: float = 14, high: float = 86) -> str:
    edges = dict.fromkeys((_x(start), max(_x(end), _x(start) + 1)) for start, end in spans)
    return "".join(f"M{left} {_y(low)}H{right}V{_y(high)}H{left}z" for left, right in edges)


def _x(per_cent: float) -> int:
    return round(per_cent * X_UNITS)


def _y(per_cent: float) -> int:
    return round((100 - per_cent) * Y_UNITS)
