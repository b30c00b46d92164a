"""What the framework's processes have in common during one boot of the kernel."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from sim.init.properties import Properties
from sim.kernel.kernel import Kernel
from sim.kernel.task import Process
from sim.spec.app import App

if TYPE_CHECKING:
    from sim.framework.activity_thread import ActivityThread
    from sim.framework.system_server import SystemServer


@dataclass
class Runtime:
    kernel: Kernel
    properties: Properties
    apps: dict[str, App]  # what is on the flash, by name
    seed: int
    server: SystemServer | None = None  # the latest, alive or not
    app_threads: dict[Process, ActivityThread] = field(default_factory=dict)  # for steps to reach

    @property
    def ready(self) -> bool:
        """The home screen has been shown, and its system_server still lives."""
        return bool(self.server and self.server.process.alive and self.server.activity.booted)

    def app_thread(self, name: str) -> ActivityThread | None:
        """That app's process, if it is alive and has attached."""
        record = self.server and self.server.activity.processes.named(name)
        if record and record.ready:
            return self.app_threads.get(record.process)
        return None

    def app_named(self, word: str) -> str | None:
        """The app with that name, package or process name."""
        word = word.lower()
        spellings = (
            (n, (n, a.package.lower(), a.process_name.lower())) for n, a in self.apps.items()
        )
        return word if word in self.apps else next((n for n, s in spellings if word in s), None)
