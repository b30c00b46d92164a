"""The `sync:` service behind push, pull and install (adb/SYNC.TXT), on the phone's files alone."""

import posixpath
import stat
import struct

from sim.adb.pace import Pacer
from sim.adb.wire import Stream
from sim.kernel.fs import Inode
from sim.shell import procfs
from sim.shell.files import LARGEST_FILE, Files
from sim.shell.streams import Abort, Capture, decoded, encoded
from sim.spec.shell import EPOCH
from sim.spec.units import KB

CHUNK, LONGEST_REQUEST = 64 * KB, 1024
_WORD = struct.Struct("<4sI")


class Refusal(Exception):
    """Sent as FAIL, after which the stream is closed, as adbd does."""


class SyncService:
    def __init__(self, pacer: Pacer, stream: Stream) -> None:
        self.stream, self.quota, self.files = stream, pacer.quota, Files(pacer.phone)

    async def serve(self) -> None:
        verbs = {b"STAT": self._stat, b"LIST": self._list, b"RECV": self._pull, b"SEND": self._push}
        try:
            while (request := await self._word())[0] != b"QUIT":
                verb, size = request
                if verb not in verbs or size > LONGEST_REQUEST:
                    raise Refusal("unknown request" if verb not in verbs else "path too long")
                await verbs[verb](decoded(await self.stream.read_exactly(size)))
        except (Refusal, Abort) as refusal:
            message = encoded(str(refusal))
            await self.stream.write(_WORD.pack(b"FAIL", len(message)) + message)

    async def _word(self) -> tuple[bytes, int]:
        verb, size = _WORD.unpack(await self.stream.read_exactly(_WORD.size))
        return verb, size

    async def _stat(self, name: str) -> None:
        await self.stream.write(b"STAT" + _figures(self._find(name)))

    async def _list(self, name: str) -> None:
        folder, entries = self._find(name), []
        for child in self.files.names(folder.path) if folder and folder.is_dir else ():
            inode, text = self._find(posixpath.join(name, child)), encoded(child)
            entries.append(b"DENT" + _figures(inode) + struct.pack("<I", len(text)) + text)
        await self.stream.write(b"".join(entries) + b"DONE" + bytes(16))

    async def _pull(self, name: str) -> None:
        try:
            data = self.files.read(self.files.resolve("/", name))
        except OSError as error:
            raise Refusal(error.strerror) from None
        with self.quota.holding(len(data)):  # a slow client keeps it alive, even if its file goes
            for start in range(0, len(data), CHUNK):
                chunk = data[start : start + CHUNK]
                await self.stream.write(_WORD.pack(b"DATA", len(chunk)) + chunk)
        await self.stream.write(_WORD.pack(b"DONE", 0))

    async def _push(self, request: str) -> None:
        """A file is stored whole or not at all. A refusal waits for DONE, where clients listen."""
        name, _, digits = request.rpartition(",")
        if not (name and digits.isascii() and digits.isdigit()):
            raise Refusal("the request is not PATH,MODE")
        mode, fault = int(digits) & 0o177777, None
        with Capture(self.quota, LARGEST_FILE) as content:
            while (word := await self._word())[0] != b"DONE":
                if word[0] != b"DATA" or word[1] > CHUNK:
                    raise Refusal("invalid data message")
                chunk = await self.stream.read_exactly(word[1])
                try:
                    content.write(b"" if fault else chunk)
                except Abort as error:
                    fault = "File too large" if content.overflowed else str(error)
            if fault or stat.S_IFMT(mode) not in (0, stat.S_IFREG):
                raise Refusal(fault or "only regular files can be pushed")
            self._store(name, bytes(content.data), mode)
        await self.stream.write(_WORD.pack(b"OKAY", 0))

    def _store(self, name: str, data: bytes, mode: int) -> None:
        try:
            path = self.files.resolve("/", name)
            self.files.write(path, data, parents=True)
            if not procfs.serves(path):
                self.files.chmod(path, mode)
        except OSError as error:
            raise Refusal(error.strerror) from None

    def _find(self, name: str) -> Inode | None:
        try:
            return self.files.stat(self.files.resolve("/", name))
        except OSError:
            return None


def _figures(inode: Inode | None) -> bytes:
    if inode is None:
        return bytes(12)
    kind = stat.S_IFDIR if inode.is_dir else stat.S_IFREG
    return struct.pack("<3I", kind | inode.mode, inode.size % 2**32, EPOCH)
