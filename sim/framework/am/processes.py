"""Starts app processes through the zygote, ranks them, and cleans up after their deaths."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from sim.dalvik.zygote import ACTIVITY_THREAD, ForkRequest
from sim.framework.am import oom_adj
from sim.framework.am.records import ProcessRecord
from sim.framework.package_manager import Package
from sim.kernel.binder.objects import Call, Parcel
from sim.kernel.sched import BACKGROUND_GROUP, DEFAULT_GROUP
from sim.kernel.task import Body, Thread
from sim.spec.units import SECOND

if TYPE_CHECKING:
    from sim.framework.am.manager import ActivityManager

ATTACH_TIMEOUT = 10 * SECOND


class ProcessList:
    def __init__(self, manager: ActivityManager) -> None:
        self.manager, self.server, self.kernel = manager, manager.server, manager.kernel
        self.ranks = self.kernel.profile.release.framework.ranks
        self.records: dict[Package, ProcessRecord] = {}  # least recently used first

    def by_pid(self, pid: int) -> ProcessRecord | None:
        return next((r for r in self.records.values() if r.process.pid == pid), None)

    def named(self, name: str) -> ProcessRecord | None:
        return next((r for r in self.records.values() if r.package.name == name), None)

    def start(self, thread: Thread, package: Package, purpose: str) -> Body[None]:
        """Ask the zygote for a process, unless the app has one."""
        socket = self.kernel.sockets.get("zygote")
        if package in self.records or socket is None:
            return
        name = package.app.process_name
        yield thread.compute()
        pid = yield socket.request(ForkRequest(name, ACTIVITY_THREAD, package.uid, package.groups))
        if pid not in self.kernel.processes:
            return
        record = self.records[package] = ProcessRecord(package, self.kernel.processes[pid])
        gids = ", ".join(map(str, package.groups))
        self.manager.log(
            thread, f"Start proc {name} for {purpose}: pid={pid} uid={package.uid} gids={{{gids}}}"
        )
        self.manager.post_delayed(ATTACH_TIMEOUT, partial(self._attach_timed_out, record))

    def attach(self, thread: Thread, call: Call) -> Body[ProcessRecord | None]:
        record, (handle,) = self.by_pid(call.sender_pid), call.parcel.objects
        if record is None or not isinstance(handle, int):
            return None
        record.handle = handle
        self.server.binder.link_to_death(handle, self.manager.locked(partial(self._died, record)))
        services = tuple(self.server.services[name] for name in ("package", "window", "alarm"))
        yield from self.send(
            thread, record, "bind_application", Parcel(record.package, objects=services)
        )
        return record

    def send(
        self, thread: Thread, record: ProcessRecord, method: str, parcel: Parcel | None = None
    ) -> Body[None]:
        """Always one-way, so that no app can hold up the system. A death is handled separately."""
        assert record.handle is not None
        yield from self.server.binder.transact(
            thread, record.handle, method, parcel or Parcel(), True
        )

    def used(self, record: ProcessRecord) -> None:
        self.records[record.package] = self.records.pop(record.package)

    def update_ranks(self) -> None:
        attached = [record for record in reversed(self.records.values()) if record.handle]
        front = self.manager.stack.front
        top = self.records.get(front.package) if front else None
        for record, adj in oom_adj.rank(attached, top, self.ranks).items():
            process = record.process
            if adj != process.oom_adj:
                self.kernel.fs.write_control(f"/proc/{process.pid}/oom_adj", str(adj))
                process.cpu_group = BACKGROUND_GROUP if adj > self.ranks.visible else DEFAULT_GROUP
        self.kernel.cpu.reweigh()

    def _attach_timed_out(self, record: ProcessRecord, thread: Thread) -> Body[None]:
        if record.handle is None:
            self.kernel.kill(record.process, "am", "it failed to attach within 10 s")
            yield from self._died(record, thread)

    def _died(self, record: ProcessRecord, thread: Thread) -> Body[None]:
        process, package = record.process, record.package
        self.manager.log(thread, f"Process {process.name} (pid {process.pid}) has died.")
        del self.records[package]
        if package.app.persistent:
            yield from self.start(thread, package, f"restart {process.name}")
        yield from self.manager.process_died(thread, record)
