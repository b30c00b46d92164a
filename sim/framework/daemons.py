"""Native daemons: they take their memory, register their services, and wait."""

from collections.abc import Sequence

from simpy import Event

from sim.framework.servicemanager import add_service
from sim.kernel import loader
from sim.kernel.binder.objects import Binder, Call
from sim.kernel.task import Body, Thread
from sim.spec.image import Daemon


def main(thread: Thread, argv: Sequence[str]) -> Body[None]:
    kernel = thread.kernel
    image = kernel.profile.release.image
    daemon = image.daemons.get(argv[0], Daemon())
    code = yield from loader.start_native(thread, argv[0], daemon, image)

    def serve(pool_thread: Thread, _: Call) -> Body[None]:
        yield from kernel.memory.use(pool_thread, code)
        pool_thread.owed += kernel.profile.costs.framework.service_call

    if daemon.services:
        binder = yield from kernel.binder.open(thread)
        for name in daemon.services:
            yield from add_service(thread, binder, Binder(name, serve))
        yield from binder.start_pool(thread)
    yield Event(kernel.env)
