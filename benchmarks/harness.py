"""The yardstick, and how a whole process is measured."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from typing import NamedTuple

import simpy

REPEATS = 3  # the best is kept, since noise only ever adds time


class Figure(NamedTuple):
    name: str
    value: float
    unit: str
    at_most: float | None = None
    at_least: float | None = None

    @property
    def met(self) -> bool:
        too_high = self.at_most is not None and self.value > self.at_most
        return not too_high and (self.at_least is None or self.value >= self.at_least)


class Cost(NamedTuple):
    seconds: float
    floors: float
    megabytes: float


def floor() -> float:
    """Seconds for one million bare SimPy timeouts across 30 processes."""

    def ticker(env: simpy.Environment, count: int) -> Iterator[simpy.Event]:
        for _ in range(count):
            yield env.timeout(1)

    env = simpy.Environment()
    for n in range(30):
        env.process(ticker(env, (1_000_000 + n) // 30))
    started = time.perf_counter()
    env.run()
    return time.perf_counter() - started


def process(*arguments: str, repeats: int = REPEATS) -> Cost:
    """Time and peak memory of `python ARGUMENTS`, with a floor measured before each run."""
    # An installed package has its bytecode compiled, and the first run here does the same.
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    floors, times, peaks = [], [], []
    for _ in range(repeats):
        floors.append(floor())
        started = time.perf_counter()
        command = [sys.executable, *arguments]
        child = subprocess.Popen(command, stdout=subprocess.DEVNULL, env=environment)
        _, status, usage = os.wait4(child.pid, 0)
        times.append(time.perf_counter() - started)
        child.returncode = os.waitstatus_to_exitcode(status)
        if child.returncode:
            raise subprocess.CalledProcessError(child.returncode, arguments)
        peaks.append(usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))
    return Cost(min(times), min(times) / min(floors), max(peaks))


def droidsim(*arguments: str, repeats: int = REPEATS) -> Cost:
    return process("-m", "sim", *arguments, repeats=repeats)
