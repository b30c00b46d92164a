"""The phone's files as the shell and adb see them. No path here ever names a file of the host.

Most of the phone's files have only a size, and cannot be read. Writing is confined to the scratch
folders and the kernel's control files. Left out: times, links, and the page cache's part.
"""

import errno
import posixpath

from sim.dalvik import dalvik_cache
from sim.dalvik.class_path import CACHE
from sim.device import Phone
from sim.kernel.fs import Control, Inode, failure, normal
from sim.shell import procfs
from sim.shell.streams import decoded, encoded
from sim.spec.units import MB

SCRATCH = ("/data/local/", "/sdcard/", "/cache/")
FOLDERS = ("/", "/cache", "/data", "/data/local", "/data/local/tmp", "/sdcard", "/system")
LARGEST_FILE, ALL_FILES = 128 * MB, 256 * MB
MOST_FILES = 5000
LONGEST_PATH = 512
_NULL = "/dev/null"


class Files:
    def __init__(self, phone: Phone) -> None:
        self.phone = phone

    @staticmethod
    def resolve(folder: str, name: str) -> str:
        if len(path := normal(posixpath.join(folder, name))) > LONGEST_PATH:
            raise OSError(errno.ENAMETOOLONG, "File name too long", path[:40] + "...")
        if "\0" in path:
            raise OSError(errno.EINVAL, "Invalid argument", path)
        return path

    def stat(self, path: str) -> Inode:
        if control := self._control(path):
            return Inode(path, mode=0o644 if control.write else 0o444)
        if inode := self.phone.storage.get(path):
            return inode
        if path in FOLDERS or self._below(path):
            return Inode(path, mode=0o755, is_dir=True)
        raise failure(errno.ENOENT, path)

    def find(self, path: str) -> Inode | None:
        try:
            return self.stat(path)
        except OSError:
            return None

    def is_folder(self, path: str) -> bool:
        inode = self.find(path)
        return bool(inode and inode.is_dir)

    def names(self, path: str) -> list[str]:
        if not self.stat(path).is_dir:
            raise failure(errno.ENOTDIR, path)
        return sorted({below.partition("/")[0] for below in self._below(path)})

    def read(self, path: str) -> bytes:
        if control := self._control(path):
            text = control.read()
            return encoded(text if not text or text.endswith(("\n", "\0")) else text + "\n")
        inode = self.stat(path)
        if inode.is_dir:
            raise failure(errno.EISDIR, path)
        if inode.content is None and inode.size:
            raise OSError(errno.ENODATA, "The simulator keeps only this file's size", path)
        return inode.content or b""

    def check_writable(self, path: str, parents: bool = False) -> None:
        """With `parents`, the folders above it need not exist yet."""
        if control := self._control(path):
            if not control.write:
                raise failure(errno.EACCES, path)
            return
        if self.is_folder(path):
            raise failure(errno.EISDIR, path)
        self._check_place(path, parents)

    def write(self, path: str, data: bytes, append: bool = False, parents: bool = False) -> None:
        self.check_writable(path, parents)
        if (control := self._control(path)) and control.write:
            try:
                if data:
                    control.write(decoded(data[:4096]).strip())
            except ValueError:
                raise OSError(errno.EINVAL, "Invalid argument", path) from None
            return
        old = self.phone.storage.get(path)
        data = self.read(path) + data if old and append else data
        if len(data) > LARGEST_FILE:
            raise OSError(errno.EFBIG, "File too large", path)
        if len(data) > self.room(path):
            raise _full(path)
        self.make_folder(posixpath.dirname(path), parents=True)
        self.phone.kernel.fs.rewrite(path, len(data), data)

    def room(self, path: str) -> int:
        """The largest that this file could be now."""
        storage = self.phone.storage
        held = sum(len(inode.content or b"") for name, inode in storage.items() if name != path)
        room = ALL_FILES - held
        if path.startswith("/data/"):
            own = storage[path].size if path in storage else 0
            room = min(room, dalvik_cache.free_space(self.phone.kernel) + own)
        return max(0, room)

    def make_folder(self, path: str, parents: bool = False) -> None:
        if inode := self.find(path):
            if not (parents and inode.is_dir):
                raise OSError(errno.EEXIST, "File exists", path)
            return
        self._check_place(path, parents)
        while not self.find(path):
            self.phone.kernel.fs.mkdir(path)
            path = posixpath.dirname(path)

    def remove(self, path: str, tree: bool = False) -> None:
        if self.stat(path).is_dir and not tree:
            raise failure(errno.EISDIR, path)
        if path in FOLDERS or not path.startswith((*SCRATCH, f"{CACHE}/")):
            raise _read_only(path)
        self.phone.kernel.fs.remove_tree(path)

    def chmod(self, path: str, mode: int) -> None:
        inode = self.stat(path)
        if not path.startswith(SCRATCH):
            raise _read_only(path)
        self.phone.storage.setdefault(path, inode).mode = mode & 0o777

    def _check_place(self, path: str, parents: bool) -> None:
        folder = posixpath.dirname(path)
        while not (above := self.find(folder)):
            if not parents:
                raise failure(errno.ENOENT, path)
            folder = posixpath.dirname(folder)
        if not above.is_dir:
            raise failure(errno.ENOTDIR, path)
        if procfs.serves(folder):
            raise failure(errno.ENOENT, path)
        if not path.startswith(SCRATCH):
            raise _read_only(path)
        if len(self.phone.storage) >= MOST_FILES and path not in self.phone.storage:
            raise _full(path)

    def _control(self, path: str) -> Control | None:
        if path == _NULL:
            return Control(str, lambda _: None)
        return procfs.table(self.phone).get(path) if procfs.serves(path) else None

    def _below(self, folder: str) -> list[str]:
        prefix = folder.rstrip("/") + "/"
        served = procfs.table(self.phone) if folder == "/" or procfs.serves(folder) else {}
        paths = (*FOLDERS[1:], _NULL, *served, *self.phone.storage)
        return [path[len(prefix) :] for path in paths if path.startswith(prefix) and path != "/"]


def _read_only(path: str) -> OSError:
    folders = ", ".join(folder.rstrip("/") for folder in SCRATCH)
    return OSError(errno.EROFS, f"Read-only file system (writable: {folders})", path)


def _full(path: str) -> OSError:
    return OSError(errno.ENOSPC, "No space left on device", path)
