"""Files: one flat table of paths, and the kernel's control files under /proc, /sys and /dev.

Most files have only a size. A directory that nothing has made, but that has files in it, counts as
root's with mode 0755. Failures are OSErrors with Linux's errno. A method that takes `who` checks
that process's rights; without one it acts as root. Left out: mounts, links, the sticky and set-id
bits, capacity and the flash layout.
"""

from __future__ import annotations

import errno
import posixpath
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from sim.kernel.memory.objects import PageCache
from sim.spec.ids import ROOT
from sim.spec.units import PAGE, pages

PERSISTENT = ("/system/", "/data/", "/cache/", "/sdcard/")
READ, WRITE, SEARCH = 4, 2, 1

_MESSAGES = {  # the phone's, whatever the host's locale
    errno.EPERM: "Operation not permitted",
    errno.ENOENT: "No such file or directory",
    errno.EACCES: "Permission denied",
    errno.ENOTDIR: "Not a directory",
    errno.EISDIR: "Is a directory",
    errno.ENOTEMPTY: "Directory not empty",
}


class Credentials(Protocol):
    """A process has these."""

    uid: int
    gid: int
    groups: tuple[int, ...]


def in_group(who: Credentials, gid: int) -> bool:
    return gid == who.gid or gid in who.groups


@dataclass(eq=False)
class Inode:
    path: str
    size: int = 0
    uid: int = 0
    gid: int = 0
    mode: int = 0o644
    is_dir: bool = False
    content: bytes | None = None  # only where something reads it

    def permits(self, who: Credentials, wanted: int) -> bool:
        """generic_permission: the first class that `who` is in decides, alone."""
        if who.uid == ROOT:
            return not wanted & SEARCH or self.is_dir or bool(self.mode & 0o111)
        shift = 6 if who.uid == self.uid else 3 if in_group(who, self.gid) else 0
        return self.mode >> shift & wanted == wanted


Storage = dict[str, Inode]  # what a reboot keeps


class Control(NamedTuple):
    """A file that the kernel serves. `write` raises ValueError where Linux returns EINVAL."""

    read: Callable[[], str]
    write: Callable[[str], None] | None = None


def normal(path: str) -> str:
    """The one spelling of a path. A relative one starts at the root."""
    return posixpath.normpath("/" + path.lstrip("/"))


def failure(code: int, path: str) -> OSError:
    """Its `filename` is the file or directory that caused it."""
    return OSError(code, _MESSAGES[code], path)


