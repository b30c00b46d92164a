"""`compare`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sim.cli import output as out
from sim.cli.app import (
    Format,
    FormatOption,
    OutputOption,
    ScenarioArgument,
    SeedOption,
    SetOption,
    app,
    settings_of,
)

if TYPE_CHECKING:
    from sim.results.study import Comparison


@app.command()
def compare(
    scenario: ScenarioArgument,
    profiles: Annotated[str, typer.Option(metavar="A,B,...", help="Names or files, with commas.")],
    assignments: SetOption = None,
    seed: SeedOption = None,
    form: FormatOption = None,
    output: OutputOption = None,
) -> None:
    """Run a scenario on several phones, side by side."""
    from sim.study.compare import compare

    out.check(output)
    names = [name.strip() for name in profiles.split(",")]
    emit_study(compare(scenario, names, seed=seed, settings=settings_of(assignments)), form, output)


def emit_study(comparison: "Comparison", form: Format | None, output: Path | None) -> None:
    from sim.report.study import blocks
    from sim.results.rows import flat

    out.emit(
        form,
        output,
        blocks=lambda: blocks(comparison),
        json=comparison.to_json,
        rows=lambda: [flat(row.model_dump()) for row in comparison.rows],
    )
