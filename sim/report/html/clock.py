"""A stretch of a run's time, as the width of a chart."""

from dataclasses import dataclass

from sim.report.html.figures import Tick, round_steps, share

MOST_TICKS = 9
MINUTE, HOUR, DAY = 60, 3600, 86400
STEPS = (
    15,
    30,
    *(n * MINUTE for n in (1, 2, 5, 10, 15, 30)),
    *(n * HOUR for n in (1, 2, 3, 6, 12)),
)
LEAST_ZOOMED_S = 45  # no closer view is offered than this much time across the chart


@dataclass(frozen=True)
class Clock:
    start: float
    length: float

    def x(self, time: float) -> float:
        return min(max(share(time - self.start, self.length), 0), 100)

    def when(self, time: float) -> str:
        if self.length < 10:
            return f"{time * 1000:,.1f} ms"
        if self.length < 10 * MINUTE:
            return f"{time:,.1f} s"
        minutes, seconds = divmod(round(time), MINUTE)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"

    def axes(self, zooms: tuple[int, ...] = (1, 4, 16, 64)) -> dict[int, list[Tick]]:
        offered = (n for n in zooms if n == 1 or self.length / n >= LEAST_ZOOMED_S)
        return {zoom: self._ticks(MOST_TICKS * zoom) for zoom in offered}

    def _ticks(self, most: int) -> list[Tick]:
        if self.length / most <= 10:
            times = round_steps(self.length, most)
        elif step := next((step for step in STEPS if self.length / step <= most), 0):
            times = [step * n for n in range(int(self.length // step) + 1)]
        else:
            times = [days * DAY for days in round_steps(max(self.length / DAY, most), most)]
        last = self.length * (1 - 0.4 / most)  # a label after this would be cut off
        return [Tick(share(t, self.length), self._label(t)) for t in times if t <= last]

    def _label(self, time: float) -> str:
        if self.length < 1:
            return f"{time * 1000:g} ms"
        if self.length < 10 * MINUTE:
            return f"{time:g} s"
        if self.length < 2 * HOUR:
            whole, part = divmod(round(time), MINUTE)
            return f"{whole} min {part:02}" if part else f"{whole} min"
        whole, part = divmod(round(time / MINUTE), 60)
        return f"{whole} h {part:02}" if part else f"{whole} h"
