"""dalvikvm: real bytecode, from the phone's files, in a child of the zygote."""

from collections import deque
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from sim.errors import InputError
from sim.kernel.task import Body, Thread
from sim.shell.call import Call, Failure, Usage, command
from sim.shell.streams import Task, encoded
from sim.spec import bytecode, files, limits
from sim.spec.units import MB, MS

if TYPE_CHECKING:
    from sim.dalvik.interp import launch

DEMO = "demo"
MOST_UNREAD = 4 * MB  # the program cannot be made to wait for its reader


@command("dalvikvm [-ea] -cp FILE CLASS [ARGUMENT]...")
def dalvikvm(call: Call) -> Task[int]:
    """Run a class's `main` from a DEX, JAR or APK; `-cp demo` is built in."""
    from sim.dalvik.interp import launch
    from sim.dex.apk import open_archive

    name, assertions = _options(call)
    class_name, *arguments = call.arguments
    output, kernel = _Output(call), call.kernel
    options = launch.Options(tuple(arguments), assertions, write=output.write)
    try:
        archive = yield from call.compute(partial(open_archive, _bytes(call, name), name))
        prepare = partial(launch.Call, archive, class_name, "main", options, kernel.profile)
        program = yield from call.compute(prepare)
    except InputError as error:
        raise Failure(str(error)) from None
    yield from _run(call, program, output)
    if program.record is None:
        raise Failure("no VM could be started; is the zygote running?")
    if program.stopped:
        call.complain(f"dalvikvm: {program.record.error}")
    status = program.record.status
    return status % 256 if status >= 0 else 128 - status


def _options(call: Call) -> tuple[str, bool]:
    """They come before the class, and are not getopt's kind."""
    words, assertions = call.arguments, False
    name = call.shell.variables.get("CLASSPATH", "")
    while words and words[0].startswith("-"):
        option = words.pop(0)
        if option in ("-cp", "-classpath") and words:
            name = words.pop(0)
        elif option in ("-ea", "-enableassertions"):
            assertions = True
        else:
            raise Usage(f"unknown option '{option}'")
    if not (name and words):
        raise Usage
    return name, assertions


def _bytes(call: Call, name: str) -> bytes:
    if name == DEMO and not call.files.find(call.path(name)):
        return files.read_bytes(bytecode.locate(Path(DEMO)), MB)
    return call.files.read(call.path(name))


class _Output:
    """The program writes in the middle of the phone's events, where a pipe must not fail."""

    def __init__(self, call: Call) -> None:
        self.pipes = {1: call.io.stdout, 2: call.io.stderr}
        self.unread: deque[tuple[int, bytes]] = deque()
        self.size = 0

    def write(self, descriptor: int, text: str) -> None:
        if self.size <= MOST_UNREAD:
            self.unread.append((descriptor, data := encoded(text)))
            self.size += len(data)

    @property
    def can_flow(self) -> bool:
        return bool(self.unread) and not self.pipes[self.unread[0][0]].full

    def flush(self, everything: bool) -> None:
        if self.size > MOST_UNREAD:
            raise Failure(f"its reader has fallen {MOST_UNREAD // MB} MB behind")
        while self.can_flow or (everything and self.unread):
            descriptor, data = self.unread.popleft()
            self.size -= len(data)
            self.pipes[descriptor].write(data)


def _run(call: Call, program: "launch.Call", output: _Output) -> Task[None]:
    kernel = call.kernel
    done = kernel.kthread("dalvikvm", lambda _: program.in_own_process(kernel))

    def news() -> bool:
        return done.triggered or output.can_flow or output.size > MOST_UNREAD

    def hang_up(thread: Thread) -> Body[None]:
        while not (program.process or done.triggered):  # the zygote has yet to answer
            yield thread.sleep(10 * MS)
        if program.process:
            kernel.kill(program.process, "scenario", "its shell command was ended")

    try:
        while not done.triggered:
            yield from call.until(news, limits.DURATION)
            output.flush(False)
        output.flush(True)
    finally:
        if not (done.triggered or kernel.halted):
            kernel.kthread("sighup", hang_up)
