"""The `--html` option, which several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sim.cli import output as out

if TYPE_CHECKING:
    from sim.report.run import View
    from sim.results.run import Result
    from sim.results.study import Study

HtmlOption = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Also write a self-contained page with charts.")
]


def write_page(record: "Result | Study", path: Path | None, view: "View | None" = None) -> None:
    if path:
        from sim.report.html.page import render

        out.write(render(record, view), path)
