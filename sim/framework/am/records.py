"""What the activity manager knows of each process and activity."""

from __future__ import annotations

from dataclasses import dataclass

from sim.framework.package_manager import Package
from sim.kernel.task import Process


@dataclass(eq=False)
class ProcessRecord:
    package: Package
    process: Process
    handle: int | None = None  # to its ApplicationThread, once it has attached
    activity: ActivityRecord | None = None
    receiving: bool = False


@dataclass(eq=False)
class ActivityRecord:
    """Each app has one activity."""

    package: Package
    host: ProcessRecord | None = None
    has_state: bool = False  # saved at a pause, so the activity outlives its process
    finishing: bool = False
