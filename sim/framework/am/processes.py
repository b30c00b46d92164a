"""Starts app processes through the zygote, keeps them in order of use, and applies their ranks.

Left out: apps that share a process, and apps with several.
"""

from __future__ import annotations

from bisect import insort
from functools import partial
from operator import attrgetter
from typing import TYPE_CHECKING

from sim.dalvik.zygote import ACTIVITY_THREAD, ForkRequest
from sim.framework.activity_thread import BOUND_SERVICES
from sim.framework.am import cached, levels
from sim.framework.am.oom_adj import Ranker
from sim.framework.am.records import ProcessRecord, Rank
from sim.framework.package_manager import Package
from sim.kernel.binder.objects import Call, Parcel
from sim.kernel.sched import BACKGROUND_GROUP, DEFAULT_GROUP
from sim.kernel.task import Body, Thread
from sim.spec.framework import Ranks
from sim.spec.units import SECOND

if TYPE_CHECKING:
    from sim.framework.am.manager import ActivityManager

ATTACH_TIMEOUT = 10 * SECOND
_WEIGHT = attrgetter("lru_weight")


class ProcessList:
    def __init__(self, manager: ActivityManager) -> None:
        self.manager, self.server, self.kernel = manager, manager.server, manager.kernel
        self.rules = manager.rules
        self.ranks: Ranks = levels.read_ranks(self.server.runtime)
        cap = self.kernel.profile.am.max_cached
        self.ranker = Ranker(self.rules, self.ranks, self.rules.max_cached if cap is None else cap)
        self.records: dict[Package, ProcessRecord] = {}
        self.lru: list[ProcessRecord] = []  # those that have attached, least recently used first
        self._by_pid: dict[int, ProcessRecord] = {}

    def by_pid(self, pid: int) -> ProcessRecord | None:
        return self._by_pid.get(pid)

    def named(self, name: str) -> ProcessRecord | None:
        return next((r for r in self.records.values() if r.package.name == name), None)

    def ready(self, package: Package) -> ProcessRecord | None:
        record = self.records.get(package)
        return record if record and record.ready else None

    def start(self, thread: Thread, package: Package, kind: str, component: str) -> Body[None]:
        """Ask the zygote for a process, unless the app has one. The lock is held throughout."""
        name, uid = package.app.process_name, package.uid
        self.manager.errors.bad.pop(package, None)
        while package not in self.records:  # again if the child is gone before the answer
            yield thread.compute()
            socket = self.kernel.sockets.get("zygote")
            request = ForkRequest(name, ACTIVITY_THREAD, uid, package.groups)
            pid = (yield socket.request(request)) if socket else None
            if pid is None:
                return
            if pid in self.kernel.processes:
                record = ProcessRecord(package, self.kernel.processes[pid])
                self.records[package] = self._by_pid[pid] = record
                self._announce(thread, record, kind, component)

    def attach(self, thread: Thread, call: Call) -> Body[ProcessRecord | None]:
        record, (handle,) = self.by_pid(call.sender_pid), call.parcel.objects
        assert isinstance(handle, int)
        if record is None:  # given up on
            self.server.binder.forget(handle)
            return None
        record.handle = handle
        record.last_gc = record.last_low_memory = self.manager.uptime
        self.manager.event(thread, "am_proc_bound", record.process.pid, record.process.name)
        self.server.binder.link_to_death(handle, self.manager.locked(partial(self._died, record)))
        services = tuple(self.server.services[name] for name in BOUND_SERVICES)
        yield from self.send(
            thread, record, "bind_application", Parcel(record.package, objects=services)
        )
        self.manager.providers.attached(record)
        self.used(record)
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
        """Move a process up the list, and with it the hosts of whatever it is connected to."""
        now, moved = self.manager.uptime, [record]
        for_provider, for_empty = self.rules.lru_offsets
        for other in moved:
            offset = 0 if other.activity else for_provider if other.providers else for_empty
            other.last_used, other.lru_weight = now, now - offset
            if other is not record:
                other.lru_weight = max(other.lru_weight, record.lru_weight)
            if other in self.lru:
                self.lru.remove(other)
            insort(self.lru, other, key=_WEIGHT)
            for connection in other.connections:
                if (host := connection.target.host) and host not in moved:
                    moved.append(host)

    def update_ranks(self, thread: Thread) -> None:
        stack, now, ranker = self.manager.stack, self.manager.uptime, self.ranker
        front = stack.front
        top = self.records.get(front.package) if front else None
        ranking = ranker.rank(self.lru[::-1], top, stack.previous, now)
        for record, rank in ranking.items():
            if rank != record.rank:
                self._apply(record, rank)
        if ranker.max_cached is not None:
            over = cached.surplus(ranking, self.rules.numbering, self.ranks, ranker.max_cached, now)
            for record, why, limit in over:
                record.unwanted, process = True, record.process
                self.manager.log(
                    thread, f"No longer want {process.name} (pid {process.pid}): {why}"
                )
                self.kill(thread, record, f"it was {why}, over the limit of {limit}")

    def kill(self, thread: Thread, record: ProcessRecord, reason: str) -> None:
        process = record.process
        if process.alive:
            self.manager.event(
                thread, "am_kill", process.pid, process.name, process.oom_adj, reason
            )
            self.kernel.kill(process, "am", reason)

    def _announce(self, thread: Thread, record: ProcessRecord, kind: str, component: str) -> None:
        manager, process, package = self.manager, record.process, record.package
        ids = f"pid={process.pid} uid={package.uid} gids={{{', '.join(map(str, package.groups))}}}"
        manager.event(
            thread, "am_proc_start", process.pid, package.uid, process.name, kind, component
        )
        manager.log(thread, f"Start proc {process.name} for {kind} {component}: {ids}")
        manager.post_delayed(ATTACH_TIMEOUT, partial(self._attach_timed_out, record))

    def _apply(self, record: ProcessRecord, rank: Rank) -> None:
        old, record.rank, process = record.rank, rank, record.process
        if not process.alive:
            return
        if rank.adj != old.adj:
            self.kernel.fs.write_control(f"/proc/{process.pid}/oom_adj", str(rank.adj))
            self.manager.gcs.rank_changed(record, old.adj)
        if rank.background != old.background:
            process.cpu_group = BACKGROUND_GROUP if rank.background else DEFAULT_GROUP
            self.kernel.cpu.reweigh()

    def _attach_timed_out(self, record: ProcessRecord, thread: Thread) -> Body[None]:
        if record.handle is None:
            self.kill(thread, record, f"it failed to attach within {ATTACH_TIMEOUT // SECOND} s")
            yield from self._died(record, thread)

    def _died(self, record: ProcessRecord, thread: Thread) -> Body[None]:
        process = record.process
        if not record.unwanted:
            self.manager.log(thread, f"Process {process.name} (pid {process.pid}) has died.")
        self.manager.event(thread, "am_proc_died", process.pid, process.name)
        del self.records[record.package], self._by_pid[process.pid]
        if record.handle is not None:
            self.lru.remove(record)
            self.server.binder.forget(record.handle)
        yield from self.manager.process_died(thread, record)
