"""Joins the phone's shell to this process's terminal or pipes. Time passes only in commands."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import TextIO

from sim.device import Phone
from sim.report.blocks import printable
from sim.scenario.jobs import advance
from sim.shell.call import commands
from sim.shell.interpreter import Shell
from sim.shell.streams import INTERRUPTED, PIPE_SIZE, Io, Job, Pipe, Tap, decoded, encoded


class Terminal:
    def __init__(self, phone: Phone) -> None:
        self.phone, self.shell = phone, Shell(phone)
        self.io = Io(Pipe(), Tap(partial(_write, sys.stdout)), Tap(partial(_write, sys.stderr)))
        self.at_keyboard = sys.stdin is not None and sys.stdin.isatty()
        self._prompt, self._interrupted = "", False

    def run(self, line: str | None) -> int:
        """One line, or else all that standard input has. Returns the exit status."""
        if line is not None:
            job = Job(self.shell.run(line, self.io))
        else:
            job = Job(self.shell.interact(self.io, partial(setattr, self, "_prompt")))
            if self.at_keyboard:
                self._welcome()
        while True:
            with self._deferring_ctrl_c():
                advance(self.phone, [job], None, lambda: self._interrupted)
            if job.status is not None:
                return job.status
            try:
                if not self._interrupted:
                    self._read()
                    continue
            except KeyboardInterrupt:
                pass
            if not self.at_keyboard:
                job.cancel()
                return INTERRUPTED
            print(file=sys.stderr)
            self._interrupted = False
            job.interrupt()

    def _read(self) -> None:
        prompt, self._prompt, data = self._prompt, "", b""
        if self.at_keyboard:
            with suppress(EOFError):
                data = encoded(input(printable(prompt)) + "\n")
        elif sys.stdin is not None:
            data = sys.stdin.buffer.readline(PIPE_SIZE)
        self.io.stdin.write(data)
        self.io.stdin.ended = not data

    def _welcome(self) -> None:
        with suppress(ImportError):  # it gives `input` its history and editing keys
            import readline

            readline.set_completer_delims(" ;|&<>()")
            readline.set_completer(lambda word, n: [*self._completions(word), None][n])
            libedit = "libedit" in (readline.__doc__ or "")  # as on macOS
            readline.parse_and_bind("bind ^I rl_complete" if libedit else "tab: complete")
        about = f"{self.phone.profile.name}, Android {self.phone.profile.android}"
        hint = "`help` lists the commands, `sleep` lets time pass, and Ctrl-D leaves."
        print(printable(f"{about}.\n{hint}"), file=sys.stderr)

    def _completions(self, word: str) -> list[str]:
        files, (folder, slash, _) = self.shell.files, word.rpartition("/")
        known = [] if slash else [*commands(), *self.phone.known_names()]
        with suppress(OSError):
            path = files.resolve(self.shell.folder, folder + slash)
            for name in files.names(path):
                known.append(
                    folder + slash + name + "/" * files.is_folder(files.resolve(path, name))
                )
        return sorted(name for name in known if name.startswith(word) and name.isprintable())

    @contextmanager
    def _deferring_ctrl_c(self) -> Iterator[None]:
        """An exception in the middle of one of the phone's events would leave it half done."""
        if threading.current_thread() is not threading.main_thread():
            yield
            return
        usual = signal.signal(signal.SIGINT, lambda *_: setattr(self, "_interrupted", True))
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, usual)


def _write(stream: TextIO, data: bytes) -> None:
    """A pipe gets the bytes as they are. A terminal cannot be steered by them."""
    stream.flush()
    stream.buffer.write(encoded(printable(decoded(data))) if stream.isatty() else data)
    stream.buffer.flush()
