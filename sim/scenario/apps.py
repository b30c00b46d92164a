"""Reaching an app from a step."""

from sim.errors import suggest
from sim.framework.activity_thread import ActivityThread
from sim.framework.system_server import SystemServer
from sim.kernel.task import Body, Thread
from sim.scenario import clock
from sim.scenario.session import Session
from sim.spec.steps.base import Step

START = "DROIDSIM_START"  # the action of the broadcast that starts a process for a step


def server(session: Session, step: Step) -> SystemServer:
    """system_server, once the framework is up."""
    running = session.android(step).server
    assert running
    return running


def named(session: Session, step: Step, word: str) -> str:
    runtime = session.android(step)
    name = runtime.app_named(word)
    if name is None:
        raise step.error(f"unknown app '{word}'; {suggest(word, runtime.apps)}")
    return name


def started(
    session: Session, step: Step, word: str, even_if_killed: bool = False
) -> ActivityThread | None:
    """The app's process. One that is not running is started in the background.

    A full phone can kill it at once. That is an outcome and no mistake, so it gets a note.
    """
    name, runtime = named(session, step, word), session.android(step)
    if app := runtime.app_thread(name):
        return app
    recorder, seen = session.phone.recorder, []
    earlier = len(recorder.kills)

    def receive(app: ActivityThread, _: Thread) -> Body[None]:
        seen.append(app)
        yield from ()

    clock.wait_for(session.phone, server(session, step).activity.deliver(name, START, receive))
    if app := runtime.app_thread(name) or (seen[0] if seen and even_if_killed else None):
        return app
    process = runtime.apps[name].process_name
    deaths = [kill for kill in recorder.kills[earlier:] if kill.process == process]
    cause = "the broadcast that starts it was not delivered"
    if deaths:
        cause = f"{deaths[-1].by} killed it ({deaths[-1].reason})"
    if deaths and deaths[-1].oom_adj > 0:
        cause += ". A `launch` step first would give it a better rank"
    recorder.note(f"{step.verb}: {name} could not be started: {cause}.")
    return None
