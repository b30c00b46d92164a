"""The ways into a program: `dalvikvm` in a process of its own, or a `Call` inside an app."""

from __future__ import annotations

import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from sim.dalvik import class_path
from sim.dalvik.class_path import Dex
from sim.dalvik.heap import OutOfMemoryError
from sim.dalvik.interp.entry import Entry
from sim.dalvik.interp.figures import Figures
from sim.dalvik.interp.machine import Machine
from sim.dalvik.interp.objects import Halt
from sim.dalvik.interp.profiler import Profiler
from sim.dalvik.vm import Abort, Vm
from sim.dalvik.zygote import ForkRequest
from sim.dex.apk import Archive, open_archive
from sim.dex.dexopt import load_all
from sim.dex.file import DexFile
from sim.dex.odex import write_odex
from sim.errors import InputError
from sim.kernel.kernel import Kernel
from sim.kernel.task import Body, Process, Thread
from sim.results.bytecode import Invocation
from sim.results.log import Entry as LogEntry
from sim.spec.bytecode import STEP_LIMIT
from sim.spec.dexopt import DEXOPTS
from sim.spec.profile import Profile
from sim.spec.units import KB

PROCESS, FOLDER = "dalvikvm", "/data/local/tmp"
KEPT_OUTPUT = 64 * KB  # characters, in the record
LOGGED_LINES = 1000  # of an app's output in one call


@dataclass(frozen=True)
class Options:
    arguments: tuple[str, ...] = ()
    assertions: bool = False
    quicken: bool = True
    trace: bool = False
    step_limit: int = STEP_LIMIT
    write: Callable[[int, str], None] | None = None  # told of all output, with 1 or 2


def dalvikvm(
    kernel: Kernel, data: bytes, name: str, class_name: str, options: Options | None = None
) -> Body[Invocation | None]:
    """Run a class's `main` from the bytes of a DEX, JAR or APK, in a child of the zygote.

    Any thread may wait on this. It gives None if there is no zygote. Bad input raises InputError
    at once, before there is a Body.
    """
    call = Call(open_archive(data, name), class_name, "main", options or Options(), kernel.profile)
    return call.in_own_process(kernel)


