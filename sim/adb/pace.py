"""Keeps the phone's time in step with the wall clock, and runs every client's jobs."""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from time import monotonic

from sim.device import Phone
from sim.scenario.jobs import advance
from sim.shell.streams import Job, Quota, Task
from sim.spec.units import SECOND

TICK = 0.02  # seconds between looks at the wall clock, and the most that one look works for
MOST_BEHIND = 1.0  # seconds; a host that cannot keep up drops the rest instead of racing later


class Pacer:
    def __init__(self, phone: Phone, speed: float, say: Callable[[str], None]) -> None:
        self.phone, self.speed, self.say, self.quota = phone, speed, say, Quota()
        self.jobs: list[Job] = []
        self._poked, self._moved = asyncio.Event(), asyncio.Event()

    async def run(self) -> None:
        rate, last = self.speed * SECOND, monotonic()
        target = float(self.phone.kernel.now)
        while True:
            started = monotonic()
            target += (started - last) * rate
            target, last = min(target, self.phone.kernel.now + 1 + MOST_BEHIND * rate), started
            self._poked.clear()
            was_running = not self.phone.kernel.halted
            self._work(int(target), started + TICK)
            if was_running and (why := self.phone.kernel.halted):
                self.say(f"the phone has stopped: {why}; `adb reboot` starts it again")
            moved, self._moved = self._moved, asyncio.Event()
            moved.set()
            with suppress(TimeoutError):
                async with asyncio.timeout(started + TICK - monotonic()):
                    await self._poked.wait()

    def poke(self) -> None:
        """A job may be able to go on, since its pipes have changed."""
        self._poked.set()

    async def moved(self) -> None:
        """Until the jobs have had another turn."""
        await self._moved.wait()

    @contextmanager
    def running(self, task: Task[int]) -> Iterator[Job]:
        self.jobs.append(job := Job(task))
        self.poke()
        try:
            yield job
        finally:
            self.jobs.remove(job)
            job.cancel()

    def _work(self, until: int, stop: float) -> None:
        advance(self.phone, self.jobs, until, lambda: monotonic() > stop)
        # Jobs that are always ready must not keep the clock from moving, nor the other way round.
        if self.phone.kernel.now < until:
            idle = [job for job in self.jobs if not job.wait.over(self.phone.kernel.now)]
            advance(self.phone, idle, until, lambda: monotonic() > stop + TICK)
