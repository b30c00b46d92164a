"""Ways to read one figure from a result, as the real tool would have read it."""

from collections.abc import Callable, Iterable, Sequence
from itertools import combinations
from statistics import fmean, median

from sim.results.run import Result
from sim.spec.units import PAGE_KB

Probe = Callable[[Result], float | None]


def phase(end: str, start: str | None = None) -> Probe:
    """Seconds between two boot_progress events, or from power-on."""

    def read(result: Result) -> float | None:
        phases = result.boot.phases_s if result.boot else {}
        return phases[end] - phases.get(start or "", 0) if end in phases else None

    return read


def usage(name: str, field: str) -> Probe:
    """One of a process's figures at the end."""

    def read(result: Result) -> float | None:
        wanted = result.app_processes.get(name, name)
        processes = result.snapshots[-1].processes
        found = (p for p in processes if p.name.rpartition("/")[2] == wanted)
        return next((getattr(process, f"{field}_kb") for process in found), None)

    return read


def meminfo(key: str, last: int = 1) -> Probe:
    """The mean of the last snapshots."""
    return lambda result: fmean(snapshot.meminfo[key] for snapshot in result.snapshots[-last:])


def launch(app: str, kind: str) -> Probe:
    """What the `Displayed` line says, which leaves out pausing the app before."""

    def read(result: Result) -> float | None:
        return _median(
            each.displayed_ms for each in result.launches if (each.app, each.kind) == (app, kind)
        )

    return read


def pause(*names: str, concurrent: bool = False, after_s: float = 0) -> Probe:
    """The median pause in those processes, or in all but the zygote if none is named."""

    def read(result: Result) -> float | None:
        wanted = [result.app_processes.get(name, name) for name in names]
        own = (
            gc for gc in result.gcs if (gc.process in wanted if names else gc.process != "zygote")
        )
        late = (gc for gc in own if gc.time_s >= after_s)
        return _median(gc.pause_ms for gc in late if ("CONCURRENT" in gc.reason) == concurrent)

    return read


def last_pause(name: str) -> Probe:
    """Its last collection before the home screen's apps compete for the CPU."""

    def read(result: Result) -> float | None:
        until = result.boot.phases_s.get("system_run", 0) if result.boot else 0
        early = [gc.pause_ms for gc in result.gcs if gc.process == name and gc.time_s < until]
        return early[-1] if early else None

    return read


def dexopt(field: str) -> Probe:
    return lambda result: getattr(result.dexopts[-1], f"{field}_ms") if result.dexopts else None


def victim_size(app: str) -> Probe:
    """Its RSS in pages, as the killer logged it."""

    def read(result: Result) -> float | None:
        kills = (kill for kill in result.kills if kill.process == result.app_processes[app])
        return next((kill.rss_kb / PAGE_KB for kill in kills), None)

    return read


def pairs_in_order(apps: Sequence[str]) -> Probe:
    """Of all pairs of these apps, how many were both killed, the earlier one first."""

    def read(result: Result) -> float:
        order = [kill.process for kill in result.kills]
        killed = [name for name in map(result.app_processes.get, apps) if name in order]
        return sum(order.index(one) < order.index(other) for one, other in combinations(killed, 2))

    return read


def _median(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return median(known) if known else None
