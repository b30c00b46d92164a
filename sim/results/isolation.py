"""What a process tried to use, and whether it was let."""

from typing import Literal

from sim.results.base import Record

AccessStatus = Literal["ok", "denied", "missing", "failed"]


class Access(Record):
    time_s: float
    process: str
    uid: int
    action: str  # socket, read, write, chmod or wake_lock
    target: str
    status: AccessStatus
    error: str | None = None  # EACCES, EPERM, ENOENT or SecurityException, for example
    reason: str = ""
