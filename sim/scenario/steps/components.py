"""Services, broadcasts, force-stop and hangs."""

from sim.framework.am.manager import ActivityManager
from sim.kernel.task import Body, Thread
from sim.results import activity
from sim.results.base import milliseconds, seconds
from sim.scenario import apps, clock
from sim.scenario.session import Session, action
from sim.spec.app import find_component
from sim.spec.steps.base import Step
from sim.spec.steps.components import (
    SYSTEM_SERVER,
    BindService,
    Broadcast,
    ForceStop,
    Hang,
    ServiceStep,
    StartService,
    StopService,
    UnbindService,
)


@action
def start_service(session: Session, step: StartService) -> None:
    manager = _manager(session, step)
    app, name = _service(manager, step)
    clock.wait_for(session.phone, manager.start_service(app, name, step.foreground))
    _until_served(session, manager, app, name)


@action
def stop_service(session: Session, step: StopService) -> None:
    manager = _manager(session, step)
    app, name = _service(manager, step)
    clock.wait_for(session.phone, manager.stop_service(app, name))
    _until_served(session, manager, app, name)


@action
def bind_service(session: Session, step: BindService) -> None:
    manager = _manager(session, step)
    app, name = _service(manager, step)
    if client := apps.started(session, step, step.client):
        clock.wait_for(session.phone, client.run(lambda own, t: own.connect(t, app, name)))
        _until_served(session, manager, app, name)


@action
def unbind_service(session: Session, step: UnbindService) -> None:
    manager = _manager(session, step)
    app, name = _service(manager, step)
    client_name = apps.named(session, step, step.client)
    client, record = (
        manager.server.runtime.app_thread(client_name),
        manager.processes.named(client_name),
    )
    bound = (
        (c.target.full_name for c in record.connections if not c.from_activity) if record else ()
    )
    if client is None or f"{app}/{name}" not in bound:
        session.phone.recorder.note(f"unbind_service: {client_name} had not bound {app}/{name}.")
        return
    done = client.run(lambda own, thread: own.services.disconnect(thread, app, name))
    clock.wait_for(session.phone, done)
    _until_served(session, manager, app, name)


@action
def broadcast(session: Session, step: Broadcast) -> None:
    manager = _manager(session, step)
    names = [apps.named(session, step, step.to)] if step.to else None
    sent = manager.kernel.now
    deliveries = manager.broadcast(step.action, names, step.foreground)
    finished = [n for n, e in deliveries.items() if clock.wait_for(session.phone, e) and e.value]
    record = activity.Broadcast(
        time_s=seconds(sent),
        action=step.action,
        duration_ms=milliseconds(manager.kernel.now - sent),
        finished=tuple(finished),
        skipped=tuple(name for name in deliveries if name not in finished),
    )
    session.phone.recorder.broadcasts.append(record)


@action
def force_stop(session: Session, step: ForceStop) -> None:
    manager = _manager(session, step)
    name = apps.named(session, step, step.app)
    clock.wait_for(session.phone, manager.force_stop(name))


@action
def hang(session: Session, step: Hang) -> None:
    def block(thread: Thread) -> Body[None]:
        yield thread.sleep(step.time)

    manager = _manager(session, step)
    if step.app == SYSTEM_SERVER:
        manager.post(block)
    elif app := apps.started(session, step, step.app):
        app.run(lambda _, thread: block(thread))


def _manager(session: Session, step: Step) -> ActivityManager:
    return apps.server(session, step).activity


def _service(manager: ActivityManager, step: ServiceStep) -> tuple[str, str]:
    try:
        return find_component(manager.server.runtime.apps, step.service, "service", step.near)
    except ValueError as error:
        raise step.error(str(error)) from None


def _until_served(session: Session, manager: ActivityManager, app: str, name: str) -> None:
    """Until the app has finished its service callbacks, or has died trying."""
    package = manager.packages[app]

    def served() -> bool:
        if not manager.server.process.alive:
            return True
        service = manager.services.records.get((package, name))
        record = manager.processes.records.get(package)
        owed = service and service.pending_starts and not service.restart
        return not (manager.lock.owner or owed or (record and record.executing))

    clock.run_until(session.phone, served)
