"""Where the time of launches went."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean

from sim.report.blocks import Paragraph
from sim.report.html.figures import Bar, Bars, Key, Part, Piece, share
from sim.report.run import MOST_ROWS
from sim.results.activity import Launch
from sim.results.run import Result

PARTS = {
    "cpu": "CPU",
    "flash": "reading flash",
    "reclaim": "reclaiming memory",
    "gc": "garbage collection",
    "binder": "binder calls",
    "system": "the rest of the system",
}


def parts(result: Result) -> Iterator[Part]:
    caption = "From the tap until the window is drawn, by what the app's main thread was doing."
    if len(result.launches) <= MOST_ROWS:
        groups = [[launch] for launch in result.launches]
        headers = ["launch", "ms", "at s"]
    else:
        alike: defaultdict[tuple[str, str], list[Launch]] = defaultdict(list)
        for launch in result.launches:
            alike[launch.app, launch.kind].append(launch)
        groups = sorted(alike.values(), key=lambda group: -_mean(group))
        headers = ["launches", "mean ms", "count"]
        caption += " Each bar is the mean of one app's launches of one kind."
    widest = max(map(_mean, groups))
    rows = [
        Bar(
            f"{group[0].app}, {group[0].kind}",
            _pieces(group, widest),
            [
                f"{_mean(group):,.0f}",
                f"{len(group):,}" if "count" in headers else f"{group[0].time_s:,.0f}",
            ],
        )
        for group in groups
    ]
    yield Paragraph(caption)
    yield Bars(headers, rows, [Key(part, label) for part, label in PARTS.items()])


def finding(launches: Sequence[Launch]) -> Iterator[str]:
    spent = {part: sum(one.split_ms.get(part, 0) for one in launches) for part in PARTS}
    if whole := sum(spent.values()):
        first, second = (
            f"{spent[part] / whole:.0%} to {PARTS[part]}"
            for part in sorted(spent, key=lambda part: -spent[part])[:2]
        )
        yield f"Launch time went {first} and {second}."


def _mean(group: Sequence[Launch]) -> float:
    return fmean(launch.duration_ms for launch in group)


def _pieces(group: Sequence[Launch], widest: float) -> list[Piece]:
    means = {part: fmean(launch.split_ms.get(part, 0) for launch in group) for part in PARTS}
    return [
        Piece(part, share(ms, widest), f"{PARTS[part]}: {ms:,.0f} ms")
        for part, ms in means.items()
        if ms > 0
    ]
