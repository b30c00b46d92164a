"""`rc`."""

from pathlib import Path
from typing import Annotated

import typer

from sim.cli import output as out
from sim.cli.app import FormatOption, OutputOption, app
from sim.errors import InputError


@app.command()
def rc(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="rc and .prop files.")],
    android: Annotated[
        str | None,
        typer.Option(
            metavar="RELEASE", help="1.6, 2.2, 2.3, 4.0, 4.4 or 14. By default the best fit."
        ),
    ] = None,
    root: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The folder that stands for the phone's /.")
    ] = None,
    prop: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="A property for imports, as in ro.hardware=trout."),
    ] = None,
    form: FormatOption = None,
    output: OutputOption = None,
    full: Annotated[bool, typer.Option("--full", help="Also list actions and imports.")] = False,
) -> None:
    """Check init's rc files: what a release keeps, and what it drops."""
    from sim.init.verifier import Sources, verify
    from sim.report.rc import blocks
    from sim.results.rc import RcDiagnostic

    out.check(output)
    report = verify(Sources(files, root, dict(map(_property, prop or ()))), android)
    out.emit(
        form,
        output,
        blocks=lambda: list(blocks(report, full)),
        json=lambda: report.model_dump_json() + "\n",
        rows=lambda: [diagnostic.model_dump() for diagnostic in report.diagnostics],
        columns=list(RcDiagnostic.model_fields),
    )
    raise typer.Exit(0 if report.ok else 1)


def _property(assignment: str) -> tuple[str, str]:
    name, equals, value = (part.strip() for part in assignment.partition("="))
    if not (name and equals):
        raise InputError.at(f"--prop {assignment}", "needs NAME=VALUE, as in ro.hardware=trout")
    return name, value
