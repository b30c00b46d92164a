"""The init section of a profile."""

from typing import Annotated

from pydantic import Field

from sim.spec.base import ONE_OR_MORE, HostPath, Spec


class Init(Spec):
    rc: Annotated[tuple[HostPath, ...], ONE_OR_MORE] = Field(
        default=(),
        description="The rc files, in reading order. Without any, the release's shipped ones.",
    )
