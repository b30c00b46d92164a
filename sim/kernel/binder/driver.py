"""The binder driver (binder.c of 2.6.29), with libbinder's part in a call.

A parcel is copied once, into its receiver's buffer, and holds a block there until it has been
served. A full buffer fails the call at once. Left out: the driver's global lock, and the
scheduling group that libbinder passes on from 2.3.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING

from simpy import Event

from sim.kernel.binder import deadlock, failures
from sim.kernel.binder.alloc import Buffer
from sim.kernel.binder.objects import Binder, Call, Parcel, Recipient, Reply, SecurityException
from sim.kernel.binder.pool import Pool
from sim.kernel.binder.refs import Node, Ref, node_of, translate
from sim.kernel.binder.transaction import BinderThread, Transaction
from sim.kernel.sync import Mutex
from sim.kernel.task import Body, Process, Thread
from sim.results.ledger import Message
from sim.spec.units import PAGE, pages

if TYPE_CHECKING:
    from sim.kernel.kernel import Kernel

MANAGER = 0  # the handle that every process has
EMPTY = Parcel()


class Driver:
    def __init__(self, kernel: Kernel) -> None:
        self.kernel, self.ledger = kernel, kernel.recorder.binder
        self.rules, self.costs = kernel.profile.release.binder, kernel.profile.costs.binder
        self.manager: Node | None = None
        self.manager_uid: int | None = None  # the first claimant's, for good
        self.procs: dict[Process, Proc] = {}
        self.dead_nodes: dict[int, Node] = {}  # by id

    def open(self, thread: Thread, size: int | None = None) -> Body[Proc]:
        """Open and map the device, unless the process has."""
        process = thread.process
        yield from self.kernel.memory.wait_for(thread, 1)
        if process not in self.procs:
            self.procs[process] = Proc(self, thread, size or self.rules.buffer)
        return self.procs[process]


class Proc:
    """One process's side of the driver."""

    def __init__(self, driver: Driver, opener: Thread, size: int) -> None:
        self.driver, self.kernel, self.process = driver, driver.kernel, opener.process
        self.costs, self.ledger, self.zone = driver.costs, driver.ledger, self.kernel.memory.zone
        self.open = True
        self.buffer: Buffer[Transaction] = Buffer(size)
        self.mapping = self.process.space.map("/dev/binder", pages(size))
        self.nodes: dict[Binder, Node] = {}
        self.refs: dict[int, Ref] = {}  # by handle
        self.threads: dict[Thread, BinderThread] = {}
        self.locks: dict[str, Mutex] = {}  # see `deadlock.synchronized`
        self.pool = Pool(self, opener.nice)
        self._back(self.buffer.pages)
        self.process.on_exit.append(self._close)

    def member(self, thread: Thread) -> BinderThread:
        if thread not in self.threads:
            self.threads[thread] = BinderThread(self, thread)
        return self.threads[thread]

    def become_manager(self, binder: Binder) -> bool:
        driver, uid = self.driver, self.process.uid
        if driver.manager or driver.manager_uid not in (None, uid):
            return False
        driver.manager, driver.manager_uid = node_of(self, binder), uid
        driver.manager.pinned += 1
        return True

    def start_pool(self, thread: Thread) -> Body[None]:
        return self.pool.start(thread)

    def loop(self, thread: Thread) -> Body[None]:
        """Serve calls for ever."""
        return self.pool.join(thread)

    def release(self, handle: int) -> None:
        """Give back one receipt of a handle. After the last, its number is free for reuse."""
        ref = self.refs[handle]
        assert ref.strong, "released more often than received"
        ref.strong -= 1
        ref.delete_if_unused()

    def forget(self, handle: int) -> None:
        """Give back every receipt of a handle, if there is any."""
        if ref := self.refs.get(handle):
            ref.strong = 0
            ref.delete_if_unused()

    @contextmanager
    def holding(self, target: int | Binder) -> Iterator[None]:
        """Keep a handle's meaning for a while, whoever releases it."""
        ref = self.refs.get(target) if isinstance(target, int) else None
        if ref:
            ref.pinned += 1
        try:
            yield
        finally:
            if ref:
                ref.unpin()

    @contextmanager
    def own_identity(self, thread: Thread) -> Iterator[None]:
        """From clearCallingIdentity to restoreCallingIdentity."""
        me = self.member(thread)
        caller, me.caller = me.caller, None
        try:
            yield
        finally:
            me.caller = caller

    def link_to_death(self, handle: int, recipient: Recipient) -> None:
        """Run `recipient` on a pool thread when the object's process has gone."""
        ref = self.refs[handle]
        ref.recipients.append(recipient)
        if not ref.node.owner.open and len(ref.recipients) == 1:
            self.pool.post(ref)

    def transact(
        self, thread: Thread, to: int | Binder, method: str, parcel: Parcel, oneway: bool = False
    ) -> Body[Reply]:
        """Call an object by its handle, and unless the call is one-way, wait for the reply."""
        me = self.threads.get(thread) or self.member(thread)
        if not isinstance(to, int):
            return (yield from self._call_locally(me, to, method, parcel))
        if ref := self.refs.get(to):
            ref.pinned += 1  # another thread may release the handle meanwhile
        node = ref.node if ref else self.driver.manager if to == MANAGER else None
        outer, thread.charged_to = thread.charged_to, thread.charged_to or "binder"
        work = None
        try:
            yield thread.compute(self.costs.transaction + parcel.size * self.costs.byte)
            if node and self.zone.free - parcel.size // PAGE - 2 <= self.zone.low:
                yield from node.owner._find_pages(thread, parcel, oneway)
            if not node or not node.owner.open:
                return self._unreachable(thread, to, node, parcel, oneway)
            work = Transaction(me, node, method, parcel, oneway, self.kernel.now)
            if not node.owner._accept(work):
                return failures.refuse(work, node.owner)
            node.owner._deliver(work)
            if oneway:
                return Reply("ok", EMPTY, work)
            while me.todo or work.reply is None:
                if me.todo:
                    yield from self.serve(me, me.todo.popleft())
                else:
                    me.wake = Event(self.kernel.env)
                    yield me.wake
            if work.answer:
                yield from self._read(thread, work.answer)
            return work.reply
        finally:
            thread.charged_to = outer
            if ref:
                ref.unpin()
            if work:
                work.waited_for, me.awaiting = False, None
                if work.answer:
                    self._free(work.answer)

    def serve(self, me: BinderThread, work: Transaction) -> Body[None]:
        """Run a call's handler on this thread, at its caller's priority, and reply."""
        thread, binder, costs = me.thread, work.node.binder, self.costs
        outer, awaiting, caller, nice = me.serving, me.awaiting, me.caller, thread.nice
        me.serving, me.awaiting, me.caller = work, None, work
        self._take(me, work)
        if (inherited := min(nice if work.oneway else work.nice, binder.min_priority)) != nice:
            thread.set_nice(inherited)
        thread.owed += costs.transaction + work.parcel.size * costs.byte
        denial = None
        try:
            answer = (yield from binder.handler(thread, work)) or EMPTY
        except SecurityException as refusal:
            answer, denial = EMPTY, failures.fail_call(work, "permission", str(refusal))
        if work.oneway:
            yield thread.compute()
            self._next_oneway(me, work.node)
        else:
            yield thread.compute(costs.transaction + answer.size * costs.byte)
            if self.zone.free - answer.size // PAGE - 2 <= self.zone.low:
                yield from work.sender.proc._find_pages(thread, answer, False)
            if work.waited_for:
                work.finish(self._reply(me, work, answer, denial))
        self._end(work)
        me.serving, me.awaiting, me.caller = outer, awaiting, caller
        if thread.nice != nice:
            thread.set_nice(nice)
        if awaiting:
            deadlock.check(me)

    def _call_locally(
        self, me: BinderThread, binder: Binder, method: str, parcel: Parcel
    ) -> Body[Reply]:
        """No driver, no limit, and the identity stays that of whoever is being served."""
        process, thread, outer = self.process, me.thread, me.caller
        pid, uid = (outer.sender_pid, outer.sender_uid) if outer else (process.pid, process.uid)
        try:
            answer = yield from binder.handler(thread, Call(method, self._copy(parcel), pid, uid))
        except SecurityException as why:
            return failures.fail(thread, binder.name, parcel.size, False, "permission", str(why))
        return Reply("ok", self._copy(answer or EMPTY))

    def _copy(self, parcel: Parcel) -> Parcel:
        """A local receiver owns what it is sent, as a remote one does."""
        for item in parcel.objects:
            if isinstance(item, int):
                self.refs[item].strong += 1
        if parcel.lent or not parcel.files:
            return parcel
        table = self.process.files
        return replace(parcel, files=tuple(table.install(table[n]) or 0 for n in parcel.files))

    def _unreachable(
        self, thread: Thread, handle: int, node: Node | None, parcel: Parcel, oneway: bool
    ) -> Reply:
        size = parcel.size
        if node and not node.owner.open:
            why = f"the object is dead: {failures.death(node.owner.process)}"
            return failures.fail(thread, node.binder.name, size, oneway, "dead", why)
        if handle == MANAGER:
            return failures.fail(
                thread, "servicemanager", size, oneway, "dead", "it is not running"
            )
        return failures.fail(thread, "?", size, oneway, "bad_handle", f"no handle {handle} is held")

    def _find_pages(self, sender: Thread, parcel: Parcel, oneway: bool) -> Body[None]:
        """The sender is the one who reclaims, if this buffer's new pages are hard to find."""
        size = failures.needed(parcel)
        if self.open and size < self.buffer.size // (1 + oneway):
            yield from self.kernel.memory.wait_for(sender, pages(size) + 1)

    def _accept(self, work: Transaction) -> bool:
        """Give a parcel its block here, and its objects and descriptors their new numbers."""
        parcel = work.parcel
        plain = not (parcel.objects or parcel.files)
        if not plain and failures.bad_contents(work, self):
            return False
        size = parcel.size if plain else failures.needed(parcel)
        block = self.buffer.allocate(size, work.oneway, work)
        if block is None:
            return False
        work.block = block
        if self.buffer.pages != self.mapping.kernel_owned:
            self._back(self.buffer.pages)
        if not plain:
            sender, table = work.sender.proc, self.process.files
            pins: list[Ref] = []
            objects = tuple([translate(item, sender, self, pins) for item in parcel.objects])
            files = tuple([table.install(sender.process.files[n]) or 0 for n in parcel.files])
            work.parcel = Parcel(parcel.data, parcel.size, objects, files, parcel.lent)
            work.pins = pins
        return True

    def _deliver(self, work: Transaction) -> None:
        node, tally = work.node, work.node.tally
        node.pinned += 1
        tally.calls += 1
        tally.bytes += work.parcel.size
        if self.ledger.observer:
            work.message = self._announce(work, work.sender, work.parcel.size)
        if work.oneway:
            tally.oneway += 1
            node.oneway.append(work)
            if len(node.oneway) == 1:
                self.pool.post(work)
            return
        work.sender.awaiting = work
        if work.parent and (waiting := work.waiting_thread_in(self)):
            work.server = waiting
            waiting.todo.append(work)
            waiting.wake_up()
        elif not self.pool.post(work):
            deadlock.check(work.sender)

    def _take(self, me: BinderThread, work: Transaction) -> None:
        work.server, work.taken = me, (now := self.kernel.now)
        tally = work.node.tally
        tally.taken += 1
        if now > work.sent:
            tally.queued += work.queued
            tally.queue_total += now - work.sent
            tally.queue_max = max(tally.queue_max, now - work.sent)
        else:
            work.queued = False
        for ref in work.pins:
            ref.strong += 1
        if work.message:
            work.message.to_tid, work.message.received = me.thread.tid, now

    def _next_oneway(self, me: BinderThread, node: Node) -> None:
        node.oneway.popleft()
        if node.oneway:
            node.oneway[0].queued = True
            me.todo.append(node.oneway[0])

    def _reply(
        self, me: BinderThread, work: Transaction, answer: Parcel, denial: Reply | None
    ) -> Reply:
        caller, size = work.sender.proc, answer.size
        # A small, plain reply would be freed in the instant that it arrives, so it needs no block.
        if size > PAGE or answer.objects or answer.files or size > caller.buffer.largest:
            back = Transaction(me, work.node, work.method, answer, False, self.kernel.now)
            back.is_reply = True
            if not caller._accept(back):
                refusal = failures.refuse(back, caller)
                refusal.transaction = work
                return refusal
            work.answer, answer = back, back.parcel
        work.node.tally.replies += 1
        work.node.tally.reply_bytes += size
        if self.ledger.observer:
            caller._announce(work, me, size, reply=True)
        return denial or Reply("ok", answer, work)

    def _read(self, thread: Thread, answer: Transaction) -> Body[None]:
        if answer.parcel.size > PAGE:
            yield thread.compute(answer.parcel.size * self.costs.byte)
        for ref in answer.pins:
            ref.strong += 1

    def _end(self, work: Transaction) -> None:
        node, tally = work.node, work.node.tally
        work.ended = now = self.kernel.now
        tally.served += 1
        tally.latency_total += now - work.sent
        if now - work.sent > tally.latency_max:
            tally.latency_max = now - work.sent
        self._free(work)
        node.pinned -= 1
        if not node.refs:
            node.delete_if_unused()

    def _free(self, work: Transaction) -> None:
        if not self.open:
            return
        self.buffer.release(work.block)
        if self.buffer.pages != self.mapping.kernel_owned:
            self._back(self.buffer.pages)
        for ref in work.pins:
            ref.unpin()
        if work.parcel.lent:
            for number in work.parcel.files:
                self.process.files.close(number)

    def _back(self, count: int) -> None:
        """Keep `count` real pages behind the buffer."""
        self.zone.take_for_kernel("binder", count - self.mapping.kernel_owned)
        self.mapping.kernel_owned = count

    def _announce(
        self, work: Transaction, sender: BinderThread, size: int, reply: bool = False
    ) -> Message:
        now, thread = self.kernel.now, sender.thread
        message = Message(
            next(self.ledger.ids), work.node.binder.name, work.method, size, work.oneway,
            thread.process.pid, thread.tid, now, self.process.pid,
        )  # fmt: skip
        if reply:
            message.reply_to = work.message.id if work.message else 0
            message.to_tid, message.received = work.sender.thread.tid, now
        assert self.ledger.observer
        self.ledger.observer(message)
        return message

    def _close(self) -> None:
        """binder_deferred_release: fail its callers, tell its watchers, and let go of the rest."""
        self.open = False
        del self.driver.procs[self.process]
        if self.driver.manager and self.driver.manager.owner is self:
            self.driver.manager = None
        held = (block.holder for block in self.buffer if block.holder)
        for work in sorted(held, key=lambda work: work.sent):
            work.ended = self.kernel.now
            if work.waited_for and not work.is_reply:
                state = "queued" if work.taken is None else "being served"
                why = f"{failures.death(self.process)} while the call was {state}"
                work.finish(failures.fail_call(work, "died", why))
        for node in self.nodes.values():
            node.die()
        for ref in list(self.refs.values()):
            ref.strong = ref.pinned = 0
            ref.delete_if_unused()
        self.buffer = Buffer(self.buffer.size)
        for part in self.nodes, self.threads, self.pool.todo, self.pool.idle, self.pool.loopers:
            part.clear()
        self._back(0)
