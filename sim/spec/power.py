"""A profile's battery and currents, and an app's wake locks and alarms."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, PlainSerializer, WithJsonSchema, model_validator

from sim.spec import limits
from sim.spec.base import ANY_CASE, ONE_OR_MORE, KeyFault, Share, Spec, Text
from sim.spec.limits import between
from sim.spec.units import CYCLES, KB, MS, SECOND, SIZE, TIME, Cycles, Size, Time, Unit

# Microamperes and microampere-hours.
CURRENT = Unit("a current", "43mA", {"A": 10**6, "mA": 1000, "uA": 1}, {"\N{MICRO SIGN}a": 1})
CHARGE = Unit("a charge", "1150mAh", {"Ah": 10**6, "mAh": 1000, "uAh": 1}, {})

Current = Annotated[
    int,
    BeforeValidator(CURRENT.parse),
    between(CURRENT, 0, 10**8),
    PlainSerializer(CURRENT.format),
    CURRENT.schema(),
]
Charge = Annotated[
    int,
    BeforeValidator(CHARGE.parse),
    between(CHARGE, 10_000, 10**9),
    PlainSerializer(CHARGE.format),
    CHARGE.schema(),
]


def _timeout(value: object) -> int | None:
    if value is None or str(value).strip().lower() == "never":
        return None
    try:
        time = TIME.parse(value)
    except ValueError as error:
        raise ValueError(f"{error}, or `never`") from None
    if not MS <= time <= limits.DURATION:
        most = TIME.format(limits.DURATION)
        raise ValueError(f"{value} is outside the limits, 1ms to {most}; `never` is also allowed")
    return time


Timeout = Annotated[
    int | None,
    BeforeValidator(_timeout),
    PlainSerializer(lambda time: "never" if time is None else TIME.format(time)),
    WithJsonSchema({"type": "string", "examples": ["30s", "never"]}),
]
Level = Literal["partial", "dim", "bright"]
Hardware = Literal["audio", "gps", "radio"]
Moment = Literal[
    "bound", "created", "resumed", "paused", "stopped", "destroyed", "service_started",
    "service_stopped",
]  # fmt: skip
Devices = Annotated[tuple[Annotated[Hardware, ANY_CASE], ...], ONE_OR_MORE]


class Currents(Spec):
    """They add up, as in power_profile.xml. The defaults are CyanogenMod's for the G1."""

    suspended: Current = Field(default=1_700, description="Always drawn (`cpu.idle`).")
    radio_standby: Current = Field(
        default=3_000, description="Always drawn, with a good signal (`radio.on`)."
    )
    awake: Current = Field(
        default=43_000, description="While not suspended (`cpu.awake`; the G1's is from a comment)."
    )
    cpu: Current = Field(default=140_000, description="For each busy core (`cpu.active`).")
    screen_on: Current = Field(default=30_000, description="The screen, unlit (`screen.on`).")
    screen_full: Current = Field(
        default=114_000, description="The backlight at full brightness (`screen.full`)."
    )
    audio: Current = Field(default=70_000, description="Playing sound (`dsp.audio`).")
    gps: Current = Field(default=120_000, description="The GPS receiver (`gps.on`).")
    radio: Current = Field(default=230_000, description="Moving data (`radio.active`).")

    @property
    def standby(self) -> int:
        return self.suspended + self.radio_standby

    @model_validator(mode="after")
    def _drains(self) -> Self:
        if not self.standby:
            raise KeyFault("suspended", "it and radio_standby are both 0, so standby never ends")
        return self


class Power(Spec):
    battery: Charge = Field(default=1_150_000, description="Capacity; by default the G1's.")
    currents: Currents = Field(default_factory=Currents, description="What each part draws.")
    screen_timeout: Timeout = Field(
        default=60 * SECOND, description="From the last touch until the screen is off, or `never`."
    )
    brightness: Share = Field(default=0.4, description="Of the backlight; Android's default.")
    suspend_time: Annotated[Time, between(TIME, 0, 60 * SECOND)] = Field(
        default=300 * MS, description="Time awake for one suspend and its resume (assumed)."
    )


class WakeLock(Spec):
    tag: Text = Field(default="lock", description="Its name in reports.")
    level: Annotated[Level, ANY_CASE] = Field(
        default="partial", description="It keeps on the CPU alone, or also a dim or bright screen."
    )
    timeout: Timeout = Field(default=None, description="It lets go by itself after this long.")
    hardware: Devices = Field(default=(), description="What else is powered while it is held.")


class HeldLock(WakeLock):
    """A wake lock that an app takes at one moment of its life and lets go at another."""

    acquire: Annotated[Moment, ANY_CASE] = Field(default="resumed", description="When it is taken.")
    release: Annotated[Literal[Moment, "never"], ANY_CASE] = Field(
        default="paused", description="When it is let go. `never` is a leak."
    )

    @model_validator(mode="after")
    def _has_two_moments(self) -> Self:
        if self.acquire == self.release:
            raise KeyFault("release", f"is '{self.release}', and so is acquire; they must differ")
        return self


class Alarm(Spec):
    """An alarm, and what the app's receiver does when it goes off."""

    name: Text = Field(default="alarm", description="Setting one of the same name replaces it.")
    after: Annotated[Time, between(TIME, 0, limits.DURATION)] | None = Field(
        default=None, description="Until it first goes off; by default `every`."
    )
    every: Annotated[Time, between(TIME, SECOND, limits.DURATION)] | None = Field(
        default=None, description="Its period. Without one it goes off once."
    )
    wakeup: bool = Field(
        default=True, description="It ends suspend. Otherwise it waits for something else to."
    )
    exact: bool = Field(
        default=True, description="If not, a period in whole quarter hours is aligned with others."
    )
    cycles: Annotated[Cycles, between(CYCLES, 0, 10**13)] = Field(
        default=50_000_000, description="The receiver's CPU work."
    )
    garbage: Annotated[Size, between(SIZE, 0, limits.MAPPING)] = Field(
        default=50 * KB, description="Short-lived objects that the receiver makes."
    )
    wake_lock: WakeLock | None = Field(
        default=None, description="A lock that the receiver takes. Without a timeout it is a leak."
    )

    @model_validator(mode="after")
    def _has_a_time(self) -> Self:
        if self.after is None and self.every is None:
            raise ValueError("needs `after`, `every` or both")
        return self
