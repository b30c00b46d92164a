"""`run` and `report`."""

import io
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sim.cli import output as out
from sim.cli import progress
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
from sim.errors import InputError

if TYPE_CHECKING:
    from sim.report.run import View
    from sim.results.run import Result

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
) -> None:
    """Run a scenario and report what happened."""
    from sim.scenario.runner import finish, with_rc
    from sim.scenario.session import Session
    from sim.spec.scenario import load_scenario

    loaded = load_scenario(
        scenario, profile, with_rc(settings_of(assignments), init_rc or ()), seed
    )
    view = _view(out.format_for(form, output), process, snapshot, full, table)
    out.check(output, log)
    session = Session(loaded)
    with ExitStack() as stack:
        if log:
            from sim.report.log import listener

            file = io.TextIOWrapper(stack.enter_context(out.whole_file(log)), "utf-8")
            as_json = log.suffix.lower() in (".json", ".jsonl")
            session.phone.log.listeners.append(listener(stack.enter_context(file), as_json))
        with progress.shown(session.status):
            result = finish(session)
    _emit(result, form, output, view, table)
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
) -> None:
    """Show a saved run, comparison or sweep."""
    from sim.cli.commands.study import emit_study
    from sim.results.run import Result
    from sim.results.stored import load

    view = _view(out.format_for(form, output), process, snapshot, full, table)
    saved = load(file)
    if isinstance(saved, Result):
        _emit(saved, form, output, view, table)
    elif process or snapshot or table:
        raise InputError.at(file, "holds many runs; --process, --snapshot and --table need one")
    else:
        emit_study(saved, form, output)


def _view(
    form: Format, process: str | None, snapshot: str | None, full: bool, table: str | None
) -> "View":
    from sim.report.run import View
    from sim.results import rows
    from sim.results.run import Result

    if table and form != Format.CSV:
        raise InputError.at("--table", "chooses what CSV holds; add --format csv")
    if table:
        rows.check_name(Result, table)
    if (process or snapshot) and form in (Format.JSON, Format.CSV):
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
