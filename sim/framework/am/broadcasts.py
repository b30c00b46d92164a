"""Broadcasts to receivers in manifests: one at a time, each in a process started if need be.

Left out: receivers registered at run time, priorities, results and sticky broadcasts.
"""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass
from typing import TYPE_CHECKING

from simpy import Event

from sim.framework.am.records import ProcessRecord
from sim.framework.looper import Timer
from sim.framework.package_manager import Package
from sim.kernel.binder.objects import Parcel
from sim.kernel.task import Body, Thread
from sim.spec.units import SECOND

if TYPE_CHECKING:
    from sim.framework.activity_thread import Work
    from sim.framework.am.manager import ActivityManager


@dataclass(eq=False)
class Delivery:
    package: Package
    action: str
    done: Event  # with whether the receiver finished
    work: Work | None = None  # beside what the app declares for the action
    host: ProcessRecord | None = None  # the process that has it, or is starting for it
    sent: bool = False


class BroadcastQueue:
    def __init__(self, manager: ActivityManager, timeout: int, urgent: bool) -> None:
        self.manager, self.processes = manager, manager.processes
        self.timeout, self.urgent = timeout, urgent
        self.deliveries: deque[Delivery] = deque()  # the first is being served
        self._timer: Timer | None = None

    def send(self, deliveries: list[Delivery], thread: Thread) -> Body[None]:
        idle = not self.deliveries
        self.deliveries += deliveries
        if idle:
            yield from self._serve_next(thread)

    def attached(self, thread: Thread, record: ProcessRecord) -> Body[None]:
        if self.deliveries and self.deliveries[0].host is record:
            yield from self._dispatch(thread, self.deliveries[0])

    def finished(self, thread: Thread, delivery: Delivery, finished: bool = True) -> Body[None]:
        """A receiver that answers after its time is up is ignored."""
        if not self.deliveries or self.deliveries[0] is not delivery:
            return
        self.deliveries.popleft().done.succeed(finished)
        if self._timer:
            self._timer.cancel()
        if delivery.sent and delivery.host:
            delivery.host.receiving.remove(self.urgent)
            self.processes.update_ranks(thread)
        yield from self._serve_next(thread)

    def force_stop(self, package: Package) -> None:
        """Drop what is queued for it. One that is being served ends with its process."""
        for delivery in list(self.deliveries)[1:]:
            if delivery.package is package:
                self.deliveries.remove(delivery)
                delivery.done.succeed(False)

    def process_died(self, thread: Thread, record: ProcessRecord) -> Body[None]:
        if self.deliveries and (delivery := self.deliveries[0]).package is record.package:
            if delivery.sent or record.handle is None:
                yield from self.finished(thread, delivery, False)
            else:
                yield from self._dispatch(thread, delivery)

    def _serve_next(self, thread: Thread) -> Body[None]:
        while self.deliveries and self.deliveries[0].package in self.manager.errors.bad:
            delivery = self.deliveries.popleft()
            delivery.done.succeed(False)
            line = f"Unable to launch app {delivery.package.app.package}: process is bad"
            self.manager.log(thread, line, "W")
        if self.deliveries:
            self._timer = self.manager.post_delayed(self.timeout, self._timed_out)
            yield from self._dispatch(thread, self.deliveries[0])

    def _dispatch(self, thread: Thread, delivery: Delivery) -> Body[None]:
        package = delivery.package
        if record := self.processes.ready(package):
            delivery.host, delivery.sent = record, True
            record.receiving.append(self.urgent)
            self.processes.used(record)
            self.processes.update_ranks(thread)
            yield from self.processes.send(thread, record, "receive", Parcel(delivery))
        else:
            yield from self.processes.start(thread, package, "broadcast", package.app.package)
            delivery.host = self.processes.records.get(package)

    def _timed_out(self, thread: Thread) -> Body[None]:
        delivery = self.deliveries[0]
        self.manager.log(thread, f"Timeout of broadcast {delivery.action}", "W")
        if delivery.sent and delivery.host:
            reason = f"the broadcast {delivery.action} took over {self.timeout // SECOND} s"
            self.manager.errors.not_responding(thread, delivery.host, "broadcast", reason)
        yield from self.finished(thread, delivery, False)
