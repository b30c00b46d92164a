"""What steps report back."""

from sim.results.base import Record


class Expectation(Record):
    time_s: float
    where: str
    claim: str
    ok: bool
    found: str


class ShellCommand(Record):
    command: str
    output: str
    status: int
