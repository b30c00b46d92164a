"""The activity manager's front door: its binder interface, its one lock, and the end of boot."""

from __future__ import annotations

from typing import TYPE_CHECKING

from simpy import Event

from sim.dalvik.zygote import boot_progress
from sim.framework.activity_thread import Work
from sim.framework.am.broadcasts import BroadcastQueue, Delivery
from sim.framework.am.launches import Launches
from sim.framework.am.processes import ProcessList
from sim.framework.am.records import ProcessRecord
from sim.framework.am.stack import ActivityStack
from sim.framework.looper import Message, Timer
from sim.framework.package_manager import Package
from sim.kernel.binder.objects import Call
from sim.kernel.sync import Mutex
from sim.kernel.task import Body, Thread

if TYPE_CHECKING:
    from collections.abc import Callable

    from sim.framework.system_server import SystemServer


class ActivityManager:
    def __init__(self, server: SystemServer) -> None:
        self.server, self.kernel = server, server.kernel
        self.lock = Mutex()
        self.booted = False
        self.processes = ProcessList(self)
        self.launches = Launches(self)
        self.stack = ActivityStack(self)
        self.broadcasts = BroadcastQueue(self)

    @property
    def boot_packages(self) -> list[Package]:
        return [self.server.package.packages[name] for name in self.kernel.profile.boot_apps]

    @property
    def home(self) -> Package | None:
        return next((p for p in reversed(self.boot_packages) if p.app.home), None)

    def set_sleeping(self, sleeping: bool) -> None:
        """The screen went off, which pauses the activity in front, or came on again."""
        self.post(lambda thread: self.stack.set_sleeping(thread, sleeping))

    def deliver(self, name: str, action: str, work: Work | None = None) -> Event:
        """A broadcast to one app, whose receiver does `work`. Fires with whether it finished."""
        delivery = Delivery(
            self.server.package.packages[name], work, done := Event(self.kernel.env)
        )
        self.post(lambda thread: self.broadcasts.send(thread, [delivery]))
        return done

    def run_in_background(self, name: str, label: str, work: Work) -> Event:
        """Longer work for one app. Fires with whether it finished."""
        return self.deliver(name, label, work)

    def system_ready(self, thread: Thread) -> Body[None]:
        with (yield from self.lock.acquire(thread)):
            yield thread.compute()
            boot_progress(thread, "ams_ready")
            for package in self.boot_packages:
                if package.app.persistent:
                    purpose = f"added application {package.app.package}"
                    yield from self.processes.start(thread, package, purpose)
            yield from self.stack.resume_top(thread)

    def on_transact(self, thread: Thread, call: Call) -> Body[None]:
        yield from self.server.work(thread, self.server.costs.activity_call)
        with (yield from self.lock.acquire(thread)):
            # A one-way call carries no pid, so the parcel names the process.
            record = self.processes.by_pid(call.sender_pid or call.parcel.data)
            match call.method:
                case "startActivity":
                    yield from self.stack.start(call.parcel.data, thread)
                case "attachApplication":
                    yield from self._attach(thread, call)
                case "activityPaused":
                    yield from self.stack.paused(thread, record)
                case "activityIdle":
                    yield from self._idle(thread)
                case "finishReceiver" if record:
                    yield from self.broadcasts.finished(thread, record.package)

    def window_drawn(self, thread: Thread, pid: int) -> Body[None]:
        with (yield from self.lock.acquire(thread)):
            if record := self.processes.by_pid(pid):
                self.launches.drawn(thread, record.package, record.process)

    def process_died(self, thread: Thread, record: ProcessRecord) -> Body[None]:
        yield from self.broadcasts.finished(thread, record.package)
        yield from self.stack.process_died(thread, record)
        self.processes.update_ranks()

    def locked(self, message: Message) -> Callable[[Thread], Body[None]]:
        def run(thread: Thread) -> Body[None]:
            with (yield from self.lock.acquire(thread)):
                yield from message(thread)

        return run

    def post(self, message: Message) -> None:
        """Run `message` on system_server's main thread, with the lock held."""
        self.server.looper.post(self.locked(message))

    def post_delayed(self, delay: int, message: Message) -> Timer:
        return self.server.looper.post_delayed(delay, self.locked(message))

    def log(self, thread: Thread, message: str) -> None:
        self.kernel.log(thread, "I", "ActivityManager", message)

    def _attach(self, thread: Thread, call: Call) -> Body[None]:
        if record := (yield from self.processes.attach(thread, call)):
            if not self.stack.resumed:
                yield from self.stack.resume_top(thread)
            yield from self.broadcasts.attached(thread, record)
            self.processes.update_ranks()

    def _idle(self, thread: Thread) -> Body[None]:
        yield from self.stack.idle(thread)
        if not self.booted:
            self.booted = True
            boot_progress(thread, "enable_screen")
            self.server.runtime.properties.set("ctl.stop", "bootanim")
            others = [p for p in self.boot_packages if not (p.app.home or p.app.persistent)]
            yield from self.broadcasts.send(thread, map(Delivery, others))
