"""Driving the kernel directly."""

from collections.abc import Callable

from sim.errors import suggest
from sim.kernel.fs import FileSystem, Inode, normal
from sim.kernel.memory.pageset import span
from sim.kernel.task import Body, Process, Thread
from sim.scenario import clock
from sim.scenario.session import Session, action
from sim.scenario.threads import lend
from sim.spec import limits
from sim.spec.steps.base import Step
from sim.spec.steps.kernel import Fork, Kill, Mmap, Spawn, Touch
from sim.spec.units import PAGE, SIZE, pages


@action
def spawn(session: Session, step: Spawn) -> None:
    kernel = session.phone.kernel
    _refuse_taken(session, step, step.name)

    def create(thread: Thread) -> Body[None]:
        process = yield from kernel.spawn(thread, step.name)
        process.oom_adj, process.pgid = step.oom_adj, process.pid
        yield thread.compute()

    clock.wait_for(session.phone, kernel.kthread("spawn", create))


@action
def mmap(session: Session, step: Mmap) -> None:
    space, fs = living(session, step, step.process).space, session.phone.kernel.fs
    if space.find(step.name):
        raise step.error(f"{step.process} already has a region '{step.name}'")
    cache = fs.cache(_file(fs, step, normal(step.file))) if step.file else None
    if cache and pages(step.size) > cache.size:
        size = SIZE.format(cache.size * PAGE)
        raise step.error(f"{step.file} has only {size}; touching beyond its end would be a SIGBUS")
    space.map(step.name, pages(step.size), cache)


def _file(fs: FileSystem, step: Mmap, path: str) -> Inode:
    try:
        inode = fs.stat(path)
    except NotADirectoryError as error:
        raise step.error(f"{error.filename} is not a folder") from None
    except FileNotFoundError:
        return fs.ensure(path, step.size)
    if inode.is_dir:
        raise step.error(f"{path} is a folder")
    return inode


@action
def touch(session: Session, step: Touch) -> None:
    process = living(session, step, step.process)
    mapping = process.space.find(step.region)
    if mapping is None:
        names = {mapping.name for mapping in process.space.mappings.values()}
        raise step.error(
            f"{step.process} has no region '{step.region}'; {suggest(step.region, names)}"
        )
    if mapping.kernel_owned:
        raise step.error(f"{step.region} belongs to a driver, and cannot be touched")
    first = step.offset // PAGE
    end = mapping.size if step.size is None else pages(step.offset + step.size)
    if not first < end <= mapping.size:
        raise step.error(
            f"reaches beyond {step.region}, which has {SIZE.format(mapping.size * PAGE)}"
        )
    memory = session.phone.kernel.memory
    _within(
        session, process, lambda t: memory.touch(t, mapping, span(first, end - first), step.write)
    )


@action
def fork(session: Session, step: Fork) -> None:
    parent = living(session, step, step.parent)
    _refuse_taken(session, step, step.child)
    _within(session, parent, lambda thread: thread.kernel.fork(thread, step.child))


@action
def kill(session: Session, step: Kill) -> None:
    process = living(session, step, step.process)
    session.phone.kernel.kill(
        process, "scenario", f"the kill step at {step.place.short}".removesuffix(" at ")
    )
    clock.wait_for(session.phone, process.exited)
    clock.react(session.phone)


def living(session: Session, step: Step, name: str) -> Process:
    """The process that a step names, or the reason that there is none."""
    phone = session.phone
    if process := phone.find(name):
        return process
    app = phone.apps.get(name.lower())
    wanted = app.process_name if app else name
    for death in reversed(phone.recorder.kills):
        if death.process == wanted:
            raise step.error(
                f"{name} is dead: {death.by} killed it at {death.time_s:.1f} s ({death.reason})"
            )
    if app or name in phone.known_names():
        raise step.error(f"{name} is not running")
    raise step.error(f"no app or process is called '{name}'; {suggest(name, phone.known_names())}")


def _refuse_taken(session: Session, step: Step, name: str) -> None:
    if session.phone.kernel.find(name):
        raise step.error(f"a process called '{name}' is already running")


def _within(session: Session, process: Process, work: Callable[[Thread], Body[object]]) -> None:
    """Do `work` as the process, until it is done or the process is gone."""

    def body(thread: Thread) -> Body[None]:
        yield from work(thread)
        yield thread.compute()

    clock.wait_for(session.phone, lend(process, body), limits.DURATION)
    if not process.alive:
        clock.wait_for(session.phone, process.exited)
