"""`validate`."""

from typing import Annotated

import typer

from sim.cli import output as out
from sim.cli.app import FormatOption, OutputOption, SetOption, app, settings_of


@app.command()
def validate(
    host: Annotated[
        bool, typer.Option("--host", help="Also check the memory model against this Linux kernel.")
    ] = False,
    assignments: SetOption = None,
    form: FormatOption = None,
    output: OutputOption = None,
) -> None:
    """Hold the simulator against measurements of real phones."""
    from sim.report.accuracy import blocks
    from sim.study.accuracy.validate import validate

    out.check(output)
    agreement = None
    if host:
        from sim.study.accuracy.host import check

        agreement = check()
    validation = validate(settings_of(assignments)).model_copy(update={"host": agreement})
    out.emit(
        form,
        output,
        blocks=lambda: blocks(validation),
        json=validation.to_json,
        rows=lambda: [row.model_dump() for row in validation.rows],
    )
    raise typer.Exit(1 if agreement and agreement.differences else 0)
