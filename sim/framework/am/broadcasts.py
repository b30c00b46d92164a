"""Ordered broadcasts: one receiver at a time, each in a process started for it if need be."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from simpy import Event

from sim.framework.activity_thread import Work
from sim.framework.am.records import ProcessRecord
from sim.framework.package_manager import Package
from sim.kernel.binder.objects import Parcel
from sim.kernel.task import Body, Thread
from sim.spec.units import SECOND

if TYPE_CHECKING:
    from sim.framework.am.manager import ActivityManager

TIMEOUT = 10 * SECOND


@dataclass
class Delivery:
    package: Package
    work: Work | None = None
    done: Event | None = None


class BroadcastQueue:
    def __init__(self, manager: ActivityManager) -> None:
        self.manager, self.processes = manager, manager.processes
        self.receivers: deque[Delivery] = deque()  # the first is being served
        self._turn = 0

    def send(self, thread: Thread, receivers: Iterable[Delivery]) -> Body[None]:
        idle = not self.receivers
        self.receivers += receivers
        if idle:
            yield from self._serve_next(thread)

    def attached(self, thread: Thread, record: ProcessRecord) -> Body[None]:
        if self.receivers and self.receivers[0].package is record.package:
            record.receiving = True
            self.processes.used(record)
            self.processes.update_ranks()
            yield from self.processes.send(
                thread, record, "receive", Parcel(self.receivers[0].work)
            )

    def finished(self, thread: Thread, package: Package) -> Body[None]:
        if self.receivers and self.receivers[0].package is package:
            if done := self.receivers.popleft().done:
                done.succeed(package in self.processes.records)
            if record := self.processes.records.get(package):
                record.receiving = False
            self.processes.update_ranks()
            yield from self._serve_next(thread)

    def _serve_next(self, thread: Thread) -> Body[None]:
        self._turn += 1
        if not self.receivers:
            return
        package = self.receivers[0].package
        self.manager.post_delayed(TIMEOUT, partial(self._timed_out, self._turn))
        record = self.processes.records.get(package)
        if record and record.handle:
            yield from self.attached(thread, record)
        else:
            yield from self.processes.start(thread, package, f"broadcast {package.app.package}")

    def _timed_out(self, turn: int, thread: Thread) -> Body[None]:
        if turn == self._turn:
            yield from self.finished(thread, self.receivers[0].package)
