"""Processes and threads.

A thread runs a generator, its *body*. The body yields a SimPy event to wait for it, or the result
of `thread.compute()` to use the CPU. A killed thread's body is closed where it stands, so cleanup
belongs in `finally` blocks, which must not yield.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Generator
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from simpy import Event, Timeout

from sim.kernel.descriptors import Descriptors
from sim.kernel.sched import DEFAULT_GROUP
from sim.results.recorder import Life

if TYPE_CHECKING:
    from sim.kernel.kernel import Kernel
    from sim.kernel.memory.address_space import AddressSpace
    from sim.kernel.sync import Socket

T = TypeVar("T")
Body: TypeAlias = Generator[Event | None, Any, T]


class Process:
    def __init__(
        self, kernel: Kernel, pid: int, name: str, parent: Process | None, space: AddressSpace
    ) -> None:
        self.kernel, self.pid, self.parent, self.space = kernel, pid, parent, space
        self.uid: int = parent.uid if parent else 0
        self.gid: int = parent.gid if parent else 0
        self.groups: tuple[int, ...] = parent.groups if parent else ()
        self.pgid: int = parent.pgid if parent else pid
        self.environ: dict[str, str] = parent.environ if parent else {}
        self.cpu_group: str = DEFAULT_GROUP
        self.sockets: dict[str, Socket] = {}
        self.files = Descriptors()
        self.threads: list[Thread] = []
        self.kernel_pages: dict[str, int] = {}  # by purpose; freed at exit
        self.alive = True  # False from the signal on; memory goes a little later
        self.status: int | None = None  # the exit status, or minus the signal
        self.on_exit: list[Callable[[], None]] = []  # closes what it had open
        self.exited = Event(kernel.env)
        self._oom_adj: int = parent.oom_adj if parent else 0
        self.life = Life(pid, name, kernel.now, [(kernel.now, self._oom_adj)])

    def __repr__(self) -> str:
        return f"<{self.name} {self.pid}>"

    @property
    def name(self) -> str:
        return self.life.name

    @name.setter
    def name(self, name: str) -> None:
        self.life.name = name

    @property
    def comm(self) -> str:
        """The kernel's 15-character name. Dalvik keeps the end of a long one."""
        return self.name.rpartition("/")[2][-15:]

    @property
    def main(self) -> Thread:
        return self.threads[0]

    @property
    def oom_adj(self) -> int:
        return self._oom_adj

    @oom_adj.setter
    def oom_adj(self, adj: int) -> None:
        if adj != self._oom_adj:
            self._oom_adj = adj
            ranks, now = self.life.ranks, self.kernel.now
            if ranks[-1][0] == now:
                ranks.pop()
            ranks.append((now, adj))


class Thread:
    __slots__ = (
        "_body", "_doing", "_done", "_since", "_waiting", "charged_to", "kernel", "name", "nice",
        "owed", "process", "remaining", "share", "spent", "tid",
    )  # fmt: skip

    def __init__(self, process: Process, tid: int, name: str) -> None:
        self.process, self.kernel, self.tid, self.name = process, process.kernel, tid, name
        self.nice = 0
        self.owed = 0.0  # cycles of small jobs, paid with the next burst instead of an event each
        self.spent: defaultdict[str, int] = defaultdict(int)  # microseconds, by what it was doing
        self.charged_to: str | None = None  # while set, all time counts as this
        self.remaining = self.share = 0.0  # the scheduler's
        self._body: Body[object] | None = None
        self._done: Event | None = None
        self._waiting: Event | None = None
        self._doing, self._since = "idle", 0

    def __repr__(self) -> str:
        return f"<{self.process.name}:{self.name} {self.tid}>"

    @property
    def busy(self) -> bool:
        """It has a body. Threads that the model gives no work have none, and only take memory."""
        return self._body is not None

    @property
    def doing(self) -> str:
        """What its time counts as now: a key of `spent`."""
        return self.charged_to or self._doing

    def start(self, body: Body[object]) -> Event:
        """Run `body`. The event fires with its value when it ends, or with None if killed."""
        assert self._body is None, f"{self} is already running"
        done = Event(self.kernel.env)
        if not self.process.alive:
            return done.succeed()
        self._body, self._done, self._since = body, done, self.kernel.now
        self._wait_for(Timeout(self.kernel.env, 0))
        return done

    def compute(self, cycles: float = 0) -> Event | None:
        """Yield this to use the CPU for `cycles` and whatever is owed."""
        cycles += self.owed
        self.owed = 0.0
        self._doing = "cpu"
        self.kernel.cpu.add(self, cycles)
        return None

    def sleep(self, microseconds: int) -> Event:
        return Timeout(self.kernel.env, microseconds)

    def wait(self, event: Event, doing: str) -> Event:
        """Yield this instead of the bare event to account for the wait in `spent`."""
        self._doing = doing
        return event

    def set_nice(self, nice: int) -> None:
        if nice != self.nice:
            self.nice = nice
            self.kernel.cpu.reweigh()

    def resume(self, value: object) -> None:
        body = self._body
        if body is None:
            return
        now: int = self.kernel.env._now  # type: ignore[assignment]
        self.spent[self.charged_to or self._doing] += now - self._since
        self._doing, self._since = "idle", now
        while True:
            try:
                event = body.send(value)
            except StopIteration as stop:
                self._finish(stop.value)
                return
            if self._body is not body:  # it killed its own process
                self.kernel.cpu.remove(self)
                body.close()
                return
            if event is None:
                return
            if event.callbacks is not None:
                self._waiting = event
                event.callbacks.append(self._on_event)
                return
            value = event._value

    def stop(self) -> None:
        """End the body now, or at its next yield if it is the one running."""
        body = self._body
        if body is None:
            return
        self._finish(None)
        self.kernel.cpu.remove(self)
        if not body.gi_running:  # type: ignore[attr-defined]
            body.close()

    def _wait_for(self, event: Event) -> None:
        self._waiting = event
        event.callbacks.append(self._on_event)

    def _on_event(self, event: Event) -> None:
        if event is self._waiting:
            self._waiting = None
            self.resume(event._value)

    def _finish(self, value: object) -> None:
        done, self._body, self._done, self._waiting = self._done, None, None, None
        if done:
            done.succeed(value)
