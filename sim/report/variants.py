"""What the reports of all studies share: a grid of variants and metrics, and what went wrong."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from sim.report.blocks import Block, Paragraph, Table
from sim.report.metrics import look
from sim.results.study import Row, Summary

WIDTH = 80
MOST_TROUBLES = 12
INTERVALS = "± is a 95% confidence interval. Differences are paired by seed."


class Grid:
    def __init__(self, summary: Sequence[Summary]) -> None:
        self._cells = {(one.variant, one.metric): one for one in summary}
        self.heads = {one.variant: one for one in summary}  # for their profiles and settings
        heads = list(self.heads.values())
        keys = dict.fromkeys(key for head in heads for key in head.settings)
        self.varied = [key for key in keys if len({h.settings.get(key) for h in heads}) > 1]
        self.fixed = {key: heads[0].settings[key] for key in keys if key not in self.varied}
        self.many_profiles = len({head.profile for head in heads}) > 1

    def __call__(self, variant: int, metric: str) -> Summary:
        blank = Summary(profile="", metric=metric, n=0, mean=None, difference=None)
        return self._cells.get((variant, metric), blank)

    def tells(self, metric: str, usual: float = 0) -> bool:
        """Some variant has a value other than the usual one."""
        return any(self(variant, metric).mean not in (None, usual) for variant in self.heads)

    def name(self, variant: int) -> str:
        head = self.heads[variant]
        changes = [f"{key}={head.settings[key]}" for key in self.varied if key in head.settings]
        return " ".join([head.profile] * (self.many_profiles or not changes) + changes)

    def conditions(self, seeds: Sequence[int]) -> str:
        return ", ".join([seed_span(seeds), *(f"{k}={v}" for k, v in self.fixed.items())])


def seed_span(seeds: Sequence[int]) -> str:
    return f"seed {seeds[0]}" if len(seeds) == 1 else f"seeds {seeds[0]} to {seeds[-1]}"


def fitting(widths: Sequence[int], taken: int) -> Iterator[slice]:
    """Runs of columns that each fit a terminal beside `taken` characters of labels."""
    start, used = 0, taken
    for index, width in enumerate(widths):
        if index > start and used + 1 + width > WIDTH:
            yield slice(start, index)
            start, used = index, taken
        used += 1 + width
    yield slice(start, None)


def widest(cells: Sequence[str]) -> int:
    return max(len(line) for cell in cells for line in cell.split("\n"))


def paired(grid: Grid, names: Mapping[int, str], metrics: Sequence[str]) -> Iterator[Block]:
    """The grid's first variant against another, and in words what the seeds cannot tell apart."""
    first, other = names
    rows, noise = [], []
    for metric in metrics:
        shown, cell = look(metric), grid(other, metric)
        figures = shown.mean(grid(first, metric)), shown.mean(cell), shown.difference(cell)
        rows.append([shown.line, *figures, cell.verdict or ""])
        noise += [shown.line.partition(",")[0]] * (cell.verdict == "noise")
    yield Table("", ["", *names.values(), "difference", ""], rows, "lrrrl")
    if noise:
        yield Paragraph(
            f"Within the noise: {', '.join(noise)}. These seeds do not show that the two differ "
            "there; more seeds might."
        )


def troubles(rows: Sequence[Row], grid: Grid) -> Iterator[Block]:
    """Runs that broke, stopped, or failed an `expect`, with those of one cause together."""
    runs = Counter(row.variant for row in rows)
    found: defaultdict[tuple[int, str], list[Row]] = defaultdict(list)
    for row in rows:
        kinds = ["BROKE"] if row.error else ["stopped"] if row.stopped else []
        for kind in kinds or [f"failed `{claim}`" for claim in row.failed]:
            found[row.variant, kind].append(row)
    lines = []
    for (variant, kind), own in sorted(found.items(), key=lambda item: item[0][1] != "BROKE"):
        first, many = own[0], runs[variant] > 1
        share = f" on {len(own)} of {runs[variant]} seeds" if many else ""
        why = first.error or first.stopped
        detail = f"{f', first on seed {first.seed}' * many}: {why}" if why else ""
        lines.append(f"{grid.name(variant)} {kind}{share}{detail}.")
    if len(lines) > MOST_TROUBLES:
        lines[MOST_TROUBLES:] = [f"--format csv lists these and {len(lines) - MOST_TROUBLES} more."]
    if lines:
        yield Paragraph("\n".join(lines))
