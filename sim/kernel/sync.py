"""Locks, queues and local sockets, all safe against their users being killed."""

from __future__ import annotations

from collections import deque
from typing import Any, Generic, TypeVar

from simpy import Environment, Event

from sim.kernel.task import Body, Thread

T = TypeVar("T")


class Mutex:
    """First come, first served. Use `with (yield from mutex.acquire(thread)):`."""

    def __init__(self) -> None:
        self.owner: Thread | None = None
        self.waiters: deque[tuple[Thread, Event]] = deque()

    def acquire(self, thread: Thread) -> Body[Mutex]:
        assert self.owner is not thread, "the lock is not re-entrant"
        if self.owner is None:
            self.owner = thread
            return self
        waiter = thread, Event(thread.kernel.env)
        self.waiters.append(waiter)
        try:
            yield waiter[1]
        except GeneratorExit:
            if self.owner is thread:
                self.release()
            else:
                self.waiters.remove(waiter)
            raise
        return self

    def release(self) -> None:
        self.owner = None
        if self.waiters:
            self.owner, turn = self.waiters.popleft()
            turn.succeed()

    def __enter__(self) -> None:
        pass

    def __exit__(self, *_: object) -> None:
        self.release()


class Queue(Generic[T]):
    """An unbounded FIFO with one reader."""

    def __init__(self, env: Environment) -> None:
        self.env = env
        self.items: deque[T] = deque()
        self._arrival: Event | None = None

    def put(self, item: T) -> None:
        self.items.append(item)
        if self._arrival:
            self._arrival.succeed()
            self._arrival = None

    def get(self) -> Body[T]:
        while not self.items:
            self._arrival = Event(self.env)
            yield self._arrival
        return self.items.popleft()


class Socket:
    """A listening local socket, reduced to requests and their answers."""

    def __init__(self, env: Environment) -> None:
        self.env = env
        self.open = True
        self._requests: Queue[tuple[Any, Event]] = Queue(env)
        self._serving: Event | None = None

    def request(self, message: object) -> Event:
        """The event fires with the answer, or with None if the socket is closed first."""
        answer = Event(self.env)
        if not self.open:
            return answer.succeed()
        self._requests.put((message, answer))
        return answer

    def accept(self) -> Body[Any]:
        message, self._serving = yield from self._requests.get()
        return message

    def answer(self, value: object) -> None:
        if self._serving:
            self._serving.succeed(value)
            self._serving = None

    def close(self) -> None:
        self.open = False
        self.answer(None)
        while self._requests.items:
            self._requests.items.popleft()[1].succeed()
