"""Records that print as their report, in Python and in Jupyter.

Both ask the object itself, so this module alone looks up to the reports, and only when asked.
"""

from importlib import import_module
from typing import Any

from sim.results.base import Record


class Shown(Record):
    def __str__(self) -> str:
        return _drawn(self, "text")

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str:
        return _drawn(self, "tables")


class Reported(Shown):
    def to_html(self) -> str:
        """The self-contained page that `--html` writes."""
        return _drawn(self, "page")


def _drawn(record: Record, way: str) -> str:
    text: str = getattr(import_module("sim.report.display"), way)(record)
    return text
