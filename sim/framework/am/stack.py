"""The stack of activities: pausing the one in front, and resuming or launching the next.

Each app has one activity. Left out: tasks, launch modes, and restarting an activity that was
killed while it showed through a translucent one.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from sim.framework.am.records import ActivityRecord, ProcessRecord
from sim.framework.am.results import Results
from sim.framework.looper import Timer
from sim.framework.package_manager import Package
from sim.kernel.task import Body, Thread
from sim.spec.units import MS, SECOND

if TYPE_CHECKING:
    from sim.framework.am.manager import ActivityManager

PAUSE_TIMEOUT, IDLE_TIMEOUT = 500 * MS, 10 * SECOND


class ActivityStack:
    def __init__(self, manager: ActivityManager) -> None:
        self.manager, self.processes = manager, manager.processes
        self.results = Results(manager.kernel)
        self.history: list[ActivityRecord] = []  # the last is on top
        self.resumed: ActivityRecord | None = None
        self.pausing: ActivityRecord | None = None
        self.stopping: list[ActivityRecord] = []  # once the next activity is idle
        self.previous: ProcessRecord | None = None  # of the last activity to stop, other than home
        self.settled = False  # the resumed activity has reported idle
        self.sleeping = False
        self._timeout: Timer | None = None  # for the pause, or for idle

    @property
    def top(self) -> ActivityRecord | None:
        return self.history[-1] if self.history else None

    @property
    def front(self) -> ActivityRecord | None:
        return self.resumed or self.pausing or self.top

    def start(
        self, name: str, thread: Thread, for_result: bool = False, pid: int = 0
    ) -> Body[None]:
        """Bring an app's activity to the top. Its result, if wanted, goes to the one there now."""
        package, caller = self.manager.server.package.packages[name], self.top
        line = self.manager.rules.starting_line
        self.manager.log(thread, line.format(component=package.component, pid=pid or thread.tid))
        activity = self._find(package) or ActivityRecord(package)
        if activity in self.history:
            self.history.remove(activity)
            self.results.started(activity)
        if for_result and caller and caller.host and caller is not activity:
            self.results.ask(caller, activity, caller.host.process)
        self.history.append(activity)
        yield from self.resume_top(thread)

    def start_home(self, thread: Thread) -> Body[None]:
        if home := self.manager.home:
            yield from self.start(home.name, thread)

    def finish(self, activity: ActivityRecord | None, thread: Thread) -> Body[None]:
        if activity and activity is self.top and not activity.package.app.home:
            self.history.pop().finishing = True
            self.results.removed(activity, True)
        yield from self.resume_top(thread)

    def set_sleeping(self, sleeping: bool, thread: Thread) -> Body[None]:
        if sleeping != self.sleeping:
            self.sleeping = sleeping
            self.manager.power_use.watch(sleeping)
            yield from self.resume_top(thread)

    def resume_top(self, thread: Thread) -> Body[None]:
        if self.pausing or (self.sleeping and not self.resumed):
            return
        if self.resumed and (self.sleeping or self.resumed is not self.top):
            yield from self._pause(thread, self.resumed)
        elif self.resumed:
            self.manager.launches.already_in_front(self.resumed.package)
        elif self.top:
            yield from self._resume(thread, self.top)
        else:
            yield from self.start_home(thread)

    def paused(self, thread: Thread, record: ProcessRecord | None) -> Body[None]:
        if self.pausing and self.pausing.host is record:
            self._cancel_timeout()
            self.pausing.has_state, self.pausing.state = True, "paused"
            self.stopping.append(self.pausing)
            self.pausing = None
            yield from self.resume_top(thread)

    def idle(self, thread: Thread, record: ProcessRecord | None) -> Body[None]:
        """An activity has settled, so the hidden ones can stop, even if it has been left since."""
        if self.resumed and self.resumed.host is record:
            self._cancel_timeout()
            self.settled = True
        for activity in [a for a in self.stopping if a.finishing or not a.visible]:
            self.stopping.remove(activity)
            if activity.host and activity.finishing:
                yield from self._destroy(thread, activity.host)
            elif activity.host:
                yield from self.processes.send(thread, activity.host, "stop_activity")

    def stopped(self, thread: Thread, record: ProcessRecord) -> None:
        activity = record.activity
        if activity and activity.state == "paused" and activity not in self.stopping:
            activity.state = "stopped"
            if not record.package.app.home:
                self.previous = record
            if self.manager.rules.ranks_stopping:
                self.processes.update_ranks(thread)

    def force_stop(self, package: Package) -> None:
        """Its process is being killed. The activity is not to come back with another."""
        if activity := self._find(package):
            activity.has_state = False
            if activity.host is None:
                self._remove(activity)
                self.manager.launches.cancel(package)

    def process_died(self, thread: Thread, record: ProcessRecord) -> Body[None]:
        """An activity with saved state keeps its place, to be launched again on return."""
        activity, launching = record.activity, record.handle is None
        if self.previous is record:
            self.previous = None
        if activity:
            activity.host, activity.state, activity.visible = None, "stopped", False
            if activity in self.stopping:
                self.stopping.remove(activity)
            if activity in (self.resumed, self.pausing):
                self.resumed = self.pausing = None
                self._cancel_timeout()
        elif launching and self.top and self.top.package is record.package:
            activity = self.top
        if activity and activity in self.history and (launching or not activity.has_state):
            self._remove(activity)
            self.manager.launches.fail(activity.package, record.process)
        if not self.resumed:
            yield from self.resume_top(thread)

    def _find(self, package: Package) -> ActivityRecord | None:
        return next((a for a in self.history if a.package is package), None)

    def _remove(self, activity: ActivityRecord) -> None:
        self.history.remove(activity)
        self.results.removed(activity, False)

    def _pause(self, thread: Thread, activity: ActivityRecord) -> Body[None]:
        assert activity.host
        self.resumed, self.pausing, self.settled, activity.state = None, activity, False, "pausing"
        self._cancel_timeout()
        self._timeout = self.manager.post_delayed(PAUSE_TIMEOUT, self._pause_timed_out)
        yield from self.processes.send(thread, activity.host, "pause_activity")

    def _pause_timed_out(self, thread: Thread) -> Body[None]:
        assert self.pausing
        line = f"Activity pause timeout for {self.pausing.package.component}"
        self.manager.log(thread, line, "W")
        yield from self.paused(thread, self.pausing.host)

    def _idle_timed_out(self, thread: Thread) -> Body[None]:
        assert self.resumed
        self.manager.log(thread, f"Activity idle timeout for {self.resumed.package.component}", "W")
        yield from self.idle(thread, self.resumed.host)

    def _cancel_timeout(self) -> None:
        if self._timeout:
            self._timeout.cancel()

    def _resume(self, thread: Thread, activity: ActivityRecord) -> Body[None]:
        package = activity.package
        record = self.processes.ready(package)
        if record is None:
            self.manager.launches.starting(package, "cold")
            self.processes.update_ranks(thread)
            yield from self.processes.start(thread, package, "activity", package.component)
            return
        hot = activity.host is record
        if record.activity and not hot:  # an earlier one has finished, and not yet been destroyed
            yield from self._destroy(thread, record)
        self.manager.launches.starting(package, "hot" if hot else "warm", record.process)
        self.resumed, self.settled, record.activity = activity, False, activity
        activity.host, activity.state, activity.has_state = record, "resumed", False
        record.shown_ui = True
        if activity in self.stopping:
            self.stopping.remove(activity)
        self._mark_visible()
        self._timeout = self.manager.post_delayed(IDLE_TIMEOUT, self._idle_timed_out)
        self.processes.used(record)
        self.processes.update_ranks(thread)
        yield from self.processes.send(
            thread, record, "resume_activity" if hot else "launch_activity"
        )

    def _mark_visible(self) -> None:
        for activity in self.stopping:
            activity.visible = False
        showing = True
        for activity in reversed(self.history):
            activity.visible = showing
            showing = showing and activity.package.app.translucent

    def _destroy(self, thread: Thread, record: ProcessRecord) -> Body[None]:
        assert record.activity
        record.activity.host = None
        record.activity = None
        yield from self.processes.send(thread, record, "destroy_activity")
        own = [connection for connection in record.connections if connection.from_activity]
        yield from self.manager.connections.close(thread, own)
        self.processes.update_ranks(thread)
