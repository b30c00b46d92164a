"""The flash chip: one queue, first come first served, with a latency and a throughput.

Left out: erase blocks, wear, garbage collection and I/O priorities.
"""

from simpy import Environment, Event, Timeout

from sim.spec import kernel as spec
from sim.spec.units import SECOND


class Flash:
    def __init__(self, env: Environment, chip: spec.Flash) -> None:
        self.env, self.chip = env, chip
        self.free_at = 0

    @property
    def busy(self) -> bool:
        return self.free_at > self.env.now

    def read(self, size: int, requests: int = 1) -> Event:
        return self._queue(size * SECOND // self.chip.read + requests * self.chip.latency)

    def write(self, size: int) -> Event:
        return self._queue(size * SECOND // self.chip.write + self.chip.latency)

    def _queue(self, duration: int) -> Event:
        now = int(self.env.now)
        self.free_at = max(self.free_at, now) + duration
        return Timeout(self.env, self.free_at - now)
