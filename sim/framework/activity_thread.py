"""An app's process (ActivityThread.java): it does what the activity manager schedules.

Binder threads only queue each request. The main thread then does the app's work, as its
definition describes it: code touched, classes loaded, bytes allocated, cycles and calls.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from random import Random
from typing import Literal

from simpy import Event

from sim.dalvik.vm import Vm
from sim.framework import sandbox
from sim.framework.looper import Looper, Timer
from sim.framework.package_manager import Package
from sim.framework.runtime import Runtime
from sim.framework.servicemanager import get_service
from sim.kernel import loader
from sim.kernel.binder.driver import Proc
from sim.kernel.binder.objects import Binder, Call, Parcel
from sim.kernel.loader import WorkingSet
from sim.kernel.memory.address_space import Mapping
from sim.kernel.memory.pageset import span
from sim.kernel.task import Body, Thread
from sim.spec.image import Code

# Shares of the app's whole working set, all assumed.
PROCESS_CODE = 0.45  # to start without an activity
HOT_CODE = 0.6  # to draw a frame or handle input
JITTER = 0.1  # cycles vary by this much either way from one time to the next; assumed
BOUND_SERVICES = ("package", "window", "alarm")  # whose binders come with bindApplication

Stage = Literal[
    "bound",
    "created",
    "resumed",
    "paused",
    "stopped",
    "destroyed",
    "low_memory",
    "service_started",
    "service_stopped",
]
Observer = Callable[["ActivityThread", Thread, Stage], Body[None]]
Work = Callable[["ActivityThread", Thread], Body[object]]


def main(runtime: Runtime, thread: Thread, vm: Vm) -> Body[None]:
    kernel, process = thread.kernel, thread.process
    yield from kernel.memory.use(thread, vm.boot_code(PROCESS_CODE / 2, ""))
    thread.owed += kernel.profile.costs.framework.process_start
    binder = yield from kernel.binder.open(thread)
    yield from binder.start_pool(thread)
    manager = yield from get_service(thread, binder, "activity")
    if manager is None:
        return
    app = runtime.app_threads[process] = ActivityThread(runtime, vm, binder, manager)
    process.on_exit.append(lambda: runtime.app_threads.__delitem__(process))
    parcel = Parcel(objects=(Binder("ApplicationThread", app.on_transact),))
    yield from binder.transact(thread, manager, "attachApplication", parcel)
    yield from app.looper.loop(thread)


class ActivityThread:
    package: Package  # from bindApplication on

    def __init__(self, runtime: Runtime, vm: Vm, binder: Proc, manager: int) -> None:
        self.runtime, self.vm, self.binder, self.kernel = runtime, vm, binder, vm.kernel
        self.costs = self.kernel.profile.costs.framework
        self.looper = Looper(self.kernel.env)
        self.handles = {"activity": manager}
        self.rng = Random(f"{runtime.seed} {vm.process.name}")
        self.own_code: list[tuple[Mapping, float]] = []
        self.hot_code: WorkingSet = []
        self.classes = 0
        self._burst: Timer | None = None
        self.observers = runtime.server.app_observers if runtime.server else []

    def run(self, work: Work) -> Event:
        """Queue `work` on the main thread. The event fires with its value, or None at a death."""
        done, process = Event(self.kernel.env), self.vm.process
        if not process.alive:
            return done.succeed()

        def message(thread: Thread) -> Body[None]:
            value = yield from work(self, thread)
            yield thread.compute()
            process.on_exit.remove(give_up)
            done.succeed(value)

        def give_up() -> None:
            done.succeed()

        process.on_exit.append(give_up)
        self.looper.post(message)
        return done

    def _tell(self, thread: Thread, stage: Stage) -> Body[None]:
        for observer in self.observers:
            yield from observer(self, thread, stage)

    def on_transact(self, _: Thread, call: Call) -> Body[None]:
        self.looper.post(partial(getattr(self, call.method), call.parcel))
        yield from ()

    def bind_application(self, parcel: Parcel, thread: Thread) -> Body[None]:
        self.package = package = parcel.data
        app, fs = package.app, self.kernel.fs
        self.handles |= {
            n: h for n, h in zip(BOUND_SERVICES, parcel.objects, strict=True) if isinstance(h, int)
        }
        self.own_code = [(loader.map_code(thread, code), code.use) for code in package.code]
        for path, size in app.libraries.items():
            self.own_code.append(((yield from loader.link(thread, Code(path, size))), app.code_use))
        yield from self.kernel.memory.use(thread, self._code(PROCESS_CODE, app.process_share))
        database = fs.cache(sandbox.open_database(fs, package.data_dir, package.uid, app.data_size))
        yield from self.kernel.memory.files.read(thread, database, span(0, database.size))
        yield from self._build(thread, app.process_share, 0)
        yield thread.compute(self._varied(app.start_cycles))
        yield from self._tell(thread, "bound")

    def launch_activity(self, parcel: Parcel, thread: Thread) -> Body[None]:
        app = self.package.app
        yield from self.kernel.memory.use(thread, self._code(1, 1))
        self.hot_code = self._code(HOT_CODE, HOT_CODE)
        for _ in range(app.launch_calls):
            yield from self._call(thread, "package", "query")
        yield from self._build(thread, 1 - app.process_share, app.launch_garbage)
        yield thread.compute(self._varied(app.create_cycles))
        yield from self._tell(thread, "created")
        yield from self.resume_activity(parcel, thread)

    def resume_activity(self, _: Parcel, thread: Thread) -> Body[None]:
        screen = self.kernel.profile.screen
        yield from self.kernel.memory.use(thread, self.hot_code)
        thread.owed += self._varied(self.package.app.resume_cycles)
        yield from self._call(thread, "window", "relayout")
        yield from self._tell(thread, "resumed")
        thread.owed += screen.width * screen.height * self.costs.pixel
        yield thread.compute()
        yield from self._call(thread, "window", "finishDrawing")
        yield from self._call(thread, "activity", "activityIdle", oneway=True)
        self._schedule_burst()

    def pause_activity(self, _: Parcel, thread: Thread) -> Body[None]:
        if self._burst:
            self._burst.cancel()
            self._burst = None
        yield from self.kernel.memory.use(thread, self.hot_code)
        yield thread.compute(self.costs.lifecycle)
        yield from self._tell(thread, "paused")
        yield from self._call(thread, "activity", "activityPaused")

    def stop_activity(self, _: Parcel, thread: Thread) -> Body[None]:
        yield thread.compute(self.costs.lifecycle)
        yield from self._tell(thread, "stopped")
        yield from self._call(thread, "activity", "activityStopped", oneway=True)

    def destroy_activity(self, _: Parcel, thread: Thread) -> Body[None]:
        app = self.package.app
        self.vm.heap.release(int(app.java_heap * (1 - app.process_share)))
        self.vm.native.free(thread, int(app.native_heap * (1 - app.process_share)))
        yield thread.compute(self.costs.lifecycle)
        yield from self._tell(thread, "destroyed")

    def receive(self, parcel: Parcel, thread: Thread) -> Body[None]:
        if parcel.data:
            yield from parcel.data(self, thread)
        yield thread.compute(self.costs.lifecycle)
        yield from self._call(thread, "activity", "finishReceiver", oneway=True)

    def tap(self, name: str, thread: Thread) -> Body[None]:
        """The home screen's part: an icon was tapped."""
        yield from self.kernel.memory.use(thread, self.hot_code)
        yield from self._call(thread, "activity", "startActivity", name)

    def _build(self, thread: Thread, share: float, garbage: int) -> Body[None]:
        """Load that share of the app's classes, unless they are loaded, and fill its heaps."""
        app = self.package.app
        classes = min(round(app.classes * share), app.classes - self.classes)
        self.classes += classes
        yield from self.vm.load_classes(thread, classes)
        yield from self.vm.heap.allocate(thread, int(app.java_heap * share), garbage)
        yield from self.vm.native.allocate(thread, int(app.native_heap * share))

    def _schedule_burst(self) -> None:
        self._burst = self.looper.post_delayed(self.package.app.foreground.every, self._run_burst)

    def _run_burst(self, thread: Thread) -> Body[None]:
        if self._burst:
            work = self.package.app.foreground
            yield from self.kernel.memory.use(thread, self.hot_code)
            yield from self.vm.heap.allocate(thread, 0, work.garbage)
            yield thread.compute(self._varied(work.cycles))
            self._burst.cancel()
            self._schedule_burst()

    def _code(self, boot_share: float, own_share: float) -> WorkingSet:
        user = f"{self.runtime.seed} {self.package.name}"
        own = [(mapping, use * own_share) for mapping, use in self.own_code]
        return self.vm.boot_code(boot_share, user) + loader.working_set(own, user)

    def _varied(self, cycles: int) -> float:
        return cycles * self.rng.uniform(1 - JITTER, 1 + JITTER)

    def _call(
        self, thread: Thread, service: str, method: str, data: object = None, oneway: bool = False
    ) -> Body[object]:
        parcel = Parcel(data or thread.process.pid)
        return self.binder.transact(thread, self.handles[service], method, parcel, oneway)
