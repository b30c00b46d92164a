"""The report of one run, assembled from the modules in `sections`."""

from collections.abc import Collection
from dataclasses import dataclass
from importlib import import_module
from pkgutil import iter_modules

from sim.errors import InputError, suggest
from sim.report import sections
from sim.report.blocks import Block
from sim.results.memory import Snapshot
from sim.results.run import Result

MOST_ROWS = 24  # of a list, in the default report


@dataclass(frozen=True)
class View:
    """What the reader asked to see."""

    snapshot: str = "end"
    process: str | None = None  # open it by mapping, and show nothing else
    full: bool = False  # list everything, however long

    def check(self, snapshots: Collection[str]) -> None:
        if self.snapshot not in snapshots:
            cause = f"no snapshot '{self.snapshot}'; {suggest(self.snapshot, snapshots)}"
            raise InputError.at("--snapshot", cause)

    def chosen(self, result: Result) -> Snapshot:
        named = {snapshot.name: snapshot for snapshot in result.snapshots}
        self.check(named)
        return named[self.snapshot]

    def fits(self, rows: int) -> bool:
        return self.full or rows <= MOST_ROWS


def blocks(result: Result, view: View) -> list[Block]:
    """Each section has an ORDER and a `blocks(result, view)`, which may yield nothing."""
    names = ["mappings"] if view.process else [m.name for m in iter_modules(sections.__path__)]
    modules = [import_module(f"{sections.__name__}.{name}") for name in names]
    ordered = sorted(modules, key=lambda module: module.ORDER)
    return [block for module in ordered for block in module.blocks(result, view)]
