"""The reports of `tune`: the best minfree table, and the least RAM."""

from collections.abc import Iterator

from sim.report.blocks import Block, Paragraph, Table
from sim.report.metrics import look
from sim.report.variants import INTERVALS, Grid, paired, seed_span, troubles
from sim.results.metrics import more_is_better
from sim.results.study import LeastRam, TableTrial, Tuning

TRADE = ("kills", "refaults", "direct_stall_ms", "launch_mean_ms")
PAGES_IN_MB = 256


def minfree(tuning: Tuning) -> Iterator[Block]:
    grid = Grid(tuning.summary)
    title = f"{tuning.scenario} on {tuning.rows[0].profile} ({grid.conditions(tuning.seeds)})"
    yield Paragraph(f"{_aim(tuning)}\n{_finding(tuning)}", title)
    yield _trade(tuning, grid)
    if tuning.best and tuning.check:
        names = {0: "own table", tuning.best.variant: "best table"}
        yield Paragraph(INTERVALS, f"Checked on fresh {seed_span(tuning.fresh_seeds)}")
        yield from paired(Grid(tuning.check), names, _metrics(tuning, "hot_share"))
    if tuning.init_rc:
        yield Paragraph(_init_rc(tuning), "For init.rc", verbatim=True)
    yield from troubles([row for row in tuning.rows if row.error], grid)


def _aim(tuning: Tuning) -> str:
    most = "highest" if more_is_better(tuning.objective) else "lowest"
    within = f", with {' and '.join(tuning.limits)}" if tuning.limits else ""
    return f"Tried {len(tuning.trials)} minfree tables for the {most} {tuning.objective}{within}."


def _finding(tuning: Tuning) -> str:
    if tuning.best is None:
        nearest = min(tuning.trials, key=lambda trial: len(trial.misses))
        return f"NONE kept to the limits. The nearest missed: {'; '.join(nearest.misses)}."
    if not tuning.check:
        return "None was better than the phone's own table."
    if tuning.confirmed:
        return "The best of them held up on fresh seeds."
    if tuning.check_misses:
        return f"NOT CONFIRMED: on fresh seeds the best missed {'; '.join(tuning.check_misses)}."
    return "NOT CONFIRMED: on fresh seeds the best was not better beyond the noise."


def _metrics(tuning: Tuning, *more: str) -> list[str]:
    limited = (limit.replace(">", "<").partition("<")[0] for limit in tuning.limits)
    names = dict.fromkeys([*TRADE, tuning.objective, *(limited if more else ()), *more])
    return [name for name in names if name != "minfree"]


def _trade(tuning: Tuning, grid: Grid) -> Table:
    """The tables that matter, lowest first: the frontier, the phone's own and the best."""
    metrics = _metrics(tuning)
    if len(metrics) > len(TRADE):
        metrics.remove("direct_stall_ms")
    shown = [t for t in tuning.trials if t.frontier or t == tuning.best or t.variant == 0]
    rows = [
        [
            " ".join(f"{round(pages / PAGES_IN_MB, 1):g}" for pages in trial.minfree),
            *(look(name).number(grid(trial.variant, name).mean) for name in metrics),
            _remark(tuning, trial),
        ]
        for trial in sorted(shown, key=lambda trial: -(grid(trial.variant, "refaults").mean or 0))
    ]
    adj = " ".join(map(str, tuning.adj))
    headers = [f"minfree, MB, for\nadj {adj}", *(look(name).label for name in metrics), ""]
    hidden = len(tuning.trials) - len(shown)
    note = f"Left out: {hidden} that lost launches, or were beaten on both counts." * bool(hidden)
    note += "\nx broke a limit, failed an `expect`, or killed more of what was on screen." * any(
        trial.misses for trial in shown
    )
    return Table("Kills against thrashing", headers, rows, f"l{'r' * len(metrics)}l", note.strip())


def _remark(tuning: Tuning, trial: TableTrial) -> str:
    marks = {"own": trial.variant == 0, "best": trial == tuning.best, "x": bool(trial.misses)}
    return " ".join(mark for mark, applies in marks.items() if applies)


def _init_rc(tuning: Tuning) -> str:
    if not tuning.rewritten:
        return f"# In place of the line that writes minfree now.\n{tuning.init_rc}\n"
    why = "# This release's activity manager writes its own table as it starts."
    return f"{why}\non property:sys.boot_completed=1\n    {tuning.init_rc}\n"


def least_ram(found: LeastRam) -> Iterator[Block]:
    grid = Grid(found.summary)
    grid.fixed.pop("memory.ram", None)
    title = f"{found.scenario} on {found.rows[0].profile} ({grid.conditions(found.seeds)})"
    yield Paragraph("\n".join(_ram_findings(found)), title)
    rows = [
        [
            f"{trial.ram_kb / 1024:g}",
            f"{trial.held} of {trial.runs}",
            *(look(m).number(grid(trial.variant, m).mean) for m in ("kills", "launch_mean_ms")),
            trial.why_not or "",
        ]
        for trial in found.trials
    ]
    headers = ["RAM,\nMB", "held on\nseeds", "kills", look("launch_mean_ms").label, "else mostly"]
    yield Table("", headers, rows, "rrrrl")


def _ram_findings(found: LeastRam) -> Iterator[str]:
    most = f"at least {found.needed} of {len(found.seeds)} seeds"
    if found.ram_kb is None or found.check is None:
        yield f"NO SIZE up to {found.trials[-1].ram_kb / 1024:g} MB held on {most}."
        return
    size, step = found.ram_kb / 1024, found.step_kb / 1024
    yield f"{size:g} MB is the least RAM that held on {most}, to within {step:g} MB."
    again = f"it held on {found.check.held} of {found.check.runs}"
    fresh = f"fresh {seed_span(found.fresh_seeds)}"
    if found.check.enough:
        yield f"On {fresh} {again}."
    else:
        yield f"NOT CONFIRMED: on {fresh} {again}. It is at the edge; allow more."
