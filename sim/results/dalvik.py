"""What the VMs, dexopt and the installer did."""

from typing import Literal

from sim.results.base import Record

Route = Literal["vm", "installd"]
Need = Literal["missing", "incomplete", "source", "dependency", "runtime"]


class Collection(Record):
    time_s: float
    process: str
    pause_ms: float  # all of its pauses together
    freed_kb: int
    reason: str = ""  # as the log has it, without GC_
    pauses_ms: tuple[float, ...] = ()
    duration_ms: float = 0
    live_kb: int = 0  # afterwards, the zygote's objects included
    footprint_kb: int = 0
    external_kb: int = 0
    pid: int = 0


class Preload(Record):
    """What a zygote loaded before its first fork, and so what every app starts with."""

    time_s: float
    classes: int
    duration_ms: float
    heap_kb: int
    linear_alloc_kb: int
    linear_alloc_limit_kb: int


class Dexopt(Record):
    """One run of dexopt or dex2oat."""

    time_s: float
    file: str
    route: Route  # just in time by the VM that wants it, or for the package manager
    why: Need
    duration_ms: float | None = None  # None: it never ended
    size_kb: int = 0  # written to flash
    ok: bool = False
    load_ms: int = 0  # these three as its log line has them
    verify_opt_ms: int = 0
    linear_alloc_kb: int = 0


class Install(Record):
    time_s: float
    app: str
    package: str
    status: str  # Success, or the package manager's INSTALL_FAILED_ code
    duration_ms: float
    storage_kb: int = 0  # taken on /data
    reasons: tuple[str, ...] = ()
