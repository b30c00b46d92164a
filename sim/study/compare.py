"""`sim.compare`: one scenario on several phones."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import fmean

from sim.results.run import Result
from sim.results.study import Comparison, Row, Summary
from sim.scenario.runner import simulate
from sim.spec.ids import FIRST_APP
from sim.spec.scenario import Source, load_scenario

_METRICS = [
    name
    for name in Row.model_fields
    if name not in ("profile", "settings", "seed", "stopped", "ok")
]


def compare(
    scenario: Source,
    profiles: Sequence[str | Path],
    *,
    seed: int | None = None,
    settings: Mapping[str, object] | None = None,
) -> Comparison:
    """Run the scenario on each profile. Differences are from the first."""
    loaded = [load_scenario(scenario, profile, settings, seed) for profile in profiles]
    rows = [_row(simulate(one)) for one in loaded]
    summary = []
    for row in rows:
        for metric in _METRICS:
            value, base = getattr(row, metric), getattr(rows[0], metric)
            difference = None if row is rows[0] or value is None or base is None else value - base
            summary.append(
                Summary(profile=row.profile, metric=metric, mean=value, difference=difference)
            )
    return Comparison(scenario=loaded[0].name, rows=tuple(rows), summary=tuple(summary))


def _row(result: Result) -> Row:
    launches, end = result.launches, result.snapshots[-1]
    return Row(
        profile=result.profile,
        settings=result.settings,
        seed=result.seed,
        boot_s=result.boot.completed_s if result.boot else None,
        launches=len(launches),
        failed_launches=len(result.failed_launches),
        hot_share=fmean(launch.kind == "hot" for launch in launches) if launches else None,
        launch_mean_ms=fmean(launch.duration_ms for launch in launches) if launches else None,
        kills=len(result.kills),
        apps_alive=sum(process.uid >= FIRST_APP for process in end.processes),
        refaults=result.reclaim.refaults,
        direct_stall_ms=result.reclaim.direct_stall_ms,
        mem_total_kb=end.meminfo["MemTotal"],
        stopped=result.stopped,
        ok=result.ok,
    )
