"""The user's hands: taps, and the Home and Back keys.

The app in front handles taps and Back on its main thread, and has 5 s to do so. system_server
handles Home and the list of recent apps, so those work however stuck the app is.
"""

from functools import partial

from simpy import Event

from sim.framework.activity_thread import ActivityThread
from sim.framework.am.manager import ActivityManager
from sim.framework.am.records import ProcessRecord
from sim.framework.looper import Message
from sim.framework.runtime import Runtime
from sim.kernel.task import Body, Thread
from sim.spec.units import SECOND

INPUT_TIMEOUT = 5 * SECOND


def launch(runtime: Runtime, name: str, result_to: str | None = None) -> Event:
    """Open an app. The event fires with True once it is displayed, or False if it never is.

    With `result_to`, that app must be in front, and starts this one for a result.
    """
    manager = _touch(runtime)
    done, top, for_result = manager.launches.begin(name), manager.stack.top, result_to is not None
    directly = partial(manager.stack.start, name, for_result=for_result)
    if for_result and not (top and top.package.name == result_to):
        manager.launches.abandon(f"{result_to} was not in front to ask for a result")
    elif for_result or (top and top.package.app.home):
        _dispatch(manager, directly, "startActivity", name, for_result)
    else:
        manager.post(directly)
    return done


def press_home(runtime: Runtime) -> Event:
    manager = _touch(runtime)
    done = manager.launches.begin(None)
    manager.post(manager.stack.start_home)
    return done


def press_back(runtime: Runtime) -> Event:
    manager = _touch(runtime)
    done = manager.launches.begin(None)
    _dispatch(manager, partial(manager.stack.finish, manager.stack.top), "finishActivity")
    return done


def tap(runtime: Runtime) -> Event | None:
    """Touch the app in front, if there is one. The event fires once it has answered, or died."""
    return _dispatch(_touch(runtime), None)


def _touch(runtime: Runtime) -> ActivityManager:
    assert runtime.server
    for tell in runtime.server.on_input:
        tell()
    return runtime.server.activity


def _dispatch(manager: ActivityManager, otherwise: Message | None, *call: object) -> Event | None:
    """Send an event to the app in front, which answers it with `call` to the activity manager.

    If there is no such app, or it dies before it has called, the system does `otherwise`.
    """
    resumed = manager.stack.resumed
    record = resumed.host if resumed else None
    app = manager.server.runtime.app_thread(record.package.name) if record else None
    if record is None or app is None:
        if otherwise:
            manager.post(otherwise)
        return None
    timer = manager.post_delayed(INPUT_TIMEOUT, partial(_timed_out, manager, record))

    def handle(app: ActivityThread, thread: Thread) -> Body[bool]:
        yield from app.kernel.memory.use(thread, app.hot_code)
        yield thread.compute(app.costs.input_event)
        timer.cancel()
        record.not_responding = False
        if call:
            yield from app.tell_manager(thread, str(call[0]), *call[1:])
        return True

    def ended(handled: Event) -> None:
        timer.cancel()
        if not handled.value and otherwise and manager.launches.request is request:
            manager.post(otherwise)

    request, handled = manager.launches.request, app.run(handle)
    handled.callbacks.append(ended)
    return handled


def _timed_out(manager: ActivityManager, record: ProcessRecord, thread: Thread) -> Body[None]:
    reason = f"an input event waited over {INPUT_TIMEOUT // SECOND} s"
    manager.errors.not_responding(thread, record, "input", reason)
    yield from ()
