"""The binder driver, with the thread pool that libbinder runs on it (binder.c of 2.6.29).

Left out: reference counts, descriptors, nested calls and priority inheritance.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count
from typing import TYPE_CHECKING

from simpy import Event

from sim.kernel import loader
from sim.kernel.binder.alloc import Block, Buffer
from sim.kernel.binder.objects import Binder, Call, Parcel, Reply
from sim.kernel.task import Body, Process, Thread
from sim.spec.units import pages

if TYPE_CHECKING:
    from sim.kernel.kernel import Kernel

MANAGER = 0  # the handle that every process has
DEAD, FAILED = Reply("dead", Parcel()), Reply("failed", Parcel())
Recipient = Callable[[Thread], Body[None]]


@dataclass(eq=False)
class Node:
    owner: Proc
    binder: Binder
    oneway: deque[Transaction] = field(default_factory=deque)  # the first is being delivered
    watchers: list[tuple[Proc, Recipient]] = field(default_factory=list)


@dataclass(eq=False)
class Transaction:
    node: Node
    call: Call
    block: Block
    sender: Proc
    replied: Event | None  # None for a one-way call


class Driver:
    def __init__(self, kernel: Kernel) -> None:
        self.kernel = kernel
        self.rules, self.costs = kernel.profile.release.binder, kernel.profile.costs.binder
        self.manager: Node | None = None
        self.procs: dict[Process, Proc] = {}

    def open(self, thread: Thread, size: int | None = None) -> Body[Proc]:
        yield from self.kernel.memory.wait_for(thread, 1)
        proc = self.procs[thread.process] = Proc(self, thread.process, size or self.rules.buffer)
        return proc


class Proc:
    """One process's side of the driver."""

    def __init__(self, driver: Driver, process: Process, size: int) -> None:
        self.driver, self.kernel, self.process = driver, driver.kernel, process
        self.open = True
        self.buffer = Buffer(size)
        self.mapping = process.space.map("/dev/binder", pages(size))
        self.nodes: dict[Binder, Node] = {}
        self.refs: dict[int, Node] = {}
        self.todo: deque[Transaction | Recipient] = deque()
        self.unanswered: list[Transaction] = []
        self.max_threads = 0
        self.spawned = 0
        self._idle: deque[Event] = deque()
        self._back_buffer()
        process.on_exit.append(self._release)

    def become_manager(self, binder: Binder) -> bool:
        if self.driver.manager:
            return False
        self.driver.manager = self._node(binder)
        return True

    def start_pool(self, thread: Thread) -> Body[None]:
        self.max_threads = self.driver.rules.max_threads
        yield from self._add_thread(thread, 1)

    def transact(
        self, thread: Thread, handle: int, method: str, parcel: Parcel, oneway: bool = False
    ) -> Body[Reply]:
        """Call the object behind `handle`, and unless the call is one-way, wait for its reply."""
        outer, thread.charged_to = thread.charged_to, thread.charged_to or "binder"
        try:
            return (yield from self._transact(thread, handle, method, parcel, oneway))
        finally:
            thread.charged_to = outer

    def link_to_death(self, handle: int, recipient: Recipient) -> None:
        """Run `recipient` on a pool thread when the object's process has gone."""
        node = self.refs[handle]
        if node.owner.open:
            node.watchers.append((self, recipient))
        else:
            self._queue(recipient)

    def loop(self, thread: Thread) -> Body[None]:
        """Serve calls for ever."""
        while True:
            while not self.todo:
                self._idle.append(wake := Event(self.kernel.env))
                yield wake
            work = self.todo.popleft()
            if not self._idle and self.spawned < self.max_threads:
                self.spawned += 1
                yield from self._add_thread(thread, self.spawned + 1)
            if isinstance(work, Transaction):
                yield from self._serve(thread, work)
            else:
                yield from work(thread)

    def _add_thread(self, thread: Thread, number: int) -> Body[None]:
        new = yield from loader.create_thread(thread, f"Binder Thread #{number}")
        new.start(self.loop(new))

    def _transact(
        self, thread: Thread, handle: int, method: str, parcel: Parcel, oneway: bool
    ) -> Body[Reply]:
        yield from self._pay_to_send(thread, parcel)
        node = self.driver.manager if handle == MANAGER else self.refs.get(handle)
        if node is None:
            return DEAD if handle == MANAGER else FAILED
        target = node.owner
        if not target.open:
            return DEAD
        block = target._allocate(parcel, oneway)
        if block is None:
            return FAILED
        pid = 0 if oneway else self.process.pid
        call = Call(method, self._translate(parcel, target), pid, self.process.uid)
        if oneway:
            node.oneway.append(Transaction(node, call, block, self, None))
            if len(node.oneway) == 1:
                target._queue(node.oneway[0])
            return Reply("ok", Parcel())
        replied = Event(self.kernel.env)
        target.unanswered.append(Transaction(node, call, block, self, replied))
        target._queue(target.unanswered[-1])
        reply: Reply = yield replied
        return reply

    def _serve(self, thread: Thread, work: Transaction) -> Body[None]:
        thread.owed += self.driver.costs.transaction
        answer = (yield from work.node.binder.handler(thread, work.call)) or Parcel()
        if work.replied:
            yield from self._pay_to_send(thread, answer)
            self.unanswered.remove(work)
            work.replied.succeed(self._reply(answer, work.sender))
        else:
            yield thread.compute()
            work.node.oneway.popleft()
            if work.node.oneway:
                self._queue(work.node.oneway[0])
        self._free(work.block)

    def _reply(self, answer: Parcel, caller: Proc) -> Reply:
        block = caller._allocate(answer, False) if caller.open else None
        if block is None:
            return FAILED
        caller._free(block)
        return Reply("ok", self._translate(answer, caller))

    def _pay_to_send(self, thread: Thread, parcel: Parcel) -> Body[None]:
        costs = self.driver.costs
        yield thread.compute(costs.transaction + parcel.size * costs.byte)
        if parcel.size <= self.driver.rules.buffer:
            yield from self.kernel.memory.wait_for(thread, pages(parcel.size) + 1)

    def _allocate(self, parcel: Parcel, oneway: bool) -> Block | None:
        block = self.buffer.allocate(parcel.size + 4 * len(parcel.objects), oneway)
        self._back_buffer()
        return block

    def _free(self, block: Block) -> None:
        self.buffer.release(block)
        self._back_buffer()

    def _back_buffer(self) -> None:
        """Keep a real page under each page of the buffer that is in use."""
        wanted = self.buffer.pages_in_use() if self.open else 0
        self.kernel.memory.zone.take_for_kernel("binder", wanted - self.mapping.kernel_owned)
        self.mapping.kernel_owned = wanted

    def _translate(self, parcel: Parcel, target: Proc) -> Parcel:
        if not parcel.objects:
            return parcel
        nodes = [self.refs[o] if isinstance(o, int) else self._node(o) for o in parcel.objects]
        objects = [node.binder if node.owner is target else target._handle(node) for node in nodes]
        return Parcel(parcel.data, parcel.size, tuple(objects))

    def _node(self, binder: Binder) -> Node:
        if binder not in self.nodes:
            self.nodes[binder] = Node(self, binder)
        return self.nodes[binder]

    def _handle(self, node: Node) -> int:
        known = (handle for handle, held in self.refs.items() if held is node)
        handle = next(known, None) or next(n for n in count(1) if n not in self.refs)
        self.refs[handle] = node
        return handle

    def _queue(self, work: Transaction | Recipient) -> None:
        self.todo.append(work)
        if self._idle:
            self._idle.popleft().succeed()

    def _release(self) -> None:
        self.open = False
        del self.driver.procs[self.process]
        if self.driver.manager and self.driver.manager.owner is self:
            self.driver.manager = None
        for work in self.unanswered:
            assert work.replied
            work.replied.succeed(DEAD)
        for node in self.nodes.values():
            for watcher, recipient in node.watchers:
                if watcher.open:
                    watcher._queue(recipient)
        self._back_buffer()
