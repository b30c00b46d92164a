"""The app's side of services and providers: those that it hosts, and its handles to others'."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from simpy import Event

from sim.framework import stubs
from sim.framework.bursts import Bursts
from sim.framework.looper import Looper, Timer, nothing
from sim.kernel import loader
from sim.kernel.binder.objects import Binder, Parcel
from sim.kernel.task import Body, Thread
from sim.spec.components import Service

if TYPE_CHECKING:
    from sim.framework.activity_thread import ActivityThread, Work


class Order(NamedTuple):
    """What the activity manager says of a service with each callback."""

    name: str
    spec: Service
    job: Work | None


@dataclass
class Hosted:
    started: bool = False
    stop_timer: Timer | None = None


class AppServices:
    def __init__(self, app: ActivityThread) -> None:
        self.app, self.vm = app, app.vm
        self.hosted: dict[str, Hosted] = {}
        self.handles: dict[str, int] = {}  # of other apps' components, by APP/NAME
        self._watched: set[int] = set()  # handles with a death notice asked for
        self._stubs: dict[str, Binder] = {}
        self._bursts: dict[str, Bursts] = {}
        self._worker: Looper | None = None

    def stub(self, name: str) -> Binder:
        """The binder of one of the app's own services or providers."""
        if name not in self._stubs:
            package = self.app.package
            spec = package.app.services.get(name) or package.app.providers[name]
            self._stubs[name] = stubs.stub(self.app.runtime, f"{package.name}/{name}", spec)
        return self._stubs[name]

    def publish_providers(self, thread: Thread) -> Body[None]:
        if providers := tuple(map(self.stub, self.app.package.app.providers)):
            yield from self.app.tell_manager(thread, "publishContentProviders", objects=providers)

    def bind_service(self, parcel: Parcel, thread: Thread) -> Body[None]:
        name = parcel.data.name
        yield from self._create(thread, parcel.data)
        yield from self.app.tell_manager(thread, "publishService", name, objects=(self.stub(name),))
        yield from self._done(thread)

    def start_service(self, parcel: Parcel, thread: Thread) -> Body[None]:
        app, (name, spec, job) = self.app, parcel.data
        hosted = yield from self._create(thread, parcel.data)
        yield from app.work(thread, spec.start_cycles)
        if spec.start_time:
            yield thread.sleep(spec.start_time)
        if job:
            yield from self._queue_job(thread, name, job)
        elif not hosted.started:
            first, hosted.started = not self._any_started(), True
            if spec.work:
                bursts = self._bursts.setdefault(name, Bursts(app, name, spec.work))
                yield from bursts.start(thread, app.process_code)
            if first:
                yield from app.announce(thread, "service_started")
        if hosted.stop_timer:
            hosted.stop_timer.cancel()
        if spec.stops_after is not None:
            hosted.stop_timer = app.looper.post_delayed(spec.stops_after, partial(self._stop, name))
        yield from self._done(thread)

    def stop_service(self, parcel: Parcel, thread: Thread) -> Body[None]:
        name, spec, _ = parcel.data
        hosted = self.hosted.pop(name, Hosted())
        if hosted.stop_timer:
            hosted.stop_timer.cancel()
        if name in self._bursts:
            self._bursts[name].stop()
        self.vm.heap.release(spec.java_heap)
        self.vm.native.free(thread, spec.native_heap)
        if hosted.started and not self._any_started():
            yield from self.app.announce(thread, "service_stopped")
        yield from self._done(thread)

    def connect(
        self, thread: Thread, app: str, name: str, from_activity: bool = False, wait: bool = True
    ) -> Body[int | Binder | None]:
        """Bind a service or acquire a provider, on any thread. None if it could not be started."""
        if not self.app.bound:
            yield self.app.run(lambda *_: nothing())
        key, own = f"{app}/{name}", app == self.app.package.name
        if own and name in self.app.package.app.providers:
            return self.stub(name)
        while from_activity or key not in self.handles:
            reply = yield from self.app.tell_manager(thread, "connect", app, name, from_activity)
            if own:  # waiting could mean waiting for this very thread
                return self.stub(name)
            if reply.objects:
                (handle,) = reply.objects
                assert isinstance(handle, int)
                return self._keep(key, handle, from_activity)
            if not (wait and isinstance(reply.data, Event)):
                return None
            if not (yield thread.wait(reply.data, "binder")):
                return None
        return self.handles[key]

    def disconnect(self, thread: Thread, app: str, name: str) -> Body[None]:
        self.handles.pop(f"{app}/{name}", None)
        yield from self.app.tell_manager(thread, "disconnect", f"{app}/{name}")

    def _keep(self, key: str, handle: int, from_activity: bool) -> int:
        """Hold the handle until its owner dies. The activity's is not one to hand out again."""
        if handle not in self._watched:
            self._watched.add(handle)
            self.app.binder.link_to_death(handle, partial(self._host_died, key, handle))
        if not from_activity:
            self.handles[key] = handle
        return handle

    def _host_died(self, key: str, handle: int, _: Thread) -> Body[None]:
        if self.handles.get(key) == handle:
            del self.handles[key]
        self._watched.remove(handle)
        self.app.binder.forget(handle)
        yield from ()

    def _create(self, thread: Thread, order: Order) -> Body[Hosted]:
        if order.name not in self.hosted:
            self.hosted[order.name] = Hosted()
            yield from self.vm.heap.allocate(thread, order.spec.java_heap)
            yield from self.vm.native.allocate(thread, order.spec.native_heap)
            yield from self.app.work(thread, order.spec.create_cycles)
        return self.hosted[order.name]

    def _queue_job(self, thread: Thread, name: str, job: Work) -> Body[None]:
        """Jobs take turns on one worker thread, as an IntentService's do."""
        if self._worker is None:
            self._worker = Looper(thread.kernel.env)
            worker = yield from loader.create_thread(thread, "IntentService")
            worker.start(self.app.guarded(worker, self._worker.loop(worker)))
        self._worker.post(partial(job, self.app))
        self._worker.post(partial(self._stop, name))

    def _any_started(self) -> bool:
        return any(hosted.started for hosted in self.hosted.values())

    def _stop(self, name: str, thread: Thread) -> Body[object]:
        return self.app.tell_manager(thread, "stopSelf", name)

    def _done(self, thread: Thread) -> Body[object]:
        return self.app.tell_manager(thread, "serviceDoneExecuting", oneway=True)
