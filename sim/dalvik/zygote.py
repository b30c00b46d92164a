"""The zygote: a VM that preloads the framework once, then forks the others (ZygoteInit.java).

With `dalvik.zygote: false` the same socket is served by a small native program, and each process
that it starts creates a VM from nothing.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import count
from typing import NamedTuple

from sim.dalvik import dalvik_cache, dexopt, preload
from sim.dalvik.heap import OutOfMemoryError
from sim.dalvik.vm import Abort, Vm
from sim.kernel import loader
from sim.kernel.task import Body, Process, Thread
from sim.spec.ids import ROOT, SYSTEM
from sim.spec.image import Daemon
from sim.spec.units import MS

APP_PROCESS = "/system/bin/app_process"
SYSTEM_SERVER, ACTIVITY_THREAD = "com.android.server.SystemServer", "android.app.ActivityThread"
SYSTEM_GROUPS = (*range(1001, 1011), 3001, 3002, 3003)

Main = Callable[[Thread, Vm], Body[None]]


class ForkRequest(NamedTuple):
    """What the activity manager writes to the zygote's socket."""

    name: str
    main_class: str
    uid: int
    groups: tuple[int, ...] = ()
    main: Main | None = None  # for a class that the zygote does not know


def boot_progress(thread: Thread, phase: str) -> None:
    uptime = thread.kernel.uptime
    thread.kernel.log(thread, "I", f"boot_progress_{phase}", str(uptime // MS), uptime_us=uptime)


def vm_of(process: Process) -> Vm | None:
    """The VM of the zygote, or of a process that it started."""
    zygote = process.kernel.programs.get(APP_PROCESS)
    return zygote.vms.get(process) if isinstance(zygote, Zygote) else None


class Zygote:
    def __init__(self, mains: Mapping[str, Main], getprop: Callable[[str], str]) -> None:
        self.mains, self.getprop = mains, getprop
        self.vms: dict[Process, Vm] = {}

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
            vm = yield from self._start(thread, argv[0])
        except (OutOfMemoryError, Abort) as error:
            kernel.log(thread, "E", "Zygote", f"Error preloading: {error}")
            return 1
        if "--start-system-server" in argv:
            request = ForkRequest("system_server", SYSTEM_SERVER, SYSTEM, SYSTEM_GROUPS)
            server = yield from self._fork(thread, vm, request)
            server.on_exit.append(lambda: self._follow(thread, server))
        for forks in count(1):
            child = yield from self._fork(thread, vm, (yield from socket.accept()))
            socket.answer(child.pid)
            if vm and forks % vm.rules.forks_between_collections == 0:
                yield from preload.collect(thread, vm)
        return 0

    def _start(self, thread: Thread, path: str) -> Body[Vm | None]:
        profile = thread.kernel.profile
        for job in dalvik_cache.boot_jobs(profile):
            dalvik_cache.provide(thread.kernel, job, ROOT)
        if not profile.dalvik.zygote:
            yield from loader.start_native(thread, path, Daemon(), profile.release.image)
            for job in dalvik_cache.boot_jobs(profile):
                yield from dexopt.just_in_time(thread, job)
            return None
        vm = self._keep((yield from Vm.create(thread, path, self.getprop, zygote=True)))
        boot_progress(thread, "preload_start")
        yield from preload.preload(thread, vm)
        boot_progress(thread, "preload_end")
        yield from preload.collect(thread, vm)
        if vm.heap.rules.trims_before_split:
            vm.heap.collector.trim()
        vm.heap.freeze(vm.rules.regions.heaps[1])
        return vm

    def _keep(self, vm: Vm) -> Vm:
        self.vms[vm.process] = vm
        vm.process.on_exit.append(partial(self.vms.__delitem__, vm.process))
        return vm

    def _fork(self, thread: Thread, vm: Vm | None, request: ForkRequest) -> Body[Process]:
        kernel = thread.kernel
        yield thread.compute()
        child = yield from (kernel.fork if vm else kernel.spawn)(thread, request.name)
        child.uid = child.gid = request.uid
        child.groups = request.groups
        child.main.owed, thread.owed = thread.owed, 0  # the child runs first, and pays for the fork
        kernel.run(child, self._child(child.main, vm and self._keep(vm.forked(child)), request))
        return child

    def _child(self, thread: Thread, vm: Vm | None, request: ForkRequest) -> Body[int]:
        if vm:
            yield from vm.after_fork(thread, request.name)
            if not vm.profile.dalvik.preload_resources:
                vm.deferred = partial(preload.load_resources, vm)
        else:
            try:
                vm = self._keep((yield from Vm.create(thread, APP_PROCESS, self.getprop)))
            except Abort as error:
                thread.kernel.log(thread, "E", "dalvikvm", str(error))
                return 1
            vm.deferred = partial(preload.load_what_is_needed, vm)
            yield from vm.start_threads(thread)
        if request.main_class == SYSTEM_SERVER:
            vm.heap.source.utilisation = vm.heap.rules.dense_utilisation
            vm.heap.clear_growth_limit()
        try:
            yield from (request.main or self.mains[request.main_class])(thread, vm)
        except (OutOfMemoryError, Abort) as error:
            vm.crash(thread, error)
        return 1

    @staticmethod
    def _follow(thread: Thread, server: Process) -> None:
        if thread.process.alive:
            line = f"Exit zygote because system server ({server.pid}) has terminated"
            thread.kernel.log(thread, "I", "Zygote", line)
            thread.kernel.exit(thread.process, -9)
