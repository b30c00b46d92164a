"""/dev/alarm: the two timers that go on counting through suspend (drivers/rtc/alarm.c).

One of them wakes the phone. Left out: the wall clock, so RTC and elapsed-time alarms are the same,
and the real-time clock's whole seconds.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from simpy import Environment

from sim.kernel.power.freezer import Deadline

if TYPE_CHECKING:
    from sim.kernel.power.suspend import Power


class AlarmDriver:
    def __init__(self, env: Environment, power: Power) -> None:
        self.power = power
        self.due: dict[bool, int | None] = {True: None, False: None}  # by whether it wakes
        self.reader: Callable[[bool], None] | None = None  # told whether the phone was woken
        self._timer = Deadline(env, self._fire)

    def set(self, wakeup: int | None, plain: int | None) -> None:
        if [wakeup, plain] != [*self.due.values()] or not self._timer.pending:
            self.due = {True: wakeup, False: plain}
            self.arm()

    def arm(self) -> None:
        times = [self.due[True]] if self.power.suspended else self.due.values()
        soonest = min((time for time in times if time is not None), default=None)
        if soonest is None:
            self._timer.cancel()
        else:
            self._timer.set(soonest - self.power.kernel.now)

    def _fire(self) -> None:
        power = self.power
        if power.kernel.halted:
            return
        woke, self.due = power.suspended, {True: None, False: None}
        power.resume()
        if self.reader:
            self.reader(woke)
