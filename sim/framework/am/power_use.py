"""Kills a cached app that keeps the phone awake (checkExcessivePowerUsageLocked, from 2.3).

With the screen off, every 15 minutes awake, a cached process without a started service dies if it
has held a partial wake lock for half the time. Left out: the same rule for CPU time, and adding up
the times of an app's different locks.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from sim.framework.am.records import ProcessRecord
from sim.framework.looper import Timer
from sim.kernel.task import Body, Thread
from sim.spec.units import MINUTE

if TYPE_CHECKING:
    from sim.framework.am.manager import ActivityManager

CHECK_DELAY = 15 * MINUTE


class PowerUse:
    def __init__(self, manager: ActivityManager) -> None:
        self.manager, self.kernel = manager, manager.kernel
        self._timer: Timer | None = None
        self._since = 0
        self._before: dict[tuple[str, str], int] = {}

    def watch(self, sleeping: bool) -> None:
        if self._timer:
            self._timer.cancel()
        if sleeping and self.manager.rules.kills_for_wake_locks:
            self._since, self._before = self.kernel.now, self._held()
            self._timer = self.manager.post_delayed(CHECK_DELAY, self._check)

    def _check(self, thread: Thread) -> Body[None]:
        processes, period = self.manager.processes, self.kernel.now - self._since
        for (app, tag), total in self._held().items():
            if record := processes.named(app):
                held = min(total - self._before.get((app, tag), 0), self._cached_for(record))
                if held * 2 >= period:
                    reason = (
                        f"it was cached, and held the wake lock '{tag}' for {held // MINUTE} of "
                        f"{period // MINUTE} minutes with the screen off"
                    )
                    processes.kill(thread, record, reason)
        self.watch(True)
        yield from ()

    def _held(self) -> dict[tuple[str, str], int]:
        """The time for which each partial lock has been held, by app and tag."""
        now, locks = self.kernel.now, self.kernel.recorder.power.locks
        return {
            (app, tag): tally.held + (0 if tally.since is None else now - tally.since)
            for (app, tag, level), tally in locks.items()
            if level == "partial"
        }

    def _cached_for(self, record: ProcessRecord) -> int:
        since = now = self.kernel.now
        if not any(service.started for service in record.services):
            for time, adj in reversed(record.process.life.ranks):
                if adj < self.manager.processes.ranks.hidden_min:
                    break
                since = time
        return now - since
