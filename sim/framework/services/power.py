"""The power manager (PowerManagerService.java): apps' wake locks, and the user's activity.

All partial locks share one kernel lock, and a process's locks go when it dies. Left out: counted
locks (taking one again only renews it), work sources, and the flags that wake the screen.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, get_args

from simpy import Event

from sim.framework.screen import Screen
from sim.framework.servicemanager import get_service
from sim.kernel.binder.objects import Call, Parcel
from sim.kernel.power.freezer import Deadline
from sim.kernel.task import Body, Process, Thread
from sim.results.base import seconds
from sim.results.isolation import Access
from sim.results.power import LockTally
from sim.spec.ids import SYSTEM
from sim.spec.power import Hardware, WakeLock

if TYPE_CHECKING:
    from sim.framework.activity_thread import ActivityThread
    from sim.framework.runtime import Runtime
    from sim.framework.system_server import SystemServer

KERNEL_LOCK = "PowerManagerService"
PERMISSION = "WAKE_LOCK"
REFUSAL = f"it lacks android.permission.{PERMISSION}"


def install(server: SystemServer) -> None:
    manager = server.add(PowerManager(server))
    server.provide("power", manager.on_transact)
    server.on_input.append(manager.screen.user_activity)
    server.app_observers.append(manager.follow)


def user_activity(runtime: Runtime, duration: int = 0) -> None:
    """Wake the screen, and keep it on for `duration` and then the timeout."""
    manager_of(runtime).screen.user_activity(duration)


def screen_off(runtime: Runtime) -> None:
    """The power key, while the screen is on."""
    manager_of(runtime).screen.turn_off("power key")


def stay_awake(runtime: Runtime, done: Event, app: str, tag: str, *hardware: Hardware) -> None:
    """Keep the phone from suspending until `done`, at the app's expense."""
    manager_of(runtime).hold_until(done, app, WakeLock.model_construct(tag=tag, hardware=hardware))


def manager_of(runtime: Runtime) -> PowerManager:
    assert runtime.server
    return runtime.server.get(PowerManager)


@dataclass
class Held:
    process: Process
    app: str  # who is charged
    lock: WakeLock
    timer: Deadline

    @property
    def account(self) -> tuple[str, str, str]:
        return self.app, self.lock.tag, self.lock.level


