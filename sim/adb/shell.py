"""The `shell:` and `exec:` services: raw bytes, or the frames of shell_v2 with an exit status."""

import asyncio
import struct

from sim.adb.pace import Pacer
from sim.adb.wire import MOST_PAYLOAD, OLDEST_PAYLOAD, ProtocolError, Stream
from sim.shell.interpreter import Shell
from sim.shell.streams import PIPE_SIZE, Interrupted, Io, Job, Pipe, Task, encoded

STDIN, STDOUT, STDERR, EXIT, CLOSE_STDIN = range(5)
CTRL_C, CTRL_D, CTRL_U, ESCAPE = 3, 4, 21, 27
_FRAME = struct.Struct("<BI")


class ShellService:
    """With `pty` it does a terminal's part too: echo, erase, Ctrl-C, Ctrl-D and CR LF."""

    def __init__(self, pacer: Pacer, stream: Stream, framed: bool, pty: bool) -> None:
        self.pacer, self.stream, self.framed, self.pty = pacer, stream, framed, pty
        stdout = Pipe()
        self.io = Io(Pipe(), stdout, Pipe() if framed and not pty else stdout)
        self._line, self._previous, self._escaping = bytearray(), 0, False

    async def serve(self, line: str) -> None:
        shell = Shell(self.pacer.phone, True, self.pacer.quota)
        task = shell.run(line, self.io) if line else shell.interact(self.io, self._prompt)
        with self.pacer.running(self._contained(task)) as job:
            async with asyncio.TaskGroup() as group:
                listening = group.create_task(self._listen(job))
                await self._speak(job)
                listening.cancel()
        if self.framed:
            await self._send(EXIT, bytes([(job.status or 0) % 256]))

    def _contained(self, task: Task[int]) -> Task[int]:
        """A fault of ours in one client's command must not take the phone from the others."""
        try:
            return (yield from task)
        except (Interrupted, BrokenPipeError):
            raise
        except Exception as error:
            self.io.stderr.write(encoded(f"sh: a fault in droidsim: {error!r}\n"))
            return 1

    def _prompt(self, text: str) -> None:
        if self.pty:
            self.io.stdout.write(encoded(text))

    async def _speak(self, job: Job) -> None:
        pipes = {self.io.stderr: STDERR} | {self.io.stdout: STDOUT}  # they may be one
        while True:
            for pipe, kind in reversed(pipes.items()):
                if data := pipe.take():
                    self.pacer.poke()
                    await self._send(kind, data.replace(b"\n", b"\r\n") if self.pty else data)
            if not (self.io.stdout.data or self.io.stderr.data):
                if job.status is not None:
                    return
                await self.pacer.moved()

    async def _send(self, kind: int, data: bytes) -> None:
        await self.stream.write(_FRAME.pack(kind, len(data)) + data if self.framed else data)

    async def _listen(self, job: Job) -> None:
        while True:
            while self.io.stdin.full or (self.pty and len(self.io.stdout.data) > 4 * PIPE_SIZE):
                await self.pacer.moved()
            kind, data = await self._receive()
            if kind == CLOSE_STDIN:
                self.io.stdin.ended = True
            elif kind == STDIN and self.pty:
                for key in data:
                    self._type(key, job)
            elif kind == STDIN:
                self.io.stdin.write(data)
            self.pacer.poke()

    async def _receive(self) -> tuple[int, bytes]:
        if not self.framed:
            return STDIN, await self.stream.read(PIPE_SIZE)
        kind, size = _FRAME.unpack(await self.stream.read_exactly(_FRAME.size))
        if size > 4 * MOST_PAYLOAD:
            raise ProtocolError(f"a shell frame of {size} bytes is over the limit")
        return kind, await self.stream.read_exactly(size)

    def _type(self, key: int, job: Job) -> None:
        line, echo, previous = self._line, self.io.stdout.write, self._previous
        self._previous = key
        if self._escaping or key == ESCAPE:  # an arrow key or the like, which does nothing here
            self._escaping = key == ESCAPE or key < 64 or (previous == ESCAPE and key in b"[O")
        elif key in b"\r\n":
            if (previous, key) != tuple(b"\r\n"):
                echo(b"\n")
                self.io.stdin.write(bytes(line) + b"\n")
                line.clear()
        elif key in b"\b\x7f" or key == CTRL_U:
            text = line.decode(errors="replace")
            kept = "" if key == CTRL_U else text[:-1]
            echo(b"\b \b" * (len(text) - len(kept)))
            line[:] = kept.encode()
        elif key == CTRL_C:
            echo(b"^C\n")
            line.clear()
            self.io.stdin.data.clear()
            job.interrupt()
        elif key == CTRL_D:
            self.io.stdin.ended |= not line
        elif (key >= 32 or key == 9) and len(line) < OLDEST_PAYLOAD:
            line.append(key)
            echo(bytes([key]))
