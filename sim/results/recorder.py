"""Collects records while a phone runs. It outlives reboots."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

from sim.results.activity import (
    ActivityResult,
    Anr,
    Broadcast,
    FailedLaunch,
    Launch,
    LowMemory,
    ServiceRestart,
)
from sim.results.bytecode import Invocation
from sim.results.dalvik import Collection, Dexopt, Install, Preload
from sim.results.isolation import Access
from sim.results.ledger import Ledger
from sim.results.memory import Snapshot
from sim.results.power import PowerLog
from sim.results.process import Kill, KillerTable
from sim.results.shared_memory import Pin
from sim.results.steps import Expectation, ShellCommand
from sim.results.usage import UseSummary


@dataclass(slots=True)
class Life:
    """A process's lifeline while it is still being drawn. Times are in microseconds."""

    pid: int
    name: str
    start: int
    ranks: list[tuple[int, int]]
    end: int | None = None
    cpu: float = 0.0


@dataclass
class Recorder:
    launches: list[Launch] = field(default_factory=list)
    failed_launches: list[FailedLaunch] = field(default_factory=list)
    activity_results: list[ActivityResult] = field(default_factory=list)
    anrs: list[Anr] = field(default_factory=list)
    service_restarts: list[ServiceRestart] = field(default_factory=list)
    broadcasts: list[Broadcast] = field(default_factory=list)
    low_memory: list[LowMemory] = field(default_factory=list)
    kills: list[Kill] = field(default_factory=list)
    gcs: list[Collection] = field(default_factory=list)
    preloads: list[Preload] = field(default_factory=list)
    dexopts: list[Dexopt] = field(default_factory=list)
    installs: list[Install] = field(default_factory=list)
    invocations: list[Invocation] = field(default_factory=list)
    binder: Ledger = field(default_factory=Ledger)
    shell: list[ShellCommand] = field(default_factory=list)
    accesses: list[Access] = field(default_factory=list)
    pins: list[Pin] = field(default_factory=list)
    power: PowerLog = field(default_factory=PowerLog)
    snapshots: list[Snapshot] = field(default_factory=list)
    expectations: list[Expectation] = field(default_factory=list)
    killer_tables: list[KillerTable] = field(default_factory=list)
    uses: list[UseSummary] = field(default_factory=list)
    # When the user will next open a process's app, for the oracle policy.
    next_use: Callable[[str], float] = field(default=lambda _: math.inf)
    lives: list[Life] = field(default_factory=list)
    # Time, then pages: free, cache, anonymous and total.
    samples: list[tuple[int, int, int, int, int]] = field(default_factory=list)
    vmstat: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)

    def note(self, text: str) -> None:
        """Something that the reader of the report should know, said once."""
        if text not in self.notes:
            self.notes.append(text)
