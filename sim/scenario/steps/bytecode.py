"""Running real code inside an app."""

from sim.errors import InputError
from sim.scenario import clock
from sim.scenario.session import Session, action
from sim.scenario.steps.kernel import living
from sim.spec import limits
from sim.spec.bytecode import locate
from sim.spec.steps.bytecode import Invoke


@action
def invoke(session: Session, step: Invoke) -> None:
    from sim.dalvik.interp.launch import Call, Options
    from sim.dex.apk import read_archive

    runtime, phone = session.android(step), session.phone
    process = living(session, step, step.app)
    clock.run_until(phone, lambda: process in runtime.app_threads or not process.alive)
    app = runtime.app_threads.get(process)
    if app is None:
        raise step.error(f"{step.app} died as it was starting")
    owner, _, name = step.method.rpartition(".")
    words = tuple(str(arg).lower() if isinstance(arg, bool) else str(arg) for arg in step.args)
    options = Options(words, step.assertions, step.quicken, step.trace, step.step_limit)
    try:
        call = Call(read_archive(locate(step.file)), owner, name, options, phone.profile)
    except InputError as error:
        raise step.error(str(error)) from None
    call.copy_to(phone.kernel)
    assert runtime.server
    package = runtime.server.package  # has installd run dexopt, as for an app's own code
    clock.wait_for(phone, package.submit(lambda t: package.optimise(t, call.classes, process.uid)))
    living(session, step, step.app)
    clock.wait_for(phone, app.run(lambda _, thread: call.in_app(thread, app.vm)), limits.DURATION)
    if not process.alive:
        clock.wait_for(phone, process.exited)
        clock.react(phone)
