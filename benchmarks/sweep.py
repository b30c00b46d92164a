"""What a second worker gains, and what a full store saves. It needs two idle cores."""

from collections.abc import Iterator
from tempfile import TemporaryDirectory

from benchmarks.harness import Figure, droidsim

# Many short runs: starting the workers must be a small part, and both must end together.
SWEEP = "sweep", "busy-hour", "--vary", "memory.ram=192MB,208MB", "--seeds", "36"


def figures() -> Iterator[Figure]:
    one = droidsim(*SWEEP, "--jobs", "1", repeats=1)
    yield Figure("sweep of 72 busy hours, one worker", one.floors, "floors")
    with TemporaryDirectory() as store:
        two = droidsim(*SWEEP, "--jobs", "2", "--store", store, repeats=1)
        again = droidsim(*SWEEP, "--store", store, repeats=1)
    yield Figure("two workers, speed-up", one.seconds / two.seconds, "times", at_least=1.7)
    yield Figure("the same sweep from its store", again.floors, "floors")
