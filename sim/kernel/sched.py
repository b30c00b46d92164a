"""The CPU scheduler: runnable threads share the cores by weight.

This is the ideal that CFS approximates with time slices, so a burst costs one event however
many threads compete. Weights come from nice values, inside cpuctl groups that have shares of
their own. A phone with the ondemand governor wakes at its idle clock, and goes to full speed once
it has been busy for a sampling period. Left out: slices, switching costs, real-time policies, and
the clock rates in between.
"""

from __future__ import annotations

from collections.abc import Callable
from math import ceil
from typing import TYPE_CHECKING

from simpy import Environment, Event, Timeout

from sim.spec.kernel import Cpu
from sim.spec.units import SECOND

if TYPE_CHECKING:
    from sim.kernel.task import Thread

DEFAULT_GROUP, BACKGROUND_GROUP = "", "bg_non_interactive"

# prio_to_weight in kernel/sched.c, for nice -20 to 19.
WEIGHTS = (
    88761, 71755, 56483, 46273, 36291, 29154, 23254, 18705, 14949, 11916,
    9548, 7620, 6100, 4904, 3906, 3121, 2501, 1991, 1586, 1277,
    1024, 820, 655, 526, 423, 335, 272, 215, 172, 137,
    110, 87, 70, 56, 45, 36, 29, 23, 18, 15,
)  # fmt: skip
_FINISHED = 1e-3  # microseconds of work that rounding may leave


class Scheduler:
    def __init__(self, env: Environment, cpu: Cpu) -> None:
        self.env = env
        self.cores = cpu.cores
        self.cycles_per_us = cpu.clock * cpu.efficiency / SECOND
        self.group_shares: dict[str, int] = {}  # a group that init never made has no effect
        self.running: list[Thread] = []
        # Told (start, end, threads) for each stretch in which every `thread.share` was constant.
        self.observer: Callable[[int, int, list[Thread]], None] | None = None
        self._idle_speed = min(1.0, (cpu.idle_clock or cpu.clock) / cpu.clock)
        self._sampling = cpu.sampling
        self._speed, self._speeds_up_at = 1.0, 0
        self._since = 0
        self._timer: Event | None = None
        self._resuming = False

    def add(self, thread: Thread, cycles: float) -> None:
        """Run `thread` for `cycles`, then resume it."""
        if self.running:
            self._advance()
        else:
            self._leave_idle()
        thread.remaining = cycles / self.cycles_per_us
        self.running.append(thread)
        if not self._resuming:
            self._plan()

    def remove(self, thread: Thread) -> None:
        if thread in self.running:
            self._advance()
            self.running.remove(thread)
            self._plan()

    def put_back(self, thread: Thread) -> None:
        """Go on with the burst that `remove` interrupted."""
        self.add(thread, thread.remaining * self.cycles_per_us)

    def reweigh(self) -> None:
        """Call after a running thread's nice value or group has changed."""
        if len(self.running) > self.cores:
            self._advance()
            self._plan()

    def unrecorded(self) -> dict[int, float]:
        """By pid, the CPU time of the bursts under way that `life.cpu` does not have yet."""
        elapsed, times = self.env.now - self._since, dict[int, float]()
        for thread in self.running:
            times[thread.process.pid] = times.get(thread.process.pid, 0) + elapsed * thread.share
        return times

    def _leave_idle(self) -> None:
        now: int = self.env._now  # type: ignore[assignment]
        if now - self._since >= self._sampling or (self._speed < 1 and now > self._speeds_up_at):
            self._speed, self._speeds_up_at = self._idle_speed, now + self._sampling
        self._since = now

    def _advance(self) -> None:
        now: int = self.env._now  # type: ignore[assignment]
        elapsed = now - self._since
        if not elapsed:
            return
        for thread in self.running:
            done = elapsed * thread.share
            thread.remaining -= done * self._speed
            thread.process.life.cpu += done
        if self.observer:
            self.observer(self._since, now, self.running)
        self._since = now

    def _plan(self) -> None:
        running = self.running
        if not running:
            self._timer = None
            return
        if len(running) == 1:  # by far the commonest case
            running[0].share = 1.0
            delay = running[0].remaining
        else:
            self._share_out()
            delay = min([thread.remaining / thread.share for thread in running])
        if self._speed < 1:
            if slow_for := max(0, self._speeds_up_at - self._since):
                delay = min(delay / self._speed, slow_for)
            else:
                self._speed = 1.0
        self._timer = Timeout(self.env, ceil(delay) if delay > 0 else 0)
        self._timer.callbacks.append(self._tick)

    def _tick(self, timer: Event) -> None:
        if timer is not self._timer:  # overtaken by a later plan
            return
        self._advance()
        self._resuming = True
        for thread in self.running[:]:
            # One that an earlier resume stopped is no longer in the list.
            if thread.remaining <= _FINISHED and thread in self.running:
                self.running.remove(thread)
                thread.resume(None)
        self._resuming = False
        self._plan()

    def _share_out(self) -> None:
        """Set each thread's share of a core: by weight, and never above one."""
        if len(self.running) <= self.cores:
            for thread in self.running:
                thread.share = 1.0
            return
        weights = self._weights()
        cores, total = self.cores, sum(weights.values())
        heaviest_first = sorted(weights, key=weights.__getitem__, reverse=True)
        for thread in heaviest_first:
            thread.share = cores * weights[thread] / total
            if thread.share >= 1:
                thread.share = 1.0
                cores, total = cores - 1, total - weights[thread]

    def _weights(self) -> dict[Thread, float]:
        """A group competes as one thread of its `cpu.shares`, which its members divide."""
        weights: dict[Thread, float] = {}
        totals: dict[str, float] = {}
        for thread in self.running:
            weights[thread] = weight = WEIGHTS[thread.nice + 20]
            group = thread.process.cpu_group
            if group in self.group_shares:
                totals[group] = totals.get(group, 0) + weight
        if totals:
            for thread in weights:
                group = thread.process.cpu_group
                if group in totals:
                    weights[thread] *= self.group_shares[group] / totals[group]
        return weights
