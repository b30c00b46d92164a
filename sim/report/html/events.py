"""Launches and kills as symbols on a chart."""

from collections.abc import Iterable

from sim.report.blocks import mb
from sim.report.html.clock import Clock
from sim.report.html.figures import Key, Pin
from sim.report.sections.answer import KILLERS
from sim.results.activity import Launch
from sim.results.process import Kill

MEANINGS = {
    "pin cold": "cold launch: a new process",
    "pin warm": "warm or hot launch",
    "pin killed": "killed for memory",
    "pin ended": "killed for another reason",
    "pin exit": "exited, crashed or was restarted",
}


def launch_pin(launch: Launch, clock: Clock) -> Pin:
    tip = f"{clock.when(launch.time_s)}: {launch.app}, {launch.kind}, {launch.duration_ms:,.0f} ms"
    return Pin("pin cold" if launch.kind == "cold" else "pin warm", clock.x(launch.time_s), 50, tip)


def kill_pin(kill: Kill, clock: Clock, y: float = 50) -> Pin:
    victim = f"{kill.process} (oom_adj {kill.oom_adj}, {mb(kill.rss_kb)} MB)"
    tip = f"{clock.when(kill.time_s)}: {KILLERS[kill.by]} killed {victim}: {kill.reason}"
    style = "pin killed" if kill.by in ("lmk", "oom") else "pin ended"
    return Pin(style, clock.x(kill.time_s), y, tip)


def legend(pins: Iterable[Pin]) -> list[Key]:
    used = {pin.style for pin in pins}
    return [Key(style, meaning) for style, meaning in MEANINGS.items() if style in used]
