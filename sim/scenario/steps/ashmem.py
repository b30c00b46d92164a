"""Creating, sharing, unpinning and pinning ashmem."""

from functools import partial

from sim.errors import suggest
from sim.kernel.ashmem import Region
from sim.kernel.binder.objects import Binder, Call, Parcel
from sim.kernel.binder.refs import introduced
from sim.kernel.task import Body, Process, Thread
from sim.results import shared_memory as records
from sim.results.base import seconds
from sim.scenario import clock
from sim.scenario.session import Session, action
from sim.scenario.steps.kernel import living
from sim.scenario.threads import lend
from sim.spec.steps.ashmem import Ashmem, OnRange, Pin, Share, Unpin
from sim.spec.steps.base import Step
from sim.spec.units import PAGE, SIZE


@action
def ashmem(session: Session, step: Ashmem) -> None:
    process = _without(session, step, step.process, step.name)
    session.phone.kernel.ashmem.create_mapped(process, step.name, step.size)


@action
def share(session: Session, step: Share) -> None:
    source = living(session, step, step.source)
    region, target = (
        _region(step, source, step.region),
        _without(session, step, step.to, step.region),
    )
    clock.wait_for(session.phone, lend(target, _listen))
    sent = lend(source, partial(_send, region, target))
    clock.wait_for(session.phone, sent)
    if target.alive and not target.space.find(step.region):
        why = (sent.value or f"{step.source} died") if sent.triggered else "it did not answer"
        session.phone.recorder.note(f"share: {step.to} did not get {step.region}: {why}.")


@action
def unpin(session: Session, step: Unpin) -> None:
    process = living(session, step, step.process)
    process.kernel.ashmem.unpin(*_range(step, process))


@action
def pin(session: Session, step: Pin) -> None:
    process = living(session, step, step.process)
    kernel = process.kernel
    purged = kernel.ashmem.pin(*_range(step, process))
    kernel.recorder.pins.append(
        records.Pin(
            time_s=seconds(kernel.now), process=process.name, region=step.region, purged=purged
        )
    )


def _listen(thread: Thread) -> Body[None]:
    proc = yield from thread.kernel.binder.open(thread)
    if not proc.pool.loopers:
        yield from proc.start_pool(thread)


def _send(region: Region, target: Process, thread: Thread) -> Body[str | None]:
    """Pass a descriptor to an object of `target`'s that maps it. Says why, if that fails."""
    kernel, files = thread.kernel, thread.process.files

    def receive(_: Thread, call: Call) -> Body[None]:
        kernel.ashmem.map(target, *call.parcel.files)
        yield from ()

    proc = yield from kernel.binder.open(thread)
    if target not in kernel.binder.procs:
        return f"{target.name} died"
    descriptor = files.install(region.file)
    if descriptor is None:
        return f"{thread.process.name} has too many open descriptors"
    with introduced(proc, kernel.binder.procs[target], Binder("share", receive)) as handle:
        parcel = Parcel(files=(descriptor,), lent=True)
        reply = yield from proc.transact(thread, handle, "share", parcel)
    files.close(descriptor)
    return reply.failure.reason if reply.failure else None


def _without(session: Session, step: Step, name: str, region: str) -> Process:
    process = living(session, step, name)
    if process.space.find(region):
        raise step.error(f"{name} already has a region '{region}'")
    return process


def _region(step: Step, process: Process, name: str) -> Region:
    driver, mapping = process.kernel.ashmem, process.space.find(name)
    if mapping and (region := driver.behind(mapping)):
        return region
    if mapping:
        raise step.error(f"{name} is not ashmem; an `ashmem` step makes a region that is")
    names = [each.name for each in process.space.mappings.values() if driver.behind(each)]
    raise step.error(f"{process.name} has no ashmem region '{name}'; {suggest(name, names)}")


def _range(step: OnRange, process: Process) -> tuple[Region, int, int]:
    region = _region(step, process, step.region)
    start, size = step.offset // PAGE, region.cache.size
    end = size if step.size is None else start + step.size // PAGE
    if not start < end <= size:
        raise step.error(f"reaches beyond {step.region}, which has {SIZE.format(size * PAGE)}")
    return region, start, end - start
