"""A day of use, on a small and a large phone, and how the cost grows over ten days."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.harness import Figure, droidsim


def figures() -> Iterator[Figure]:
    day = droidsim("run", "day", "--profile", "g1")
    yield Figure("day on g1", day.floors, "floors", at_most=4)
    yield Figure("day on g1, peak memory", day.megabytes, "MB", at_most=200)
    kitkat = droidsim("run", "day", "--profile", "kitkat-512mb")
    yield Figure("day on kitkat-512mb", kitkat.floors, "floors", at_most=8)
    yield Figure("day on kitkat-512mb, peak memory", kitkat.megabytes, "MB", at_most=400)
    with TemporaryDirectory() as folder:
        scenario = Path(folder, "ten-days.yaml")
        scenario.write_text("{extends: day, steps: [boot, use: 10d]}")
        ten = droidsim("run", str(scenario), "--profile", "g1", repeats=2)
    yield Figure("ten days over one, time", ten.floors / day.floors, "times", at_most=11)
    yield Figure("ten days over one, memory", ten.megabytes / day.megabytes, "times", at_most=2)
