"""`run` and `report`."""

import io
import sys
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sim.cli import output as out
from sim.cli import proc_folder, progress
from sim.cli.app import (
    Format,
    FormatOption,
    OutputOption,
    ProfileOption,
    ScenarioArgument,
    SeedOption,
    SetOption,
    app,
    settings_of,
)
from sim.cli.page import HtmlOption, write_page
from sim.errors import InputError
from sim.report.blocks import printable
from sim.spec import inputs

if TYPE_CHECKING:
    from sim.report.run import View
    from sim.results.run import Result
    from sim.scenario.session import Session

ProcessOption = Annotated[
    str | None, typer.Option(metavar="NAME", help="Open one process or app by mapping.")
]
SnapshotOption = Annotated[
    str | None, typer.Option(metavar="NAME", help="Show memory at this snapshot, not at the end.")
]
FullOption = Annotated[bool, typer.Option("--full", help="List everything, however long.")]
TableOption = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="For CSV: processes (default), regions, launches, kills..."),
]
ProcOption = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Also write memory as a /proc tree, for psutil and smem."),
]


@app.command()
def run(
    scenario: ScenarioArgument,
    profile: ProfileOption = None,
    assignments: SetOption = None,
    seed: SeedOption = None,
    init_rc: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Boot from this rc or .prop file; repeat for more."),
    ] = None,
    form: FormatOption = None,
    output: OutputOption = None,
    process: ProcessOption = None,
    snapshot: SnapshotOption = None,
    full: FullOption = False,
    table: TableOption = None,
    log: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Write the log: JSON lines if FILE ends in .jsonl or .json, else logcat.",
        ),
    ] = None,
    html: HtmlOption = None,
    trace: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write a trace for ui.perfetto.dev.")
    ] = None,
    proc: ProcOption = None,
) -> None:
    """Run a scenario and report what happened."""
    from sim.scenario.runner import finish, with_rc
    from sim.scenario.session import Session
    from sim.spec.scenario import load_scenario

    loaded = load_scenario(
        scenario, profile, with_rc(settings_of(assignments), init_rc or ()), seed
    )
    view = _view(out.format_for(form, output), process, snapshot, full, table, html, proc)
    view.check(loaded.snapshots)
    proc_folder.check(proc, output, log, html, trace)
    out.check(output, log, html, trace)
    session = Session(loaded)
    write_trace = _tracing(session, trace) if trace else None
    with ExitStack() as stack:
        if log:
            from sim.report.log import listener

            file = io.TextIOWrapper(stack.enter_context(out.whole_file(log)), "utf-8")
            as_json = log.suffix.lower() in (".json", ".jsonl")
            session.phone.log.listeners.append(listener(stack.enter_context(file), as_json))
        with progress.shown(session.status):
            result = finish(session)
    if write_trace:
        write_trace(result)
    _export(result, view, html, proc)
    _emit(result, form, output, view, table)
    if output or out.format_for(form, output) in (Format.JSON, Format.CSV):
        _say_what_failed(result)
    raise typer.Exit(0 if result.ok else 1)


@app.command()
def report(
    file: Annotated[Path, typer.Argument(metavar="RESULT.json", help="Saved with --format json.")],
    form: FormatOption = None,
    output: OutputOption = None,
    process: ProcessOption = None,
    snapshot: SnapshotOption = None,
    full: FullOption = False,
    table: TableOption = None,
    html: HtmlOption = None,
    proc: ProcOption = None,
) -> None:
    """Show a saved run, comparison or sweep."""
    from sim.cli.commands.study import emit_study
    from sim.results.run import Result
    from sim.results.stored import load

    saved = load(file)
    inputs.note(file)
    of_run = table if isinstance(saved, Result) else None  # a study checks its own tables
    view = _view(out.format_for(form, output), process, snapshot, full, of_run, html, proc)
    proc_folder.check(proc, output, html)
    out.check(output, html)
    if isinstance(saved, Result):
        _export(saved, view, html, proc)
        _emit(saved, form, output, view, table)
    elif process or snapshot or proc:
        raise InputError.at(file, "holds many runs; --process, --snapshot and --proc need one")
    else:
        write_page(saved, html)
        emit_study(saved, form, output, table)


def _say_what_failed(result: "Result") -> None:
    """For when no report is on the screen to explain exit status 1."""
    failed = [check for check in result.expectations if not check.ok]
    lines = [f"failed: {check.where}: {check.claim}; found {check.found}" for check in failed]
    lines += [f"stopped: {result.stopped}"] if result.stopped else []
    for line in dict.fromkeys(lines):
        print(printable(line), file=sys.stderr)


def _tracing(session: "Session", path: Path) -> Callable[["Result"], None]:
    """Start to watch the phone, and return what writes the trace afterwards."""
    from sim.report.trace import writer
    from sim.scenario.tracer import Tracer

    writer.schema()
    tracer = Tracer(session.phone)

    def write(result: "Result") -> None:
        with progress.shown(lambda: "writing the trace"), out.whole_file(path) as file:
            writer.write(file, result, tracer.finish())

    return write


def _export(result: "Result", view: "View", html: Path | None, proc: Path | None) -> None:
    write_page(result, html, view)
    if proc:
        from sim.report import procfs

        proc_folder.write(proc, procfs.files(result, view.chosen(result)))


def _view(
    form: Format,
    process: str | None,
    snapshot: str | None,
    full: bool,
    table: str | None,
    html: Path | None,
    proc: Path | None,
) -> "View":
    from sim.report.run import View
    from sim.results import rows
    from sim.results.run import Result

    if table and form != Format.CSV:
        raise InputError.at("--table", "chooses what CSV holds; add --format csv")
    if table:
        rows.check_name(Result, table)
    unused = not html and (process or (snapshot and not proc))
    if unused and form in (Format.JSON, Format.CSV):
        hint = "JSON holds every snapshot and mapping, and so does --format csv --table regions"
        raise InputError.at("--process" if process else "--snapshot", f"is for tables; {hint}")
    return View(snapshot or "end", process, full)


def _emit(
    result: "Result", form: Format | None, output: Path | None, view: "View", table: str | None
) -> None:
    from sim.report.run import blocks
    from sim.results import rows

    name = table or "processes"
    out.emit(
        form,
        output,
        blocks=lambda: blocks(result, view),
        json=result.to_json,
        rows=lambda: result.table(name),
        columns=rows.columns(type(result), name),
    )
