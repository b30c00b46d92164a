"""A parcel on its way, and a thread's place in the chains of calls."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from simpy import Event

from sim.kernel.binder.objects import Binder, Call, Parcel, Reply
from sim.kernel.task import Thread

if TYPE_CHECKING:
    from sim.kernel.binder.alloc import Block
    from sim.kernel.binder.driver import Proc
    from sim.kernel.binder.refs import Node, Ref
    from sim.results.ledger import Message


class BinderThread:
    __slots__ = ("awaiting", "caller", "locking", "proc", "serving", "thread", "todo", "wake")

    def __init__(self, proc: Proc, thread: Thread) -> None:
        self.proc, self.thread = proc, thread
        self.todo: deque[Transaction] = deque()  # for this thread alone
        self.serving: Transaction | None = None  # the innermost call that it is in
        self.caller: Call | None = None  # whose identity it has; None for its own process's
        self.awaiting: Transaction | None = None  # its own call, unless it is serving a nested one
        self.locking: str | None = None  # the lock that it is waiting for
        self.wake: Event | None = None

    def wake_up(self) -> None:
        if self.wake:
            self.wake.succeed()
            self.wake = None


class Transaction(Call):
    """A call, or a reply that has to stay in its caller's buffer for a while."""

    __slots__ = (
        "answer", "block", "ended", "is_reply", "message", "nice", "node", "oneway", "parent",
        "pins", "queued", "reply", "sender", "sent", "server", "taken", "waited_for",
    )  # fmt: skip

    block: Block[Transaction]

    def __init__(
        self, sender: BinderThread, node: Node, method: str, parcel: Parcel, oneway: bool, now: int
    ) -> None:
        thread = sender.thread
        self.method, self.parcel = method, parcel
        self.sender_pid, self.sender_uid = 0 if oneway else thread.process.pid, thread.process.uid
        self.sender, self.node, self.oneway, self.nice = sender, node, oneway, thread.nice
        self.parent = None if oneway else sender.serving  # the call that led to this one
        self.waited_for = not oneway
        self.is_reply = False
        self.queued = False  # it had to wait for an earlier call to end
        self.pins: Sequence[Ref] = ()
        self.server: BinderThread | None = None
        self.reply: Reply | None = None
        self.answer: Transaction | None = None  # the reply, while it has a block
        self.message: Message | None = None  # the observer's
        self.sent = now
        self.taken: int | None = None
        self.ended: int | None = None

    def waiting_thread_in(self, target: Proc) -> BinderThread | None:
        """The thread of `target` whose call led to this one, which will serve it as it waits."""
        found, link = None, self.parent
        while link and link.waited_for and link.reply is None:
            if link.sender.proc is target:
                found = link.sender
            link = link.parent
        return found

    def keep(self, handles: Iterable[Binder | int]) -> None:
        """Have the receiver's handles keep their meaning until the reply has left with them."""
        refs = [self.node.owner.refs[each] for each in handles if isinstance(each, int)]
        for ref in refs:
            ref.pinned += 1
        self.pins = [*self.pins, *refs]

    def finish(self, reply: Reply) -> None:
        if self.message:
            self.message.ended = self.sender.thread.kernel.now
        self.reply = reply
        self.sender.wake_up()
