"""A process's shared queue, and the threads that libbinder runs on it.

The driver asks for one more thread whenever the last idle one takes work, up to the limit. The
first thread is libbinder's own and is not counted, so a limit of 15 means 16. None ever retires.
"""

from __future__ import annotations

from collections import deque
from typing import TYPE_CHECKING

from simpy import Event

from sim.kernel import loader
from sim.kernel.binder.refs import Ref
from sim.kernel.binder.transaction import BinderThread, Transaction
from sim.kernel.task import Body, Thread

if TYPE_CHECKING:
    from sim.kernel.binder.driver import Proc

Work = Transaction | Ref  # a reference stands for the notice of its node's death


class Pool:
    def __init__(self, proc: Proc, nice: int) -> None:
        self.proc, self.env = proc, proc.kernel.env
        self.nice = nice  # of the thread that opened the driver
        self.todo: deque[Work] = deque()
        self.loopers: list[BinderThread] = []
        self.idle: deque[Event] = deque()
        self.max_threads = 0
        self.started = 0  # at the driver's request
        self.requested = False

    def start(self, thread: Thread) -> Body[None]:
        if not self.max_threads:
            self.max_threads = self.proc.driver.rules.max_threads
            yield from self._add_thread(thread, False)

    def join(self, thread: Thread) -> Body[None]:
        return self._loop(self._enter(thread), False)

    def post(self, work: Work) -> bool:
        """False if no thread was there to take it."""
        if self.idle:
            self.idle.popleft().succeed(work)
            return True
        self.todo.append(work)
        return False

    def _enter(self, thread: Thread) -> BinderThread:
        self.loopers.append(me := self.proc.member(thread))
        return me

    def _add_thread(self, thread: Thread, requested: bool) -> Body[None]:
        name = f"Binder Thread #{self.started + 1 + requested}"
        new = yield from loader.create_thread(thread, name)
        new.start(self._loop(self._enter(new), requested))

    def _loop(self, me: BinderThread, requested: bool) -> Body[None]:
        thread, serve, fresh = me.thread, self.proc.serve, True
        if requested:
            self.started, self.requested = self.started + 1, False
        work: Work
        while True:
            if me.todo:  # the next one-way call to the node that it has just served
                work = me.todo.popleft()
            elif self.todo:
                work = self.todo.popleft()
                if isinstance(work, Transaction) and self.started == self.max_threads:
                    work.queued = not fresh
            else:
                if thread.nice != self.nice:
                    thread.set_nice(self.nice)
                self.idle.append(wake := Event(self.env))
                work = yield wake
            fresh = False
            if not self.idle and not self.requested and self.started < self.max_threads:
                self.requested = True
                yield from self._add_thread(thread, True)
            if isinstance(work, Transaction):
                yield from serve(me, work)
            else:
                recipients, work.recipients = work.recipients, []
                for recipient in recipients:
                    yield from recipient(thread)
