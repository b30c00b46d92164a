"""Fills the template. Every piece of text passes through one escape on its way in."""

from functools import cache
from importlib.resources import files

from jinja2 import Environment, StrictUndefined, Template
from markupsafe import Markup

import sim
from sim.report.blocks import printable
from sim.report.html import figures, run, study
from sim.report.run import View
from sim.results.run import Result
from sim.results.study import Study


def render(record: Result | Study, view: View | None = None) -> str:
    page = run.page(record, view or View()) if isinstance(record, Result) else study.page(record)
    return _template().render(page=page)


@cache
def _template() -> Template:
    here = files("sim.report.html")
    environment = Environment(
        autoescape=True,
        finalize=_shown,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["kind"] = lambda part: type(part).__name__
    environment.globals |= {
        "css": Markup((here / "page.css").read_text("utf-8")),
        "version": sim.__version__,
        "view_box": f"0 0 {100 * figures.X_UNITS} {100 * figures.Y_UNITS}",
    }
    return environment.from_string((here / "page.html").read_text("utf-8"))


def _shown(value: object) -> object:
    if isinstance(value, float):
        return f"{round(value, 3):zg}"
    return printable(value) if type(value) is str else value
