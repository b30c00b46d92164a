"""Steps that drive the kernel directly, with or without Android."""

from collections.abc import Iterable
from typing import Annotated

from pydantic import Field

from sim.spec import limits
from sim.spec.base import Text
from sim.spec.limits import between
from sim.spec.steps.base import Plan, Step
from sim.spec.units import SIZE, Size

Extent = Annotated[Size, between(SIZE, 1, limits.MAPPING)]


class Spawn(Step):
    """Create a process with an empty address space."""

    verb, shorthand = "spawn", "name"
    name: Text = Field(description="The new process's name.")
    oom_adj: int = Field(default=0, ge=-17, le=15, description="Its rank for the killers.")

    def check(self, plan: Plan) -> Iterable[str]:
        plan.processes[self.name] = set()
        return ()


class Mmap(Step):
    """Map private memory: anonymous, or from a file."""

    verb = "mmap"
    process: Text = Field(description="Whose address space.")
    name: Text = Field(description="The region's name.")
    size: Extent = Field(description="Its length.")
    file: Text | None = Field(
        default=None, description="A path on the phone, made if it is missing."
    )

    def check(self, plan: Plan) -> Iterable[str]:
        yield from plan.unknown_process(self.process)
        if self.process in plan.processes:
            plan.processes[self.process].add(self.name)


class Touch(Step):
    """Read or write every page of a range."""

    verb = "touch"
    process: Text = Field(description="Who touches.")
    region: Text = Field(description="A region's name.")
    offset: Size = Field(default=0, description="Where to start.")
    size: Extent | None = Field(
        default=None, description="How much; by default the rest of the region."
    )
    write: bool = Field(default=False, description="Write instead of read.")

    def check(self, plan: Plan) -> Iterable[str]:
        return plan.unknown_process(self.process, self.region)


class Fork(Step):
    """Copy a process, copy-on-write."""

    verb = "fork"
    parent: Text = Field(description="Who forks.")
    child: Text = Field(description="The new process's name.")

    def check(self, plan: Plan) -> Iterable[str]:
        yield from plan.unknown_process(self.parent)
        if self.parent in plan.processes:
            plan.processes[self.child] = set(plan.processes[self.parent])


class Kill(Step):
    """Send SIGKILL, and wait until the process is gone."""

    verb, shorthand = "kill", "process"
    process: Text = Field(description="An app's or a process's name.")

    def check(self, plan: Plan) -> Iterable[str]:
        yield from plan.unknown_process(self.process)
        if plan.processes.pop(self.process, None) is not None:
            plan.killed.add(self.process)
