"""The results of many runs."""

from typing import Literal

from sim.results.base import Record


class Row(Record):
    """One run, in figures."""

    profile: str
    settings: dict[str, str]
    seed: int
    boot_s: float | None
    launches: int
    failed_launches: int
    hot_share: float | None
    launch_mean_ms: float | None
    kills: int
    apps_alive: int
    refaults: int
    direct_stall_ms: float
    mem_total_kb: int
    stopped: str | None
    ok: bool


class Summary(Record):
    """One figure on one profile, and its difference from the first profile's."""

    profile: str
    metric: str
    mean: float | None
    difference: float | None


class Comparison(Record):
    format: Literal[1] = 1
    scenario: str
    rows: tuple[Row, ...]
    summary: tuple[Summary, ...]

    def to_json(self) -> str:
        return self.model_dump_json() + "\n"
