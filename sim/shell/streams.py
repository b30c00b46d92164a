"""How commands wait, and where their bytes go.

A *task* is a generator that yields a `Wait` whenever it cannot go on. Whoever owns the clock
resumes it, always between two of the phone's events.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias, TypeVar

from sim.spec.units import KB, MB

T = TypeVar("T")
PIPE_SIZE = 64 * KB
INTERRUPTED, PIPE_CLOSED = 130, 141


class Wait(NamedTuple):
    until: Callable[[], object] = bool
    deadline: int | None = None
    awake: bool = False  # the phone has work to do for it, and must not suspend

    def over(self, now: int) -> bool:
        return bool(self.until()) or (self.deadline is not None and self.deadline <= now)


Task: TypeAlias = Generator[Wait, None, T]
TURN = Wait(lambda: True)  # lets other jobs run


def either(waits: Sequence[Wait]) -> Wait:
    if len(waits) == 1:
        return waits[0]
    return Wait(
        lambda: any(wait.until() for wait in waits),
        min((wait.deadline for wait in waits if wait.deadline is not None), default=None),
        any(wait.awake for wait in waits),
    )


class Abort(Exception):
    """A limit was reached. It ends the whole command line, with this message."""


class Interrupted(Exception):
    """Ctrl-C."""


class Quota:
    """The host memory that all of a phone's shells and transfers may hold between them."""

    def __init__(self, size: int = 256 * MB) -> None:
        self.left = size

    def take(self, size: int) -> None:
        if size > self.left:
            raise Abort("out of memory")
        self.left -= size

    def give(self, size: int) -> None:
        self.left += size

    @contextmanager
    def holding(self, size: int) -> Iterator[None]:
        self.take(size)
        try:
            yield
        finally:
            self.give(size)


class Pipe:
    """Writing never blocks. A writer that has more to say waits while it is `full`."""

    def __init__(self, data: bytes = b"", ended: bool = False) -> None:
        self.data = bytearray(data)
        self.ended = ended  # the writer has gone
        self.broken = False  # the reader has

    @property
    def full(self) -> bool:
        return len(self.data) >= PIPE_SIZE and not self.broken

    def write(self, data: bytes) -> None:
        if self.broken:
            raise BrokenPipeError
        self.data += data

    def drain(self) -> Task[None]:
        yield Wait(lambda: not self.full)

    def take(self, most: int = PIPE_SIZE) -> bytes:
        data = bytes(self.data[:most])
        del self.data[:most]
        return data

    def read(self) -> Task[bytes]:
        """What there is, once there is anything. Empty at the end."""
        yield Wait(lambda: self.data or self.ended)
        return self.take()

    def line(self) -> Task[bytes]:
        """With its newline. One that is longer than the pipe comes in pieces."""
        yield Wait(lambda: self.ended or b"\n" in self.data or len(self.data) >= PIPE_SIZE)
        return self.take(self.data.find(b"\n", 0, PIPE_SIZE) + 1 or PIPE_SIZE)


class Capture(Pipe):
    """Keeps all that is written to it, up to `most`."""

    def __init__(self, quota: Quota, most: int) -> None:
        super().__init__()
        self.quota, self.most, self.overflowed = quota, most, False

    @property
    def full(self) -> bool:
        return False

    def write(self, data: bytes) -> None:
        kept = data[: self.most - len(self.data)]
        self.quota.take(len(kept))
        self.data += kept
        if len(kept) < len(data):
            self.overflowed = True
            raise Abort(f"more than {self.most // KB} kB of output")

    def __enter__(self) -> Capture:
        return self

    def __exit__(self, *_: object) -> None:
        self.quota.give(len(self.data))
        self.data = bytearray()


class Tap(Pipe):
    """Hands each write straight on."""

    def __init__(self, receive: Callable[[bytes], object]) -> None:
        super().__init__()
        self.receive = receive

    def write(self, data: bytes) -> None:
        self.receive(data)


@dataclass(frozen=True)
class Io:
    stdin: Pipe
    stdout: Pipe
    stderr: Pipe

    @classmethod
    def to(cls, output: Pipe) -> Io:
        return cls(Pipe(ended=True), output, output)


def encoded(text: str) -> bytes:
    try:
        return text.encode(errors="surrogateescape")
    except UnicodeEncodeError:  # half of a pair, as YAML and Java can hold
        return text.encode(errors="replace")


def decoded(data: bytes | bytearray) -> str:
    return data.decode(errors="surrogateescape")


class Job:
    """A task under way. `status` is None until it has ended."""

    def __init__(self, task: Task[int]) -> None:
        self.task, self.wait, self.turns = task, TURN, 0
        self.status: int | None = None

    def resume(self) -> None:
        self._go(lambda: next(self.task))

    def interrupt(self) -> None:
        self._go(lambda: self.task.throw(Interrupted()))

    def cancel(self) -> None:
        if self.status is None:
            self.status = INTERRUPTED
            self.task.close()

    def _go(self, step: Callable[[], Wait]) -> None:
        if self.status is not None:
            return
        self.turns += 1
        try:
            self.wait = step()
        except StopIteration as stop:
            self.status = stop.value
        except Interrupted:
            self.status = INTERRUPTED
        except BrokenPipeError:
            self.status = PIPE_CLOSED
