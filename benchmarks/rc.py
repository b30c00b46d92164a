"""Checking an rc file takes time in proportion to its size, whatever is in it."""

import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.harness import REPEATS, Figure
from sim.init.verifier import Sources, verify

SHAPES = {
    "sections": "service s{0} /bin/s\n    user system\non property:p={0}\n    start s{0}\n",
    "mistakes": "on e{0}\n    frob{0} x\n    start t{0}\n",
    "one long line": 'w{0} "a b" \\\n',
}


def _seconds(path: Path, unit: str, count: int) -> float:
    path.write_text("".join(unit.format(n) for n in range(count)))
    times = []
    for _ in range(REPEATS):
        started = time.process_time()
        verify(Sources([path], None, {}), "4.4")
        times.append(time.process_time() - started)
    return min(times)


def figures() -> Iterator[Figure]:
    with TemporaryDirectory() as folder:
        path = Path(folder) / "init.rc"
        for name, unit in SHAPES.items():
            ratio = _seconds(path, unit, 20_000) / _seconds(path, unit, 2_000)
            yield Figure(f"rc, ten times the input: {name}", ratio, "times", at_most=15)
