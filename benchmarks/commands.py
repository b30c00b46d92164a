"""The main job, and `--help`, as whole processes."""

from collections.abc import Iterator

from benchmarks.harness import Figure, droidsim


def figures() -> Iterator[Figure]:
    run = droidsim("run", "app-switching")
    yield Figure("run app-switching", run.floors, "floors", at_most=1.5)
    yield Figure("run app-switching, peak memory", run.megabytes, "MB", at_most=150)
    yield Figure("--help", droidsim("--help").floors, "floors", at_most=0.25)
