"""The ways in which a record shows itself. `sim.results.shown` calls these by name."""

from sim.report import notebook, run, study, terminal
from sim.report.blocks import Block
from sim.report.sections import memory
from sim.results.memory import Snapshot
from sim.results.run import Result
from sim.results.study import Study


def text(record: Result | Study | Snapshot) -> str:
    return terminal.render(_blocks(record))


def tables(record: Result | Study | Snapshot) -> str:
    return notebook.render(_blocks(record))


def page(record: Result | Study) -> str:
    from sim.report.html.page import render

    return render(record)


def _blocks(record: Result | Study | Snapshot) -> list[Block]:
    if isinstance(record, Study):
        return study.blocks(record)
    if isinstance(record, Result):
        return run.blocks(record, run.View())
    alone = Result.model_construct(snapshots=(record,))
    return list(memory.blocks(alone, run.View(record.name)))
