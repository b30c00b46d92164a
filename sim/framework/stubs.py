"""The binder objects that apps declare, served as AIDL's stubs would, and the calls made to them.

A failed onward call does not fail the call that made it, as a RemoteException does not cross
binder. Left out: the call to the activity manager with which Android checks a permission.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import TYPE_CHECKING

from sim.framework.servicemanager import check_service
from sim.kernel.binder import failures
from sim.kernel.binder.deadlock import synchronized
from sim.kernel.binder.driver import MANAGER, Proc
from sim.kernel.binder.objects import Binder, Call, Parcel, Reply, SecurityException
from sim.kernel.memory.pageset import span
from sim.kernel.task import Body, Thread
from sim.spec import endpoints
from sim.spec.ids import ROOT, SYSTEM
from sim.spec.interface import CALLER, SMALL_PARCEL, Interface, Method, Request

if TYPE_CHECKING:
    from sim.framework.runtime import Runtime

Objects = tuple[Binder | int, ...]


def stub(runtime: Runtime, name: str, interface: Interface) -> Binder:
    """The object for `interface`. An app's is named `APP/NAME`."""
    near = name.rpartition("/")[0]
    methods = {key: interface.method(key) for key in interface.methods}

    def serve(thread: Thread, call: Call) -> Body[Parcel]:
        method = methods.get(call.method, interface)
        proc = thread.kernel.binder.procs[thread.process]
        try:
            _enforce(runtime, method.permission, call.sender_uid, thread.process.uid)
            for descriptor in call.parcel.files:
                yield from _touch_shared(thread, descriptor, write=False)
            lock: AbstractContextManager[None] = nullcontext()
            if method.lock:
                lock = yield from synchronized(proc, thread, method.lock)
            with lock, proc.own_identity(thread) if method.clear_identity else nullcontext():
                yield from _work(thread, method)
                # Only a `call` step, whose chain has been checked, sets off onward calls.
                for request in method.calls if isinstance(call.parcel.data, Request) else ():
                    yield from call_onward(proc, thread, request, call.parcel.objects)
        finally:
            for item in call.parcel.objects:
                if isinstance(item, int) and item in proc.refs and proc.refs[item].strong:
                    proc.release(item)
        return Parcel(size=method.reply)

    def call_onward(proc: Proc, thread: Thread, request: Request, callback: Objects) -> Body[None]:
        if request.service == CALLER:
            connection = Connection(proc, request, CALLER)
            connection.target = callback[0]
        else:
            connection = yield from Connection.open(runtime, proc, thread, request, near)
        with connection.held():
            yield from connection.call(thread, callback)

    return Binder(name, serve)


class Connection:
    """A client's way to the object that a request names, if it has one."""

    def __init__(self, proc: Proc, request: Request, name: str) -> None:
        self.proc, self.request, self.name = proc, request, name
        self.target: int | Binder | None = None
        self.absence = ""  # why there is no target
        self._looked_up = False  # a system service, which takes no callback

    @classmethod
    def open(
        cls, runtime: Runtime, proc: Proc, thread: Thread, request: Request, near: str = ""
    ) -> Body[Connection]:
        """Bind through the activity manager, or ask servicemanager."""
        found = endpoints.find(runtime.apps, request.service, near)
        self = cls(proc, request, str(found[0]) if found else request.service)
        if found:
            self.absence = "the activity manager could not connect to it"
            if app := runtime.app_threads.get(thread.process):
                self.target = yield from app.connect(thread, found[0].app, found[0].name)
        elif request.service == endpoints.MANAGER:
            self.target = MANAGER
        else:
            self.absence = "no such service is registered with servicemanager"
            self.target = yield from check_service(thread, proc, request.service)
            self._looked_up = True
        return self

    @contextmanager
    def held(self) -> Iterator[None]:
        """Keep the handle, even if its object dies, for all the calls that will be made."""
        with self.proc.holding(self.target or MANAGER):
            if self._looked_up and isinstance(self.target, int):
                self.proc.release(self.target)
            yield

    def call(self, thread: Thread, objects: Objects) -> Body[Reply]:
        request, process = self.request, thread.process
        size, oneway = request.size, request.oneway
        if self.target is None:
            return failures.fail(thread, self.name, size, oneway, "dead", self.absence)
        objects = () if self._looked_up or self.target == MANAGER else objects
        parcel = Parcel(request, size, objects)
        if request.ashmem:
            descriptor = thread.kernel.ashmem.create(process, "parcel", max(size, 1))
            if descriptor is None:
                why = f"{process.name} has too many open descriptors"
                return failures.fail(thread, self.name, size, oneway, "descriptor", why)
            yield from _touch_shared(thread, descriptor, write=True)
            parcel = Parcel(request, SMALL_PARCEL, objects, (descriptor,), lent=True)
        method = request.method or ""
        reply = yield from self.proc.transact(thread, self.target, method, parcel, oneway)
        for descriptor in parcel.files:
            process.files.close(descriptor)
        return reply


def _work(thread: Thread, method: Method) -> Body[None]:
    yield thread.compute(method.cycles)
    if method.time:
        yield thread.sleep(method.time)


def _enforce(runtime: Runtime, permission: str | None, uid: int, own_uid: int) -> None:
    if permission is None or uid in (ROOT, SYSTEM, own_uid):
        return
    packages = runtime.server.package.packages.values() if runtime.server else ()
    if not any(p.uid == uid and permission in p.app.permissions for p in packages):
        raise SecurityException(f"uid {uid} does not have the permission {permission}")


def _touch_shared(thread: Thread, descriptor: int, write: bool) -> Body[None]:
    kernel, process = thread.kernel, thread.process
    mapping = kernel.ashmem.map(process, descriptor)
    yield from kernel.memory.touch(thread, mapping, span(0, mapping.size), write)
    kernel.ashmem.unmap(process, mapping)
