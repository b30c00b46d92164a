"""What a tuned table must keep to: `refaults<=50000`, or `kills<=1.2x` of the phone's own."""

import re
from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from sim.errors import InputError
from sim.results.study import Row
from sim.results.summary import by_seed
from sim.spec.scenario import Scenario
from sim.study import choices

_LIMIT = re.compile(r"\s*([^<>=\s]+)\s*(<=|>=)\s*(\d+(?:\.\d*)?|\.\d+)\s*(x?)\s*")


class Limit(NamedTuple):
    text: str
    metric: str
    at_most: bool
    bound: float
    relative: bool

    def excess(self, rows: Sequence[Row], own: Sequence[Row]) -> float:
        """By what share the mean of `rows` misses it; 0 if it does not."""
        value = mean(rows, self.metric)
        if value is None:
            return 1
        bound = self.bound * ((mean(own, self.metric) or 0) if self.relative else 1)
        over = value - bound if self.at_most else bound - value
        return max(0, over) / max(value, bound, 1e-9)


# A table may not win by losing the launches that are slow, or by killing what is on screen.
ALWAYS = tuple(
    Limit(f"{metric}<=1x", metric, True, 1, True) for metric in ("failed_launches", "visible_kills")
)


def parse(text: str, scenario: Scenario) -> Limit:
    where = f"--limit {text}"
    match = _LIMIT.fullmatch(text)
    if not match:
        raise InputError.at(
            where, "write it like 'kills<=80', 'hot_share>=0.5' or 'refaults<=1.2x'"
        )
    metric = choices.metric(match[1], scenario, where)
    spelling = metric + "".join(match.group(2, 3, 4))
    return Limit(spelling, metric, match[2] == "<=", float(match[3]), bool(match[4]))


def mean(rows: Sequence[Row], metric: str) -> float | None:
    values = by_seed(rows, metric).values()
    return fmean(values) if values else None
