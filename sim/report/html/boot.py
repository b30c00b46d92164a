"""A boot chart: the stages of each boot, over the processes that it started."""

from collections.abc import Iterator

from sim.report.blocks import Paragraph
from sim.report.html import lifelines
from sim.report.html.clock import Clock
from sim.report.html.figures import Chart, Fold, Key, Panel, Part, Pin, Plot, Shape, boxes
from sim.report.phases import Stage, lasted, stages
from sim.results.boot import Boot
from sim.results.run import Result

MOST_BOOTS = 12
NOUNS = {"boot": "Boot", "reboot": "Reboot", "restart": "Runtime restart"}


def parts(result: Result) -> Iterator[Part]:
    """The first boot that failed stands open, or else the first of all."""
    main = next((boot for boot in result.boots if boot.failure), None) or result.boots[0]
    yield _chart(result, main)
    others = [boot for boot in result.boots if boot is not main]
    for boot in others[:MOST_BOOTS]:
        yield Fold(_title(boot), [_chart(result, boot)])
    if len(others) > MOST_BOOTS:
        yield Paragraph(f"The tables below list {len(others) - MOST_BOOTS:,} more.")


def _title(boot: Boot) -> str:
    when = f" at {boot.started_s:,.1f} s" if boot.kind != "boot" else ""
    return f"{NOUNS[boot.kind]}{when}" + (f": {boot.cause}" if boot.cause else "")


def _chart(result: Result, boot: Boot) -> Chart:
    clock, steps = Clock(boot.started_s, lasted(result, boot)), list(stages(result, boot))
    if boot.completed_s is None:
        caption = f"It did not finish. After {clock.length:.1f} s it had reached: {steps[-1].name}."
    else:
        longest = max(steps, key=lambda stage: stage.end_s - stage.start_s)
        caption = (
            f"{boot.completed_s:.1f} s to the home screen. The longest stage took "
            f"{longest.end_s - longest.start_s:.1f} s: {longest.name}."
        )
    end = clock.start + clock.length
    lives = [
        life
        for life in result.lifelines
        if life.start_s < end and (life.end_s is None or life.end_s > clock.start)
    ]
    plots, legend = lifelines.rows(result, clock, lives)
    unfinished = [Key("unfinished", "never finished")] * (boot.completed_s is None)
    title = _title(boot) if len(result.boots) > 1 else "Stages"
    panels = [Panel(title, caption, unfinished, [_plot(stage, clock) for stage in steps])]
    panels += [Panel("Processes during it", "", legend, plots)] * bool(plots)
    return Chart(panels, clock.axes(zooms=(1,)))


def _plot(stage: Stage, clock: Clock) -> Plot:
    left, right = (clock.x(clock.start + time) for time in (stage.start_s, stage.end_s))
    took = f"{stage.end_s - stage.start_s:.1f} s"
    label = Pin("tag", right, 50, text=took)
    if right > 80:
        label = (
            Pin("tag before", left, 50, text=took)
            if left > 20
            else label._replace(style="tag before within")
        )
    shape = Shape("stage" if stage.finished else "unfinished", boxes([(left, right)]))
    return Plot(stage.name, stage.name, 24, shapes=[shape], pins=[label])
