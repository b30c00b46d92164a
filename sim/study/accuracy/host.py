"""Runs random fork, touch and exit programs in real processes and in the simulator, and compares.

A current kernel differs from a phone's in two ways, which the programs avoid: it maps 16 file
pages at a fault, so they read files in aligned 64 KB chunks, and it has a shared zero page, so
they only write anonymous memory.
"""

import json
import mmap
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path
from random import Random
from typing import Any

import psutil

from sim.errors import InputError
from sim.results.accuracy import HostCheck
from sim.scenario.runner import run
from sim.spec.units import KB, PAGE
from sim.study.accuracy import host_worker

Step = dict[str, Any]  # as in a scenario, but with sizes in bytes
Figures = dict[tuple[str, str], tuple[int, ...]]  # FIELDS in kB, by process and region

FIELDS = ("rss", "pss", "shared_clean", "shared_dirty", "private_clean", "private_dirty")
CHUNK, REGION = 64 * KB, 512 * KB
MOST_PROCESSES, STEPS = 7, 40


def check(programs: int = 20) -> HostCheck:
    if reason := unsupported():
        raise InputError.at("--host", reason)
    mappings, differences = 0, []
    for seed in range(programs):
        steps = list(random_program(Random(seed)))
        real, simulated = on_host(steps), in_simulator(steps)
        mappings += len(real)
        differences += [
            f"program {seed}, {' '.join(key)}: host {real.get(key)}, simulated {simulated.get(key)}"
            for key in real | simulated
            if not _agree(real.get(key), simulated.get(key))
        ]
    return HostCheck(programs=programs, mappings=mappings, differences=tuple(differences))


def unsupported() -> str | None:
    if sys.platform != "linux" or mmap.PAGESIZE != PAGE:
        return "this check needs Linux with 4 KB pages"
    return None if _disk_folder() else "this check needs a temporary folder on a disk; set TMPDIR"


def random_program(rng: Random) -> Iterator[Step]:
    yield {"spawn": {"name": "p0"}}
    regions: dict[str, list[str]] = {"p0": []}
    born = 1
    for number in range(STEPS):
        process, dice = rng.choice(list(regions)), rng.random()
        if dice < 0.1 or len(regions[process]) < 2:
            file = rng.choice([None, None, "a", "b"])
            regions[process].append(name := f"{file or 'anon'}{number}")
            source = {"file": f"/data/{file}"} if file else {}
            yield {"mmap": {"process": process, "name": name, "size": REGION, **source}}
        elif dice < 0.25 and born < MOST_PROCESSES:
            regions[child := f"p{born}"], born = list(regions[process]), born + 1
            yield {"fork": {"parent": process, "child": child}}
        elif dice < 0.3 and len(regions) > 1:
            del regions[process]
            yield {"kill": {"process": process}}
        else:
            yield _random_touch(rng, process, rng.choice(regions[process]))


def _random_touch(rng: Random, process: str, region: str) -> Step:
    write = region.startswith("anon") or rng.random() < 0.25
    unit = PAGE if write else CHUNK
    first, end = sorted(rng.sample(range(0, REGION + 1, unit), 2))
    where = {"process": process, "region": region}
    return {"touch": where | {"offset": first, "size": end - first, "write": write}}


def in_simulator(steps: list[Step]) -> Figures:
    with_units = [
        {verb: {key: f"{v}B" if key in ("size", "offset") else v for key, v in values.items()}}
        for step in steps
        for verb, values in step.items()
    ]
    return {
        (process.name, region.name): tuple(getattr(region, f"{field}_kb") for field in FIELDS)
        for process in run({"steps": with_units}).snapshots[-1].processes
        for region in process.regions
    }


def on_host(steps: list[Step]) -> Figures:
    scratch = tempfile.TemporaryDirectory(dir=_disk_folder())
    with scratch as folder, closing(_Family(Path(folder))) as family:
        for step in steps:
            for verb, values in step.items():
                getattr(family, verb)(**values)
        return family.figures()


class _Family:
    """The real processes of one program. Its methods are the steps."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        pipes = [os.pipe() for _ in range(MOST_PROCESSES)]
        answers, theirs = os.pipe()
        given = [theirs, *(read for read, _ in pipes)]
        command = [sys.executable, "-I", "-S", host_worker.__file__, *map(str, given)]
        self.first = subprocess.Popen(command, pass_fds=given)
        for descriptor in given:
            os.close(descriptor)
        self.answers = os.fdopen(answers)
        self.pipes = {f"p{number}": write for number, (_, write) in enumerate(pipes)}
        self.processes: dict[str, psutil.Process] = {}
        self.starts: dict[str, dict[str, int]] = {}

    def spawn(self, name: str) -> None:
        self.processes[name], self.starts[name] = psutil.Process(self.first.pid), {}

    def mmap(self, process: str, name: str, size: int, file: str | None = None) -> None:
        path = file and str(_clean_file(self.folder / Path(file).name, size))
        self.starts[process][name] = self._ask(process, "mmap", size, path)

    def touch(self, process: str, region: str, offset: int, size: int, write: bool) -> None:
        self._ask(process, "touch", self.starts[process][region] + offset, size, write)

    def fork(self, parent: str, child: str) -> None:
        self.processes[child] = psutil.Process(self._ask(parent, "fork", int(child[1:])))
        self.starts[child] = dict(self.starts[parent])

    def kill(self, process: str) -> None:
        os.close(self.pipes.pop(process))
        leaving = self.processes.pop(process)
        with suppress(psutil.NoSuchProcess):
            while leaving.status() != psutil.STATUS_ZOMBIE:  # by then its pages are released
                time.sleep(0.001)

    def figures(self) -> Figures:
        found = {}
        for name, process in self.processes.items():
            maps: list[Any] = process.memory_maps(grouped=False)
            by_start = {int(each.addr.split("-")[0], 16): each for each in maps}
            for region, start in self.starts[name].items():
                found[name, region] = tuple(getattr(by_start[start], f) // KB for f in FIELDS)
        return found

    def close(self) -> None:
        for pipe in self.pipes.values():
            os.close(pipe)
        self.answers.close()
        self.first.wait()

    def _ask(self, process: str, *command: object) -> int:
        os.write(self.pipes[process], json.dumps(command).encode())
        return int(self.answers.readline())


def _clean_file(path: Path, size: int) -> Path:
    """Written a page at a time, so that it gets no large folios, and synced, so it is not dirty."""
    if not path.exists():
        with path.open("wb", buffering=0) as file:
            for _ in range(size // PAGE):
                file.write(b"x" * PAGE)
            os.fsync(file.fileno())
    return path


def _disk_folder() -> str | None:
    """Pages of a tmpfs are always dirty, so the files must lie elsewhere."""
    mounts = sorted(psutil.disk_partitions(all=True), key=lambda mount: -len(mount.mountpoint))
    for folder in tempfile.gettempdir(), "/var/tmp":
        kinds = (m.fstype for m in mounts if Path(folder).resolve().is_relative_to(m.mountpoint))
        if next(kinds, "") not in ("tmpfs", "ramfs") and os.access(folder, os.W_OK):
            return folder
    return None


def _agree(real: tuple[int, ...] | None, simulated: tuple[int, ...] | None) -> bool:
    """Exactly, but for PSS, which the two round differently by at most 1 kB."""
    if real is None or simulated is None:
        return False
    pairs = zip(FIELDS, real, simulated, strict=True)
    return all(abs(one - other) <= (field == "pss") for field, one, other in pairs)
