"""A phone with a shell on it."""

from pathlib import Path
from typing import NamedTuple

import sim
from sim.scenario.jobs import advance
from sim.shell.interpreter import Shell
from sim.shell.streams import Io, Job, Pipe, Tap

APK = Path(__file__).parent.parent / "dex" / "fixtures" / "notes.apk"
MINFREE = "/sys/module/lowmemorykiller/parameters/minfree"
PROFILES = {"1.6": "g1", "2.2": "wildfire", "2.3": "nexus-one", "4.4": "kitkat-512mb"}


class Said(NamedTuple):
    status: int
    out: str
    err: str


class Handset:
    def __init__(self, profile="g1", boot=True, **options):
        self.device = sim.Device(profile, **options)
        if boot:
            self.device.boot()
        self.phone = self.device._session.phone
        self.shell = Shell(self.phone)

    def run(self, line, stdin=b""):
        out, err = bytearray(), bytearray()
        job = Job(self.shell.run(line, Io(Pipe(stdin, True), Tap(out.extend), Tap(err.extend))))
        advance(self.phone, [job], None, bool)
        assert job.status is not None, f"`{line}` is waiting for nothing"
        return Said(job.status, out.decode(errors="replace"), err.decode(errors="replace"))

    def __call__(self, line, stdin=b""):
        said = self.run(line, stdin)
        assert (said.status, said.err) == (0, ""), said
        return said.out
