"""The alarm manager (AlarmManagerService.java): broadcasts to apps at the times they ask for.

An alarm outlives its app's process, but not system_server. Repeats that were missed in suspend
collapse into one delivery. Left out: the system's own alarms, such as the minute tick, and 4.4's
batching; every release aligns inexact alarms by the same rule.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from sim.framework.services.power import PowerManager, acquire_or_crash
from sim.kernel.task import Body, Thread
from sim.spec.power import Alarm, WakeLock
from sim.spec.units import MINUTE

if TYPE_CHECKING:
    from sim.framework.activity_thread import ActivityThread
    from sim.framework.system_server import SystemServer

QUARTER_HOUR = 15 * MINUTE
DELIVERY_LOCK = WakeLock.model_construct(tag="AlarmManager")


def install(server: SystemServer) -> None:
    manager = server.add(AlarmManager(server))
    server.app_observers.append(manager.follow)
    server.on_force_stop.append(manager.forget)


@dataclass
class Pending:
    app: str
    alarm: Alarm
    when: int


class AlarmManager:
    def __init__(self, server: SystemServer) -> None:
        self.server, self.kernel = server, server.kernel
        self.driver = self.kernel.power.alarm
        self.alarms: dict[tuple[str, str], Pending] = {}  # by app and name
        self._started: set[str] = set()  # apps that have set their own alarms
        self.driver.reader = self._trigger
        server.process.on_exit.append(self._stop)

    def set(self, app: str, alarm: Alarm) -> None:
        when = self.kernel.now + (alarm.every or 0 if alarm.after is None else alarm.after)
        if not alarm.exact and alarm.every and alarm.every % QUARTER_HOUR == 0:
            when += -when % alarm.every
        self.alarms[app, alarm.name] = Pending(app, alarm, when)
        self._program()

    def cancel(self, app: str, name: str) -> bool:
        found = self.alarms.pop((app, name), None)
        self._program()
        return found is not None

    def forget(self, app: str) -> None:
        """A force-stop cancels its alarms. It sets its own again when it next runs."""
        self.alarms = {key: each for key, each in self.alarms.items() if each.app != app}
        self._started.discard(app)
        self._program()

    def follow(self, app: ActivityThread, thread: Thread, stage: str) -> Body[None]:
        package = app.package
        if stage == "bound" and package.name not in self._started and self.server.process.alive:
            self._started.add(package.name)
            for alarm in package.app.alarms:
                thread.owed += self.server.costs.service_call
                self.set(package.name, alarm)
        yield from ()

    def _program(self) -> None:
        def soonest(wakeup: bool) -> int | None:
            times = (each.when for each in self.alarms.values() if each.alarm.wakeup == wakeup)
            return min(times, default=None)

        self.driver.set(soonest(True), soonest(False))

    def _trigger(self, woke: bool) -> None:
        now = self.kernel.now
        due = [each for each in self.alarms.values() if each.when <= now]
        for pending in sorted(due, key=lambda each: each.when):
            every = pending.alarm.every
            installed = pending.app in self.server.package.packages
            if every and installed:
                pending.when += ((now - pending.when) // every + 1) * every
            else:
                del self.alarms[pending.app, pending.alarm.name]
            if installed and self.server.process.alive:
                self._deliver(pending.app, pending.alarm, woke and pending.alarm.wakeup)
        self._program()

    def _deliver(self, app: str, alarm: Alarm, woke: bool) -> None:
        """The phone stays awake until the receiver has returned."""
        log = self.kernel.recorder.power
        log.alarms[app] += 1
        log.wakeups[app] += woke
        done = self.server.activity.deliver(app, alarm.name, partial(_receive, alarm))
        self.server.get(PowerManager).hold_until(done, app, DELIVERY_LOCK)

    def _stop(self) -> None:
        if self.driver.reader == self._trigger:
            self.alarms.clear()
            self._program()
            self.driver.reader = None


def _receive(alarm: Alarm, app: ActivityThread, thread: Thread) -> Body[None]:
    if alarm.wake_lock:
        yield from acquire_or_crash(app, thread, alarm.wake_lock)
    yield from app.vm.heap.allocate(thread, 0, alarm.garbage)
    yield thread.compute(alarm.cycles)
