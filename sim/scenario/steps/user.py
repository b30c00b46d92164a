"""Booting, launching, the keys, and waiting."""

from sim.errors import suggest
from sim.framework import input
from sim.scenario import clock
from sim.scenario.session import Session, action
from sim.spec.steps.user import Back, Home, Launch, Wait
from sim.spec.units import MINUTE


@action
def launch(session: Session, step: Launch) -> None:
    runtime = session.android(step)
    name = runtime.app_named(step.app)
    if name is None:
        raise step.error(f"unknown app '{step.app}'; {suggest(step.app, runtime.apps)}")
    if not clock.wait_for(session.phone, input.launch(runtime, name)) and runtime.server:
        reason = f"it was not displayed within {clock.PATIENCE // MINUTE} minutes"
        runtime.server.activity.launches.abandon(reason)


@action
def home(session: Session, step: Home) -> None:
    clock.wait_for(session.phone, input.press_home(session.android(step)))


@action
def back(session: Session, step: Back) -> None:
    clock.wait_for(session.phone, input.press_back(session.android(step)))


@action
def wait(session: Session, step: Wait) -> None:
    clock.run_for(session.phone, step.time)
