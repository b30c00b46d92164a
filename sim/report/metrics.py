"""How each metric is named and rounded for a reader."""

from math import floor, log10
from typing import NamedTuple

from sim.results.study import Summary

MOST_DIGITS = 6


class Look(NamedTuple):
    label: str  # a line break marks where a column's header folds
    scale: float = 1
    digits: int = 0

    @property
    def line(self) -> str:
        return self.label.replace("\n", " ")

    def number(self, value: float | None, sign: str = "") -> str:
        return "-" if value is None else f"{value * self.scale:{sign}z,.{self.digits}f}"

    def spread(self, value: float | None, high: float | None, sign: str = "") -> str:
        """No ± where all seeds agree. A mean of small counts gets a decimal."""
        if value is None or high is None or high == value:
            return self.number(value, sign)
        digits = self.digits or int(max(abs(value), high - value) * self.scale < 100)
        exact = self._replace(digits=digits)
        return f"{exact.number(value, sign)} ±{exact.number(high - value)}"

    def mean(self, summary: Summary) -> str:
        """Passing is yes or no, for which Student's interval would run past 0 and 100."""
        return self.spread(summary.mean, None if summary.metric == "ok" else summary.high)

    def difference(self, summary: Summary) -> str:
        """One that is called `higher` or `lower` gets the decimals that keep it from reading 0."""
        value, digits = summary.difference, self.digits
        if value and summary.verdict in ("higher", "lower"):
            digits = max(digits, min(MOST_DIGITS, -floor(log10(abs(value) * self.scale))))
        return self._replace(digits=digits).spread(value, summary.difference_high, "+")


LOOKS = {
    "mem_total_kb": Look("MemTotal,\nMB", 1 / 1024, 1),
    "boot_s": Look("boot, s", 1, 1),
    "launches": Look("launches"),
    "failed_launches": Look("failed\nlaunches"),
    "hot_share": Look("hot\nlaunches, %", 100),
    "cold_share": Look("cold\nlaunches, %", 100),
    "launch_mean_ms": Look("mean\nlaunch, ms"),
    "launch_p50_ms": Look("p50\nlaunch, ms"),
    "launch_p95_ms": Look("p95\nlaunch, ms"),
    "hot_mean_ms": Look("mean hot\nlaunch, ms"),
    "cold_mean_ms": Look("mean cold\nlaunch, ms"),
    "kills": Look("kills"),
    "visible_kills": Look("visible\nkills"),
    "callers_killed": Look("callers\nkilled"),
    "apps_alive_mean": Look("apps kept\nalive", 1, 1),
    "apps_alive": Look("apps alive\nat the end"),
    "refaults": Look("refaults,\npages"),
    "direct_reclaims": Look("direct\nreclaims"),
    "direct_stall_ms": Look("reclaim\nstall, ms"),
    "gcs": Look("collections"),
    "gc_pause_ms": Look("GC pauses,\ns", 1 / 1000, 1),
    "gc_pause_p95_ms": Look("p95 GC\npause, ms"),
    "anrs": Look("ANRs"),
    "battery_mah": Look("battery,\nmAh", 1, 1),
    "screen_on_s": Look("screen on,\nmin", 1 / 60),
    "ok": Look("runs that\npassed, %", 100),
}
_PARTS = {
    "kills_by": Look("kills by\n{}"),
    "kills_at_adj": Look("kills at\nadj {}"),
    "app_launch_ms": Look("{}\nlaunch, ms"),
    "app_hot_share": Look("{}\nhot, %", 100),
}


def look(metric: str) -> Look:
    whole, _, part = metric.partition(".")
    if whole in _PARTS:
        return _PARTS[whole]._replace(label=_PARTS[whole].label.format(part))
    return LOOKS.get(metric, Look(metric))
