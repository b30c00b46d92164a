"""adb's packets, and the streams that they carry (adb/protocol.txt).

Left out: authentication, TLS and delayed acknowledgements, none of which a device has to offer.
"""

from __future__ import annotations

import asyncio
import struct
from typing import NamedTuple

from sim.spec.units import KB, MB

VERSION = 0x01000001
OLDEST_PAYLOAD, MOST_PAYLOAD = 4 * KB, 256 * KB
MOST_UNREAD = 1 * MB  # only a client that does not wait for its OKAYs gets there
PATIENCE = 30.0  # seconds, for the rest of a packet that has begun
_HEADER = struct.Struct("<4s5I")


class ProtocolError(Exception):
    """The client is dropped."""


class Packet(NamedTuple):
    command: bytes
    sender: int  # in CNXN, the version
    receiver: int  # in CNXN, the largest payload
    payload: bytes = b""

    def encoded(self) -> bytes:
        sizes = len(self.payload), sum(self.payload), _magic(self.command)
        return _HEADER.pack(self.command, self.sender, self.receiver, *sizes) + self.payload


async def read_packet(reader: asyncio.StreamReader) -> Packet:
    first = await reader.readexactly(1)
    async with asyncio.timeout(PATIENCE):
        header = first + await reader.readexactly(_HEADER.size - 1)
        command, sender, receiver, size, checksum, magic = _HEADER.unpack(header)
        if magic != _magic(command):
            raise ProtocolError("it does not speak adb")
        if size > MOST_PAYLOAD:
            raise ProtocolError(f"a packet of {size} bytes is over the limit of {MOST_PAYLOAD}")
        payload = await reader.readexactly(size)
    if checksum and checksum != sum(payload):  # newer clients send none
        raise ProtocolError("a packet's checksum is wrong")
    return Packet(command, sender, receiver, payload)


def _magic(command: bytes) -> int:
    return int.from_bytes(command, "little") ^ 0xFFFFFFFF


class Stream:
    """Each side has one WRTE in flight, and waits for its OKAY. So a slow end only slows itself."""

    def __init__(self, writer: asyncio.StreamWriter, own: int, peer: int, most: int) -> None:
        self.writer, self.own, self.peer, self.most = writer, own, peer, most
        self._unread, self._owed = bytearray(), 0
        self._arrived, self._taken = asyncio.Event(), asyncio.Event()

    def send(self, command: bytes, payload: bytes = b"") -> None:
        if not self.writer.is_closing():
            self.writer.write(Packet(command, self.own, self.peer, payload).encoded())

    def received(self, data: bytes) -> None:
        self._unread += data
        self._owed += 1
        self._arrived.set()
        if len(self._unread) > MOST_UNREAD or self._owed > MOST_UNREAD // OLDEST_PAYLOAD:
            raise ProtocolError("it writes without waiting for an OKAY")

    def acknowledged(self) -> None:
        self._taken.set()

    async def read(self, most: int) -> bytes:
        """At least one byte. The client may send more only once all that it sent has been read."""
        while not self._unread:
            self._settle()
            self._arrived.clear()
            await self._arrived.wait()
        data = bytes(self._unread[:most])
        del self._unread[:most]
        if not self._unread:
            self._settle()
        return data

    async def read_exactly(self, size: int) -> bytes:
        data = b""
        while len(data) < size:
            data += await self.read(size - len(data))
        return data

    async def write(self, data: bytes) -> None:
        for start in range(0, len(data), self.most):
            self._taken.clear()
            self.send(b"WRTE", data[start : start + self.most])
            await self.writer.drain()
            await self._taken.wait()

    def _settle(self) -> None:
        for _ in range(self._owed):
            self.send(b"OKAY")
        self._owed = 0
