"""What an app declares beside its activity: services, content providers and receivers."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from sim.spec import limits
from sim.spec.base import ANY_CASE, Spec, Text
from sim.spec.interface import Interface, Pause
from sim.spec.limits import between
from sim.spec.units import CYCLES, DAY, KB, MS, SECOND, SIZE, TIME, Cycles, Size, Time

Amount = Annotated[Size, between(SIZE, 0, limits.MAPPING)]
Work = Annotated[Cycles, between(CYCLES, 0, 10**13)]


def _plain(name: str) -> str:
    if "/" in name or "#" in name:
        raise ValueError(f"'{name}' cannot be a component's name: it has a / or a #")
    return name


def short_action(action: str) -> str:
    """`android.intent.action.BOOT_COMPLETED` and `boot_completed` are one action."""
    return action.strip().upper().removeprefix("ANDROID.INTENT.ACTION.")


Name = Annotated[Text, AfterValidator(_plain)]
Action = Annotated[Text, AfterValidator(short_action)]


class Burst(Spec):
    """Work done again and again, on a thread of its own."""

    every: Annotated[Time, between(TIME, 10 * MS, DAY)] = Field(
        default=10 * SECOND, description="The pause between bursts."
    )
    cycles: Work = Field(default=300_000_000, description="CPU work in a burst.")
    garbage: Amount = Field(default=200 * KB, description="Short-lived objects made in a burst.")


class Service(Interface):
    """A service. The keys that it shares with a provider say how it answers calls."""

    foreground: bool = Field(
        default=False, description="Once started it shows a notification, for a better rank."
    )
    sticky: bool = Field(
        default=True, description="Once started it is restarted after a kill. On 1.6 all are."
    )
    at_boot: Annotated[Literal["start", "bind", "input_method"], ANY_CASE] | None = Field(
        default=None,
        description="What the system does with it at boot, if the app is the scenario's own or "
        "among the profile's `boot_apps`.",
    )
    create_cycles: Work = Field(default=10_000_000, description="onCreate, on the main thread.")
    start_cycles: Work = Field(default=2_000_000, description="onStartCommand, at each start.")
    start_time: Pause = Field(default=0, description="Time for which onStartCommand blocks.")
    java_heap: Amount = Field(default=0, description="Live objects while it exists.")
    native_heap: Amount = Field(default=0, description="malloc'd memory while it exists.")
    work: Burst | None = Field(default=None, description="What it does while it is started.")
    stops_after: Annotated[Time, between(TIME, 0, limits.DURATION)] | None = Field(
        default=None, description="It stops itself this long after its last start."
    )


class Provider(Interface):
    """A content provider. Its process publishes it as it starts."""


class Receiver(Spec):
    """What onReceive does, on the main thread."""

    cycles: Work = Field(default=5_000_000, description="CPU work.")
    time: Pause = Field(default=0, description="Time spent blocked, as on a disk or a network.")
    garbage: Amount = Field(default=16 * KB, description="Short-lived objects made.")
    starts: Text | None = Field(default=None, description="A service that it then starts.")
