"""What a scenario has broken. It outlives a reboot, as a broken program does."""

from dataclasses import dataclass, field

from sim.kernel.task import Process

SIGSEGV = 11


@dataclass
class Crashes:
    after: int  # each start
    left: int | None  # None for ever


@dataclass
class Faults:
    crashes: dict[str, Crashes] = field(default_factory=dict)  # by service
    removed: dict[str, str] = field(default_factory=dict)  # programs, and what removed them
    struck: set[Process] = field(default_factory=set)

    def started(self, service: str, process: Process) -> None:
        if plan := self.crashes.get(service):
            process.main.sleep(plan.after).callbacks.append(lambda _: self.strike(service, process))

    def strike(self, service: str, process: Process) -> None:
        """Crash it now, if it is still due to."""
        plan = self.crashes.get(service)
        if plan is None or not process.alive:
            return
        if plan.left is not None:
            plan.left -= 1
            if not plan.left:
                del self.crashes[service]
        self.struck.add(process)
        process.kernel.log(process.main, "I", "DEBUG", f"signal 11 (SIGSEGV) in {process.name}")
        process.kernel.exit(process, -SIGSEGV)
