"""Files: one flat table of paths, and the kernel's control files under /proc, /sys and /dev.

Most files have only a size. Left out: mounts, links, capacity and the flash layout.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from sim.kernel.memory.objects import PageCache
from sim.spec.units import pages

PERSISTENT = ("/system/", "/data/", "/cache/", "/sdcard/")


@dataclass(eq=False)
class Inode:
    path: str
    size: int = 0
    uid: int = 0
    gid: int = 0
    mode: int = 0o644
    is_dir: bool = False
    content: bytes | None = None  # only where something reads it


Storage = dict[str, Inode]  # what a reboot keeps


class Control(NamedTuple):
    """A file that the kernel serves. `write` raises ValueError where Linux returns EINVAL."""

    read: Callable[[], str]
    write: Callable[[str], None] | None = None


class FileSystem:
    def __init__(self, storage: Storage) -> None:
        for path in [path for path in storage if not path.startswith(PERSISTENT)]:
            del storage[path]
        self.inodes = storage
        self.controls: dict[str, Control] = {}
        self.control_finders: list[Callable[[str], Control | None]] = []  # for families of paths
        self.caches: dict[Inode, PageCache] = {}

    def ensure(self, path: str, size: int) -> Inode:
        """The file at `path`, made at `size` if it is missing."""
        if path not in self.inodes:
            self.inodes[path] = Inode(path, size)
        return self.inodes[path]

    def mkdir(self, path: str, mode: int = 0o755, uid: int = 0, gid: int = 0) -> Inode:
        inode = self.inodes.setdefault(path, Inode(path, is_dir=True))
        inode.mode, inode.uid, inode.gid = mode, uid, gid
        return inode

    def cache(self, inode: Inode) -> PageCache:
        if inode not in self.caches:
            self.caches[inode] = PageCache(inode.path, pages(inode.size))
        return self.caches[inode]

    def control(self, path: str) -> Control | None:
        found = self.controls.get(path)
        return found or next(filter(None, (find(path) for find in self.control_finders)), None)

    def write_control(self, path: str, text: str) -> bool:
        """False if the model has no such writable file."""
        control = self.control(path)
        if control is None or control.write is None:
            return False
        control.write(text)
        return True
