"""The battery: current times time, added up whenever a current changes, and never on a timer.

Each part's current is shared equally by those who keep it on. An empty battery is swapped for a
full one at once, and counted. Left out: voltage, temperature, ageing and chargers.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from copy import copy
from dataclasses import replace
from typing import TYPE_CHECKING

from sim.results.base import seconds
from sim.results.power import STANDBY, Consumer, Power, PowerLog, WakeLockUse
from sim.results.recorder import Life
from sim.spec.units import HOUR

if TYPE_CHECKING:
    from sim.kernel.kernel import Kernel

MAH = 1000 * HOUR  # in microamperes times microseconds
MOST_LEVELS = 2000  # enough for any chart


class Battery:
    def __init__(self, kernel: Kernel) -> None:
        settings = kernel.profile.power
        self.kernel, self.currents, self.log = kernel, settings.currents, kernel.recorder.power
        self.capacity = settings.battery * HOUR
        # Both hold from `log.since` on, so change them only straight after a `draw`.
        self.state, self.standby = "on", False
        self.parts: dict[str, tuple[float, tuple[str, ...]]] = {
            "standby": (self.currents.standby, (STANDBY,))
        }
        self._lives_seen = len(kernel.recorder.lives)
        self._paid: list[tuple[Life, float]] = [(kernel.kthreadd.life, 0.0)]  # CPU time

    def draw(self, part: str, current: float, consumers: tuple[str, ...]) -> None:
        """From now on `part` draws `current` on behalf of `consumers`. With none it is off."""
        self.settle()
        if consumers:
            self.parts[part] = current, consumers
        else:
            self.parts.pop(part, None)

    def settle(self) -> None:
        """Bring the totals up to now."""
        if self.kernel.now > self.log.since:
            self._paid = self._accrue(self.log)
            self._lives_seen = len(self.kernel.recorder.lives)

    def report(self, owner: Callable[[str], str]) -> Power:
        """`owner` names the consumer behind a process. Asking changes no later figure."""
        log = self.log
        log = replace(
            log, charge=copy(log.charge), cpu=copy(log.cpu), time=copy(log.time), levels=[]
        )
        self._accrue(log)
        for (process, standby), time in log.cpu.items():
            log.charge[owner(process), "cpu", standby] += time * self.currents.cpu
        ideal = self.capacity / self.currents.standby / HOUR
        idle = sum(charge for (_, _, standby), charge in log.charge.items() if standby)
        hours = self.capacity / (idle / log.time["standby"]) / HOUR if idle else None
        levels = [*self.log.levels, (log.since, self._level(log.used))]
        stride = -(-len(levels) // MOST_LEVELS)
        return Power(
            capacity_mah=self.capacity / MAH,
            used_mah=_mah(log.used),
            charges=round(log.used / self.capacity, 6),
            level=self._level(log.used),
            first_empty_s=None if log.first_empty is None else seconds(log.first_empty),
            state=self.state,
            screen_on_s=seconds(log.time["on"] + log.time["dim"]),
            suspended_s=seconds(log.time["suspended"]),
            standby_s=seconds(log.time["standby"]),
            suspends=log.suspends,
            ideal_standby_h=round(ideal, 3),
            standby_h=None if hours is None else round(hours, 3),
            consumers=_consumers(log, 0 if hours is None else max(0, ideal - hours)),
            wake_locks=_wake_locks(log),
            levels=tuple((seconds(t), n) for t, n in levels[(len(levels) - 1) % stride :: stride]),
        )

    def _accrue(self, log: PowerLog) -> list[tuple[Life, float]]:
        """Add the time since `log.since`. Returns the processes that may yet use more CPU."""
        elapsed, drawn = self.kernel.now - log.since, 0.0
        for part, (current, consumers) in self.parts.items():
            drawn += current * elapsed
            for consumer in consumers:
                log.charge[consumer, part, self.standby] += current * elapsed / len(consumers)
        lives = self._paid + [(new, 0.0) for new in self.kernel.recorder.lives[self._lives_seen :]]
        under_way, living = self.kernel.cpu.unrecorded(), []
        for life, paid in lives:
            used = life.cpu + under_way.get(life.pid, 0)
            if used > paid:
                log.cpu[life.name, self.standby] += used - paid
                drawn += (used - paid) * self.currents.cpu
            if life.end is None:
                living.append((life, used))
        log.time[self.state] += elapsed
        log.time["standby"] += elapsed * self.standby
        self._drain(log, drawn, elapsed)
        return living

    def _drain(self, log: PowerLog, drawn: float, elapsed: int) -> None:
        before, start = log.used, log.since
        log.used, log.since = before + drawn, start + elapsed
        if int(100 * log.used / self.capacity) == int(100 * before / self.capacity):
            return
        full = int(before / self.capacity) + 1
        for count in range(full, min(int(log.used / self.capacity), MOST_LEVELS) + 1):
            time = start + round(elapsed * (count * self.capacity - before) / drawn)
            log.levels += [(time, 0.0), (time, 100.0)]
            log.first_empty = time if count == 1 else log.first_empty
        log.levels.append((log.since, self._level(log.used)))

    def _level(self, used: float) -> float:
        return round(100 * (1 - used / self.capacity % 1), 3)


def _consumers(log: PowerLog, lost: float) -> tuple[Consumer, ...]:
    """The hours lost are shared by what each drew in standby, beyond the unavoidable."""
    parts: defaultdict[str, defaultdict[str, float]] = defaultdict(lambda: defaultdict(float))
    idle: defaultdict[str, float] = defaultdict(float)
    for (name, part, standby), charge in log.charge.items():
        parts[name][part] += charge
        idle[name] += charge * standby
    avoidable = sum(charge for name, charge in idle.items() if name != STANDBY)
    consumers = [
        Consumer(
            name=name,
            charge_mah=_mah(sum(own.values())),
            parts_mah={part: _mah(charge) for part, charge in own.items() if charge},
            standby_mah=_mah(idle[name]),
            standby_lost_h=round(lost * idle[name] / avoidable, 3)
            if avoidable and name != STANDBY
            else 0,
            alarms=log.alarms.get(name, 0),
            wakeups=log.wakeups.get(name, 0),
        )
        for name, own in parts.items()
    ]
    return tuple(sorted(consumers, key=lambda consumer: -consumer.charge_mah))


def _wake_locks(log: PowerLog) -> tuple[WakeLockUse, ...]:
    uses = [
        WakeLockUse(
            app=app,
            tag=tag,
            level=level,
            count=tally.count,
            held_s=seconds(tally.held + (0 if tally.since is None else log.since - tally.since)),
            held_now=tally.since is not None,
        )
        for (app, tag, level), tally in log.locks.items()
    ]
    return tuple(sorted(uses, key=lambda use: -use.held_s))


def _mah(charge: float) -> float:
    return round(charge / MAH, 6)
