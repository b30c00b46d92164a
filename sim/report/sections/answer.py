"""The first lines: what happened."""

from collections import Counter
from collections.abc import Iterator
from statistics import fmean

from sim.report.blocks import Block, Paragraph, counted
from sim.report.run import View
from sim.results.run import Result

ORDER = 0
KILLERS = {
    "lmk": "the low-memory killer",
    "oom": "the OOM killer",
    "am": "the activity manager",
    "init": "init",
    "scenario": "the scenario",
}


def blocks(result: Result, view: View) -> Iterator[Block]:
    yield Paragraph("\n".join(findings(result)), title(result))


def title(result: Result) -> str:
    changes = "".join(f", {key}={_spaced(value)}" for key, value in result.settings.items())
    details = f"Android {result.android}, seed {result.seed}{changes}"
    return f"{result.scenario} on {result.profile} ({details})"


def findings(result: Result) -> Iterator[str]:
    if result.stopped:
        yield f"STOPPED at {result.duration_s:.1f} s: {result.stopped}."
    elif result.boot and result.boot.completed_s is not None:
        lasted = _span(result.duration_s)
        yield f"Booted in {result.boot.completed_s:.1f} s; the run lasted {lasted}."
    elif result.boot and result.boot.failure:
        yield f"The phone did not boot: {result.boot.failure}."
    elif result.boot:
        yield "The boot was not followed to its end."
    else:
        yield f"Only the kernel ran, for {_span(result.duration_s)}."
    if launches := result.launches:
        kinds = Counter(launch.kind for launch in launches)
        mix = ", ".join(f"{kinds[kind]} {kind}" for kind in ("cold", "warm", "hot") if kinds[kind])
        mean = fmean(launch.duration_ms for launch in launches)
        yield f"{counted(len(launches), 'launch', 'launches')} ({mix}), {mean:,.0f} ms on average."
    if failed := result.failed_launches:
        apps = ", ".join(dict.fromkeys(launch.app for launch in failed))
        yield f"{counted(len(failed), 'launch', 'launches')} never reached the screen: {apps}."
    killers = Counter(kill.by for kill in result.kills).most_common()
    tally = ", ".join(f"{count} by {KILLERS[by]}" for by, count in killers)
    yield f"Killed: {tally}." if killers else "Nothing was killed."
    if checks := result.expectations:
        failures = sum(not check.ok for check in checks)
        held = f"{counted(len(checks), 'expectation')} held."
        yield f"FAILED: {failures} of {counted(len(checks), 'expectation')}." if failures else held


def _spaced(value: str) -> str:
    """A long list gets spaces, at which a terminal can break the line."""
    return value.replace(",", ", ") if len(value) > 50 else value


def _span(seconds: float) -> str:
    if seconds < 1:
        return f"{seconds * 1000:.1f} ms"
    if seconds < 600:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"
