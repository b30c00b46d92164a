"""The activity manager's front door: its binder interface, its one lock, and the end of boot.

Methods that take a `thread` run in system_server with the lock held. The others can be called from
anywhere: they post a message, and most return an event for its outcome.
"""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from simpy import Event

from sim.dalvik.zygote import boot_progress
from sim.framework.am import levels, native
from sim.framework.am.app_gcs import AppGcs
from sim.framework.am.broadcasts import BroadcastQueue, Delivery
from sim.framework.am.connections import Connections
from sim.framework.am.errors import AppErrors
from sim.framework.am.launches import Launches
from sim.framework.am.power_use import PowerUse
from sim.framework.am.processes import ProcessList
from sim.framework.am.providers import ProviderMap
from sim.framework.am.records import ProcessRecord
from sim.framework.am.services import ActiveServices
from sim.framework.am.stack import ActivityStack
from sim.framework.looper import Message, Timer, nothing
from sim.framework.package_manager import Package
from sim.kernel.binder.deadlock import synchronized
from sim.kernel.binder.objects import Call, Parcel
from sim.kernel.sync import Mutex
from sim.kernel.task import Body, Thread
from sim.spec.components import short_action

if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from contextlib import AbstractContextManager

    from sim.framework.activity_thread import Work
    from sim.framework.system_server import SystemServer

BOOT_COMPLETED = "BOOT_COMPLETED"
LOCK = "ActivityManagerService"


