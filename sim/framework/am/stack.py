"""The stack of activities: pausing the one in front, and resuming or launching the next."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from sim.framework.am.records import ActivityRecord, ProcessRecord
from sim.kernel.task import Body, Thread
from sim.spec.units import MS

if TYPE_CHECKING:
    from sim.framework.am.manager import ActivityManager

PAUSE_TIMEOUT = 500 * MS


class ActivityStack:
    def __init__(self, manager: ActivityManager) -> None:
        self.manager, self.processes = manager, manager.processes
        self.history: list[ActivityRecord] = []  # the last is on top
        self.resumed: ActivityRecord | None = None
        self.pausing: ActivityRecord | None = None
        self.stopping: list[ActivityRecord] = []  # once the next activity is idle
        self._pauses = 0
        self.sleeping = False

    @property
    def front(self) -> ActivityRecord | None:
        return self.resumed or self.pausing or (self.history[-1] if self.history else None)

    def start(self, name: str, thread: Thread) -> Body[None]:
        package = self.manager.server.package.packages[name]
        self.manager.log(thread, f"Starting activity: Intent {{ cmp={package.component} }}")
        activity = next((a for a in self.history if a.package is package), None)
        if activity:
            self.history.remove(activity)
        self.history.append(activity or ActivityRecord(package))
        yield from self.resume_top(thread)

    def start_home(self, thread: Thread) -> Body[None]:
        if home := self.manager.home:
            yield from self.start(home.name, thread)

    def finish_top(self, thread: Thread) -> Body[None]:
        if self.history and not self.history[-1].package.app.home:
            self.history.pop().finishing = True
        yield from self.resume_top(thread)

    def set_sleeping(self, thread: Thread, sleeping: bool) -> Body[None]:
        self.sleeping = sleeping
        yield from self.resume_top(thread)

    def resume_top(self, thread: Thread) -> Body[None]:
        if self.pausing:
            return
        if self.sleeping:
            if self.resumed:
                yield from self._pause(thread, self.resumed)
        elif not self.history:
            yield from self.start_home(thread)
        elif self.resumed is self.history[-1]:
            self.manager.launches.already_in_front(self.resumed.package)
        elif self.resumed:
            yield from self._pause(thread, self.resumed)
        else:
            yield from self._resume(thread, self.history[-1])

    def paused(self, thread: Thread, record: ProcessRecord | None) -> Body[None]:
        if self.pausing and self.pausing.host is record:
            self.pausing.has_state = True
            self.stopping.append(self.pausing)
            self.pausing = None
            yield from self.resume_top(thread)

    def idle(self, thread: Thread) -> Body[None]:
        """The activity in front has settled, so those behind it can stop."""
        while self.stopping:
            activity = self.stopping.pop(0)
            if activity.host and activity.finishing:
                yield from self._destroy(thread, activity.host)
            elif activity.host and activity is not self.resumed:
                yield from self.processes.send(thread, activity.host, "stop_activity")

    def process_died(self, thread: Thread, record: ProcessRecord) -> Body[None]:
        """An activity with saved state keeps its place, to be launched again on return."""
        if activity := record.activity:
            activity.host = None
        elif record.handle is None:  # it died while starting
            activity = next((a for a in self.history[-1:] if a.package is record.package), None)
        if activity in self.history and (not activity.has_state or record.handle is None):
            self.history.remove(activity)
            self.manager.launches.fail(activity.package, record.process)
        was_in_front = activity is not None and activity in (self.resumed, self.pausing)
        if was_in_front:
            self.resumed = self.pausing = None
        if not self.resumed:
            yield from self.resume_top(thread)

    def _pause(self, thread: Thread, activity: ActivityRecord) -> Body[None]:
        assert activity.host
        self.resumed, self.pausing = None, activity
        self._pauses += 1
        self.manager.post_delayed(PAUSE_TIMEOUT, partial(self._pause_timed_out, self._pauses))
        yield from self.processes.send(thread, activity.host, "pause_activity")

    def _pause_timed_out(self, pause: int, thread: Thread) -> Body[None]:
        if self.pausing and pause == self._pauses:
            self.manager.log(thread, f"Activity pause timeout for {self.pausing.package.component}")
            yield from self.paused(thread, self.pausing.host)

    def _resume(self, thread: Thread, activity: ActivityRecord) -> Body[None]:
        package, record = activity.package, self.processes.records.get(activity.package)
        if record is None or record.handle is None:
            self.manager.launches.starting(package, "cold")
            self.processes.update_ranks()
            yield from self.processes.start(thread, package, f"activity {package.component}")
            return
        hot = activity.host is record
        if record.activity and not hot:  # an earlier one has finished, and not yet been destroyed
            yield from self._destroy(thread, record)
        self.manager.launches.starting(package, "hot" if hot else "warm", record.process)
        self.resumed, record.activity = activity, activity
        activity.host, activity.has_state = record, False
        self.processes.used(record)
        self.processes.update_ranks()
        yield from self.processes.send(
            thread, record, "resume_activity" if hot else "launch_activity"
        )

    def _destroy(self, thread: Thread, record: ProcessRecord) -> Body[None]:
        assert record.activity
        record.activity.host = None
        record.activity = None
        self.processes.update_ranks()
        yield from self.processes.send(thread, record, "destroy_activity")
