"""What the user did."""

from sim.results.base import Record


class UseSummary(Record):
    """One for each `use` step. It is the same on every phone that stays up, but for `time_s`."""

    time_s: float
    duration_s: float
    sessions: int = 0
    screen_s: float = 0.0  # in sessions and calls
    launches: int = 0
    calls: int = 0
    messages: int = 0
    syncs: int = 0
    log: str | None = None  # the file's name, for a replay
