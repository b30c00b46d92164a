"""Accepts adb's connections, and opens the services that they ask for.

Port forwarding, JDWP and every other service that would reach beyond the phone are refused.
"""

import asyncio
import errno
import re
from collections.abc import Callable, Coroutine
from contextlib import suppress
from functools import partial
from itertools import count
from typing import Any

from sim.adb import wire
from sim.adb.pace import Pacer
from sim.adb.shell import ShellService
from sim.adb.sync import SyncService
from sim.adb.wire import Packet, ProtocolError, Stream
from sim.device import Phone
from sim.errors import InputError
from sim.shell.streams import decoded

MOST_CONNECTIONS, MOST_STREAMS = 16, 32  # the streams are each connection's
GREETING = 10.0  # seconds, for a new connection to say CNXN

Service = Callable[[], Coroutine[Any, Any, None]]


def serve(
    phone: Phone,
    host: str,
    port: int,
    speed: float,
    listening: Callable[[int], None],
    say: Callable[[str], None],
) -> None:
    """Until Ctrl-C. `listening` is told the port, and `say` of any trouble."""
    with suppress(KeyboardInterrupt):
        asyncio.run(Server(phone, speed, say).run(host, port, listening))


class Server:
    def __init__(self, phone: Phone, speed: float, say: Callable[[str], None]) -> None:
        self.pacer, self.say = Pacer(phone, speed, say), say
        self.connections: list[Connection] = []

    async def run(self, host: str, port: int, listening: Callable[[int], None]) -> None:
        try:
            listener = await asyncio.start_server(self._accept, host, port)
        except OSError as error:
            if error.errno == errno.EADDRINUSE:
                raise InputError.at(f"--port {port}", "is in use; 0 takes a free one") from None
            raise InputError.at(f"{host} port {port}", f"cannot listen: {error.strerror}") from None
        try:
            listening(listener.sockets[0].getsockname()[1])
            await self.pacer.run()
        finally:
            listener.close()
            for connection in self.connections:
                connection.writer.transport.abort()
            while self.connections:
                await asyncio.sleep(0)

    async def _accept(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self.connections.append(connection := Connection(self.pacer, reader, writer))
        try:
            if len(self.connections) > MOST_CONNECTIONS:
                raise ProtocolError(f"there are {MOST_CONNECTIONS} connections already")
            await connection.run()
        except* ProtocolError as group:
            self.say(f"dropped a client: {_first(group)}")
        except* TimeoutError:
            self.say("dropped a client: it fell silent before it had finished a packet")
        except* (asyncio.IncompleteReadError, OSError):
            pass
        finally:
            self.connections.remove(connection)
            writer.transport.abort()


def _first(error: BaseException) -> BaseException:
    return _first(error.exceptions[0]) if isinstance(error, BaseExceptionGroup) else error


class Connection:
    def __init__(
        self, pacer: Pacer, reader: asyncio.StreamReader, writer: asyncio.StreamWriter
    ) -> None:
        self.pacer, self.reader, self.writer = pacer, reader, writer
        self.streams: dict[int, tuple[Stream, asyncio.Task[None]]] = {}
        self.most, self._ids = 0, count(1)

    async def run(self) -> None:
        async with asyncio.timeout(GREETING):
            packet = await wire.read_packet(self.reader)
        if packet.command != b"CNXN":
            raise ProtocolError("it did not begin with CNXN")
        async with asyncio.TaskGroup() as group:
            while True:
                self._handle(packet, group)
                await self.writer.drain()
                await asyncio.sleep(0)  # a client with much to say takes turns with the others
                packet = await wire.read_packet(self.reader)

    def _handle(self, packet: Packet, group: asyncio.TaskGroup) -> None:
        stream, task = self.streams.get(packet.receiver, (None, None))
        match packet.command:
            case b"CNXN":
                self._greet(packet)
            case b"OPEN":
                self._open(packet, group)
            case b"WRTE" if stream:
                stream.received(packet.payload)
            case b"OKAY" if stream:
                stream.acknowledged()
            case b"CLSE" if task:
                task.cancel()
            case b"WRTE" | b"OKAY" | b"CLSE":
                pass  # it crossed our CLSE
            case _:
                raise ProtocolError(f"it sent the unknown command {packet.command!r}")

    def _greet(self, packet: Packet) -> None:
        if packet.receiver < wire.OLDEST_PAYLOAD:
            raise ProtocolError(f"it takes payloads of only {packet.receiver} bytes")
        self.most = min(packet.receiver, wire.MOST_PAYLOAD)
        name = re.sub(r"[^\w.-]", "_", self.pacer.phone.profile.name, flags=re.ASCII)
        # No NUL may follow: adb would take it as part of the last feature's name.
        banner = (
            f"device::ro.product.name=droidsim;ro.product.model={name};ro.product.device={name};"
            "features=shell_v2"
        )
        reply = Packet(b"CNXN", min(packet.sender, wire.VERSION), self.most, banner.encode())
        self.writer.write(reply.encoded())

    def _open(self, packet: Packet, group: asyncio.TaskGroup) -> None:
        stream = Stream(self.writer, next(self._ids), packet.sender, self.most)
        service = self._service(decoded(packet.payload.removesuffix(b"\0")), stream)
        if service is None or not packet.sender or len(self.streams) >= MOST_STREAMS:
            self.writer.write(Packet(b"CLSE", 0, packet.sender).encoded())
            return
        stream.send(b"OKAY")
        task = group.create_task(service())
        self.streams[stream.own] = stream, task
        task.add_done_callback(lambda _: self.streams.pop(stream.own)[0].send(b"CLSE"))

    def _service(self, request: str, stream: Stream) -> Service | None:
        head, _, argument = request.partition(":")
        name, *options = head.split(",")
        match name, argument:
            case "shell" | "exec", line:
                pty = "pty" in options or not (line or "raw" in options or name == "exec")
                return partial(ShellService(self.pacer, stream, "v2" in options, pty).serve, line)
            case "sync", "":
                return SyncService(self.pacer, stream).serve
            case "reboot", "":
                return partial(ShellService(self.pacer, stream, False, False).serve, "reboot")
            case "root", "":
                return partial(stream.write, b"adbd is already running as root\n")
        return None
