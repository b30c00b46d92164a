"""Bounds on input, all far above real use, so that a mistake is refused instead of simulated."""

from pydantic import AfterValidator

from sim.spec.units import DAY, GB, MB, Unit

YAML_BYTES = 1 * MB
YAML_DEPTH = 32
YAML_VALUES = 50_000  # after aliases are expanded
PYTHON_VALUES = 1_000_000  # in what a caller gives instead of a file
EXTENDS_DEPTH = 16
APPS = 1_000  # in one scenario
RAM = 16 * GB
MAPPING = 2 * GB  # a 32-bit process has 3 GB of addresses in all
STEPS = 1_000_000  # after repeats are unrolled
SNAPSHOTS = 1_000  # likewise
DURATION = 366 * DAY


def between(unit: Unit, least: int, most: int) -> AfterValidator:
    """A bound whose message speaks the user's units."""

    def check(value: int) -> int:
        if not least <= value <= most:
            span = f"{unit.format(least)} to {unit.format(most)}"
            raise ValueError(f"{unit.format(value)} is outside the limits, {span}")
        return value

    return AfterValidator(check)
