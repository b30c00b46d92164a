"""/data/dalvik-cache: whether an optimised file can be trusted (vm/analysis/DexPrepare.c).

A file's header records the archive that it was made from and each boot file that it was
optimised against. It is blank until everything else has been written. The simulated file holds
only that header, as text; `sim.dex` writes real ones.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple
from zlib import crc32

from sim.dalvik import class_path
from sim.dalvik.class_path import Dex
from sim.kernel.fs import FileSystem
from sim.kernel.kernel import Kernel
from sim.results.dalvik import Need
from sim.spec.ids import ROOT, SYSTEM
from sim.spec.image import Code
from sim.spec.profile import Profile

BLANK = b"\xff" * 40
# The package manager writes it at the end of its first scan. From then on the phone has a past.
PACKAGES = "/data/system/packages.xml"


class Job(NamedTuple):
    """One run of dexopt or dex2oat. The first output has the header."""

    inputs: tuple[Dex, ...]
    outputs: tuple[Code, ...]
    depends_on: tuple[Code, ...]  # optimised boot files
    bootstrap: bool = False

    @property
    def source(self) -> str:
        return self.inputs[0].source if len(self.inputs) == 1 else class_path.BOOT_OAT

    @property
    def path(self) -> str:
        return self.outputs[0].path


class Stale(NamedTuple):
    why: Need
    line: str = ""  # for the log


def boot_jobs(profile: Profile) -> list[Job]:
    """In order: each boot archive depends on those before it."""
    path, files = class_path.boot_class_path(profile), class_path.boot_files(profile)
    if profile.dalvik.runtime == "art":
        return [Job(path, files, (), True)]
    return [Job((path[n],), (file,), files[:n], True) for n, file in enumerate(files)]


def job_for(profile: Profile, dex: Dex) -> Job:
    """For an archive that is not on the boot class path."""
    return Job((dex,), (class_path.output(profile, dex),), class_path.boot_files(profile))


def header(kernel: Kernel, job: Job) -> bytes:
    fs, profile = kernel.fs, kernel.profile
    lines = [
        f"{profile.dalvik.runtime} {profile.android}",
        "".join([_stamp(fs, dex.source) for dex in job.inputs]),
        *[f"{_signature(fs, file.path)} {file.path}" for file in job.depends_on],
    ]
    return "\n".join(lines).encode()


def check(kernel: Kernel, job: Job) -> Stale | None:
    """Why the job has to be run, if it has."""
    inodes = kernel.fs.inodes
    if any(file.path not in inodes for file in job.outputs):
        return Stale("missing")
    content, wanted = inodes[job.path].content or b"", header(kernel, job)
    if content == wanted:
        return None
    found, expected = (text.decode(errors="replace").split("\n") for text in (content, wanted))
    if len(found) < 2:
        return Stale("incomplete", f"DexOpt: incorrect opt magic number (0x{content[:4].hex(' ')})")
    if found[0] != expected[0]:
        return Stale("runtime", "DexOpt: stale opt version")
    if found[1] != expected[1]:
        crcs = f"{found[1][:8]} vs {expected[1][:8]}"
        return Stale("source", f"DexOpt: source file CRC mismatch ({crcs})")
    for file, line in zip(job.depends_on, expected[2:], strict=True):
        if line not in found:
            return Stale("dependency", f"DexOpt: mismatch dep signature for '{file.path}'")
    return Stale("dependency", "DexOpt: Some deps went away")


def provide(kernel: Kernel, job: Job, gid: int) -> None:
    """What the build or an earlier boot has left for an archive of the system image."""
    fs, settings = kernel.fs, kernel.profile.dalvik
    for dex in job.inputs:
        fs.ensure(dex.source, dex.archive_size(kernel.profile))
    booted_before = not settings.first_boot and PACKAGES not in fs.inodes
    if (settings.prebuilt or booted_before) and check(kernel, job):
        for file in job.outputs:
            inode = fs.rewrite(file.path, file.size, header(kernel, job))
            if not settings.prebuilt:
                inode.uid, inode.gid = ROOT if job.bootstrap else SYSTEM, gid


def free_space(kernel: Kernel) -> int:
    return max(0, kernel.profile.flash.data - kernel.fs.used("/data"))


def _stamp(fs: FileSystem, path: str) -> str:
    inode = fs.inodes.get(path)
    return _checksum(inode.size, inode.content or b"") if inode else "missing"


def _signature(fs: FileSystem, path: str) -> str:
    """That of the DEX inside an optimised file, which optimising it again does not change."""
    inode = fs.inodes.get(path)
    lines = (inode.content or b"").split(b"\n", 2) if inode else []
    return lines[1].decode(errors="replace") if len(lines) > 1 else "missing"


@lru_cache(maxsize=256)
def _checksum(size: int, content: bytes) -> str:
    return f"{crc32(content, size & 0xFFFFFFFF):08x}"
