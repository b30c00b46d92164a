"""Means over seeds, and differences paired by seed, with Student's 95% intervals."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from math import cos, pi, sin, sqrt, tan
from statistics import fmean, stdev

from sim.results.metrics import IN_PARTS, WHOLE
from sim.results.study import Row, Summary, Verdict

CONFIDENCE = 0.95
Interval = tuple[float | None, float | None, float | None]  # the mean, then its bounds


def summarise(rows: Sequence[Row]) -> tuple[Summary, ...]:
    """Every metric of every variant. `ok` is among them, as the share of runs that were."""
    variants: defaultdict[int, list[Row]] = defaultdict(list)
    for row in rows:
        variants[row.variant].append(row)
    parts = (f"{name}.{part}" for name in IN_PARTS for row in rows for part in getattr(row, name))
    metrics = [*WHOLE, "ok", *dict.fromkeys(parts)]
    first = variants[rows[0].variant]
    return tuple(
        _summary(metric, own, () if own is first else first)
        for own in variants.values()
        for metric in metrics
    )


def by_seed(rows: Sequence[Row], metric: str) -> dict[int, float]:
    values = ((row.seed, row.value(metric)) for row in rows if not row.error)
    return {seed: float(value) for seed, value in values if value is not None}


def interval(values: Sequence[float]) -> Interval:
    if len(values) < 2:
        return values[0] if values else None, None, None
    mean = fmean(values) if min(values) < max(values) else values[0]
    margin = t_critical(len(values) - 1) * stdev(values) / sqrt(len(values))
    return mean, mean - margin, mean + margin


@cache
def t_critical(freedom: int) -> float:
    """By bisection on the finite series of Abramowitz and Stegun, 26.7.3 and 26.7.4."""
    low, high = 0.0, pi / 2
    for _ in range(50):
        angle = (low + high) / 2
        total, term = 0.0, cos(angle) if freedom % 2 else 1.0
        for power in range(freedom % 2, freedom - 1, 2):
            total += term
            term *= cos(angle) ** 2 * (power + 1) / (power + 2)
        inside = 2 / pi * (angle + sin(angle) * total) if freedom % 2 else sin(angle) * total
        low, high = (angle, high) if inside < CONFIDENCE else (low, angle)
    return round(sqrt(freedom) * tan(low), 9)


def _summary(metric: str, own: Sequence[Row], first: Sequence[Row]) -> Summary:
    values, base = by_seed(own, metric), by_seed(first, metric)
    mean, low, high = interval(list(values.values()))
    pairs = [value - base[seed] for seed, value in values.items() if seed in base]
    difference, least, most = interval(pairs)
    return Summary(
        profile=own[0].profile,
        settings=own[0].settings,
        variant=own[0].variant,
        metric=metric,
        n=len(values),
        mean=mean,
        low=low,
        high=high,
        difference=difference,
        difference_low=least,
        difference_high=most,
        verdict=_verdict(least, most),
    )


def _verdict(least: float | None, most: float | None) -> Verdict | None:
    if least is None or most is None:
        return None
    if least == most == 0:
        return "same"
    return "higher" if least > 0 else "lower" if most < 0 else "noise"
