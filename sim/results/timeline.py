"""What a trace needs beyond a Result: too much to keep unless asked. Times are in microseconds."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from sim.results.ledger import Message
from sim.results.log import Entry
from sim.results.recorder import Life


@dataclass(slots=True, eq=False)
class Task:
    """A thread. Numbers are used again after a reboot, so tasks compare by identity."""

    tid: int
    name: str
    life: Life  # of its process


class Share(NamedTuple):
    task: Task
    of_core: float
    nice: int


class Stretch(NamedTuple):
    """A time in which the same threads shared the cores in the same way."""

    start: int
    end: int
    cores: int
    shares: tuple[Share, ...]


class Hop(NamedTuple):
    """A thread's part in a binder call or reply."""

    time: int
    what: Literal["sent", "received", "unanswered"]
    task: Task
    message: Message


class Reading(NamedTuple):
    time: int
    meminfo: dict[str, int]  # kB
    rss: tuple[tuple[Life, int, int], ...]  # anonymous and file kB, of each process that changed


class Birth(NamedTuple):
    life: Life
    ppid: int
    uid: int


@dataclass
class Timeline:
    """Each list is in the order in which things happened."""

    processes: list[Birth] = field(default_factory=list)
    tasks: list[Task] = field(default_factory=list)
    stretches: list[Stretch] = field(default_factory=list)
    hops: list[Hop] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)
    log: list[Entry] = field(default_factory=list)
