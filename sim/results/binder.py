"""Calls between processes."""

from typing import Literal

from sim.results.base import Record

CallStatus = Literal["ok", "failed", "dead", "denied"]


class Call(Record):
    """The outcome of a `call` step."""

    time_s: float
    status: CallStatus
    duration_ms: float
