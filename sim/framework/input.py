"""The user's hands: a tap on an app, and the Home and Back keys."""

from functools import partial

from simpy import Event

from sim.framework.am.manager import ActivityManager
from sim.framework.runtime import Runtime


def launch(runtime: Runtime, name: str) -> Event:
    """Open an app. The event fires with True once it is displayed, or False if it never is."""
    manager = _touch(runtime)
    done = manager.launches.begin(name)
    front = manager.stack.resumed
    launcher = front and front.package.app.home and front.host and front.host.process
    if launcher and launcher.alive and launcher in runtime.app_threads:
        thread = runtime.app_threads[launcher]
        thread.looper.post(partial(thread.tap, name))
    else:  # from the list of recent apps, which system_server shows
        manager.post(partial(manager.stack.start, name))
    return done


def press_home(runtime: Runtime) -> Event:
    manager = _touch(runtime)
    manager.post(manager.stack.start_home)
    return manager.launches.begin(None)


def press_back(runtime: Runtime) -> Event:
    manager = _touch(runtime)
    manager.post(manager.stack.finish_top)
    return manager.launches.begin(None)


def _touch(runtime: Runtime) -> ActivityManager:
    assert runtime.server
    for tell in runtime.server.on_input:
        tell()
    return runtime.server.activity
