"""What binder costs, and how it differs between releases."""

from dataclasses import dataclass

from pydantic import Field

from sim.spec.base import Spec
from sim.spec.units import KB, MB, Cycles


class BinderCosts(Spec):
    transaction: Cycles = Field(
        default=60_000, description="Sending or receiving a parcel (assumed)."
    )
    byte: Cycles = Field(default=4, description="Copying a byte of it (assumed).")


@dataclass(frozen=True)
class BinderRules:
    """From ProcessState.cpp and cmds/servicemanager of each release."""

    buffer: int
    max_threads: int = 15
    manager_buffer: int = 128 * KB


BINDERS = {
    "1.6": BinderRules(MB),
    "2.2": BinderRules(MB - 8 * KB),
    "2.3": BinderRules(MB - 8 * KB),
    "4.4": BinderRules(MB - 8 * KB),
}
