"""An app: its files and the work that it does. It holds no launch time and no footprint."""

from typing import Annotated, Literal

from pydantic import Field

from sim.spec import limits
from sim.spec.base import ANY_CASE, ONE_OR_MORE, Share, Spec, Text
from sim.spec.limits import between
from sim.spec.permissions import Permission
from sim.spec.power import Alarm, HeldLock
from sim.spec.shared_memory import Purgeable
from sim.spec.units import CYCLES, DAY, KB, MS, SECOND, SIZE, TIME, Cycles, Size, Time

Amount = Annotated[Size, between(SIZE, 0, limits.MAPPING)]
FileSize = Annotated[Size, between(SIZE, 1, limits.MAPPING // 8)]
Work = Annotated[Cycles, between(CYCLES, 0, 10**13)]


class Foreground(Spec):
    """What the app does again and again while it is on screen."""

    every: Annotated[Time, between(TIME, 10 * MS, DAY)] = Field(
        default=10 * SECOND, description="The pause between bursts."
    )
    cycles: Work = Field(default=300_000_000, description="CPU work in a burst.")
    garbage: Amount = Field(default=200 * KB, description="Short-lived objects made in a burst.")


class App(Spec):
    description: str = Field(default="", description="One line for `droidsim list`.")
    package: Text = Field(description="Its package name.")
    process: Text | None = Field(
        default=None, description="Its process's name; by default the package's."
    )
    activity: Text = Field(default=".Main", description="Its main activity, as the log names it.")
    user: Annotated[Literal["app", "system", "radio"], ANY_CASE] = Field(
        default="app", description="`app` is a uid of its own."
    )
    home: bool = Field(default=False, description="It is the home screen.")
    persistent: bool = Field(
        default=False, description="It starts at boot and restarts when it dies."
    )
    apk_size: FileSize = Field(default=300 * KB, description="Size of the APK.")
    dex_size: FileSize = Field(default=250 * KB, description="Size of the optimised DEX.")
    libraries: dict[Text, FileSize] = Field(
        default={}, description="Native libraries that it uses, by path, with their sizes."
    )
    code_use: Share = Field(default=0.5, description="The share of those three that it touches.")
    data_size: Amount = Field(default=64 * KB, description="Its database, read when it starts.")
    classes: int = Field(
        default=250, ge=0, le=100_000, description="Classes loaded beyond the zygote's."
    )
    java_heap: Amount = Field(default=500 * KB, description="Live objects once it is displayed.")
    native_heap: Amount = Field(
        default=1500 * KB, description="malloc'd memory once it is displayed."
    )
    process_share: Share = Field(
        default=0.3, description="The share of classes and heaps that it needs without an activity."
    )
    start_cycles: Work = Field(default=60_000_000, description="Application.onCreate.")
    create_cycles: Work = Field(default=250_000_000, description="Creating the activity.")
    resume_cycles: Work = Field(default=30_000_000, description="Bringing it back to the front.")
    launch_garbage: Amount = Field(
        default=400 * KB, description="Short-lived objects made at creation."
    )
    launch_calls: int = Field(
        default=8, ge=0, le=10_000, description="Calls to system services then."
    )
    foreground: Foreground = Field(default_factory=Foreground)
    permissions: Annotated[tuple[Permission, ...], ONE_OR_MORE] = Field(
        default=(), description="What its manifest asks for, such as `INTERNET`."
    )
    wake_locks: tuple[HeldLock, ...] = Field(
        default=(), description="Wake locks that it holds. They need WAKE_LOCK."
    )
    alarms: tuple[Alarm, ...] = Field(
        default=(), description="Alarms that it sets when it first runs."
    )
    purgeable: Purgeable | None = Field(
        default=None, description="A cache that the kernel may purge."
    )

    @property
    def process_name(self) -> str:
        return self.process or self.package
