"""Binder's running totals, from which its records are made. Times are in microseconds."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from operator import attrgetter

from sim.results.base import milliseconds
from sim.results.binder import Call, Deadlock, Failure, Service, Traffic

_ALIKE = attrgetter("caller", "service", "cause", "size_bytes", "oneway", "reply")


@dataclass(slots=True)
class Message:
    """A call or a reply, as an observer is told of it when the driver accepts it.

    `to_tid` and `received` are filled in when a thread takes it, and stay None if none ever does.
    """

    id: int
    service: str
    method: str
    size: int
    oneway: bool
    from_pid: int
    from_tid: int
    sent: int
    to_pid: int
    to_tid: int | None = None
    received: int | None = None
    reply_to: int | None = None  # for a reply, its call's id
    ended: int | None = None  # for a two-way call, when its caller was let go, answered or not


@dataclass(slots=True)
class Tally:
    calls: int = 0
    oneway: int = 0
    replies: int = 0
    errors: int = 0
    bytes: int = 0
    reply_bytes: int = 0
    queued: int = 0
    taken: int = 0
    queue_total: int = 0
    queue_max: int = 0
    served: int = 0
    latency_total: int = 0
    latency_max: int = 0

    def record(self, name: str) -> Service:
        return Service(
            name=name,
            calls=self.calls,
            oneway=self.oneway,
            replies=self.replies,
            errors=self.errors,
            bytes=self.bytes,
            reply_bytes=self.reply_bytes,
            queued=self.queued,
            queue_mean_ms=milliseconds(self.queue_total // max(self.taken, 1)),
            queue_max_ms=milliseconds(self.queue_max),
            latency_mean_ms=milliseconds(self.latency_total // max(self.served, 1)),
            latency_max_ms=milliseconds(self.latency_max),
        )


class Ledger:
    def __init__(self) -> None:
        self.services: defaultdict[str, Tally] = defaultdict(Tally)
        self.failures: dict[tuple[object, ...], Failure] = {}
        self.deadlocks: list[Deadlock] = []
        self.steps: list[Callable[[], Call]] = []  # a step's calls may outlast it
        self.ids = count(1)  # of nodes and messages
        self.observer: Callable[[Message], None] | None = None

    def fail(self, failure: Failure) -> None:
        self.services[failure.service].errors += 1
        key = _ALIKE(failure)
        first = self.failures.get(key)
        self.failures[key] = (
            first.model_copy(update={"count": first.count + 1}) if first else failure
        )

    def calls(self) -> tuple[Call, ...]:
        return tuple(record() for record in self.steps)

    def traffic(self) -> Traffic:
        used = [t.record(name) for name, t in self.services.items() if t.calls or t.errors]
        return Traffic(
            transactions=sum(service.calls for service in used),
            replies=sum(service.replies for service in used),
            bytes=sum(service.bytes + service.reply_bytes for service in used),
            services=tuple(sorted(used, key=lambda service: -service.calls)),
            failures=tuple(self.failures.values()),
            deadlocks=tuple(self.deadlocks),
        )
