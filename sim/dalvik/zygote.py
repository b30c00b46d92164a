"""The zygote: a VM that preloads the framework once, then forks the others (ZygoteInit.java)."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from sim.dalvik.heap import OutOfMemoryError
from sim.dalvik.vm import Abort, Vm
from sim.kernel.task import Body, Process, Thread
from sim.spec.ids import SYSTEM
from sim.spec.units import MS, SIZE

SYSTEM_SERVER, ACTIVITY_THREAD = "com.android.server.SystemServer", "android.app.ActivityThread"
SYSTEM_GROUPS = (*range(1001, 1011), 3001, 3002, 3003)
PRELOAD_CODE = 1.6  # how much more of the boot code preloading runs than an app does; assumed
PRELOAD_STEPS = 4

Main = Callable[[Thread, Vm], Body[None]]


class ForkRequest(NamedTuple):
    """What the activity manager writes to the zygote's socket."""

    name: str
    main_class: str
    uid: int
    groups: tuple[int, ...] = ()


def boot_progress(thread: Thread, phase: str) -> None:
    uptime = thread.kernel.uptime
    thread.kernel.log(thread, "I", f"boot_progress_{phase}", str(uptime // MS), uptime_us=uptime)


class Zygote:
    def __init__(self, mains: Mapping[str, Main], getprop: Callable[[str], str]) -> None:
        self.mains, self.getprop = mains, getprop

    def __call__(self, thread: Thread, argv: Sequence[str]) -> Body[int]:
        """/system/bin/app_process."""
        kernel, process = thread.kernel, thread.process
        socket = process.sockets.get("zygote")
        if "--zygote" not in argv or socket is None:
            kernel.log(thread, "E", "Zygote", "ANDROID_SOCKET_zygote unset or invalid")
            return 1
        process.name = "zygote"
        boot_progress(thread, "start")
        try:
            vm = yield from Vm.create(thread, argv[0], self._heap_limit(thread))
            yield from self._preload(thread, vm)
        except (OutOfMemoryError, Abort) as error:
            kernel.log(thread, "E", "Zygote", f"Error preloading: {error}")
            return 1
        if "--start-system-server" in argv:
            request = ForkRequest("system_server", SYSTEM_SERVER, SYSTEM, SYSTEM_GROUPS)
            server = yield from self._fork(thread, vm, request)
            server.on_exit.append(lambda: self._follow(thread, server))
        while True:
            child = yield from self._fork(thread, vm, (yield from socket.accept()))
            socket.answer(child.pid)

    def _heap_limit(self, thread: Thread) -> int:
        profile = thread.kernel.profile
        limit = profile.release.dalvik.heap_limit
        with suppress(ValueError):
            limit = SIZE.parse(self.getprop("dalvik.vm.heapsize"))
        return profile.dalvik.heap_limit or limit

    def _preload(self, thread: Thread, vm: Vm) -> Body[None]:
        kernel, rules, image = thread.kernel, vm.rules, thread.kernel.profile.release.image
        boot_progress(thread, "preload_start")
        started, classes = kernel.now, rules.preloaded_classes // PRELOAD_STEPS
        for step in range(1, PRELOAD_STEPS + 1):
            code = vm.boot_code(PRELOAD_CODE * step / PRELOAD_STEPS, "zygote")
            yield from kernel.memory.use(thread, code)
            yield from vm.load_classes(thread, classes)
            yield from vm.heap.allocate(thread, image.zygote_java_heap // PRELOAD_STEPS)
            yield from vm.native.allocate(thread, image.zygote_native_heap // PRELOAD_STEPS)
            yield thread.compute(classes * vm.costs.class_preload)
        took = (kernel.now - started) // MS
        kernel.log(
            thread, "I", "Zygote", f"...preloaded {rules.preloaded_classes} classes in {took}ms."
        )
        yield thread.compute(rules.preloaded_resources * vm.costs.resource_preload)
        boot_progress(thread, "preload_end")
        yield from vm.heap.collect(thread)
        vm.heap.freeze()

    def _fork(self, thread: Thread, vm: Vm, request: ForkRequest) -> Body[Process]:
        yield thread.compute()
        child = yield from thread.kernel.fork(thread, request.name)
        child.uid = child.gid = request.uid
        child.groups = request.groups
        child.main.owed, thread.owed = thread.owed, 0  # the child runs first, and pays for the fork
        thread.kernel.run(child, self._child(child.main, vm.forked(child), request))
        return child

    def _child(self, thread: Thread, vm: Vm, request: ForkRequest) -> Body[int]:
        try:
            yield from vm.after_fork(thread, request.name)
            yield from self.mains[request.main_class](thread, vm)
        except (OutOfMemoryError, Abort) as error:
            vm.crash(thread, error)
        return 1

    @staticmethod
    def _follow(thread: Thread, server: Process) -> None:
        if thread.process.alive:
            line = f"Exit zygote because system server ({server.pid}) has terminated"
            thread.kernel.log(thread, "I", "Zygote", line)
            thread.kernel.exit(thread.process, -9)
