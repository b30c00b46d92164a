"""The `use` step: carries out the user's diary on the phone."""

from sim.framework import input
from sim.framework.activity_thread import ActivityThread
from sim.kernel.memory.pageset import span
from sim.kernel.task import Body, Thread
from sim.scenario import clock
from sim.scenario.session import Session, action
from sim.scenario.steps.user import launch
from sim.scenario.user.diary import Diary
from sim.spec.steps.use import Use
from sim.spec.steps.user import Launch
from sim.spec.usage import Moment


@action
def use(session: Session, step: Use) -> None:
    phone = session.phone
    session.android(step)
    start = phone.kernel.now
    for moment in Diary(session.scenario.seed, session.scenario.apps).turn(step):
        clock.run_for(phone, max(0, start + moment.time - phone.kernel.now))
        _do(session, step, moment)
    clock.run_for(phone, max(0, start + step.duration() - phone.kernel.now))


def _do(session: Session, step: Use, moment: Moment) -> None:
    phone, runtime = session.phone, session.android(step)
    assert runtime.server
    manager = runtime.server.activity
    match moment.act:
        case "wake" | "lock":
            manager.set_sleeping(moment.act == "lock")
        case "open":
            launch(session, Launch(app=moment.app))
        case "home":
            clock.wait_for(phone, input.press_home(runtime))
        case "back" | "hang_up":
            clock.wait_for(phone, input.press_back(runtime))
        case "call":
            manager.set_sleeping(False)
            launch(session, Launch(app="phone"))
        case "message":
            manager.deliver("messages", "android.provider.Telephony.SMS_RECEIVED", _update)
        case "sync":
            manager.run_in_background(moment.app, "sync", _update)


def _update(app: ActivityThread, thread: Thread) -> Body[None]:
    package, fs = app.package, app.kernel.fs
    database = fs.cache(fs.ensure(f"{package.data_dir}/databases/main.db", package.app.data_size))
    yield from app.kernel.memory.files.read(thread, database, span(0, database.size))
    yield from app.vm.heap.allocate(thread, 0, package.app.foreground.garbage)
    yield thread.compute(package.app.start_cycles)
