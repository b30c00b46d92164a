"""Turns what a phone has recorded into a Result."""

from collections.abc import Container, Iterator

from sim.device import Phone
from sim.kernel.memory.smaps import snapshot
from sim.results.base import milliseconds, seconds
from sim.results.memory import Reclaim, Sample, Snapshot
from sim.results.metrics import measure
from sim.results.process import Lifeline
from sim.results.recorder import Life, Recorder
from sim.results.run import Result
from sim.scenario import battery
from sim.scenario.session import Session
from sim.spec import catalog
from sim.spec.units import PAGE_KB

MOST_SAMPLES = 4000  # enough for any chart


def gather(session: Session, keys: Container[str] = Result.model_fields) -> Result:
    """The result so far. The phone can go on afterwards.

    The parts that take long to make are left empty unless `keys` names them.
    """
    measured = "metrics" in keys
    scenario, phone, recorder = session.scenario, session.phone, session.phone.recorder
    result = Result(
        scenario=scenario.name,
        profile=scenario.profile.name,
        seed=scenario.seed,
        duration_s=seconds(phone.kernel.now),
        android=phone.profile.android,
        settings=scenario.settings,
        app_processes={name: app.process_name for name, app in phone.apps.items()},
        stopped=session.stopped,
        notes=(*recorder.notes, *_other_phone(session)),
        boot=session.boot.report() if session.boot else None,
        boots=session.boot.boots() if session.boot else (),
        services=session.boot.services() if session.boot else (),
        properties=dict(phone.init.properties.values) if phone.init else {},
        launches=tuple(recorder.launches),
        failed_launches=tuple(recorder.failed_launches),
        activity_results=tuple(recorder.activity_results),
        anrs=tuple(recorder.anrs),
        service_restarts=tuple(recorder.service_restarts),
        broadcasts=tuple(recorder.broadcasts),
        low_memory=tuple(recorder.low_memory),
        kills=tuple(recorder.kills),
        gcs=tuple(recorder.gcs),
        preloads=tuple(recorder.preloads),
        dexopts=tuple(recorder.dexopts),
        installs=tuple(recorder.installs),
        invocations=tuple(recorder.invocations),
        calls=recorder.binder.calls(),
        binder=recorder.binder.traffic(),
        shell=tuple(recorder.shell),
        accesses=tuple(recorder.accesses),
        pins=tuple(recorder.pins),
        power=battery.report(phone),
        expectations=tuple(recorder.expectations),
        uses=tuple(recorder.uses),
        reclaim=_reclaim(recorder),
        killer_tables=tuple(recorder.killer_tables),
        snapshots=_snapshots(phone) if measured or "snapshots" in keys else (),
        samples=_samples(phone) if "samples" in keys else (),
        lifelines=tuple(map(_lifeline, recorder.lives)) if measured or "lifelines" in keys else (),
    )
    return result.model_copy(update={"metrics": measure(result)}) if measured else result


def _other_phone(session: Session) -> Iterator[str]:
    scenario, checks = session.scenario, session.phone.recorder.expectations
    changed = scenario.settings or scenario.profile.name.lower() != scenario.written_for
    if changed and scenario.name in catalog.shipped("scenario") and not all(c.ok for c in checks):
        yield (
            f"This scenario's expectations describe {scenario.written_for} as it is shipped. "
            "Those that failed show where this phone differs."
        )


def _reclaim(recorder: Recorder) -> Reclaim:
    stall = milliseconds(recorder.vmstat["direct_stall_us"])
    return Reclaim.model_validate({**recorder.vmstat, "direct_stall_ms": stall})


def _snapshots(phone: Phone) -> tuple[Snapshot, ...]:
    return *phone.recorder.snapshots, snapshot(phone.kernel, "end")


def _samples(phone: Phone) -> tuple[Sample, ...]:
    readings = [*phone.recorder.samples, phone.kernel.memory.reading()]
    stride = -(-len(readings) // MOST_SAMPLES)
    return tuple(
        Sample(
            time_s=seconds(time),
            free_kb=free * PAGE_KB,
            cache_kb=cache * PAGE_KB,
            anon_kb=anon * PAGE_KB,
            kernel_kb=(total - free - cache - anon) * PAGE_KB,
        )
        for time, free, cache, anon, total in readings[(len(readings) - 1) % stride :: stride]
    )


def _lifeline(life: Life) -> Lifeline:
    return Lifeline(
        pid=life.pid,
        process=life.name,
        start_s=seconds(life.start),
        end_s=None if life.end is None else seconds(life.end),
        cpu_ms=milliseconds(round(life.cpu)),
        ranks=tuple((seconds(time), adj) for time, adj in life.ranks),
    )
