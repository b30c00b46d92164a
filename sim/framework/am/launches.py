"""Times each launch that the user asks for, and logs `Displayed` for every one."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from simpy import Event

from sim.framework.package_manager import Package
from sim.kernel.deaths import kill_of
from sim.kernel.task import Process, Thread
from sim.results.activity import FailedLaunch, Launch, LaunchKind
from sim.results.base import milliseconds, seconds
from sim.spec.units import MS

if TYPE_CHECKING:
    from sim.framework.am.manager import ActivityManager

PARTS = ("cpu", "flash", "reclaim", "gc", "binder")
_COLDNESS = ("hot", "warm", "cold")


@dataclass
class Request:
    name: str | None  # None for a key press: whatever comes to the front answers it
    time: int
    done: Event


@dataclass
class Start:
    """An activity on its way to the screen."""

    package: Package
    kind: LaunchKind
    time: int
    spent_before: dict[str, int] = field(default_factory=dict)


class Launches:
    def __init__(self, manager: ActivityManager) -> None:
        self.manager, self.kernel = manager, manager.kernel
        self.request: Request | None = None
        self.start: Start | None = None
        manager.server.process.on_exit.append(lambda: self.abandon("system_server died"))

    def begin(self, name: str | None) -> Event:
        self.abandon("the user moved on first")
        self.request = Request(name, self.kernel.now, Event(self.kernel.env))
        return self.request.done

    def starting(self, package: Package, kind: LaunchKind, process: Process | None = None) -> None:
        """Called at each attempt. A launch is as cold as its coldest one."""
        if self.start is None or self.start.package is not package:
            spent = dict(process.main.spent) if process else {}
            self.start = Start(package, kind, self.kernel.now, spent)
        elif _COLDNESS.index(kind) > _COLDNESS.index(self.start.kind):
            self.start.kind, self.start.spent_before = kind, {}

    def already_in_front(self, package: Package) -> None:
        if self.start is None:
            self._answer(package, "hot", {})

    def drawn(self, thread: Thread, package: Package, process: Process) -> None:
        start = self.start
        if start is None or start.package is not package:
            return
        self.start = None
        displayed = None if start.kind == "hot" else self.kernel.now - start.time
        if displayed is not None:
            self._log_displayed(thread, package, displayed // MS)
        spent = {part: process.main.spent[part] - start.spent_before.get(part, 0) for part in PARTS}
        top = self.manager.stack.top
        if top and top.package is package:
            self._answer(package, start.kind, spent, displayed)

    def cancel(self, package: Package) -> None:
        if self.start and self.start.package is package:
            self.start = None

    def fail(self, package: Package, process: Process) -> None:
        self.cancel(package)
        if self.request and self.request.name in (package.name, None):
            kill = kill_of(process)
            self.abandon(f"it was killed by {kill.by}: {kill.reason}" if kill else "it exited")

    def abandon(self, reason: str) -> None:
        request, self.request = self.request, None
        if request:
            request.done.succeed(False)
        if request and request.name:
            failure = FailedLaunch(time_s=seconds(request.time), app=request.name, reason=reason)
            self.kernel.recorder.failed_launches.append(failure)

    def _log_displayed(self, thread: Thread, package: Package, ms: int) -> None:
        duration = f"{ms // 1000}s{ms % 1000}ms" if ms >= 1000 else f"{ms}ms"
        line, component = self.manager.rules.displayed_line, package.component
        self.manager.log(thread, line.format(component=component, ms=ms, duration=duration))

    def _answer(
        self,
        package: Package,
        kind: LaunchKind,
        spent: dict[str, int],
        displayed: int | None = None,
    ) -> None:
        request = self.request
        if request is None or request.name not in (package.name, None):
            return
        self.request = None
        request.done.succeed(True)
        if request.name is None:
            return
        duration = self.kernel.now - request.time
        split = spent | {"system": max(0, duration - sum(spent.values()))}
        launch = Launch(
            time_s=seconds(request.time),
            app=request.name,
            kind=kind,
            duration_ms=milliseconds(duration),
            split_ms={part: milliseconds(time) for part, time in split.items()},
            displayed_ms=None if displayed is None else milliseconds(displayed),
        )
        self.kernel.recorder.launches.append(launch)
