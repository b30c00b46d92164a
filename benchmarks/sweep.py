"""What a second worker gains, and what a full store saves. It needs two idle cores."""

from collections.abc import Iterator
from tempfile import TemporaryDirectory

from benchmarks.harness import Figure, droidsim

SWEEP = "sweep", "day", "--vary", "memory.ram=192MB,208MB", "--seeds", "8"


def figures() -> Iterator[Figure]:
    one = droidsim(*SWEEP, "--jobs", "1", repeats=2)
    two = droidsim(*SWEEP, "--jobs", "2", repeats=2)
    yield Figure("sweep of 16 days, one worker", one.floors, "floors")
    yield Figure("two workers, speed-up", one.seconds / two.seconds, "times", at_least=1.7)
    with TemporaryDirectory() as store:
        again = droidsim(*SWEEP, "--store", store, repeats=2)  # the second is the quicker
    yield Figure("the same sweep from its store", again.floors, "floors")
