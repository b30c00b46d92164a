"""The entry point: loads the commands, and turns failures into messages and exit statuses."""

import errno
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pkgutil import iter_modules
from typing import NoReturn

import typer

from sim.cli import commands
from sim.cli.app import app
from sim.errors import InputError
from sim.report.blocks import printable
from sim.spec import inputs

BAD_INPUT, INTERRUPTED, PIPE_CLOSED = 2, 130, 141


def load_commands() -> typer.Typer:
    for module in iter_modules(commands.__path__):
        import_module(f"{commands.__name__}.{module.name}")
    return app


def main(arguments: Sequence[str] | None = None) -> None:
    _prepare_streams()
    inputs.forget()
    try:
        load_commands()(args=arguments, prog_name="droidsim")
    except InputError as error:
        for problem in error.problems:
            print(printable(f"error: {problem}"), file=sys.stderr)
        sys.exit(BAD_INPUT)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except SystemExit as stop:
        if isinstance(stop.__context__, BrokenPipeError):  # typer's 1 would mean a failed check
            _leave_quietly(PIPE_CLOSED)
        raise
    except BrokenPipeError:
        _leave_quietly(PIPE_CLOSED)
    except OSError as error:
        if error.errno != errno.ENOSPC:
            raise
        print(f"error: cannot write: {error.strerror}", file=sys.stderr)
        _leave_quietly(BAD_INPUT)


def _prepare_streams() -> None:
    for name in "stdout", "stderr":
        if getattr(sys, name) is None:  # closed, as by a service manager
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def _leave_quietly(status: int) -> NoReturn:
    """Python flushes standard output again as it exits, and would complain."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    sys.exit(status)
