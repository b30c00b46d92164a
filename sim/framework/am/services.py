"""Started and bound services, and their restarts after a death (ActiveServices.java).

A service exists while it is started or has a client. Left out: START_REDELIVER_INTENT, bindings
without BIND_AUTO_CREATE, and 4.4's queue for starts from the background.
"""

from __future__ import annotations

from functools import partial
from itertools import count
from typing import TYPE_CHECKING

from simpy import Event

from sim.framework.am.records import Execution, ProcessRecord, ServiceRecord
from sim.framework.app_services import Order
from sim.framework.package_manager import Package
from sim.kernel.binder.objects import Parcel
from sim.kernel.task import Body, Thread
from sim.results.activity import ServiceRestart
from sim.results.base import seconds
from sim.spec.units import DAY, MS, SECOND

if TYPE_CHECKING:
    from sim.framework.activity_thread import Work
    from sim.framework.am.manager import ActivityManager

RESTART_DELAY, RESTART_FACTOR = 5 * SECOND, 4
LONGEST_DELAY = 366 * DAY  # Android has no limit, but no run lasts longer
RESET_AFTER = 60 * SECOND  # of running, after which the delay starts afresh
RESTART_SPACING = 10 * SECOND
MOST_CRASHES = 2


def restart_delay(last_delay: int, ran_for: int, others_due_in: list[int]) -> int:
    """scheduleServiceRestartLocked: back off, then keep clear of the other pending restarts."""
    delay = RESTART_DELAY
    if last_delay and ran_for <= RESET_AFTER:
        delay = min(last_delay * RESTART_FACTOR, LONGEST_DELAY)
    for due in sorted(others_due_in):
        if due - RESTART_SPACING <= delay < due + RESTART_SPACING:
            delay = due + RESTART_SPACING
    return delay


