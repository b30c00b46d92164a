"""How each boot went, why one failed, and the state of init's services."""

from typing import Literal

from sim.results.base import Record


class Incident(Record):
    """Something that went wrong, once or several times in the same way."""

    time_s: float  # the first time, on the run's clock
    subject: str  # a service or a process
    what: str
    times: int = 1


class Wait(Record):
    process: str
    waits_for: str
    why: str  # nothing provides it


class Diagnosis(Record):
    first: Incident
    fallout: tuple[Incident, ...] = ()  # what only followed from the first
    waits: tuple[Wait, ...] = ()
    unrelated: tuple[Incident, ...] = ()  # failures that would not have stopped the boot


class Boot(Record):
    """A start of the kernel, or a restart of the runtime on a kernel that stayed up."""

    completed_s: float | None  # since `started_s`; None if it never did
    phases_s: dict[str, float]  # since `started_s`
    failure: str | None = None
    kind: Literal["boot", "reboot", "restart"] = "boot"
    started_s: float = 0.0  # on the run's clock
    cause: str | None = None  # of a reboot or a restart
    zygote_starts: int = 0
    diagnosis: Diagnosis | None = None


class ServiceStatus(Record):
    name: str
    state: str  # as in init.svc.NAME; empty if it was never started or stopped
    pid: int | None
    starts: int  # since the kernel started
    exits: int  # that init had not asked for
