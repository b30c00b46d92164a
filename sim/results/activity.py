"""What the activity manager saw."""

from typing import Literal

from sim.results.base import Record

LaunchKind = Literal["cold", "warm", "hot"]
AnrKind = Literal["input", "broadcast", "service", "watchdog"]


class Launch(Record):
    """From the tap until the window is drawn."""

    time_s: float
    app: str
    kind: LaunchKind
    duration_ms: float
    # The app's main thread in cpu, flash, reclaim, gc and binder; `system` is the rest.
    split_ms: dict[str, float] = {}
    displayed_ms: float | None = None  # as Android logs it: from the pause on, and never when hot


class FailedLaunch(Record):
    time_s: float
    app: str
    reason: str


class ActivityResult(Record):
    """One app started another for a result, such as a picture, and the other has finished."""

    time_s: float  # when the callee was started
    caller: str
    callee: str
    delivered: bool  # False if the callee or the caller went away first
    caller_killed: bool
    caller_adj: int  # the worst rank that the caller had while it waited
    return_ms: float | None  # from the callee's end until the caller was drawn again
    killed: tuple[str, ...] = ()  # every process killed before the callee ended


class Anr(Record):
    """Application Not Responding, or the watchdog's finding that system_server is not."""

    time_s: float
    pid: int
    process: str
    kind: AnrKind
    reason: str
    main_thread: str  # what it was doing at the deadline
    killed: bool


class ServiceRestart(Record):
    """A service lost its process. `delay_s` is None if it stays down."""

    time_s: float
    service: str
    delay_s: float | None


class Broadcast(Record):
    """One for each `broadcast` step."""

    time_s: float
    action: str
    duration_ms: float
    finished: tuple[str, ...]  # the apps whose receivers did
    skipped: tuple[str, ...]


class LowMemory(Record):
    """A death left no cached process, so onLowMemory was queued for these."""

    time_s: float
    processes: tuple[str, ...]
