"""Progress and warnings, on standard error: a bar for a person, and a rare line for a log."""

import sys
import time
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import rich.progress

LINE_EVERY_S = 30


class Progress:
    def __init__(self, shown: bool) -> None:
        self.shown = shown and sys.stderr is not None  # it is None if closed, and under pythonw
        self.done = self.total = 0
        self._bar: rich.progress.Progress | None = None
        self._last_line = time.monotonic()

    def expect(self, total: int) -> None:
        """There will be at least this many runs in all."""
        self.total = max(self.total, total)
        if self.shown and self._bar is None and (sys.stderr.isatty() or "ipykernel" in sys.modules):
            self._bar = _start_bar()
        self.advance(0)

    def advance(self, runs: int = 1) -> None:
        self.done += runs
        if self._bar is not None:
            self._bar.update(self._bar.task_ids[0], completed=self.done, total=self.total)
        elif self.shown and time.monotonic() - self._last_line > LINE_EVERY_S:
            self._last_line = time.monotonic()
            self.tell(f"{self.done} of {self.total} runs")

    def tell(self, text: str) -> None:
        spelt = "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
        if sys.stderr is not None:
            print(spelt, file=sys.stderr, flush=True)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.stop()


def _start_bar() -> "rich.progress.Progress | None":
    from importlib.util import find_spec

    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    if console.is_jupyter and not find_spec("ipywidgets"):  # rich would only warn
        return None
    columns = progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeRemainingColumn()
    bar = progress.Progress(
        "runs", *columns, console=console, transient=True, redirect_stdout=False
    )
    bar.add_task("", total=None)
    bar.start()
    return bar
