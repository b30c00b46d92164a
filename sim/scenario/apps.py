"""Reaching an app from a step."""

from sim.errors import suggest
from sim.framework.activity_thread import ActivityThread
from sim.scenario import clock
from sim.scenario.session import Session
from sim.spec.steps.base import Step


def named(session: Session, step: Step, word: str) -> str:
    runtime = session.android(step)
    name = runtime.app_named(word)
    if name is None:
        raise step.error(f"unknown app '{word}'; {suggest(word, runtime.apps)}")
    return name


def started(session: Session, step: Step, word: str) -> ActivityThread:
    """The app's process. One that is not running is started in the background."""
    name, runtime = named(session, step, word), session.android(step)
    kills = session.phone.recorder.kills
    earlier = len(kills)
    if runtime.app_thread(name) is None and runtime.server:
        clock.wait_for(session.phone, runtime.server.activity.deliver(name, step.verb))
    app = runtime.app_thread(name)
    if app is None:
        process = runtime.apps[name].process_name
        deaths = [kill for kill in kills[earlier:] if kill.process == process]
        cause = "the broadcast that starts it was not delivered"
        if deaths:
            cause = f"{deaths[-1].by} killed it ({deaths[-1].reason})"
        raise clock.Stopped(f"{step.verb}: {name} could not be started: {cause}")
    return app
