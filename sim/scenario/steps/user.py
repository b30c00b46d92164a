"""Launching, tapping, the keys, and waiting."""

from simpy import Event

from sim.errors import suggest
from sim.framework import input
from sim.framework.runtime import Runtime
from sim.scenario import clock
from sim.scenario.session import Session, action
from sim.scenario.steps.power import wake_up
from sim.spec.steps.base import Step
from sim.spec.steps.user import Back, Home, Launch, Tap, Wait
from sim.spec.units import MINUTE


@action
def launch(session: Session, step: Launch) -> None:
    runtime = wake_up(session, step)
    name = app_named(runtime, step, step.app)
    caller = step.result_to and app_named(runtime, step, step.result_to)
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
    clock.run_for(session.phone, step.time)


def app_named(runtime: Runtime, step: Step, word: str) -> str:
    name = runtime.app_named(word)
    if name is None:
        raise step.error(f"unknown app '{word}'; {suggest(word, runtime.apps)}")
    return name


def _watch(session: Session, runtime: Runtime, displayed: Event) -> None:
    if not clock.wait_for(session.phone, displayed) and runtime.server:
        reason = f"it was not displayed within {clock.PATIENCE // MINUTE} minutes"
        runtime.server.activity.launches.abandon(reason)
