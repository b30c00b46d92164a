"""Calls between processes."""

from typing import Literal

from sim.results.base import Record

CallStatus = Literal["ok", "failed", "dead", "denied"]
Cause = Literal[
    "oneway_limit",  # larger than the half of the buffer that one-way calls may use
    "oneway_full",  # other one-way calls hold too much of that half
    "buffer_limit",  # larger than the whole buffer
    "buffer_full",  # other parcels hold too much of it
    "fragmented",  # there is room, but in no single block
    "bad_handle",
    "descriptor",  # invalid, refused, or one too many for the receiver
    "dead",  # before the call was sent
    "died",  # while it was queued or running
    "permission",
]


class Holder(Record):
    """One sender's parcels in a buffer that had no room."""

    process: str
    service: str
    oneway: bool
    replies: bool
    parcels: int
    bytes: int  # with their headers


class Failure(Record):
    """Why a transaction failed. Its figures are those of the first of `count` alike."""

    time_s: float
    status: CallStatus
    cause: Cause
    reason: str
    caller: str
    service: str
    size_bytes: int
    oneway: bool = False
    reply: bool = False  # the call was served, and its reply is what failed
    limit_bytes: int | None = None
    free_bytes: int | None = None
    holders: tuple[Holder, ...] = ()  # the largest first
    count: int = 1


class Attempt(Record):
    """One of the transactions of a `call` step."""

    status: CallStatus
    start_ms: float  # after the step began
    duration_ms: float  # as its caller saw it
    queued_ms: float | None = None  # until a thread took it; null if none did
    thread: str | None = None  # which


class Call(Record):
    """The outcome of a `call` step. Its status is that of the first call that went wrong."""

    time_s: float
    status: CallStatus
    duration_ms: float
    connect_ms: float = 0  # before `time_s`: finding or binding the service
    caller: str = ""
    service: str = ""
    method: str | None = None
    size_bytes: int = 0
    oneway: bool = False
    ashmem: bool = False
    count: int = 1
    ok: int = 0
    failed: int = 0
    dead: int = 0
    denied: int = 0
    unanswered: int = 0  # still waiting, which makes the step's status `failed`
    queued: int = 0  # waited for an earlier call to end
    threads: int = 0  # of the service's that took part
    reason: str = ""
    failure: Failure | None = None  # the first
    each: tuple[Attempt, ...] = ()  # those that have ended, in the order sent


class Service(Record):
    """The traffic to the binder objects of one name."""

    name: str
    calls: int  # that the driver accepted
    oneway: int
    replies: int
    errors: int  # calls that ended other than `ok`, accepted or not
    bytes: int
    reply_bytes: int
    queued: int
    queue_mean_ms: float
    queue_max_ms: float
    latency_mean_ms: float  # from acceptance to the reply, or to the end of a one-way call
    latency_max_ms: float


class Wait(Record):
    """A thread in a deadlock. It waits for the next one in the cycle."""

    process: str
    thread: str
    tid: int
    kind: Literal["lock", "reply", "pool"]
    on: str  # the lock's or the service's name


class Deadlock(Record):
    time_s: float
    cycle: tuple[Wait, ...]
    threads: int  # that the cycle could not do without, itself included


class Traffic(Record):
    """Everything that went through the driver."""

    transactions: int = 0
    replies: int = 0
    bytes: int = 0  # of both
    services: tuple[Service, ...] = ()  # the most called first
    failures: tuple[Failure, ...] = ()
    deadlocks: tuple[Deadlock, ...] = ()
