"""One run of a command: its arguments, its streams, and how it reaches the phone."""

from __future__ import annotations

import getopt
import re
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from importlib import import_module
from pkgutil import iter_modules
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from simpy import Event

from sim.errors import suggest
from sim.framework.system_server import SystemServer
from sim.init.init import Init
from sim.kernel.kernel import Kernel
from sim.kernel.task import Process
from sim.shell import commands as modules
from sim.shell.streams import PIPE_SIZE, Io, Task, Wait, encoded
from sim.spec.ids import FIRST_APP, user_name
from sim.spec.units import MINUTE

if TYPE_CHECKING:
    from sim.shell.interpreter import Shell

PATIENCE = 10 * MINUTE  # of simulated time, for an answer from the phone
_OWNER = ("0", "current", "all")

Function = Callable[["Call"], "int | Task[int | None] | None"]
T = TypeVar("T")
F = TypeVar("F", bound=Function)


class Failure(Exception):
    """The command ends with this message after its name, and with status 1."""


class Usage(Failure):
    """The same, followed by how to call it."""


class Exit(Exception):
    def __init__(self, status: int) -> None:
        self.status = status


class Leave(Exception):
    """`break` leaves the loop, and `continue` only its lap."""

    def __init__(self, loop: bool) -> None:
        self.loop = loop


class Program(NamedTuple):
    function: Function
    usage: str
    summary: str


_PROGRAMS: dict[str, Program] = {}


def command(usage: str, *aliases: str) -> Callable[[F], F]:
    """Registers a function under the first word of `usage`. Its docstring is for `help`."""

    def register(function: F) -> F:
        summary = (function.__doc__ or "").partition("\n")[0]
        for name in usage.split()[0], *aliases:
            _PROGRAMS[name] = Program(function, usage, summary)
        return function

    return register


@cache
def commands() -> dict[str, Program]:
    for module in iter_modules(modules.__path__):
        import_module(f"{modules.__name__}.{module.name}")
    return dict(sorted(_PROGRAMS.items()))


class Call:
    def __init__(self, shell: Shell, name: str, arguments: list[str], io: Io) -> None:
        self.shell, self.name, self.arguments, self.io = shell, name, arguments, io
        self.phone, self.files, self.rules = shell.phone, shell.files, shell.rules
        self.given: list[tuple[str, str]] = []  # its options in order, for those that repeat

    def run(self, program: Program) -> Task[int]:
        try:
            outcome = program.function(self)
            status = (yield from outcome) if isinstance(outcome, Generator) else outcome
            return status or 0
        except BrokenPipeError:
            raise
        except OSError as error:
            self.report(error)
        except Failure as failure:
            if str(failure):
                self.complain(f"{self.name}: {failure}")
            if isinstance(failure, Usage):
                self.complain(f"usage: {program.usage}")
        return 1

    @property
    def kernel(self) -> Kernel:
        return self.phone.kernel

    @property
    def init(self) -> Init:
        if self.phone.init is None:
            raise Failure("Android has not been started; only the kernel runs")
        return self.phone.init

    def server(self) -> SystemServer:
        runtime = self.phone.runtime
        if not (runtime and runtime.ready and runtime.server):
            raise Failure("Could not access the system server. Is the system running?")
        return runtime.server

    def options(
        self, letters: str, least: int = 0, most: int | None = None, long: Iterable[str] = ()
    ) -> dict[str, str]:
        """getopt. What is left in `arguments` must number from `least` to `most`."""
        try:
            self.given, self.arguments = getopt.gnu_getopt(self.arguments, letters, list(long))
        except getopt.GetoptError as error:
            raise Usage(error.msg) from None
        if any(name == "--user" and who not in _OWNER for name, who in self.given):
            raise Failure("the phone has only user 0")
        if len(self.arguments) < least:
            raise Usage
        if most is not None and len(self.arguments) > most:
            raise Usage(f"unexpected '{self.arguments[most]}'")
        return {option.lstrip("-"): value for option, value in self.given}

    def choose(self, choices: dict[str, F]) -> F:
        """Takes the first argument as a subcommand."""
        if not self.arguments:
            raise Usage
        word = self.arguments.pop(0)
        if word not in choices:
            raise Usage(f"unknown command '{word}'; {suggest(word, choices)}")
        return choices[word]

    def path(self, name: str) -> str:
        return self.files.resolve(self.shell.folder, name)

    def process(self, word: str) -> Process:
        """By pid, or by the name of a process or an app."""
        by_pid = self.kernel.processes.get(int(word)) if is_number(word) else None
        if process := by_pid or self.phone.find(word):
            return process
        raise Failure(f"{word}: No such process")

    def user(self, uid: int) -> str:
        if uid >= FIRST_APP:
            return self.rules.app_user.format(uid - FIRST_APP)
        return user_name(uid, self.phone.profile.android)

    def print(self, *lines: str) -> None:
        self.io.stdout.write(encoded("".join(f"{line}\n" for line in lines)))

    def send(self, data: bytes) -> Task[None]:
        """Write at the reader's pace. A slow one keeps `data` alive, even if its file goes."""
        with self.shell.quota.holding(len(data)):
            for start in range(0, len(data), PIPE_SIZE):
                yield from self.io.stdout.drain()
                self.io.stdout.write(data[start : start + PIPE_SIZE])

    def complain(self, line: str) -> None:
        self.io.stderr.write(encoded(f"{line}\n"))

    def report(self, error: OSError) -> None:
        self.complain(f"{self.name}: {error.filename}: {error.strerror}")

    def sleep(self, duration: int) -> Task[None]:
        """The phone may suspend meanwhile."""
        yield Wait(lambda: self.kernel.halted, self.kernel.now + duration)
        self._check_running()

    def until(self, done: Callable[[], object], limit: int = PATIENCE) -> Task[bool]:
        """Keep the phone awake until `done()`. False if `limit` passes first."""
        kernel = self.kernel
        yield Wait(lambda: kernel.halted or done(), kernel.now + limit, awake=True)
        if kernel is not self.kernel:
            raise Failure("the phone has rebooted")
        self._check_running()
        return bool(done())

    def answer(self, event: Event, limit: int = PATIENCE) -> Task[Any]:
        if not (yield from self.until(lambda: event.triggered, limit)):
            raise Failure(f"no answer within {limit // MINUTE} minutes")
        return event.value

    def react(self) -> Task[None]:
        """Let the dying go, and init and whatever else is due at this moment have their turn."""
        kernel, init = self.kernel, self.phone.init

        def quiet() -> bool:
            if kernel.env.peek() <= kernel.now or (init and not init.idle):
                return False
            return all(process.alive for process in kernel.processes.values())

        yield from self.until(quiet)

    def compute(self, work: Callable[[], T]) -> Task[T]:
        """Slow work of the host's that touches no phone. On a live one, others go on meanwhile."""
        if not self.shell.live:
            return work()
        future = _worker().submit(work)
        try:
            yield Wait(future.done)
        finally:
            future.cancel()
        return future.result()

    def _check_running(self) -> None:
        if self.kernel.halted:
            raise Failure(f"the phone has stopped: {self.kernel.halted}")


@cache
def _worker() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(1)


def is_number(text: str) -> bool:
    return bool(re.fullmatch(r"-?[0-9]{1,18}", text))


def number(text: str, least: int = 0) -> int:
    if not is_number(text) or int(text) < least:
        raise Usage(f"'{text}' is not a whole number" + f" from {least}" * (least >= 0))
    return int(text)
