"""`dalvikvm`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from sim.cli import output as out
from sim.cli.app import ProfileOption, SetOption, app, settings_of
from sim.report.blocks import printable


@app.command()
def dalvikvm(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A DEX, JAR or APK; or `demo`.")],
    class_name: Annotated[str, typer.Argument(metavar="CLASS", help="The one that has `main`.")],
    arguments: Annotated[
        list[str] | None, typer.Argument(metavar="[ARG]...", help="For `main`.")
    ] = None,
    profile: ProfileOption = None,
    assignments: SetOption = None,
    methods: Annotated[
        bool, typer.Option("--methods", help="Show where the time went, by method.")
    ] = False,
    trace: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a Traceview file, and --methods.")
    ] = None,
    json: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the figures as JSON.")
    ] = None,
    assertions: Annotated[
        bool, typer.Option("--assertions", "-ea", help="Enable `assert` statements.")
    ] = False,
    plain: Annotated[
        bool, typer.Option("--no-quicken", help="Run the code without dexopt's rewriting.")
    ] = False,
    step_limit: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="By default 200 million steps.")
    ] = None,
    quiet: Annotated[bool, typer.Option("--quiet", "-q", help="Leave out the figures.")] = False,
) -> None:
    """Run a Java program's bytecode on the simulated phone."""
    from sim.dalvik.interp.launch import Options
    from sim.report import bytecode, terminal
    from sim.scenario.dalvikvm import run_program
    from sim.spec.bytecode import STEP_LIMIT

    out.check(trace, json)
    watched, limit = methods or bool(trace), step_limit or STEP_LIMIT
    options = Options(tuple(arguments or ()), assertions, not plain, watched, limit, _write)
    call = run_program(file, class_name, options, profile, settings_of(assignments))
    assert call.record
    if not quiet:
        sys.stderr.write("\n" + terminal.render(bytecode.blocks(call.record), 80, False))
    elif call.stopped:
        print(printable(f"error: {call.record.error}"), file=sys.stderr)
    if trace and call.profiler:
        out.write(call.profiler.file(), trace)
        if call.profiler.overflowed:
            print(printable(f"warning: {trace} ends early, at its limit"), file=sys.stderr)
    if json:
        out.write(call.record.model_dump_json() + "\n", json)
    status = call.record.status
    raise typer.Exit(status if status >= 0 else 128 - status)


def _write(descriptor: int, text: str) -> None:
    """A pipe gets the program's text as it is. A terminal cannot be steered by it."""
    stream = sys.stdout if descriptor == 1 else sys.stderr
    stream.write(printable(text) if stream.isatty() else text)
    stream.flush()