class Call:
    """One call of a static method. Raises InputError if there is no such thing to call."""

    def __init__(
        self, archive: Archive, class_name: str, method: str, options: Options, profile: Profile
    ) -> None:
        self.options, rules = options, DEXOPTS[profile.android]
        self._dex = dex = _runnable(archive, profile)
        self._entry = Entry(dex, archive.name, class_name, method, options.arguments)
        # A file is known by its contents, so that two of one name never share an ODEX.
        stem = "".join(c if c.isalnum() and c.isascii() else "_" for c in Path(archive.name).stem)
        self.classes = Dex(
            f"{FOLDER}/{stem[:40]}-{zlib.crc32(dex.data):08x}.jar",
            len(write_odex(dex, dex.data, archive.source, (), rules)),
            ids=len(dex.strings) + len(dex.types) + len(dex.methods) + len(dex.fields),
            linear_alloc=load_all(dex, rules, ()).linear_alloc,
        )
        self.record: Invocation | None = None  # once it is over
        self.process: Process | None = None  # its own, once the zygote has made it
        self.profiler: Profiler | None = None
        self.stopped = False  # by a limit or a kill, so that the program did not say why
        self._output: list[str] = []
        self._room = KEPT_OUTPUT

    def copy_to(self, kernel: Kernel) -> None:
        kernel.fs.ensure(self.classes.source, len(self._dex.data))

    def in_own_process(self, kernel: Kernel) -> Body[Invocation | None]:
        def main(thread: Thread, vm: Vm) -> Body[None]:
            thread.process.oom_adj = 0  # as for a command in adb's shell
            status, _ = yield from self._run(thread, vm, own_process=True)
            kernel.exit(thread.process, status)

        self.copy_to(kernel)
        if socket := kernel.sockets.get("zygote"):
            pid = yield socket.request(ForkRequest(PROCESS, self._entry.name, 0, main=main))
            self.process = kernel.processes.get(pid)
            if self.process:
                yield self.process.exited
        return self.record

    def in_app(self, thread: Thread, vm: Vm) -> Body[None]:
        """Its ODEX must be in the cache, since an app may not write there. Raises Abort."""
        status, ending = yield from self._run(thread, vm, own_process=False)
        assert self.record
        for line in self.record.output.splitlines()[:LOGGED_LINES]:
            vm.kernel.log(thread, "I", "System.out", line)
        if ending == "exited":
            vm.kernel.exit(thread.process, status)
        elif ending == "crashed":
            raise UncaughtException(self.record.error)

    def _run(self, thread: Thread, vm: Vm, own_process: bool) -> Body[tuple[int, str]]:
        options, key = self.options, f"{self.classes.source} {self.options.quicken}"
        asked = vm.kernel.now
        machine = vm.guests.get(key) or Machine(vm, self._dex, options.quicken)
        machine.assertions, machine.write = options.assertions, self._write
        figures = Figures(machine, self._entry.name, asked)
        status, ending, error, returned = 1, "killed", None, None
        try:
            if vm.guests.get(key) is None:
                yield from self._open(thread, machine)
                vm.guests[key] = machine
            figures = Figures(machine, self._entry.name, asked)
            self.profiler = Profiler(machine) if options.trace else None
            machine.watch(self.profiler)
            guest = self._entry.call(machine, own_process)
            returned, error = yield from machine.run(thread, guest, options.step_limit)
            status, ending = (1, "crashed") if error else (0, "returned")
        except Halt as halt:
            status, error, ending = halt.status, halt.reason, "stopped" if halt.reason else "exited"
            self.stopped = error is not None
        except (Abort, OutOfMemoryError) as abort:
            error, ending, self.stopped = str(abort), "crashed", True
        finally:
            if ending == "killed":
                (status, error), self.stopped = figures.death(), True
            self.record = figures.record(
                status, error, returned, "".join(self._output), self.profiler
            )
            vm.kernel.recorder.invocations.append(self.record)
        return status, ending

    def _open(self, thread: Thread, machine: Machine) -> Body[None]:
        vm, loader = machine.vm, machine.loader
        yield from vm.load_classes(thread, 0)  # without a zygote, the framework's come now
        log: list[LogEntry] = []
        vm.kernel.logger.listeners.append(listen := log.append)
        try:
            opened = yield from vm.open(thread, [self.classes])
        except Abort as abort:  # dexopt gives its reason only to the log
            reasons = [e.message for e in log if (e.level, e.tag) == ("E", "dalvikvm")]
            raise Abort(": ".join([str(abort), *reasons[-1:]])) from None
        finally:
            vm.kernel.logger.listeners.remove(listen)
        loader.app.mapping = opened[0][0] if opened else None
        core = class_path.boot_files(vm.profile)
        loader.core.mapping = thread.process.space.find(core[0].path) if core else None
        vm.heap.tracers.append(machine.collect)
        yield thread.compute()

    def _write(self, descriptor: int, text: str) -> None:
        if self._room > 0:
            self._output.append(text[: self._room])
            self._room -= len(text)
        if self.options.write:
            self.options.write(descriptor, text)


class UncaughtException(Abort):
    """A throwable that reached the top of an app's main thread."""


def _runnable(archive: Archive, profile: Profile) -> DexFile:
    """As in Dalvik, only an archive's classes.dex counts."""
    if archive.kind == "odex":
        cause = "is quickened for another core library's layout; give the DEX that it was made from"
        raise InputError.at(archive.name, cause)
    if not archive.dex:
        raise InputError.at(archive.name, "has no classes.dex")
    dex = archive.dex[0]
    if dex.version not in DEXOPTS[profile.android].dex_versions:
        cause = f"is DEX {dex.version}, which Android {profile.android} cannot run"
        raise InputError.at(dex.name, f"{cause}; build it with d8 --min-api 1")
    return dex