class FileSystem:
    def __init__(self, storage: Storage) -> None:
        for path in [path for path in storage if not path.startswith(PERSISTENT)]:
            del storage[path]
        self.inodes = storage
        self.controls: dict[str, Control] = {}
        self.control_finders: list[Callable[[str], Control | None]] = []  # for families of paths
        self.caches: dict[Inode, PageCache] = {}  # with those of deleted files
        self.drop_pages: Callable[[PageCache, int], None] | None = None  # the memory manager's

    def ensure(self, path: str, size: int, mode: int = 0o644, uid: int = 0, gid: int = 0) -> Inode:
        """The file at `path`, made like this if it is missing."""
        if path not in self.inodes:
            self.inodes[path] = Inode(path, size, uid, gid, mode)
        return self.inodes[path]

    def mkdir(self, path: str, mode: int = 0o755, uid: int = 0, gid: int = 0) -> Inode:
        inode = self.inodes.setdefault(path, Inode(path, is_dir=True))
        inode.mode, inode.uid, inode.gid = mode, uid, gid
        return inode

    def stat(self, path: str, who: Credentials | None = None) -> Inode:
        """Walk to `path`, which takes the right to search each directory on the way."""
        path = normal(path)
        for ancestor in _ancestors(path):
            folder = self._inode(ancestor)
            if not folder.is_dir:
                raise failure(errno.ENOTDIR, ancestor)
            _require(folder, who, SEARCH)
        return self._inode(path)

    def open(self, path: str, who: Credentials | None, wanted: int = READ) -> Inode:
        """The file or directory, if `who` may READ or WRITE it."""
        inode = self.stat(path, who)
        if inode.is_dir and wanted & WRITE:
            raise failure(errno.EISDIR, inode.path)
        _require(inode, who, wanted)
        return inode

    def listdir(self, path: str, who: Credentials | None = None) -> list[Inode]:
        """What a directory holds, by name."""
        folder = self.stat(path, who)
        if not folder.is_dir:
            raise failure(errno.ENOTDIR, folder.path)
        _require(folder, who, READ)
        prefix = folder.path.rstrip("/") + "/"
        names = {below[len(prefix) :].partition("/")[0] for below in self._below(folder.path)}
        return [self._inode(prefix + name) for name in sorted(names)]

    def chmod(self, path: str, mode: int, who: Credentials | None = None) -> None:
        inode = self.stat(path, who)
        if who and who.uid not in (ROOT, inode.uid):
            raise failure(errno.EPERM, inode.path)
        self.inodes.setdefault(inode.path, inode).mode = mode & 0o7777

    def chown(
        self, path: str, uid: int | None, gid: int | None = None, who: Credentials | None = None
    ) -> None:
        """None leaves an id as it is. An owner may only choose among its own groups."""
        inode = self.stat(path, who)
        if who and who.uid != ROOT and (uid, gid) != (None, None):
            own_group = gid is None or gid == inode.gid or in_group(who, gid)
            if who.uid != inode.uid or uid not in (None, inode.uid) or not own_group:
                raise failure(errno.EPERM, inode.path)
        self.inodes.setdefault(inode.path, inode)
        inode.uid = inode.uid if uid is None else uid
        inode.gid = inode.gid if gid is None else gid

    def rewrite(
        self,
        path: str,
        size: int,
        content: bytes | None = None,
        mode: int = 0o644,
        who: Credentials | None = None,
    ) -> Inode:
        """Give a file new contents, none of them cached. `mode` is for one that has to be made.

        Whoever has the old contents mapped keeps them, as after a rename over the file.
        """
        path = normal(path)
        try:
            old = self.open(path, who, WRITE)
        except FileNotFoundError:
            if who:
                _require(self.stat(posixpath.dirname(path), who), who, WRITE | SEARCH)
            old = Inode(path, uid=who.uid if who else 0, gid=who.gid if who else 0, mode=mode)
        self._forget(old)
        new = self.inodes[path] = Inode(path, size, old.uid, old.gid, old.mode, content=content)
        return new

    def unlink(self, path: str, who: Credentials | None = None) -> None:
        """Delete a file or an empty directory. Pages that are mapped stay until reclaimed."""
        inode = self.stat(path, who)
        parent = self._inode(posixpath.dirname(inode.path))
        _require(parent, who, WRITE | SEARCH)
        if inode.is_dir and (inode.path == "/" or any(self._below(inode.path))):
            raise failure(errno.ENOTEMPTY, inode.path)
        self.inodes.setdefault(parent.path, parent)  # it outlives its last file
        self._forget(self.inodes.pop(inode.path))

    def remove_tree(self, path: str) -> None:
        """`rm -rf`, as root."""
        path = normal(path)
        for each in [path, *self._below(path)]:
            if each in self.inodes:
                self._forget(self.inodes.pop(each))

    def used(self, path: str = "/data") -> int:
        """Bytes that the files under a directory take, in whole pages."""
        return PAGE * sum(pages(self.inodes[below].size) for below in self._below(normal(path)))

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

    def _inode(self, path: str) -> Inode:
        if path in self.inodes:
            return self.inodes[path]
        if path == "/" or any(self._below(path)):
            return Inode(path, mode=0o755, is_dir=True)
        raise failure(errno.ENOENT, path)

    def _below(self, folder: str) -> Iterator[str]:
        prefix = folder.rstrip("/") + "/"
        return (path for path in self.inodes if path.startswith(prefix) and path != "/")

    def _forget(self, inode: Inode) -> None:
        if (cache := self.caches.get(inode)) and self.drop_pages:
            self.drop_pages(cache, cache.resident & ~cache.mapped())


def _require(inode: Inode, who: Credentials | None, wanted: int) -> None:
    if who and not inode.permits(who, wanted):
        raise failure(errno.EACCES, inode.path)


def _ancestors(path: str) -> list[str]:
    """The directories above a normal path, from the root down."""
    return [path[:end] or "/" for end, letter in enumerate(path[:-1]) if letter == "/"]
