"""Kills system_server when its main thread or the activity manager's lock is stuck (Watchdog.java).

At each tick it posts a message that takes the lock, and at the next it looks whether that ran.
It skips the ticks at which both have been idle, so a quiet phone costs no events.
Left out: the window and power managers' locks, and 1.6's memory checks.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from sim.framework.am.errors import doing
from sim.kernel.power.freezer import Deadline
from sim.kernel.task import Body, Thread
from sim.results.activity import Anr
from sim.results.base import seconds
from sim.spec.units import SECOND

if TYPE_CHECKING:
    from sim.framework.system_server import SystemServer


class Watchdog:
    def __init__(self, server: SystemServer) -> None:
        self.server, self.kernel = server, server.kernel
        self.rules = self.kernel.profile.release.framework
        self._timer = Deadline(self.kernel.env, self._tick)
        self._started: int | None = None
        self._waited: int | None = None  # ticks for which the message has been pending
        self._verdict = ""
        server.process.on_exit.append(self._timer.cancel)

    def start(self) -> None:
        self._started = self.server.activity.uptime

    def wake(self) -> None:
        """Something has begun that could get stuck."""
        if self._started is not None and not self._timer.pending:
            interval = self.rules.watchdog_interval
            self._timer.set(interval - (self.server.activity.uptime - self._started) % interval)

    def _tick(self) -> None:
        server = self.server
        if self._verdict:
            line = f"*** WATCHDOG KILLING SYSTEM PROCESS: {self._verdict}"
            self.kernel.log(server.process.main, "W", "Watchdog", line)
            self.kernel.kill(server.process, "am", f"the watchdog found that {self._verdict}")
        elif self._waited is not None:
            self._waited += 1
            if self._waited >= self.rules.watchdog_misses:
                self._condemn(self._waited * self.rules.watchdog_interval)
            self.wake()
        elif server.looper.busy or server.activity.lock.owner:
            self._waited = 0
            server.activity.post(self._monitor)
            self.wake()

    def _monitor(self, _: Thread) -> Body[None]:
        self._waited = None
        yield from ()

    def _condemn(self, waited: int) -> None:
        process, holder = self.server.process, self.server.activity.lock.owner
        stuck = f"thread '{holder.name}' held the activity manager's lock" if holder else None
        self._verdict = f"{stuck or 'its main thread was stuck'} for {waited // SECOND} s"
        anr = Anr(
            time_s=seconds(self.kernel.now),
            pid=process.pid,
            process=process.name,
            kind="watchdog",
            reason=self._verdict,
            main_thread=doing(process.main),
            killed=True,
        )
        self.kernel.recorder.anrs.append(anr)
        self._timer.set(self.rules.watchdog_dump)
