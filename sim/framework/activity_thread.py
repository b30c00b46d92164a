"""An app's process (ActivityThread.java): it does what the activity manager schedules.

Binder threads only queue each request. The main thread then does the app's work, as its
definition describes it: code touched, classes loaded, bytes allocated, cycles and calls.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from random import Random
from typing import Literal

from simpy import Event

from sim.dalvik.heap import OutOfMemoryError
from sim.dalvik.vm import Abort, Vm
from sim.framework import sandbox
from sim.framework.app_services import AppServices
from sim.framework.bursts import Bursts
from sim.framework.looper import Looper, Message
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
from sim.spec.app import Kind, find_component
from sim.spec.image import Code

# Shares of the app's whole working set, all assumed.
STARTING_CODE = 0.15  # before it knows which app it is
PROCESS_CODE = 0.45  # to start without an activity, and to work in the background
HOT_CODE = 0.6  # to draw a frame or handle input
RESUME_DATA, WORK_DATA = 0.6, 0.3  # of its heaps, which matters once they are in swap
USUAL_CLASSES = 250  # of an app that runs the usual share of the framework; assumed
JITTER = 0.1  # cycles vary by this much either way from one time to the next; assumed
BOUND_SERVICES = ("package", "window", "alarm")  # whose binders come with bindApplication

Stage = Literal[
    "bound", "created", "resumed", "paused", "stopped", "destroyed", "low_memory",
    "service_started", "service_stopped",
]  # fmt: skip
Observer = Callable[["ActivityThread", Thread, Stage], Body[None]]
Work = Callable[["ActivityThread", Thread], Body[object]]


def main(runtime: Runtime, thread: Thread, vm: Vm) -> Body[None]:
    kernel, process = thread.kernel, thread.process
    yield from kernel.memory.use(thread, vm.boot_code(STARTING_CODE, ""))
    yield thread.compute(kernel.profile.costs.framework.process_start)
    binder = yield from kernel.binder.open(thread)
    yield from binder.start_pool(thread)
    for number in range(kernel.profile.costs.framework.app_threads):
        yield from loader.create_thread(thread, f"Thread-{number}")
    manager = yield from get_service(thread, binder, "activity")
    if manager is None:
        return
    app = runtime.app_threads[process] = ActivityThread(runtime, vm, binder, manager)
    process.on_exit.append(lambda: runtime.app_threads.__delitem__(process))
    parcel = Parcel(objects=(Binder("ApplicationThread", app.on_transact),))
    yield from binder.transact(thread, manager, "attachApplication", parcel)
    yield from app.guarded(thread, app.looper.loop(thread))


class ActivityThread:
    package: Package  # from bindApplication on

    def __init__(self, runtime: Runtime, vm: Vm, binder: Proc, manager: int) -> None:
        self.runtime, self.vm, self.binder, self.kernel = runtime, vm, binder, vm.kernel
        self.costs = self.kernel.profile.costs.framework
        self.looper = Looper(self.kernel.env)
        self.handles = {"activity": manager}
        self.rng = Random(f"{runtime.seed} {vm.process.name}")
        self.observers = runtime.server.app_observers if runtime.server else []
        self.services = AppServices(self)
        self.own_code: list[tuple[Mapping, float]] = []
        self.hot_code: WorkingSet = []
        self.process_code: WorkingSet = []
        self.classes = 0
        self.bound = False
        self._early: list[Message] = []
        self._caches: int | None = None  # bytes that it holds, while it has an activity
        self._frames: Bursts | None = None

    def run(self, work: Work) -> Event:
        """Queue `work` on the main thread. The event fires with its value, or None at a death."""
        done, process = Event(self.kernel.env), self.vm.process
        if not process.alive:
            return done.succeed()

        def message(thread: Thread) -> Body[None]:
            value = yield from work(self, thread)
            if thread.owed:
                yield thread.compute()
            if process.alive:
                process.on_exit.remove(give_up)
                done.succeed(value)

        def give_up() -> None:
            done.succeed()

        process.on_exit.append(give_up)
        if self.bound:
            self.looper.post(message)
        else:  # bindApplication is still on its way through binder
            self._early.append(message)
        return done

    def connect(self, thread: Thread, app: str, name: str) -> Body[int | Binder | None]:
        """Bind a service or acquire a provider, on any thread. None if it could not be started."""
        return self.services.connect(thread, app, name)

    def guarded(self, thread: Thread, body: Body[object]) -> Body[None]:
        """A thread's body under RuntimeInit's handler: an uncaught error is reported, and fatal."""
        try:
            yield from body
        except (OutOfMemoryError, Abort) as error:
            yield from self.tell_manager(thread, "handleApplicationCrash")
            self.vm.crash(thread, error)

    def tell_manager(
        self,
        thread: Thread,
        method: str,
        *arguments: object,
        objects: tuple[Binder, ...] = (),
        oneway: bool = False,
    ) -> Body[Parcel]:
        parcel = Parcel((thread.process.pid, *arguments), objects=objects)
        manager = self.handles["activity"]
        return (yield from self.binder.transact(thread, manager, method, parcel, oneway)).parcel

    def announce(self, thread: Thread, stage: Stage) -> Body[None]:
        for observer in self.observers:
            yield from observer(self, thread, stage)

    def touch(self, thread: Thread, code: WorkingSet) -> Body[None]:
        yield from self.kernel.memory.use(thread, code)
        yield from self.vm.use_data(thread, WORK_DATA)

    def work(self, thread: Thread, cycles: int, garbage: int = 0) -> Body[None]:
        """Run some of the code that needs no activity."""
        yield from self.touch(thread, self.process_code)
        yield from self.vm.run(thread, self.varied(cycles), 0, garbage)

    def sync(self, thread: Thread) -> Body[None]:
        """Fetch news and store it."""
        yield from self._read_database(thread)
        yield from self.work(thread, self.package.app.sync_cycles, self.package.app.sync_garbage)

    def varied(self, cycles: int) -> float:
        return cycles * self.rng.uniform(1 - JITTER, 1 + JITTER)

    def on_transact(self, _: Thread, call: Call) -> Body[None]:
        side = self.services if call.method.endswith("_service") else self
        self.looper.post(partial(getattr(side, call.method), call.parcel))
        yield from ()

    def bind_application(self, parcel: Parcel, thread: Thread) -> Body[None]:
        self.package = package = parcel.data
        self.bound, app = True, package.app
        while self._early:
            self.looper.post(self._early.pop(0))
        self.handles |= {
            n: h for n, h in zip(BOUND_SERVICES, parcel.objects, strict=True) if isinstance(h, int)
        }
        if app.large_heap:
            self.vm.heap.clear_growth_limit()
        self.own_code = yield from package.open(thread, self.vm)
        for path, size in app.libraries.items():
            self.own_code.append(((yield from loader.link(thread, Code(path, size))), app.code_use))
        self.process_code = self._code(PROCESS_CODE, app.process_share)
        yield from self.kernel.memory.use(thread, self.process_code)
        yield from self._read_database(thread)
        yield from self._build(thread, app.process_share, app.start_cycles, 0)
        yield from self.services.publish_providers(thread)
        yield from self.announce(thread, "bound")

    def launch_activity(self, parcel: Parcel, thread: Thread) -> Body[None]:
        app = self.package.app
        yield from self.kernel.memory.use(thread, self._code(1, 1))
        self.hot_code = self._code(HOT_CODE, HOT_CODE)
        for _ in range(app.launch_calls):
            yield from self._call(thread, "package", "query")
        for owner, name in self._find(app.binds, "service"):
            yield from self.services.connect(thread, owner, name, from_activity=True, wait=False)
        for owner, name in self._find(app.queries, "provider"):
            provider = yield from self.services.connect(thread, owner, name, from_activity=True)
            if provider is not None:
                yield from self.binder.transact(thread, provider, "query", Parcel())
        self._caches = 0
        share = 1 - app.process_share
        yield from self._build(thread, share, app.create_cycles, app.launch_garbage)
        yield from self.announce(thread, "created")
        yield from self.resume_activity(parcel, thread)

    def resume_activity(self, _: Parcel, thread: Thread) -> Body[None]:
        app, screen = self.package.app, self.kernel.profile.screen
        yield from self.kernel.memory.use(thread, self.hot_code)
        yield from self.vm.use_data(thread, RESUME_DATA)
        if self._caches == 0 and self._cache_size:
            self._caches = self._cache_size
            yield from self.vm.native.allocate(thread, self._caches)
        yield from self.vm.run(thread, self.varied(app.resume_cycles))
        yield from self._call(thread, "window", "relayout")
        yield from self.announce(thread, "resumed")
        thread.owed += screen.width * screen.height * self.costs.pixel
        yield thread.compute()
        yield from self._call(thread, "window", "finishDrawing")
        yield from self.tell_manager(thread, "activityIdle", oneway=True)
        self._frames = self._frames or Bursts(self, "Frames", app.foreground)
        yield from self._frames.start(thread, self.hot_code)

    def pause_activity(self, _: Parcel, thread: Thread) -> Body[None]:
        if self._frames:
            self._frames.stop()
        yield from self.kernel.memory.use(thread, self.hot_code)
        yield thread.compute(self.costs.lifecycle)
        yield from self.announce(thread, "paused")
        yield from self.tell_manager(thread, "activityPaused")

    def stop_activity(self, _: Parcel, thread: Thread) -> Body[None]:
        yield thread.compute(self.costs.lifecycle)
        yield from self.announce(thread, "stopped")
        yield from self.tell_manager(thread, "activityStopped", oneway=True)

    def destroy_activity(self, _: Parcel, thread: Thread) -> Body[None]:
        app, heap = self.package.app, self.vm.heap
        share = 1 - app.process_share
        self._drop_caches(thread)
        self._caches = None
        heap.release(int(app.java_heap * share))
        heap.release_bitmaps(self.vm.for_screen(int(app.bitmaps * share)))
        self.vm.native.free(thread, int(app.native_heap * share) - self._cache_size)
        yield thread.compute(self.costs.lifecycle)
        yield from self.announce(thread, "destroyed")

    def receive(self, parcel: Parcel, thread: Thread) -> Body[None]:
        delivery = parcel.data
        thread.owed += self.costs.lifecycle
        if receiver := self.package.app.receivers.get(delivery.action):
            yield from self.work(thread, receiver.cycles, receiver.garbage)
            if receiver.time:
                yield thread.sleep(receiver.time)
            for owner, name in self._find([receiver.starts] if receiver.starts else [], "service"):
                yield from self.tell_manager(thread, "startService", owner, name)
        if delivery.work:
            yield from delivery.work(self, thread)
        yield thread.compute()
        yield from self.tell_manager(thread, "finishReceiver", delivery, oneway=True)

    def process_in_background(self, _: Parcel, thread: Thread) -> Body[None]:
        yield from self.vm.heap.collect(thread)

    def low_memory(self, _: Parcel, thread: Thread) -> Body[None]:
        self._drop_caches(thread)
        yield from self.announce(thread, "low_memory")
        yield from self.vm.heap.collect(thread)

    @property
    def _cache_size(self) -> int:
        app = self.package.app
        return int(app.native_heap * (1 - app.process_share) * app.cache_share)

    def _drop_caches(self, thread: Thread) -> None:
        if self._caches:
            self.vm.native.free(thread, self._caches)
            self._caches = 0

    def _build(self, thread: Thread, share: float, cycles: int, garbage: int) -> Body[None]:
        """Load that share of the app's classes, unless they are loaded, and fill its heaps."""
        app = self.package.app
        classes = min(round(app.classes * share), app.classes - self.classes)
        self.classes += classes
        caches = 0 if self._caches is None else self._cache_size  # filled at each resume
        yield from self.vm.load_classes(thread, classes)
        yield from self.vm.heap.allocate_bitmaps(
            thread, self.vm.for_screen(int(app.bitmaps * share))
        )
        yield from self.vm.native.allocate(thread, int(app.native_heap * share) - caches)
        yield from self.vm.run(thread, self.varied(cycles), int(app.java_heap * share), garbage)

    def _read_database(self, thread: Thread) -> Body[None]:
        fs, package = self.kernel.fs, self.package
        file = sandbox.open_database(fs, package.data_dir, package.uid, package.app.data_size)
        database = fs.cache(file)
        yield from self.kernel.memory.files.read(thread, database, span(0, database.size))

    def _find(self, words: Iterable[str], kind: Kind) -> Iterator[tuple[str, str]]:
        """The components that exist: an app may have been uninstalled."""
        for word in words:
            try:
                yield find_component(self.runtime.apps, word, kind, self.package.name)
            except ValueError as error:
                self.kernel.recorder.note(f"{self.package.name} went without a {kind}: {error}")

    def _code(self, boot_share: float, own_share: float) -> WorkingSet:
        user = f"{self.runtime.seed} {self.package.name}"
        own = [(mapping, use * own_share) for mapping, use in self.own_code]
        # The more classes an app loads, the more of the framework they reach.
        classes = max(1, self.package.app.classes * own_share / boot_share)
        boot_share *= round((classes / USUAL_CLASSES) ** self.costs.code_breadth, 2)
        return self.vm.boot_code(boot_share, user) + loader.working_set(own, user)

    def _call(self, thread: Thread, service: str, method: str) -> Body[object]:
        parcel = Parcel(thread.process.pid)
        return self.binder.transact(thread, self.handles[service], method, parcel)
