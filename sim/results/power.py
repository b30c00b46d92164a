"""Where the battery's charge went."""

from collections import defaultdict
from dataclasses import dataclass, field

from sim.results.base import Record

# Consumers that are not apps. An app's name is in lower case, so it cannot be one of these.
STANDBY, SCREEN, SYSTEM = "Standby", "Screen", "System"


class Consumer(Record):
    name: str
    charge_mah: float
    parts_mah: dict[str, float] = {}  # standby, awake, screen, cpu, audio, gps, radio
    standby_mah: float = 0.0  # the part drawn while nobody was using the phone
    standby_lost_h: float = 0.0  # its share of ideal_standby_h less standby_h
    alarms: int = 0  # delivered
    wakeups: int = 0  # those of them that ended a suspend


class WakeLockUse(Record):
    app: str
    tag: str
    level: str
    count: int  # times acquired
    held_s: float
    held_now: bool = False


class Power(Record):
    capacity_mah: float
    used_mah: float
    charges: float  # used over capacity: an empty battery is swapped for a full one
    level: float  # per cent, of the battery now in the phone
    first_empty_s: float | None = None
    state: str = "on"  # on, dim, awake (with the screen off) or suspended
    screen_on_s: float = 0.0
    suspended_s: float = 0.0
    standby_s: float = 0.0  # while nobody was using the phone, whether or not it slept
    suspends: int = 0
    ideal_standby_h: float = 0.0  # a full battery's life, always suspended
    standby_h: float | None = None  # the same at this run's mean current in standby
    consumers: tuple[Consumer, ...] = ()  # largest first
    wake_locks: tuple[WakeLockUse, ...] = ()  # longest held first
    levels: tuple[tuple[float, float], ...] = ()  # (seconds, per cent), as each per cent goes


@dataclass(slots=True)
class LockTally:
    count: int = 0
    held: int = 0  # microseconds, up to the last release
    since: int | None = None  # while it is held

    def release(self, now: int) -> None:
        if self.since is not None:
            self.held, self.since = self.held + now - self.since, None


@dataclass
class PowerLog:
    """The running totals, which outlive reboots. Microseconds, and microamperes times those."""

    since: int = 0
    used: float = 0.0
    # By consumer, part, and whether the phone was in standby.
    charge: defaultdict[tuple[str, str, bool], float] = field(
        default_factory=lambda: defaultdict(float)
    )
    cpu: defaultdict[tuple[str, bool], float] = field(  # likewise, by process
        default_factory=lambda: defaultdict(float)
    )
    time: defaultdict[str, int] = field(default_factory=lambda: defaultdict(int))  # by state
    suspends: int = 0
    first_empty: int | None = None
    levels: list[tuple[int, float]] = field(default_factory=lambda: [(0, 100.0)])
    locks: dict[tuple[str, str, str], LockTally] = field(default_factory=dict)  # app, tag, level
    alarms: defaultdict[str, int] = field(default_factory=lambda: defaultdict(int))
    wakeups: defaultdict[str, int] = field(default_factory=lambda: defaultdict(int))
