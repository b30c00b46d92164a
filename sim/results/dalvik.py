"""What the VMs did."""

from sim.results.base import Record


class Collection(Record):
    time_s: float
    process: str
    pause_ms: float
    freed_kb: int
