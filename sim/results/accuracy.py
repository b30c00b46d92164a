"""The simulator held against real phones."""

from statistics import median
from typing import Literal

from sim.results.base import Record

Role = Literal["fitted", "predicted"]
Kind = Literal["memory", "time", "order"]


class Check(Record):
    device: str
    quantity: str
    measured: float
    simulated: float | None  # None if the run did not produce it, such as a process that died
    error: float  # (simulated - measured) / measured; a missing figure counts as 0
    role: Role
    source: str
    kind: Kind
    unit: str


class HostCheck(Record):
    """Random programs, run in real processes and in the simulator."""

    programs: int
    mappings: int
    differences: tuple[str, ...]


class Validation(Record):
    format: Literal[1] = 1
    rows: tuple[Check, ...]
    sources: dict[str, str] = {}  # what each row's `source` stands for
    host: HostCheck | None = None

    def median_error(self, kind: Kind, role: Role) -> float:
        return median(abs(row.error) for row in self.rows if (row.kind, row.role) == (kind, role))

    def to_json(self) -> str:
        return self.model_dump_json() + "\n"
