"""Quantities with units. Inside the simulator: bytes, microseconds, hertz and CPU cycles."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Annotated

from pydantic import BeforeValidator, PlainSerializer, WithJsonSchema

from sim.errors import sketch

KB, MB, GB = 1 << 10, 1 << 20, 1 << 30
PAGE = 4 * KB
PAGE_KB = PAGE // KB
MS, SECOND = 1_000, 1_000_000
MINUTE, HOUR, DAY = 60 * SECOND, 3600 * SECOND, 86400 * SECOND

_QUANTITY = re.compile(r"\s*(\d{1,20}(?:\.\d{0,12})?|\.\d{1,12})\s*([^\d\s.,]*)\s*")


def pages(size: int) -> int:
    """How many pages hold `size` bytes."""
    return -(-size // PAGE)


@dataclass(frozen=True)
class Unit:
    noun: str
    example: str
    scales: Mapping[str, int]  # as printed, largest first
    aliases: Mapping[str, int]
    most: int = 10**16  # for any key; many have a lower limit of their own

    def parse(self, value: object) -> int:
        match = _QUANTITY.fullmatch(str(value))
        if not match:
            raise ValueError(f"{sketch(value)} is not {self.noun}; write it like {self.example}")
        number, unit = Fraction(match[1]), match[2].lower()
        known = {name.lower(): scale for name, scale in self.scales.items()} | dict(self.aliases)
        if unit in known:
            if (amount := round(number * known[unit])) > self.most:
                raise ValueError(f"'{value}' is outside the limits: over {self.format(self.most)}")
            return amount
        if not unit and not number:
            return 0
        fault = f"has the unknown unit '{match[2]}'" if unit else "needs a unit"
        names = ", ".join(name for name in reversed(list(self.scales)) if name)
        raise ValueError(f"'{value}' {fault} ({names}); write it like {self.example}")

    def format(self, value: int) -> str:
        """The shortest exact spelling."""
        fits = (f"{value // n}{name}" for name, n in self.scales.items() if value % n == 0)
        return next(fits) if value else "0"

    def schema(self) -> WithJsonSchema:
        text = {"type": "string", "pattern": r"^\s*[\d.]+\s*[^\d\s]*\s*$"}
        bare = {"type": "integer", "minimum": 0} if "" in self.scales else {"const": 0}
        return WithJsonSchema({"anyOf": [text, bare], "examples": [self.example]})


SIZE = Unit(
    "a size",
    "192MB",
    {"GB": GB, "MB": MB, "KB": KB, "B": 1},
    {"gib": GB, "g": GB, "mib": MB, "m": MB, "kib": KB, "k": KB, "byte": 1, "bytes": 1},
    1024 * GB,
)
TIME = Unit(
    "a time",
    "30s",
    {"d": DAY, "h": HOUR, "min": MINUTE, "s": SECOND, "ms": MS, "us": 1},
    {"day": DAY, "days": DAY, "hour": HOUR, "hours": HOUR, "minute": MINUTE, "minutes": MINUTE}
    | {"sec": SECOND, "second": SECOND, "seconds": SECOND, "\N{MICRO SIGN}s": 1},
    3660 * DAY,
)
CLOCK = Unit(
    "a clock rate", "528MHz", {"GHz": 10**9, "MHz": 10**6, "kHz": 10**3, "Hz": 1}, {}, 10**12
)
RATE = Unit(
    "a transfer rate",
    "5MB/s",
    {f"{name}/s": scale for name, scale in SIZE.scales.items()},
    {f"{name}/s": scale for name, scale in SIZE.aliases.items()},
    1024 * GB,
)
CYCLES = Unit("a number of cycles", "300M", {"G": 10**9, "M": 10**6, "k": 10**3, "": 1}, {})

Size = Annotated[int, BeforeValidator(SIZE.parse), PlainSerializer(SIZE.format), SIZE.schema()]
Time = Annotated[int, BeforeValidator(TIME.parse), PlainSerializer(TIME.format), TIME.schema()]
Clock = Annotated[int, BeforeValidator(CLOCK.parse), PlainSerializer(CLOCK.format), CLOCK.schema()]
Rate = Annotated[int, BeforeValidator(RATE.parse), PlainSerializer(RATE.format), RATE.schema()]
Cycles = Annotated[
    int, BeforeValidator(CYCLES.parse), PlainSerializer(CYCLES.format), CYCLES.schema()
]