class ActiveServices:
    def __init__(self, manager: ActivityManager) -> None:
        self.manager, self.processes, self.rules = manager, manager.processes, manager.rules
        self.records: dict[tuple[Package, str], ServiceRecord] = {}
        self._jobs = count(1)

    def get(self, package: Package, name: str) -> ServiceRecord:
        if (package, name) not in self.records:
            spec = package.app.services[name]
            self.records[package, name] = ServiceRecord(package, name, spec=spec)
        return self.records[package, name]

    def of(self, package: Package) -> list[ServiceRecord]:
        return [service for service in self.records.values() if service.package is package]

    def start(
        self,
        thread: Thread,
        service: ServiceRecord,
        foreground: bool | None = None,
        urgent: bool = True,
    ) -> Body[None]:
        service.started, service.urgent = True, urgent
        service.wants_foreground = service.spec.foreground if foreground is None else foreground
        service.pending_starts += 1
        yield from self.bring_up(thread, service)

    def start_job(
        self, package: Package, label: str, job: Work, done: Event, thread: Thread
    ) -> Body[None]:
        """A service of its own for one piece of work, like an IntentService."""
        if package in self.manager.errors.bad:
            done.succeed(False)
            return
        service = ServiceRecord(package, f"{label}#{next(self._jobs)}", job=job, done=done)
        self.records[package, service.name] = service
        yield from self.start(thread, service, urgent=False)

    def stop(self, thread: Thread, package: Package, name: str) -> Body[None]:
        if service := self.records.get((package, name)):
            service.started, service.pending_starts = False, 0
            if service.done:
                service.done.succeed(True)
                service.done = None
            yield from self.bring_down_if_unused(thread, service)

    def bring_up(self, thread: Thread, service: ServiceRecord) -> Body[None]:
        """Have the service exist, and deliver whatever it is owed. This overtakes a restart."""
        self._cancel_restart(service)
        service.last_activity = self.manager.uptime
        record = self.processes.ready(service.package)
        if record is None:
            yield from self.processes.start(thread, service.package, "service", service.component)
            return
        if service.host is None:
            service.host, service.restarted_at = record, self.manager.uptime
            record.services.append(service)
        self.processes.used(record)
        if service.connections and not service.binding:
            service.binding = True
            yield from self._execute(thread, record, service, "bind_service")
        while service.pending_starts:
            service.pending_starts -= 1
            service.foreground = service.wants_foreground
            yield from self._execute(thread, record, service, "start_service")
        self.processes.update_ranks(thread)

    def bring_down_if_unused(self, thread: Thread, service: ServiceRecord) -> Body[None]:
        if not service.started and not service.connections:
            host = service.host
            self._drop(service)
            if host and host.ready:
                yield from self._execute(thread, host, service, "stop_service")
        self.processes.update_ranks(thread)

    def done_executing(self, thread: Thread, record: ProcessRecord) -> None:
        record.executing.popleft().timeout.cancel()
        self.processes.update_ranks(thread)

    def published(self, record: ProcessRecord, name: str, handle: int) -> None:
        service = self.records.get((record.package, name))
        if service is None or service.host is not record or service.handle is not None:
            self.manager.server.binder.release(handle)
        else:
            service.handle = handle
            service.wake_clients(True)

    def attached(self, thread: Thread, record: ProcessRecord) -> Body[None]:
        """A new process also takes up the services that were waiting to be restarted."""
        for service in self.of(record.package):
            yield from self.bring_up(thread, service)

    def process_died(self, thread: Thread, record: ProcessRecord) -> Body[None]:
        for execution in record.executing:
            execution.timeout.cancel()
        for service in self.of(record.package):
            if service.host is record or (record.handle is None and not service.restart):
                self._lost(thread, service)
            elif not service.restart:  # asked for between the death and its notice
                yield from self.bring_up(thread, service)

    def force_stop(self, package: Package) -> None:
        """Only what the system has bound will come back."""
        for service in self.of(package):
            service.started, service.pending_starts = False, 0
            if all(connection.client for connection in service.connections):
                self._drop(service)

    def _execute(
        self, thread: Thread, record: ProcessRecord, service: ServiceRecord, method: str
    ) -> Body[None]:
        timeouts = self.rules.service_timeouts
        limit = timeouts[0 if service.urgent else -1]
        timer = self.manager.post_delayed(limit, partial(self._timed_out, record, service, limit))
        record.executing.append(Execution(timer, limit == timeouts[0]))
        self.processes.update_ranks(thread)
        order = Order(service.name, service.spec, service.job)
        yield from self.processes.send(thread, record, method, Parcel(order))

    def _timed_out(
        self, record: ProcessRecord, service: ServiceRecord, limit: int, thread: Thread
    ) -> Body[None]:
        reason = f"executing service {service.full_name} took over {limit // SECOND} s"
        self.manager.errors.not_responding(thread, record, "service", reason)
        yield from ()

    def _lost(self, thread: Thread, service: ServiceRecord) -> None:
        self._detach(service)
        if self.rules.start_modes and not (service.spec.sticky or service.pending_starts):
            service.started = False
        given_up = service.crashes >= MOST_CRASHES or service.package in self.manager.errors.bad
        if given_up or service.job or not (service.started or service.connections):
            if service.crashes >= MOST_CRASHES:
                line = f"Service crashed {service.crashes} times, stopping: {service.component}"
                self.manager.log(thread, line, "W")
            self._drop(service)
            delay = None
        else:
            delay = self._schedule_restart(thread, service)
        if not service.job:
            restart = ServiceRestart(
                time_s=seconds(thread.kernel.now),
                service=service.full_name,
                delay_s=None if delay is None else seconds(delay),
            )
            thread.kernel.recorder.service_restarts.append(restart)

    def _schedule_restart(self, thread: Thread, service: ServiceRecord) -> int:
        now = self.manager.uptime
        others = [other.restart_due - now for other in self.records.values() if other.restart]
        delay = restart_delay(service.restart_delay, now - service.restarted_at, others)
        service.restart_delay, service.restart_due = delay, now + delay
        service.restarted_at = now + delay  # in case its next process dies before attaching
        service.pending_starts = max(service.pending_starts, service.started)
        service.restart = self.manager.post_delayed(delay, partial(self.bring_up, service=service))
        line = f"Scheduling restart of crashed service {service.component} in {delay // MS}ms"
        self.manager.log(thread, line, "W")
        return delay

    def _cancel_restart(self, service: ServiceRecord) -> None:
        if service.restart:
            service.restart.cancel()
            service.restart = None

    def _detach(self, service: ServiceRecord) -> None:
        if service.host:
            service.host.services.remove(service)
        if service.handle is not None:
            self.manager.server.binder.release(service.handle)
        service.host, service.handle = None, None
        service.binding = service.foreground = False
        service.wake_clients(False)

    def _drop(self, service: ServiceRecord) -> None:
        self._detach(service)
        self._cancel_restart(service)
        for connection in service.connections:
            if connection.client:
                connection.client.connections.remove(connection)
        service.connections.clear()
        if service.done:
            service.done.succeed(False)
        del self.records[service.package, service.name]
