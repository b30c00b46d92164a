"""Stops a phone's time while it is suspended.

Every thread and every timer stands still, as CLOCK_MONOTONIC does: pending events leave the
engine's queue, and go back later by the length of the sleep. So no other part needs to know of
suspend, and a sleeping phone costs no events whatever was under way.
"""

from __future__ import annotations

from collections.abc import Callable
from heapq import heapify
from typing import TYPE_CHECKING, Any

from simpy import Environment, Event, Timeout

from sim.kernel.task import Thread

if TYPE_CHECKING:
    from sim.kernel.kernel import Kernel


class _Expiry(Timeout):
    """A Deadline's event. Once cancelled it has no callbacks, and a freeze discards it."""


class Deadline:
    """A timer that can be moved or cancelled."""

    def __init__(self, env: Environment, expire: Callable[[], object]) -> None:
        self.env, self._expire = env, expire
        self._event: Event | None = None

    @property
    def pending(self) -> bool:
        return self._event is not None

    def set(self, delay: int) -> None:
        self.cancel()
        self._event = _Expiry(self.env, max(0, delay))
        self._event.callbacks.append(self._fire)

    def cancel(self) -> None:
        if self._event:
            self._event.callbacks.clear()
            self._event = None

    def _fire(self, _: Event) -> None:
        self._event = None
        self._expire()


class Freezer:
    def __init__(self, kernel: Kernel) -> None:
        self.kernel = kernel
        self.since: int | None = None  # while frozen
        self._events: list[Any] = []
        self._threads: list[Thread] = []

    @property
    def disturbed(self) -> bool:
        """Something from outside, such as a step, has given the frozen phone work."""
        events = (entry[-1] for entry in self.kernel.env._queue)
        return any(event.callbacks and not isinstance(event, _Expiry) for event in events)

    def freeze(self) -> None:
        cpu, queue = self.kernel.cpu, self.kernel.env._queue
        self.since, self._threads = self.kernel.now, cpu.running[:]
        for thread in self._threads:
            cpu.remove(thread)
        self._events = [e for e in queue if e[-1].callbacks or not isinstance(e[-1], _Expiry)]
        queue.clear()

    def thaw(self) -> None:
        assert self.since is not None
        kernel, queue = self.kernel, self.kernel.env._queue
        slept = kernel.now - self.since
        if kernel.flash.free_at > self.since:
            kernel.flash.free_at += slept
        queue += [(entry[0] + slept, *entry[1:]) for entry in self._events]
        heapify(queue)
        for thread in self._threads:
            if thread.busy:  # it may have been killed meanwhile
                kernel.cpu.put_back(thread)
        self.since, self._events, self._threads = None, [], []
