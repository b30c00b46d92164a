"""Crashes and ANRs.

Where Android shows its dialog, the user closes a crashed app at once and waits for one that is not
responding. Left out: the time that dumping stack traces takes.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from sim.framework.am.records import ProcessRecord
from sim.framework.package_manager import Package
from sim.kernel.task import Thread
from sim.results.activity import Anr, AnrKind
from sim.results.base import seconds
from sim.spec.units import MINUTE

if TYPE_CHECKING:
    from sim.framework.am.manager import ActivityManager

MIN_CRASH_INTERVAL = MINUTE
_WAITS = {
    "cpu": "running",
    "flash": "reading flash",
    "reclaim": "reclaiming memory",
    "gc": "collecting garbage",
    "binder": "in a binder call",
}


def doing(thread: Thread) -> str:
    """What a stack trace would show."""
    return _WAITS.get(thread.doing, "blocked")


class AppErrors:
    def __init__(self, manager: ActivityManager) -> None:
        self.manager, self.kernel = manager, manager.kernel
        self.bad: dict[Package, int] = {}  # since when; broadcasts and syncs cannot start these
        self._crashed_at: dict[Package, int] = {}

    def crashed(self, thread: Thread, record: ProcessRecord) -> None:
        package, now = record.package, self.manager.uptime
        last, self._crashed_at[package] = self._crashed_at.get(package), now
        again = last is not None and now < last + MIN_CRASH_INTERVAL
        for service in record.services:
            service.crashes += 1
        if record.activity and (again or record.activity is self.manager.stack.front):
            record.activity.has_state = False
        if again:
            line = f"Process {record.process.name} has crashed too many times: killing!"
            self.manager.log(thread, line, "W")
        if again and not package.app.persistent:
            self.bad[package] = self._crashed_at.pop(package)

    def not_responding(
        self, thread: Thread, record: ProcessRecord, kind: AnrKind, reason: str
    ) -> None:
        """Reported once, however many deadlines the same hang misses."""
        process = record.process
        if record.not_responding or not process.alive:
            return
        record.not_responding = True
        seen = record.activity and (record.activity.visible or record.activity.state == "resumed")
        killed = self.manager.rules.kills_background_anr and not seen
        self.manager.event(thread, "am_anr", process.pid, process.name, reason)
        self.manager.log(thread, f"ANR in {process.name}: {reason}", "E")
        anr = Anr(
            time_s=seconds(self.kernel.now),
            pid=process.pid,
            process=process.name,
            kind=kind,
            reason=reason,
            main_thread=doing(process.main),
            killed=killed,
        )
        self.kernel.recorder.anrs.append(anr)
        if killed:
            self.manager.processes.kill(thread, record, "it was not responding, in the background")
