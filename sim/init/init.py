"""Process 1: runs the rc files' actions, and keeps their services alive."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from sim.init.parser import Script, Service
from sim.init.properties import Properties
from sim.kernel import loader
from sim.kernel.kernel import Kernel, Program
from sim.kernel.sync import Queue, Socket
from sim.kernel.task import Body, Process, Thread
from sim.spec.ids import IDS
from sim.spec.units import SECOND

STAGES = ("early-init", "init", "early-fs", "fs", "post-fs", "early-boot", "boot")
RESTART_PACE = 5 * SECOND


@dataclass
class Supervised:
    service: Service
    disabled: bool
    process: Process | None = None
    started: int = 0


class Init:
    def __init__(self, kernel: Kernel, script: Script, generic: Program) -> None:
        self.kernel, self.script, self.generic = kernel, script, generic
        self.properties = Properties()
        self.services = {
            name: Supervised(service, bool(service.values("disabled")))
            for name, service in script.services.items()
        }
        self.work: Queue[Callable[[Thread], Body[None]]] = Queue(kernel.env)

    def main(self, thread: Thread) -> Body[None]:
        image = self.kernel.profile.release.image
        yield from loader.start_native(thread, "/init", image.daemons["/init"], image)
        for stage in STAGES:
            yield from self._trigger(stage, thread)
        self.properties.listeners.append(self._property_changed)
        for name, value in self.properties.values.items():
            self._property_changed(name, value)
        while True:
            job = yield from self.work.get()
            yield from job(thread)

    def _property_changed(self, name: str, value: str) -> None:
        if name.startswith("ctl."):
            self.work.put(partial(self._command, [name.removeprefix("ctl."), value]))
        else:
            self.work.put(partial(self._trigger, f"property:{name}={value}"))

    def _trigger(self, trigger: str, thread: Thread) -> Body[None]:
        for action in self.script.actions:
            if action.trigger == trigger:
                for command in action.commands:
                    yield from self._command(command, thread)

    def _command(self, words: Sequence[str], thread: Thread) -> Body[None]:
        match words:
            case ["setprop", name, value, *_]:
                self.properties.set(name, value)
            case ["write", path, value, *_]:
                try:
                    self.kernel.fs.write_control(path, value)
                except ValueError as error:
                    self.kernel.printk(f"init: write {path}: {error}")
            case ["class_start", wanted, *_]:
                for entry in self.services.values():
                    classes = entry.service.values("class") or [["default"]]
                    if classes[-1][:1] == [wanted] and not entry.disabled:
                        yield from self._start(entry, thread)
            case ["start" | "stop" | "restart" as verb, name, *_] if name in self.services:
                entry = self.services[name]
                entry.disabled = verb == "stop"
                if verb != "start" and (old := entry.process):
                    entry.process = None
                    self.kernel.exit(old, -15)
                    self._kill_group(old, f"init was told to {verb} {name}")
                if verb != "stop":
                    yield from self._start(entry, thread)

    def _start(self, entry: Supervised, thread: Thread) -> Body[None]:
        service = entry.service
        if entry.process or entry.disabled:
            return
        process = entry.process = yield from self.kernel.spawn(thread, service.argv[0])
        entry.started, process.pgid = self.kernel.now, process.pid
        for user in service.values("user"):
            process.uid = IDS.get(user[0], -1)
        for name, *_ in service.values("socket"):
            socket = process.sockets[name] = self.kernel.sockets[name] = Socket(self.kernel.env)
            process.on_exit.append(socket.close)
        process.on_exit.append(lambda: self.work.put(partial(self._reap, entry, process)))
        program = self.kernel.programs.get(service.argv[0], self.generic)
        self.kernel.run(process, program(process.main, service.argv))
        self.properties.set(f"init.svc.{service.name}", "running")

    def _reap(self, entry: Supervised, process: Process, thread: Thread) -> Body[None]:
        if entry.process is not process:
            return
        entry.process = None
        if entry.service.values("oneshot"):
            entry.disabled = True
            return
        self._kill_group(process, f"its service, {entry.service.name}, exited")
        for command in entry.service.values("onrestart"):
            yield from self._command(command, thread)
        due = thread.sleep(max(0, entry.started + RESTART_PACE - self.kernel.now))
        due.callbacks.append(lambda _: self.work.put(partial(self._start, entry)))

    def _kill_group(self, leader: Process, reason: str) -> None:
        for process in list(self.kernel.processes.values()):
            if process.pgid == leader.pid:
                self.kernel.kill(process, "init", reason)
