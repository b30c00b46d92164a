"""Launching, tapping, the keys, and waiting."""

from simpy import Event

from sim.framework import input
from sim.framework.runtime import Runtime
from sim.scenario import apps, clock
from sim.scenario.session import Session, action
from sim.scenario.steps.power import wake_up
from sim.spec.steps.user import Back, Home, Launch, Tap, Wait
from sim.spec.units import MINUTE


@action
def launch(session: Session, step: Launch) -> None:
    runtime = wake_up(session, step)
    name = apps.named(session, step, step.app)
    caller = step.result_to and apps.named(session, step, step.result_to)
    _watch(session, runtime, input.launch(runtime, name, caller))


@action
def home(session: Session, step: Home) -> None:
    runtime = wake_up(session, step)
    _watch(session, runtime, input.press_home(runtime))


@action
def back(session: Session, step: Back) -> None:
    runtime = wake_up(session, step)
    _watch(session, runtime, input.press_back(runtime))


@action
def tap(session: Session, step: Tap) -> None:
    if answered := input.tap(wake_up(session, step)):
        clock.wait_for(session.phone, answered)


@action
def wait(session: Session, step: Wait) -> None:
    if session.boot:
        session.boot.pass_time(step.time)
    else:
        clock.run_for(session.phone, step.time)


def _watch(session: Session, runtime: Runtime, displayed: Event) -> None:
    if not clock.wait_for(session.phone, displayed) and runtime.server:
        reason = f"it was not displayed within {clock.PATIENCE // MINUTE} minutes"
        runtime.server.activity.launches.abandon(reason)
