"""The screen, wake locks and alarms."""

from sim.framework.runtime import Runtime
from sim.framework.services import power
from sim.framework.services.alarm import AlarmManager
from sim.scenario import apps, clock
from sim.scenario.session import Session, action
from sim.spec.steps.base import Step
from sim.spec.steps.power import Alarm, CancelAlarm, Interact, Screen, WakeLock, WakeUnlock
from sim.spec.units import SECOND

WAKING = 5 * SECOND  # at most, for the activity in front to come back


def wake_up(session: Session, step: Step) -> Runtime:
    """Turn the screen on, and let the activity in front resume before the user goes on."""
    runtime = session.android(step)
    was_on = power.manager_of(runtime).screen.on
    power.user_activity(runtime)
    if not was_on:
        clock.settle(session.phone, WAKING)
    return session.android(step)


@action
def screen(session: Session, step: Screen) -> None:
    if step.state == "on":
        wake_up(session, step)
    else:
        power.screen_off(session.android(step))
        clock.react(session.phone)


@action
def interact(session: Session, step: Interact) -> None:
    power.user_activity(wake_up(session, step), step.time)
    assert session.boot
    session.boot.pass_time(step.time)


@action
def wake_lock(session: Session, step: WakeLock) -> None:
    if app := apps.started(session, step, step.app):
        clock.wait_for(session.phone, app.run(lambda a, thread: power.try_acquire(a, thread, step)))


@action
def wake_unlock(session: Session, step: WakeUnlock) -> None:
    name = apps.named(session, step, step.app)
    if not any(key[:2] == (name, step.tag) for key in session.phone.recorder.power.locks):
        session.phone.recorder.note(f"wake_unlock: {name} never held a wake lock '{step.tag}'.")
    elif app := session.android(step).app_thread(name):
        done = app.run(lambda a, thread: power.request(a, thread, "releaseWakeLock", step.tag))
        clock.wait_for(session.phone, done)


@action
def alarm(session: Session, step: Alarm) -> None:
    _alarms(session, step).set(apps.named(session, step, step.app), step)


@action
def cancel_alarm(session: Session, step: CancelAlarm) -> None:
    name = apps.named(session, step, step.app)
    if not _alarms(session, step).cancel(name, step.name):
        session.phone.recorder.note(f"cancel_alarm: {name} had no alarm '{step.name}' set.")


def _alarms(session: Session, step: Step) -> AlarmManager:
    return apps.server(session, step).get(AlarmManager)
