"""The context manager: binder's directory of names, and the calls that its clients make."""

from collections.abc import Sequence
from functools import partial

from sim.kernel import loader
from sim.kernel.binder.driver import MANAGER, Proc
from sim.kernel.binder.objects import Binder, Call, Parcel
from sim.kernel.task import Body, Thread
from sim.spec.image import Daemon
from sim.spec.units import SECOND

LOOKUP_TRIES = 5


def main(thread: Thread, argv: Sequence[str]) -> Body[int]:
    """/system/bin/servicemanager. It has one thread."""
    kernel = thread.kernel
    image = kernel.profile.release.image
    yield from loader.start_native(thread, argv[0], image.daemons.get(argv[0], Daemon()), image)
    binder = yield from kernel.binder.open(thread, kernel.binder.rules.manager_buffer)
    if binder.become_manager(Binder("servicemanager", ServiceManager(binder).on_transact)):
        yield from binder.loop(thread)
    kernel.log(thread, "E", "ServiceManager", "cannot become context manager")
    return 1


class ServiceManager:
    def __init__(self, binder: Proc) -> None:
        self.binder = binder
        self.handles: dict[str, int | None] = {}  # a dead service keeps its name

    def on_transact(self, thread: Thread, call: Call) -> Body[Parcel]:
        yield from ()
        name, known = call.parcel.data, self.handles.get(call.parcel.data)
        if call.method == "check":
            return Parcel(objects=(known,) if known else ())
        (handle,) = call.parcel.objects
        if known or not isinstance(handle, int):
            return Parcel(False)
        self.handles[name] = handle
        self.binder.link_to_death(handle, partial(self._died, name))
        return Parcel(True)

    def _died(self, name: str, thread: Thread) -> Body[None]:
        self.handles[name] = None
        thread.kernel.log(thread, "I", "ServiceManager", f"service '{name}' died")
        yield from ()


def add_service(thread: Thread, binder: Proc, service: Binder) -> Body[bool]:
    """Register `service`, first waiting for servicemanager to exist, as libbinder does."""
    parcel = Parcel(service.name, objects=(service,))
    while (reply := (yield from binder.transact(thread, MANAGER, "add", parcel))).status == "dead":
        yield thread.sleep(SECOND)
    return bool(reply.parcel.data)


def get_service(thread: Thread, binder: Proc, name: str) -> Body[int | None]:
    for _ in range(LOOKUP_TRIES):
        reply = yield from binder.transact(thread, MANAGER, "check", Parcel(name))
        for handle in reply.parcel.objects:
            if isinstance(handle, int):
                return handle
        thread.kernel.log(thread, "I", "ServiceManager", f"Waiting for service {name}...")
        yield thread.sleep(SECOND)
    return None
