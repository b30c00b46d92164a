"""What the framework's work costs, and each release's rules for processes."""

from dataclasses import dataclass

from pydantic import Field

from sim.spec.base import Spec
from sim.spec.units import KB, Cycles, Size


class FrameworkCosts(Spec):
    service_start: Cycles = Field(
        default=70_000_000, description="Starting a system service (assumed)."
    )
    service_call: Cycles = Field(default=400_000, description="Serving an ordinary call (assumed).")
    activity_call: Cycles = Field(
        default=4_000_000, description="An activity manager call (assumed)."
    )
    call_garbage: Size = Field(default=4 * KB, description="Garbage from serving a call (assumed).")
    package_scan: Cycles = Field(default=60_000_000, description="Parsing one package (assumed).")
    process_start: Cycles = Field(
        default=60_000_000, description="Setting up an app process (assumed)."
    )
    lifecycle: Cycles = Field(
        default=10_000_000, description="Pausing or stopping an activity (assumed)."
    )
    pixel: Cycles = Field(default=300, description="Laying out and drawing a pixel (assumed).")


@dataclass(frozen=True)
class Ranks:
    """oom_adj values, from ActivityManagerService.java and init.rc."""

    home: int
    hidden_min: int
    hidden_max: int
    empty: int
    system: int = -16
    persistent: int = -12
    foreground: int = 0
    visible: int = 1


@dataclass(frozen=True)
class FrameworkRules:
    ranks: Ranks


FRAMEWORKS = {
    "1.6": FrameworkRules(Ranks(home=4, hidden_min=7, hidden_max=13, empty=15)),
    "2.2": FrameworkRules(Ranks(home=4, hidden_min=7, hidden_max=15, empty=15)),
    "2.3": FrameworkRules(Ranks(home=6, hidden_min=7, hidden_max=15, empty=15)),
    "4.4": FrameworkRules(Ranks(home=6, hidden_min=9, hidden_max=15, empty=15)),
}
