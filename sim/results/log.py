"""A line of the phone's log."""

from collections.abc import Mapping
from typing import NamedTuple


class Entry(NamedTuple):
    time: int
    pid: int
    tid: int
    level: str  # one of V D I W E F
    tag: str
    message: str
    fields: Mapping[str, object]  # the message's figures, for JSON lines
