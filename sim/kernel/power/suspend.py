"""Kernel wake locks and suspend (kernel/power/wakelock.c and earlysuspend.c).

The kernel holds `main` while the screen is on, and suspends once no lock is left. Left out: the
early-suspend handlers, idle locks, and every source of wakeups but alarms and the user.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

from sim.kernel.fs import Control
from sim.kernel.power.alarm import AlarmDriver
from sim.kernel.power.battery import Battery
from sim.kernel.power.freezer import Deadline, Freezer
from sim.results.power import SCREEN, SYSTEM
from sim.spec.units import MS, SECOND

if TYPE_CHECKING:
    from sim.kernel.kernel import Kernel

MAIN = "main"
UNKNOWN_WAKEUP = 500 * MS
DIM = 20 / 255  # Power.BRIGHTNESS_DIM
Blame = tuple[str, ...]  # the consumers that share a cost


@dataclass
class WakeLock:
    timer: Deadline
    blame: Blame = ()
    since: int | None = None  # while it is held
    count: int = 0
    total: int = 0  # microseconds, up to the last release


class Power:
    def __init__(self, kernel: Kernel) -> None:
        self.kernel, self.settings = kernel, kernel.profile.power
        self.battery, self.freezer = Battery(kernel), Freezer(kernel)
        self.alarm = AlarmDriver(kernel.env, self)
        self.locks: dict[str, WakeLock] = {}  # every one that has been held
        self.held: dict[str, WakeLock] = {}
        self.slept = 0  # microseconds, up to the last resume
        self._waiting_steps = 0
        self._suspending = Deadline(kernel.env, self._suspend)
        self._register_controls()
        self.set_screen("on")

    @property
    def suspended(self) -> bool:
        return self.freezer.since is not None

    def set_screen(self, state: str, blame: Blame = (SCREEN,)) -> None:
        """`on`, `dim` or `off`. Unless it is the user's doing, the phone counts as in standby."""
        self.resume()
        currents, brightness = self.settings.currents, self.settings.brightness
        light = min(brightness, DIM) if state == "dim" else brightness
        lit = blame if state != "off" else ()
        self.battery.draw("screen", currents.screen_on + currents.screen_full * light, lit)
        self.battery.state = state if lit else "awake"
        self.battery.standby = lit != (SCREEN,)
        if lit:
            self.lock(MAIN, blame)
        else:
            self.unlock(MAIN)

    def lock(self, name: str, blame: Blame = (SYSTEM,), timeout: int | None = None) -> None:
        """Take a lock, or change one that is held. Locks are not counted."""
        self.resume()
        if name not in self.locks:
            self.locks[name] = WakeLock(Deadline(self.kernel.env, lambda: self.unlock(name)))
        lock = self.held[name] = self.locks[name]
        lock.blame = blame
        if lock.since is None:
            lock.since, lock.count = self.kernel.now, lock.count + 1
        lock.timer.cancel()
        if timeout is not None:
            lock.timer.set(timeout)
        self._reconsider()

    def unlock(self, name: str) -> None:
        lock = self.held.pop(name, None)
        if lock and lock.since is not None:
            lock.total, lock.since = lock.total + self.kernel.now - lock.since, None
            lock.timer.cancel()
            self._reconsider()

    def resume(self) -> None:
        if self.freezer.since is None or self.kernel.halted:
            return
        self.slept += self.kernel.now - self.freezer.since
        self.battery.draw("awake", self.settings.currents.awake, (SYSTEM,))
        self.battery.state = "awake"
        self.freezer.thaw()
        self.alarm.arm()
        self._reconsider()

    def shut_down(self) -> None:
        """The kernel is halting: close its accounts."""
        self.battery.settle()
        for tally in self.battery.log.locks.values():
            tally.release(self.kernel.now)

    def notice(self) -> None:
        """Call before time passes: work that a step has left wakes the phone, as an IRQ would."""
        if self.suspended and self.freezer.disturbed:
            self.lock("unknown_wakeups", timeout=UNKNOWN_WAKEUP)

    @contextmanager
    def attended(self) -> Iterator[None]:
        """Keep the phone awake while a step waits for an outcome, as a USB cable would."""
        self._waiting_steps += 1
        self.resume()
        try:
            yield
        finally:
            self._waiting_steps -= 1
            if not self.held and not self._suspending.pending:
                self._reconsider()

    def _reconsider(self) -> None:
        """With no lock left, those who held the last go on paying until the phone is asleep."""
        if not self.held:
            self._suspending.set(self.settings.suspend_time)
            return
        self._suspending.cancel()
        locks = [self.held[MAIN]] if MAIN in self.held else self.held.values()
        blame = dict.fromkeys(name for lock in locks for name in lock.blame)
        self.battery.draw("awake", self.settings.currents.awake, tuple(blame))

    def _suspend(self) -> None:
        if self.kernel.halted:
            return
        if self._waiting_steps:
            self.battery.draw("awake", self.settings.currents.awake, (SYSTEM,))
            return
        due = self.alarm.due[True]
        if due is not None and due <= self.kernel.now + SECOND:
            self._suspending.set(2 * SECOND)  # "alarm about to go off"
            return
        self.battery.draw("awake", 0, ())
        self.battery.state = "suspended"
        self.battery.log.suspends += 1
        self.freezer.freeze()
        self.alarm.arm()

    def _register_controls(self) -> None:
        def request(text: str) -> None:
            if text.strip() not in ("on", "mem", "standby"):
                raise ValueError(f"'{text}' is not on, standby or mem")
            self.set_screen("on" if text.strip() == "on" else "off")

        def lock(text: str) -> None:
            name, *nanoseconds = text.split()
            self.lock(name, timeout=int(nanoseconds[0]) // 1000 if nanoseconds else None)

        def idle() -> str:
            return " ".join(name for name in self.locks if name not in self.held)

        self.kernel.fs.controls |= {
            "/sys/power/state": Control(lambda: "mem", request),
            "/sys/power/wake_lock": Control(lambda: " ".join(self.held), lock),
            "/sys/power/wake_unlock": Control(idle, lambda text: self.unlock(text.strip())),
        }