class PowerManager:
    def __init__(self, server: SystemServer) -> None:
        self.server, self.kernel = server, server.kernel
        self.screen = Screen(server)
        self.locks: dict[tuple[Process, str, str], Held] = {}  # by holder, app and tag
        self.in_flight: Counter[tuple[str, str]] = Counter()  # by app and tag, for `hold_until`
        self._watched: set[Process] = set()
        server.process.on_exit.append(self._stop)

    def acquire(self, process: Process, app: str, lock: WakeLock) -> None:
        key = process, app, lock.tag
        old = self.locks.get(key)
        timer = Deadline(self.kernel.env, partial(self.release, *key))
        held = self.locks[key] = Held(process, app, lock, timer)
        if old:
            self._close(old)
        tally = self.kernel.recorder.power.locks.setdefault(held.account, LockTally())
        tally.count += 1
        tally.since = self.kernel.now if tally.since is None else tally.since
        if process not in self._watched:
            self._watched.add(process)
            process.on_exit.append(partial(self._died, process))
        self._apply()
        if lock.timeout is not None:
            timer.set(lock.timeout)

    def release(self, process: Process, app: str, tag: str) -> bool:
        held = self.locks.pop((process, app, tag), None)
        if held:
            self._close(held)
            self._apply()
        return held is not None

    def hold_until(self, done: Event, app: str, lock: WakeLock) -> None:
        """The system holds a lock on an app's behalf, until all such work for it is done."""

        def finished(_: Event) -> None:
            self.in_flight[app, lock.tag] -= 1
            if not self.in_flight[app, lock.tag]:
                self.release(self.server.process, app, lock.tag)

        if self.server.process.alive and not done.processed:
            self.in_flight[app, lock.tag] += 1
            self.acquire(self.server.process, app, lock)
            done.callbacks.append(finished)

    def on_transact(self, thread: Thread, call: Call) -> Body[Parcel]:
        yield from self.server.work(thread, self.server.costs.service_call)
        process = self.kernel.processes.get(call.sender_pid)
        app = self.server.runtime.app_threads.get(process) if process and process.alive else None
        if process and app and call.method == "releaseWakeLock":
            return Parcel(self.release(process, app.package.name, call.parcel.data))
        if process and app and isinstance(lock := call.parcel.data, WakeLock):
            allowed = call.sender_uid == SYSTEM or PERMISSION in app.package.app.permissions
            if allowed:
                self.acquire(process, app.package.name, lock)
            return Parcel(allowed)
        return Parcel()

    def follow(self, app: ActivityThread, thread: Thread, stage: str) -> Body[None]:
        """Take and let go the locks that the app's definition ties to this stage."""
        waited_for = self.server.activity.launches.request or self.screen.touched is None
        if stage == "resumed" and waited_for and self.screen.on:
            self.screen.user_activity()  # the timeout counts from when it is there to be seen
        for lock in app.package.app.wake_locks:
            if lock.acquire == stage:
                yield from acquire_or_crash(app, thread, lock)
            elif (
                lock.release == stage and (thread.process, app.package.name, lock.tag) in self.locks
            ):
                yield from request(app, thread, "releaseWakeLock", lock.tag)

    def _close(self, held: Held) -> None:
        held.timer.cancel()
        if all(other.account != held.account for other in self.locks.values()):
            self.kernel.recorder.power.locks[held.account].release(self.kernel.now)

    def _apply(self) -> None:
        power, held = self.kernel.power, self.locks.values()

        def apps(*wanted: str) -> tuple[str, ...]:
            matching = (
                h.app for h in held if h.lock.level in wanted or {*wanted} & {*h.lock.hardware}
            )
            return tuple(dict.fromkeys(matching))

        if partial_holders := apps("partial"):
            power.lock(KERNEL_LOCK, partial_holders)
        else:
            power.unlock(KERNEL_LOCK)
        for part in get_args(Hardware):
            power.battery.draw(part, getattr(power.settings.currents, part), apps(part))
        screen_holders = {"on": apps("bright"), "dim": apps("dim")}
        if screen_holders != self.screen.holders:
            self.screen.holders = screen_holders
            self.screen.update()

    def _died(self, process: Process) -> None:
        self._watched.discard(process)
        for key in [key for key in self.locks if key[0] is process]:
            self.release(*key)

    def _stop(self) -> None:
        self.screen.stop()
        for key in list(self.locks):
            self.release(*key)


def request(app: ActivityThread, thread: Thread, method: str, data: object) -> Body[bool | None]:
    """An app's call to the power manager. None if there is none to answer."""
    if "power" not in app.handles:
        handle = yield from get_service(thread, app.binder, "power")
        if handle is None:
            return None
        app.handles["power"] = handle
    reply = yield from app.binder.transact(thread, app.handles["power"], method, Parcel(data))
    answer: bool | None = reply.parcel.data
    return answer


def try_acquire(app: ActivityThread, thread: Thread, lock: WakeLock) -> Body[bool | None]:
    """False, and a record of it, if the app is refused."""
    granted = yield from request(app, thread, "acquireWakeLock", lock)
    if granted is False:
        refusal = Access(
            time_s=seconds(app.kernel.now),
            process=thread.process.name,
            uid=thread.process.uid,
            action="wake_lock",
            target=lock.tag,
            status="denied",
            error="SecurityException",
            reason=REFUSAL,
        )
        app.kernel.recorder.accesses.append(refusal)
    return granted


def acquire_or_crash(app: ActivityThread, thread: Thread, lock: WakeLock) -> Body[None]:
    if (yield from try_acquire(app, thread, lock)) is False:
        app.kernel.kill(thread.process, "am", f"it crashed with SecurityException: {REFUSAL}")
        yield thread.compute()  # where its thread ends
