"""The result of one run."""

from typing import Any, Literal

from sim.results import rows
from sim.results.activity import (
    ActivityResult,
    Anr,
    Broadcast,
    FailedLaunch,
    Launch,
    LowMemory,
    ServiceRestart,
)
from sim.results.binder import Call, Traffic
from sim.results.boot import Boot, ServiceStatus
from sim.results.bytecode import Invocation
from sim.results.dalvik import Collection, Dexopt, Install, Preload
from sim.results.isolation import Access
from sim.results.memory import Reclaim, Sample, Snapshot
from sim.results.metrics import Metrics
from sim.results.power import Power
from sim.results.process import Kill, KillerTable, Lifeline
from sim.results.shared_memory import Pin
from sim.results.shown import Reported
from sim.results.steps import Expectation, ShellCommand
from sim.results.usage import UseSummary


class Result(Reported):
    format: Literal[1] = 1
    scenario: str
    profile: str
    seed: int
    duration_s: float
    android: str = ""
    settings: dict[str, str] = {}
    app_processes: dict[str, str] = {}  # each app's process name
    stopped: str | None = None  # why the steps ended early
    notes: tuple[str, ...] = ()
    boot: Boot | None
    boots: tuple[Boot, ...] = ()  # every boot and runtime restart; the first is `boot`
    services: tuple[ServiceStatus, ...] = ()
    properties: dict[str, str] = {}
    launches: tuple[Launch, ...]
    failed_launches: tuple[FailedLaunch, ...] = ()
    activity_results: tuple[ActivityResult, ...] = ()
    anrs: tuple[Anr, ...] = ()
    service_restarts: tuple[ServiceRestart, ...] = ()
    broadcasts: tuple[Broadcast, ...] = ()
    low_memory: tuple[LowMemory, ...] = ()
    kills: tuple[Kill, ...]
    gcs: tuple[Collection, ...]
    preloads: tuple[Preload, ...] = ()
    dexopts: tuple[Dexopt, ...] = ()
    installs: tuple[Install, ...] = ()
    invocations: tuple[Invocation, ...] = ()
    calls: tuple[Call, ...]
    binder: Traffic = Traffic.model_construct()
    shell: tuple[ShellCommand, ...]
    accesses: tuple[Access, ...] = ()
    pins: tuple[Pin, ...] = ()
    power: Power | None = None
    expectations: tuple[Expectation, ...] = ()
    uses: tuple[UseSummary, ...] = ()
    metrics: Metrics = Metrics.model_construct()
    reclaim: Reclaim = Reclaim.model_construct()
    killer_tables: tuple[KillerTable, ...] = ()
    snapshots: tuple[Snapshot, ...]
    samples: tuple[Sample, ...] = ()
    lifelines: tuple[Lifeline, ...] = ()

    @property
    def ok(self) -> bool:
        """Every step ran and every `expect` held."""
        return self.stopped is None and all(check.ok for check in self.expectations)

    def to_json(self) -> str:
        return self.model_dump_json() + "\n"

    def table(self, name: str = "processes") -> list[dict[str, Any]]:
        """Plain rows for pandas: `processes`, `regions`, `meminfo`, or a list such as `kills`."""
        return rows.table(self, name)
