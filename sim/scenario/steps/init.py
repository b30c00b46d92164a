"""Talking to init, and breaking its services."""

from sim.errors import suggest
from sim.init import faults
from sim.init.init import Init
from sim.init.keywords import NO_ID, decode_id
from sim.init.script import Service
from sim.scenario import clock
from sim.scenario.session import Session, action
from sim.spec.steps.base import Step
from sim.spec.steps.init import Crash, Remove, Restore, ServiceStep, Setprop, Start, Stop


@action
def setprop(session: Session, step: Setprop) -> None:
    init = _init(session, step)
    uid = decode_id(step.user, init.dialect)
    if uid == NO_ID:
        raise step.error(f"unknown user '{step.user}'; {suggest(step.user, init.dialect.ids)}")
    if refusal := init.properties.refusal(step.name, step.value, uid):
        session.phone.recorder.note(f"setprop was refused: {refusal}.")
    else:
        _request(session, step, step.name, step.value)


@action
def start(session: Session, step: Start) -> None:
    _request(session, step, "ctl.start", _service(session, step).name)


@action
def stop(session: Session, step: Stop) -> None:
    _request(session, step, "ctl.stop", _service(session, step).name)


@action
def crash(session: Session, step: Crash) -> None:
    phone, name = session.phone, _service(session, step).name
    phone.faults.crashes[name] = faults.Crashes(
        step.after, None if step.times == "always" else step.times
    )
    entry = phone.init.services.by_name.get(name) if phone.init else None
    if entry and entry.process and entry.process.alive:
        phone.faults.strike(name, entry.process)
        _catch_up(session)


@action
def remove(session: Session, step: Remove) -> None:
    session.phone.faults.removed[_service(session, step).argv[0]] = "the remove step"


@action
def restore(session: Session, step: Restore) -> None:
    service, broken = _service(session, step), session.phone.faults
    broken.crashes.pop(service.name, None)
    broken.removed.pop(service.argv[0], None)


def _request(session: Session, step: Step, name: str, value: str) -> None:
    """Set a property. Only its log would tell of an order that init cannot carry out."""
    init = _init(session, step)
    earlier = len(init.complaints)
    init.properties.set(name, value)
    _catch_up(session)
    for complaint in init.complaints[earlier:]:
        session.phone.recorder.note(f"{step.verb}: init said: {complaint}.")


def _init(session: Session, step: Step) -> Init:
    """Init, once it is listening. The framework need not be up."""
    if session.phone.init is None:
        raise step.error("needs Android; put a `boot` step before it")
    _catch_up(session)
    return session.phone.init


def _catch_up(session: Session) -> None:
    """Until init has nothing left to do, and what it has signalled is gone."""
    phone = session.phone

    def quiet() -> bool:
        if phone.kernel.halted or not (phone.init and phone.init.idle):
            return False
        return all(process.alive for process in phone.kernel.processes.values())

    clock.run_until(phone, quiet)


def _service(session: Session, step: ServiceStep) -> Service:
    services, name = session.phone.services(), step.service
    running_it = (s for s in services.values() if name in (s.argv[0], s.argv[0].split("/")[-1]))
    if service := services.get(name) or next(running_it, None):
        return service
    hint = suggest(name, services)
    if name in session.phone.known_names():
        hint = "it is a process that init did not start, which a `kill` step ends"
    raise step.error(f"the rc files have no service '{name}'; {hint}")
