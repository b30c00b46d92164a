"""The log: one stream for the kernel's ring and Android's buffers."""

from collections import deque
from collections.abc import Callable, Mapping

from simpy import Environment

from sim.results.log import Entry

KERNEL_TAG = "kernel"
KEPT = 10_000  # entries; like logcat's, the ring forgets the oldest


class Log:
    def __init__(self, env: Environment) -> None:
        self.env = env
        self.entries: deque[Entry] = deque(maxlen=KEPT)
        self.listeners: list[Callable[[Entry], None]] = []

    def write(
        self, pid: int, tid: int, level: str, tag: str, message: str, fields: Mapping[str, object]
    ) -> None:
        entry = Entry(int(self.env.now), pid, tid, level, tag, message, fields)
        self.entries.append(entry)
        for listener in self.listeners:
            listener(entry)