class ActivityManager:
    def __init__(self, server: SystemServer) -> None:
        self.server, self.kernel = server, server.kernel
        self.rules = self.kernel.profile.release.framework
        self.lock = server.binder.locks[LOCK] = Mutex()
        self.booted = False
        self.errors = AppErrors(self)
        self.processes = ProcessList(self)
        self.launches = Launches(self)
        self.stack = ActivityStack(self)
        self.services = ActiveServices(self)
        self.providers = ProviderMap(self)
        self.connections = Connections(self)
        self.gcs = AppGcs(self)
        self.power_use = PowerUse(self)
        self.broadcasts = [
            BroadcastQueue(self, timeout, urgent=place == 0)
            for place, timeout in enumerate(self.rules.broadcast_timeouts)
        ]
        self._promises: dict[Event, None] = {}
        server.process.on_exit.append(self._break_promises)

    @property
    def uptime(self) -> int:
        """SystemClock.uptimeMillis, in microseconds: it stands still in suspend."""
        return self.kernel.uptime - self.kernel.power.slept

    @property
    def packages(self) -> dict[str, Package]:
        return self.server.package.packages

    @property
    def boot_packages(self) -> list[Package]:
        return [self.packages[n] for n in self.kernel.profile.boot_apps if n in self.packages]

    @property
    def home(self) -> Package | None:
        return next((p for p in reversed(self.boot_packages) if p.app.home), None)

    def set_sleeping(self, sleeping: bool) -> None:
        """The screen went off, which pauses the activity in front, or came on again."""
        if sleeping and not self.stack.resumed:
            self.launches.start = None
            self.launches.abandon("the screen went off first")
        self.post(partial(self.stack.set_sleeping, sleeping))

    def broadcast(
        self,
        action: str,
        names: Iterable[str] | None = None,
        urgent: bool = False,
        work: Work | None = None,
    ) -> dict[str, Event]:
        """To those apps, or all that declare the action. Each event says whether one finished."""
        action = short_action(action)
        if names is None:
            names = [name for name, p in self.packages.items() if action in p.app.receivers]
        deliveries = [
            Delivery(self.packages[name], action, self._promise(), work) for name in names
        ]
        self.post(partial(self.broadcasts[0 if urgent else -1].send, deliveries))
        return {delivery.package.name: delivery.done for delivery in deliveries}

    def deliver(self, name: str, action: str, work: Work | None = None) -> Event:
        """A broadcast to one app, whose receiver does `work`. Fires with whether it finished."""
        return self.broadcast(action, [name], True, work)[name]

    def run_in_background(self, name: str, label: str, work: Work) -> Event:
        """`work` on the worker thread of a started service. Fires with whether it finished."""
        done = self._promise()
        self.post(partial(self.services.start_job, self.packages[name], label, work, done))
        return done

    def start_service(self, app: str, name: str, foreground: bool | None = None) -> Event:
        package, services = self.packages[app], self.services
        return self.ask(lambda t: services.start(t, services.get(package, name), foreground))

    def stop_service(self, app: str, name: str) -> Event:
        return self.ask(lambda thread: self.services.stop(thread, self.packages[app], name))

    def force_stop(self, name: str) -> Event:
        """Kill an app, and forget its activity and services, so that nothing brings it back."""
        return self.ask(partial(self._force_stop, self.packages[name]))

    def ask(self, message: Message) -> Event:
        """Post `message`. The event fires with True once it has run, or False if it never will."""
        done = self._promise()

        def run(thread: Thread) -> Body[None]:
            yield from message(thread)
            done.succeed(True)

        self.post(run)
        return done

    def post(self, message: Message) -> None:
        """Run `message` on system_server's main thread, with the lock held."""
        self.server.looper.post(self.locked(message))

    def post_delayed(self, delay: int, message: Message) -> Timer:
        """Cancelling holds even once the message is waiting for the lock."""
        timer = self.server.looper.post_delayed(
            delay, self.locked(lambda thread: nothing() if timer.cancelled else message(thread))
        )
        return timer

    def locked(self, message: Message) -> Callable[[Thread], Body[None]]:
        def run(thread: Thread) -> Body[None]:
            with (yield from self._lock(thread)):
                yield from message(thread)

        return run

    def log(self, thread: Thread, message: str, level: str = "I") -> None:
        self.kernel.log(thread, level, "ActivityManager", message)

    def event(self, thread: Thread, tag: str, *fields: object) -> None:
        """A line of the event log."""
        self.kernel.log(thread, "I", tag, f"[{','.join(map(str, fields))}]")

    def system_ready(self, thread: Thread) -> Body[None]:
        with (yield from self._lock(thread)):
            levels.write_levels(self.server.runtime)
            yield thread.compute()
            boot_progress(thread, "ams_ready")
            for package in self.boot_packages:
                for name, service in package.app.services.items():
                    if service.at_boot in ("bind", "input_method"):
                        yield from self.connections.connect(thread, None, package.name, name)
                if package.app.persistent:
                    name = package.app.package
                    yield from self.processes.start(thread, package, "added application", name)
            yield from self.stack.resume_top(thread)

    def on_transact(self, thread: Thread, call: Call) -> Body[Parcel | None]:
        yield from self.server.work(thread, self.server.costs.activity_call)
        with (yield from self._lock(thread)):
            if call.method == "attachApplication" and call.parcel.objects:
                yield from self._attach(thread, call)
            elif isinstance(call.parcel.data, tuple):  # else a step's call, with no meaning
                # A one-way call carries no pid, so the parcel names the process.
                if record := self.processes.by_pid(call.parcel.data[0]):
                    record.not_responding = False
                    return (yield from native.serve(self, thread, record, call))
                for handle in call.parcel.objects:
                    if isinstance(handle, int):
                        self.server.binder.release(handle)
        return None

    def window_drawn(self, thread: Thread, pid: int) -> Body[None]:
        with (yield from self._lock(thread)):
            if (record := self.processes.by_pid(pid)) and record.activity:
                self.launches.drawn(thread, record.package, record.process)
                self.stack.results.drawn(record.activity)

    def process_died(self, thread: Thread, record: ProcessRecord) -> Body[None]:
        package = record.package
        self.providers.process_died(thread, record)
        yield from self.connections.close(thread, record.connections[:])
        yield from self.services.process_died(thread, record)
        if package.app.persistent:
            yield from self.processes.start(thread, package, "restart", package.app.process_name)
        for queue in self.broadcasts:
            yield from queue.process_died(thread, record)
        yield from self.stack.process_died(thread, record)
        self.processes.update_ranks(thread)
        self.gcs.process_died(thread, record)

    def finish_booting(self, thread: Thread) -> Body[None]:
        if self.booted:
            return
        self.booted, properties = True, self.server.runtime.properties
        boot_progress(thread, "enable_screen")
        properties.set("ctl.stop", "bootanim")
        for name in self.rules.boot_properties:
            properties.set(name, "1")
        waiting = [p for p in self.boot_packages if p not in self.processes.records]
        listeners = [p for p in self.packages.values() if BOOT_COMPLETED in p.app.receivers]
        self.broadcast(BOOT_COMPLETED, {p.name: None for p in waiting + listeners})
        for package in self.boot_packages:
            for name, service in package.app.services.items():
                if service.at_boot == "start":
                    yield from self.services.start(thread, self.services.get(package, name))

    def _lock(self, thread: Thread) -> Body[AbstractContextManager[None]]:
        self.server.watchdog.wake()
        return synchronized(self.server.binder, thread, LOCK)

    def _attach(self, thread: Thread, call: Call) -> Body[None]:
        if record := (yield from self.processes.attach(thread, call)):
            top = self.stack.top
            if top and top.package is record.package and not self.stack.resumed:
                yield from self.stack.resume_top(thread)
            yield from self.services.attached(thread, record)
            for queue in self.broadcasts:
                yield from queue.attached(thread, record)
            self.processes.update_ranks(thread)

    def _force_stop(self, package: Package, thread: Thread) -> Body[None]:
        self.log(thread, f"Force stopping package {package.app.package} uid={package.uid}")
        for tell in self.server.on_force_stop:
            tell(package.name)
        self.services.force_stop(package)
        self.stack.force_stop(package)
        for queue in self.broadcasts:
            queue.force_stop(package)
        if record := self.processes.records.get(package):
            self.processes.kill(thread, record, "it was force-stopped")
        if not self.stack.resumed:
            yield from self.stack.resume_top(thread)

    def _promise(self) -> Event:
        """An event that fires with False if system_server dies before it has fired."""
        event = Event(self.kernel.env)
        if not self.server.process.alive:
            return event.succeed(False)
        self._promises[event] = None
        event.callbacks.append(self._promises.pop)
        return event

    def _break_promises(self) -> None:
        for event in self._promises:
            if not event.triggered:
                event.succeed(False)
