"""Native daemons: they take their memory, register their services, and wait.

Left out: their work. A program that the release's image does not describe runs as a small one.
"""

from collections.abc import Iterable, Sequence

from simpy import Event

from sim.framework.servicemanager import add_service, registered
from sim.init.script import Service
from sim.kernel import loader
from sim.kernel.binder.objects import Binder, Call
from sim.kernel.kernel import Kernel, Program
from sim.kernel.task import Body, Thread
from sim.spec.image import Daemon
from sim.spec.units import SECOND

INTERPRETERS = ("/system/bin/sh", "/system/bin/app_process")
# The services that system_server cannot start without, and the rc files' name for who offers them.
NEEDED = {"SurfaceFlinger": "surfaceflinger", "media.audio_flinger": "media"}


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


def _generic(thread: Thread, argv: Sequence[str], oneshot: bool) -> Body[None]:
    image = thread.kernel.profile.release.image
    yield from loader.start_native(thread, argv[0], Daemon(), image)
    if not oneshot:
        yield Event(thread.kernel.env)


def dying_of_file_errors(thread: Thread, main: Body[int | None]) -> Body[int | None]:
    """An rc file can leave a file where a program needs a directory, or the other way round."""
    try:
        return (yield from main)
    except OSError as error:
        thread.kernel.log(thread, "E", thread.process.comm, f"{error.filename}: {error.strerror}")
        return 1


class Programs:
    """Finds the code that a service runs, and keeps one note of those that have no model."""

    def __init__(self, kernel: Kernel) -> None:
        self.kernel = kernel
        self.generic: list[str] = []

    def __call__(self, service: Service) -> Program:
        path, *arguments = service.argv
        runs_a_script = path in INTERPRETERS and arguments and "--zygote" not in arguments
        if path in self.kernel.programs and not runs_a_script:
            program = self.kernel.programs[path]
            return lambda thread, argv: dying_of_file_errors(thread, program(thread, argv))
        if service.name not in self.generic:
            notes = self.kernel.recorder.notes
            if self._note() in notes:
                notes.remove(self._note())
            self.generic.append(service.name)
            self.kernel.recorder.note(self._note())
        return lambda thread, argv: _generic(thread, argv, "oneshot" in service.options)

    def _note(self) -> str:
        names = ", ".join(self.generic)
        return f"These services have no model, and each ran as a small generic daemon: {names}."


def wait_for_providers(thread: Thread, defined: Iterable[Service]) -> Body[None]:
    """system_server waits for ever for these. One that the rc files never mention is let off."""
    kernel = thread.kernel
    mentioned = {word for service in defined for word in (service.name, service.argv[0])}
    for path, daemon in kernel.profile.release.image.daemons.items():
        for name in (name for name in daemon.services if name in NEEDED):
            if path not in mentioned and NEEDED[name] not in mentioned:
                kernel.recorder.note(
                    f"No service runs {path}. A real system_server would wait for its {name}; "
                    "it was taken to be in a file that was not given."
                )
                continue
            while not registered(kernel.binder).get(name):
                wanted = name if kernel.binder.manager else "servicemanager"
                kernel.log(thread, "I", "ServiceManager", f"Waiting for service {wanted}...")
                yield thread.sleep(SECOND)
