"""What the activity manager knows of each process and component. Times are of `uptime`."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, NamedTuple

from simpy import Event

from sim.framework.looper import Timer
from sim.framework.package_manager import Package
from sim.kernel.task import Process
from sim.spec.components import Service

if TYPE_CHECKING:
    from sim.framework.activity_thread import Work


class Rank(NamedTuple):
    adj: int
    reason: str  # in the words of `dumpsys activity`
    background: bool = True  # in the background CPU group
    source: str = ""  # the client from which it is inherited


class Execution(NamedTuple):
    """A service callback that a process has yet to finish."""

    timeout: Timer
    urgent: bool


@dataclass(eq=False)
class ProcessRecord:
    package: Package
    process: Process
    rank: Rank = Rank(-16, "starting", False)  # the zygote's, until it attaches  # noqa: RUF009
    handle: int | None = None  # to its ApplicationThread, once it has attached
    activity: ActivityRecord | None = None
    services: list[ServiceRecord] = field(default_factory=list)
    providers: list[ProviderRecord] = field(default_factory=list)
    connections: list[Connection] = field(default_factory=list)  # those that it is the client of
    receiving: list[bool] = field(default_factory=list)  # whether each broadcast is urgent
    executing: deque[Execution] = field(default_factory=deque)
    shown_ui: bool = False
    last_used: int = 0
    lru_weight: int = 0
    last_gc: int = 0
    last_low_memory: int = 0
    owed_low_memory: bool = False
    not_responding: bool = False
    unwanted: bool = False  # killed to keep within the cap

    @property
    def ready(self) -> bool:
        """It can be given work. If it is dead, the notice is on its way, and the work waits."""
        return self.handle is not None and self.process.alive


@dataclass(eq=False)
class ActivityRecord:
    """Each app has one activity."""

    package: Package
    host: ProcessRecord | None = None
    state: Literal["resumed", "pausing", "paused", "stopped"] = "stopped"
    visible: bool = False
    has_state: bool = False  # saved at a pause, so the activity outlives its process
    finishing: bool = False


@dataclass(eq=False)
class Component:
    """A service or provider: something that clients connect to."""

    package: Package
    name: str
    host: ProcessRecord | None = None
    handle: int | None = None  # once its host has published it
    connections: list[Connection] = field(default_factory=list)
    published: Event | None = None  # for the clients that wait; its value says whether it was

    @property
    def full_name(self) -> str:
        return f"{self.package.name}/{self.name}"

    @property
    def component(self) -> str:
        return f"{self.package.app.package}/.{self.name}"

    def wake_clients(self, published: bool) -> None:
        event, self.published = self.published, None
        if event:
            event.succeed(published)


class ProviderRecord(Component):
    pass


@dataclass(eq=False)
class ServiceRecord(Component):
    spec: Service = field(default_factory=Service)
    job: Work | None = None  # one piece of background work, after which it stops itself
    done: Event | None = None  # the job's
    started: bool = False
    pending_starts: int = 0
    wants_foreground: bool = False
    foreground: bool = False
    urgent: bool = True  # its last caller was not in the background
    binding: bool = False  # onBind has been asked for
    last_activity: int = 0
    crashes: int = 0
    restart_delay: int = 0
    restarted_at: int = 0
    restart_due: int = 0
    restart: Timer | None = None


@dataclass(eq=False)
class Connection:
    client: ProcessRecord | None  # None for system_server
    target: Component
    from_activity: bool = False
