"""The life cycle of services: start, stop, and what init does when one exits.

Left out: key chords, I/O priorities, resource limits, SELinux labels, and rights on sockets.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Literal, NamedTuple

from sim.init.keywords import decode_id
from sim.init.script import Service
from sim.kernel.sync import Socket
from sim.kernel.task import Body, Process, Thread
from sim.spec.units import SECOND

if TYPE_CHECKING:
    from sim.init.init import Init

# init.c and signal_handler.c. Init counts whole seconds of uptime.
RESTART_PACE_S = 5
CRITICAL_EXITS, CRITICAL_WINDOW_S = 4, 240


@dataclass(eq=False)
class Supervised:
    service: Service
    disabled: bool
    process: Process | None = None  # the one that init tracks, until it is reaped
    running: bool = False
    restarting: bool = False  # waiting for its turn
    reset: bool = False  # stopped, but its class may start it
    restart_asked: bool = False
    signalled: bool = False  # init asked `process` to go
    stopped_by: str | None = None
    started_s: int = 0
    window_s: int = 0  # the critical rule's
    window_exits: int = 0
    starts: int = 0
    exits: int = 0

    @property
    def name(self) -> str:
        return self.service.name


class Happening(NamedTuple):
    time: int
    service: str
    kind: Literal["exited", "missing", "restarted", "stopped"]
    process: Process | None = None
    cause: str = ""  # what gave the order


class Services:
    def __init__(self, init: Init) -> None:
        self.init, self.kernel, self.dialect = init, init.kernel, init.dialect
        self.by_name: dict[str, Supervised] = {}
        self.history: list[Happening] = []

    def adopt(self) -> None:
        """Take on the services that have been parsed since the last time."""
        for name, service in self.init.script.services.items():
            self.by_name.setdefault(name, Supervised(service, "disabled" in service.options))

    def of_class(self, name: str) -> list[Supervised]:
        return [entry for entry in self.by_name.values() if name in entry.service.classes]

    def start(self, thread: Thread, entry: Supervised, extra: Sequence[str] = ()) -> Body[None]:
        entry.disabled = entry.restarting = entry.reset = entry.restart_asked = False
        entry.started_s, entry.stopped_by = 0, None
        if entry.running:
            return
        service, init = entry.service, self.init
        if init.why_missing(service.argv[0]):
            self._refuse(entry, f"cannot find '{service.argv[0]}', disabling '{entry.name}'")
            self.history.append(Happening(self.kernel.now, entry.name, "missing"))
            return
        if extra and "oneshot" not in service.options:
            self._refuse(entry, f"service '{entry.name}' must be one-shot to use dynamic args")
            return
        process = yield from self.kernel.spawn(thread, service.argv[0])
        entry.process, entry.running, entry.signalled = process, True, False
        entry.started_s = self._now_s
        entry.starts += 1
        self._prepare(process, service)
        process.on_exit.append(lambda: init.post(partial(self._reap, entry, process)))
        self.kernel.run(process, init.program(service)(process.main, (*service.argv, *extra)))
        init.faults.started(entry.name, process)
        init.log(f"starting '{entry.name}'")
        self._notify(entry, "running")

    def stop(self, entry: Supervised, cause: str, reset: bool = False) -> None:
        entry.reset, entry.stopped_by = reset, cause
        entry.disabled |= not reset or "disabled" in entry.service.options
        if entry.process:
            self.history.append(Happening(self.kernel.now, entry.name, "stopped", None, cause))
        self._signal(entry, f"init stopped {entry.name} for {cause}")

    def restart(self, thread: Thread, entry: Supervised, cause: str) -> Body[None]:
        if entry.running:
            self.history.append(Happening(self.kernel.now, entry.name, "restarted", None, cause))
            entry.restart_asked = True
            self._signal(entry, f"init restarted {entry.name} for {cause}")
        if not (self.dialect.restart_waits and (entry.running or entry.restarting)):
            yield from self.start(thread, entry)

    def _signal(self, entry: Supervised, reason: str) -> None:
        entry.restarting = False
        entry.running &= self.dialect.restart_waits
        if process := entry.process:
            entry.signalled |= process.alive
            self.init.log(f"service '{entry.name}' is being killed")
            self.kernel.exit(process, -self.dialect.stop_signal)
            self._kill_group(process, reason)
        self._notify(entry, "stopping" if process else "stopped")

    def _prepare(self, process: Process, service: Service) -> None:
        """What the child does between fork and exec."""
        process.pgid, process.uid = process.pid, decode_id(service.user, self.dialect)
        if groups := [decode_id(name, self.dialect) for name in service.groups]:
            process.gid, process.groups = groups[0], tuple(groups[1:])
        process.environ = self.init.environ | service.environ
        for name, *_ in service.sockets:
            socket = process.sockets[name] = self.kernel.sockets[name] = Socket(self.kernel.env)
            process.on_exit.append(socket.close)

    def _reap(self, entry: Supervised, process: Process, thread: Thread) -> Body[None]:
        if entry.process is not process:  # before 4.4, `restart` forgets the old one
            self.init.log(f"untracked pid {process.pid} exited")
            return
        options, name = entry.service.options, entry.name
        once = "oneshot" in options and not entry.restart_asked
        self._note_exit(entry, process)
        if not once:
            self._kill_group(process, f"it was in the process group of {name}, which exited")
        for socket in process.sockets:
            self.kernel.sockets.pop(socket, None)
        entry.process, entry.running = None, False
        entry.disabled |= once
        if entry.disabled or entry.reset:
            self._notify(entry, "stopped")
            return
        if "critical" in options and not entry.restart_asked and self._too_often(entry):
            return
        entry.restart_asked, entry.restarting = False, True
        for command in entry.service.onrestart:
            yield from self.init.execute(thread, command, f"{name}'s onrestart")
        self._notify(entry, "restarting")
        due = (entry.started_s + RESTART_PACE_S - self._now_s) * SECOND
        timer = thread.sleep(max(0, due))
        timer.callbacks.append(lambda _: self.init.post(partial(self._revive, entry)))

    def _note_exit(self, entry: Supervised, process: Process) -> None:
        self.init.log(f"process '{entry.name}', pid {process.pid} exited")
        done = "oneshot" in entry.service.options and process.status == 0
        if not (entry.signalled or done):
            entry.exits += 1
            self.history.append(Happening(self.kernel.now, entry.name, "exited", process))

    def _revive(self, entry: Supervised, thread: Thread) -> Body[None]:
        if entry.restarting and entry.started_s + RESTART_PACE_S <= self._now_s:
            yield from self.start(thread, entry)

    def _too_often(self, entry: Supervised) -> bool:
        """The critical rule. Its first window opens with the kernel."""
        if entry.window_s + CRITICAL_WINDOW_S < self._now_s:
            entry.window_s, entry.window_exits = self._now_s, 0
        entry.window_exits += 1
        if entry.window_exits <= CRITICAL_EXITS:
            return False
        minutes = CRITICAL_WINDOW_S // 60
        self.init.log(
            f"critical process '{entry.name}' exited {CRITICAL_EXITS} times in {minutes} minutes; "
            "rebooting into recovery mode"
        )
        self.kernel.halt(
            f"init rebooted to recovery at {self.kernel.now / SECOND:.1f} s, as the critical "
            f"service {entry.name} had exited {entry.window_exits} times within {minutes} minutes"
        )
        return True

    def _refuse(self, entry: Supervised, message: str) -> None:
        self.init.complain(message)
        entry.disabled = True

    def _kill_group(self, leader: Process, reason: str) -> None:
        for process in list(self.kernel.processes.values()):
            if process.pgid == leader.pid:
                self.kernel.kill(process, "init", reason)

    def _notify(self, entry: Supervised, state: str) -> None:
        self.init.properties.store(f"init.svc.{entry.name}", state)

    @property
    def _now_s(self) -> int:
        return self.kernel.uptime // SECOND
