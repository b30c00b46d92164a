"""The context manager: binder's directory of names, and the calls that its clients make."""

from collections.abc import Sequence
from functools import partial

from sim.kernel import loader
from sim.kernel.binder.driver import MANAGER, Driver, Proc
from sim.kernel.binder.objects import Binder, Call, Parcel, SecurityException
from sim.kernel.task import Body, Thread
from sim.spec.ids import IDS_BY_RELEASE, ROOT, SYSTEM
from sim.spec.image import Daemon
from sim.spec.units import SECOND

LOOKUP_TRIES = 5
LONGEST_NAME = 127


def main(thread: Thread, argv: Sequence[str]) -> Body[int]:
    """/system/bin/servicemanager. It has one thread."""
    kernel = thread.kernel
    image = kernel.profile.release.image
    yield from loader.start_native(thread, argv[0], image.daemons.get(argv[0], Daemon()), image)
    binder = yield from kernel.binder.open(thread, kernel.binder.rules.manager_buffer)
    directory = ServiceManager(binder)
    if binder.become_manager(Binder("servicemanager", directory, 0, accepts_files=False)):
        yield from binder.loop(thread)
    kernel.log(thread, "E", "ServiceManager", "cannot become context manager")
    return 1


class ServiceManager:
    """Anyone may look a name up. Who may register one depends on the caller's uid."""

    def __init__(self, binder: Proc) -> None:
        self.binder, self.rules = binder, binder.driver.rules
        self.ids = IDS_BY_RELEASE[binder.kernel.profile.android]
        self.handles: dict[str, int | None] = {}  # oldest first; a dead service keeps its name

    def __call__(self, thread: Thread, call: Call) -> Body[Parcel]:
        yield from ()
        asked = call.parcel.data
        try:
            if call.method == "add":
                return Parcel(self._add(thread, call))
            known = self.handles.get(asked) if call.method in ("get", "check") else None
            return Parcel(objects=(known,) if known else ())
        finally:
            for item in call.parcel.objects:
                if isinstance(item, int) and item not in self.handles.values():
                    self.binder.forget(item)

    def _add(self, thread: Thread, call: Call) -> bool:
        name, uid = call.parcel.data, call.sender_uid
        handle = next(iter(call.parcel.objects), None)
        if not isinstance(handle, int) or not 0 < len(name) <= LONGEST_NAME:
            return False
        complain = partial(thread.kernel.log, thread, "E", "ServiceManager")
        attempt = f"add_service('{name}',{handle:#x}) uid={uid}"
        if uid not in (ROOT, SYSTEM, self.ids.get(self.rules.registrars.get(name, ""))):
            complain(f"{attempt} - PERMISSION DENIED")
            raise SecurityException(f"uid {uid} may not register '{name}'")
        if old := self.handles.get(name):
            complain(f"{attempt} - ALREADY REGISTERED{', OVERRIDE' * self.rules.overrides}")
            if not self.rules.overrides:
                return False
        if handle not in self.handles.values():
            self.binder.link_to_death(handle, partial(self._died, handle))
        self.handles[name] = handle
        if old and old not in self.handles.values():
            self.binder.forget(old)
        return True

    def _died(self, handle: int, thread: Thread) -> Body[None]:
        for name in [name for name, known in self.handles.items() if known == handle]:
            self.handles[name] = None
            thread.kernel.log(thread, "I", "ServiceManager", f"service '{name}' died")
        self.binder.forget(handle)
        yield from ()


def registered(driver: Driver) -> dict[str, int | None]:
    """The directory, read without a call: servicemanager's handle for each name."""
    directory = driver.manager.binder.handler if driver.manager else None
    return directory.handles if isinstance(directory, ServiceManager) else {}


def add_service(thread: Thread, binder: Proc, service: Binder) -> Body[bool]:
    """Register `service`, first waiting for servicemanager to exist, as libbinder does."""
    parcel = Parcel(service.name, objects=(service,))
    while (reply := (yield from binder.transact(thread, MANAGER, "add", parcel))).status == "dead":
        yield thread.sleep(SECOND)
    return bool(reply.parcel.data)


def check_service(thread: Thread, binder: Proc, name: str) -> Body[int | Binder | None]:
    """A handle, or the object itself if it is this process's own. It does not wait."""
    reply = yield from binder.transact(thread, MANAGER, "check", Parcel(name))
    return next(iter(reply.parcel.objects), None)


def get_service(thread: Thread, binder: Proc, name: str) -> Body[int | None]:
    """The handle of another process's service, for which it waits a few seconds."""
    for _ in range(LOOKUP_TRIES):
        if found := (yield from check_service(thread, binder, name)):
            return found if isinstance(found, int) else None
        thread.kernel.log(thread, "I", "ServiceManager", f"Waiting for service {name}...")
        yield thread.sleep(SECOND)
    return None
