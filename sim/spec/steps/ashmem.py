"""Steps for anonymous shared memory. `touch` fills and reads a region like any other."""

from collections.abc import Iterable
from typing import Self

from pydantic import Field, model_validator

from sim.spec.base import KeyFault, Text
from sim.spec.steps.base import Plan, Step
from sim.spec.steps.kernel import Extent
from sim.spec.units import PAGE, Size


class Ashmem(Step):
    """Create a region of ashmem and map it. Its pages start pinned."""

    verb = "ashmem"
    process: Text = Field(description="Whose address space.")
    name: Text = Field(description="The region's name.")
    size: Extent = Field(description="Its length.")

    def check(self, plan: Plan) -> Iterable[str]:
        yield from plan.unknown_process(self.process)
        plan.processes.get(self.process, set()).add(self.name)


class Share(Step):
    """Pass an ashmem region's descriptor over binder to another process, which maps it."""

    verb = "share"
    region: Text = Field(description="The region's name.")
    source: Text = Field(alias="from", description="A process that has it.")
    to: Text = Field(description="The process that gets it.")

    def check(self, plan: Plan) -> Iterable[str]:
        yield from plan.unknown_process(self.source, self.region)
        yield from plan.unknown_process(self.to)
        plan.processes.get(self.to, set()).add(self.region)


class OnRange(Step):
    process: Text = Field(description="A process that has the region.")
    region: Text = Field(description="An ashmem region's name.")
    offset: Size = Field(default=0, description="Where to start, in whole pages of 4KB.")
    size: Extent | None = Field(
        default=None, description="How much, in whole pages; by default the rest of the region."
    )

    @model_validator(mode="after")
    def _is_aligned(self) -> Self:
        for key, value in ("offset", self.offset), ("size", self.size or 0):
            if value % PAGE:
                raise KeyFault(key, "must be a multiple of 4KB; ashmem pins whole pages")
        return self

    def check(self, plan: Plan) -> Iterable[str]:
        return plan.unknown_process(self.process, self.region)


class Unpin(OnRange):
    """Let the kernel discard a range of ashmem when it needs memory."""

    verb = "unpin"


class Pin(OnRange):
    """Take a range of ashmem back, and record whether it was purged meanwhile."""

    verb = "pin"
