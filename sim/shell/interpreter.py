"""Runs command lines. The shell is no process of the phone: it takes no pid, memory or CPU."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from copy import copy
from dataclasses import replace

from sim.device import Phone
from sim.shell import words
from sim.shell.call import Call, Exit, Failure, Leave, commands
from sim.shell.files import Files
from sim.shell.streams import (
    INTERRUPTED,
    PIPE_CLOSED,
    TURN,
    Abort,
    Capture,
    Interrupted,
    Io,
    Job,
    Pipe,
    Quota,
    Tap,
    Task,
    Wait,
    decoded,
    either,
    encoded,
)
from sim.spec import shell_syntax as syntax
from sim.spec.shell import SHELLS, ShellRules
from sim.spec.shell_syntax import Command, For, Group, If, Script, Simple, While, Word
from sim.spec.units import KB, MB, MS

LAP = 10 * MS  # that a `while` loop takes to go round, so that one which polls lets time pass
STAGE = 512 * KB  # of the quota, for a pipe and what one command may put in it
MOST_REDIRECTED = 16 * MB
NOT_FOUND, BAD_SYNTAX = 127, 2


class Shell:
    """If it is `live`, time passes by itself, and `logcat` and `top` go on until stopped."""

    def __init__(self, phone: Phone, live: bool = False, quota: Quota | None = None) -> None:
        self.phone, self.live, self.quota = phone, live, quota or Quota()
        self.files = Files(phone)
        self.variables = {"PATH": "/sbin:/system/bin:/system/xbin", "EXTERNAL_STORAGE": "/sdcard"}
        self.folder, self.status, self.depth = "/", 0, 0

    @property
    def rules(self) -> ShellRules:
        return SHELLS[self.phone.profile.android]

    def run(self, text: str, io: Io) -> Task[int]:
        try:
            return (yield from self._line(text, io))
        except Exit as leaving:
            return leaving.status

    def interact(self, io: Io, prompt: Callable[[str], object]) -> Task[int]:
        """Take lines from standard input until it ends, or until `exit`."""
        text = ""
        while True:
            try:
                usual = self.rules.prompt.format(device=self.phone.profile.name, folder=self.folder)
                prompt("> " if text else usual)
                line = decoded((yield from io.stdin.line()))
                text += line
                if not (line and _incomplete(text)):
                    whole, text = text, ""
                    yield from self._line(whole, io)
            except Interrupted:
                text, self.status = "", INTERRUPTED
                continue
            except Exit as leaving:
                return leaving.status
            if not line:
                return self.status

    def child(self) -> Shell:
        shell = copy(self)
        shell.variables = dict(self.variables)
        return shell

    def assign(self, name: str, value: str) -> None:
        others = sum(len(n) + len(v) for n, v in self.variables.items() if n != name)
        if others + len(name) + len(value) > words.MOST_TEXT:
            raise Abort("too much in variables")
        self.variables[name] = value

    def script(self, script: Script, io: Io) -> Task[int]:
        if self.depth >= syntax.DEEPEST:
            raise Abort(f"nested more than {syntax.DEEPEST} deep")
        self.depth += 1
        try:
            for after, negated, stages in script:
                if after == ";" or (after == "&&") == (self.status == 0):
                    yield Wait(lambda: not (io.stdout.full or io.stderr.full))
                    one = len(stages) == 1
                    task = self._command(stages[0], io) if one else self._pipeline(stages, io)
                    status = yield from task
                    self.status = int(not status) if negated else status
        finally:
            self.depth -= 1
        return self.status if script else 0

    def subshell(self, work: Callable[[Shell], Task[int]]) -> Task[int]:
        try:
            return (yield from work(self.child()))
        except Exit as leaving:
            return leaving.status
        except Leave:
            return 0

    def execute(self, arguments: list[str], io: Io) -> Task[int]:
        name = arguments[0]
        for folder in "/system/bin/", "/system/xbin/":
            name = name.removeprefix(folder)
        call = Call(self, name, arguments[1:], io)
        if name not in commands():
            call.complain(f"sh: {name}: not found; `help` lists the commands")
            return NOT_FOUND
        return (yield from call.run(commands()[name]))

    def _line(self, text: str, io: Io) -> Task[int]:
        try:
            with suppress(Leave):
                yield from self.script(syntax.parse(text), io)
        except (syntax.BadSyntax, Abort) as error:
            self.status = 1 if isinstance(error, Abort) else BAD_SYNTAX
            with suppress(Abort):
                io.stderr.write(encoded(f"sh: {error}\n"))
        return self.status

    def _pipeline(self, stages: list[Command], io: Io) -> Task[int]:
        """The stages take turns, so that `logcat | grep` passes each line on as it comes."""
        self.quota.take(STAGE * len(stages))
        pipes = [Pipe() for _ in stages[1:]]
        ends = zip(stages, [io.stdin, *pipes], [*pipes, io.stdout], strict=True)
        jobs = [
            Job(self._stage(stage, Io(source, sink, io.stderr))) for stage, source, sink in ends
        ]
        try:
            while unfinished := [job for job in jobs if job.status is None]:
                yield either([job.wait for job in unfinished])
                for job in unfinished:
                    if job.wait.over(self.phone.kernel.now):
                        job.resume()
                for pipe, writer, reader in zip(pipes, jobs, jobs[1:], strict=False):
                    pipe.ended, pipe.broken = writer.status is not None, reader.status is not None
        finally:
            self.quota.give(STAGE * len(stages))
            for job in jobs:
                job.cancel()
        if jobs[-1].status == PIPE_CLOSED and io.stdout.broken:
            raise BrokenPipeError
        return jobs[-1].status or 0

    def _stage(self, command: Command, io: Io) -> Task[int]:
        return self.subshell(lambda shell: shell._command(command, io))

    def _command(self, command: Command, io: Io) -> Task[int]:
        try:
            with ExitStack() as opened:
                inner = io
                for descriptor, operator, target in command.redirects:
                    name = " ".join((yield from words.expand(self, [target], io)))
                    pipe = opened.enter_context(self._open(operator, name, inner))
                    inner = replace(inner, **{("stdin", "stdout", "stderr")[descriptor]: pipe})
                return (yield from self._node(command.node, inner))
        except BrokenPipeError:
            raise
        except OSError as error:
            io.stderr.write(encoded(f"sh: {error.filename}: {error.strerror}\n"))
            return 1

    @contextmanager
    def _open(self, operator: str, name: str, io: Io) -> Iterator[Pipe]:
        """A file gets what was written to it when its command ends."""
        path = self.files.resolve(self.folder, name)
        if operator == ">&":
            if name not in ("1", "2"):
                raise Abort(f">&{name}: bad file descriptor")
            yield io.stdout if name == "1" else io.stderr
        elif operator == "<":
            with Capture(self.quota, MOST_REDIRECTED) as source:
                source.write(self.files.read(path))
                size, source.ended = len(source.data), True
                try:
                    yield source
                finally:
                    self.quota.give(size - len(source.data))
        elif path == "/dev/null":
            yield Tap(len)
        else:
            self.files.check_writable(path)
            with Capture(self.quota, MOST_REDIRECTED) as sink:
                try:
                    yield sink
                except BaseException:
                    with suppress(OSError):
                        self.files.write(path, bytes(sink.data), operator == ">>")
                    raise
                self.files.write(path, bytes(sink.data), operator == ">>")

    def _node(self, node: Simple | Group | For | While | If, io: Io) -> Task[int]:
        match node:
            case Simple():
                return self._simple(node.words, io)
            case Group(body, True):
                return self.subshell(lambda shell: shell.script(body, io))
            case Group():
                return self.script(node.body, io)
            case If():
                return self._if(node, io)
        return self._loop(node, io)

    def _simple(self, listed: list[Word], io: Io) -> Task[int]:
        assigned, status = {}, self.status
        while listed and (pair := words.assignment(listed[0])):
            assigned[pair[0]] = yield from words.joined(self, pair[1], io)
            listed = listed[1:]
        arguments = yield from words.expand(self, listed, io)
        shell = self.child() if assigned and arguments else self
        for name, value in assigned.items():
            shell.assign(name, value)
        if not arguments:
            return self.status if self.status != status else 0
        return (yield from shell.execute(arguments, io))

    def _if(self, node: If, io: Io) -> Task[int]:
        for test, body in node.branches:
            if (yield from self.script(test, io)) == 0:
                return (yield from self.script(body, io))
        return 0

    def _loop(self, node: For | While, io: Io) -> Task[int]:
        values = iter((yield from words.expand(self, node.words, io)) if type(node) is For else ())
        status = 0
        while True:
            yield TURN
            if isinstance(node, While):
                if ((yield from self.script(node.test, io)) == 0) != node.wanted:
                    return status
            elif (value := next(values, None)) is not None:
                self.assign(node.name, value)
            else:
                return status
            started = self.phone.kernel.now
            try:
                status = yield from self.script(node.body, io)
            except Leave as leaving:
                if leaving.loop:
                    return 0
            if isinstance(node, While):
                yield from self._lap(started, io)

    def _lap(self, started: int, io: Io) -> Task[None]:
        try:
            yield from Call(self, "sh", [], io).sleep(started + LAP - self.phone.kernel.now)
        except Failure as failure:
            raise Abort(str(failure)) from None


def _incomplete(text: str) -> bool:
    try:
        syntax.parse(text)
    except syntax.BadSyntax as error:
        return isinstance(error, syntax.Incomplete)
    return False
