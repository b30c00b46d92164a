"""What the activity manager saw."""

from typing import Literal

from sim.results.base import Record

LaunchKind = Literal["cold", "warm", "hot"]


class Launch(Record):
    """From the tap until the window is drawn."""

    time_s: float
    app: str
    kind: LaunchKind
    duration_ms: float
    # The app's main thread in cpu, flash, reclaim, gc and binder; `system` is the rest.
    split_ms: dict[str, float] = {}


class FailedLaunch(Record):
    time_s: float
    app: str
    reason: str
