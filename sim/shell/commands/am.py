"""am, input and monkey: the user's hands and the activity manager, from the command line.

Each app has one activity, so an intent comes down to an app. Data and extras are refused, since
nothing in the model would read them.
"""

import re
from collections.abc import Callable

from simpy import Event

from sim.errors import suggest
from sim.framework import input
from sim.framework.am.manager import ActivityManager
from sim.framework.package_manager import Package
from sim.framework.runtime import Runtime
from sim.framework.services import power
from sim.kernel.task import Body, Thread
from sim.shell.call import Call, Failure, Usage, command, number
from sim.shell.streams import Task
from sim.spec.units import SECOND

WAKING = 5 * SECOND  # at most, for the activity in front to come back
HOME = "android.intent.category.HOME"
ACTING_KEYS = {"3": "HOME", "4": "BACK", "26": "POWER", "223": "SLEEP", "224": "WAKEUP"}
_OTHER_KEY = re.compile(
    r"[0-9]{1,3}|[A-Z]|(DPAD|MEDIA|VOLUME|PAGE|MOVE|SHIFT|ALT|CTRL|BUTTON|NUMPAD)_\w+"
    "|MENU|SEARCH|ENTER|DEL|TAB|SPACE|ESCAPE|CALL|ENDCALL|CAMERA|FOCUS|APP_SWITCH|MUTE"
)
_GESTURES = {"tap": (2,), "swipe": (4, 5)}  # how many numbers each takes
_PAYLOADS = re.compile(r"-[dte]|--e[a-z]{1,3}")


@command(
    "am start [-W] [-S] APP|-n COMPONENT | startservice|stopservice COMPONENT\n"
    "          | broadcast -a ACTION [APP] | force-stop APP | kill APP | kill-all"
)
def am(call: Call) -> Task[int | None]:
    """Start apps and services, send broadcasts, and stop apps."""
    verbs: dict[str, Callable[[Call], Task[int | None]]] = {
        "start": _start,
        "startservice": _start_service,
        "stopservice": _stop_service,
        "broadcast": _broadcast,
        "force-stop": _force_stop,
        "kill": _kill,
        "kill-all": _kill_all,
    }
    return call.choose(verbs)(call)


def package_named(call: Call, word: str) -> Package:
    """By its package, or by the short name that scenarios use."""
    packages = call.server().package.packages
    name = call.server().runtime.app_named(word)
    if name not in packages:
        known = [*packages, *(package.app.package for package in packages.values())]
        raise Failure(f"unknown package '{word}'; {suggest(word, known)}")
    return packages[name]


def _intent(call: Call, flags: str = "") -> tuple[dict[str, str], str, str]:
    """Its options, its app and its class. The last two may be empty."""
    if payload := next(filter(_PAYLOADS.fullmatch, call.arguments), None):
        raise Failure(f"{payload}: an intent's data and extras have no model; name the app instead")
    options = call.options(f"a:c:n:p:{flags}", most=1, long=["user="])
    target = options.get("n") or options.get("p") or "".join(call.arguments)
    app, _, name = target.partition("/")
    return options, app, name


def _described(options: dict[str, str], component: str) -> str:
    parts = {"act": options.get("a"), "cat": "c" in options and f"[{options['c']}]"}
    shown = (f"{key}={value}" for key, value in (parts | {"cmp": component}).items() if value)
    return f"Intent {{ {' '.join(shown)} }}"


def _start(call: Call) -> Task[int]:
    options, app, name = _intent(call, "WS")
    home = call.server().activity.home
    package = package_named(call, app) if app else home if options.get("c") == HOME else None
    if package is None:
        raise Usage("name an app; the model resolves no other intents")
    own = package.app.package
    call.print(f"Starting: {_described(options, package.component)}")
    if name and _class(own, name) != _class(own, package.app.activity):
        call.complain(f"Error type 3\nError: Activity class {{{own}/{name}}} does not exist.")
        call.complain(f"The app's one activity is {package.component}.")
        return 1
    if "S" in options:
        yield from _stop(call, package)
    return (yield from _launch(call, package.name, "W" in options))


def _class(package: str, name: str) -> str:
    return package + name if name.startswith(".") else name


def _launch(call: Call, name: str, to_the_end: bool) -> Task[int]:
    runtime = yield from _awake(call)
    package, stack = package_named(call, name), call.server().activity.stack
    recorder, done = call.phone.recorder, input.launch(runtime, package.name)
    if not to_the_end:
        yield from call.until(
            lambda: done.triggered or (stack.top and stack.top.package is package)
        )
        return 0
    if not (yield from call.answer(done)):
        reasons = [each.reason for each in recorder.failed_launches if each.app == package.name]
        call.print(f"Error: Activity not started: {reasons[-1]}", "Complete")
        return 1
    launch = next(each for each in reversed(recorder.launches) if each.app == package.name)
    time = int(launch.duration_ms if launch.displayed_ms is None else launch.displayed_ms)
    call.print("Status: ok", f"Activity: {package.component}")
    call.print(f"ThisTime: {time}", f"TotalTime: {time}", "Complete")
    return 0


def _awake(call: Call) -> Task[Runtime]:
    """Turn the screen on, as the `launch` step does."""
    runtime = call.server().runtime
    was_on = power.manager_of(runtime).screen.on
    power.user_activity(runtime)
    if not was_on:
        yield from call.until(lambda: call.kernel.idle, WAKING)
    return call.server().runtime


def _service(call: Call, verb: str) -> tuple[Package, str]:
    options, app, name = _intent(call)
    if not (app and name):
        raise Usage("name a service as PACKAGE/.NAME")
    package = package_named(call, app)
    services = package.app.services
    found = next((n for n in (name, name.rpartition(".")[2]) if n in services), None)
    if found is None:
        raise Failure(f"Not found; no service is called '{name}'; {suggest(name, services)}")
    call.print(f"{verb} service: {_described(options, f'{package.app.package}/.{found}')}")
    return package, found


def _start_service(call: Call) -> Task[None]:
    package, name = _service(call, "Starting")
    yield from call.answer(call.server().activity.start_service(package.name, name))


def _stop_service(call: Call) -> Task[None]:
    package, name = _service(call, "Stopping")
    yield from call.answer(call.server().activity.stop_service(package.name, name))


def _broadcast(call: Call) -> Task[None]:
    options, app, _ = _intent(call)
    if not options.get("a", "").strip():
        raise Usage("a broadcast needs -a ACTION")
    names = [package_named(call, app).name] if app else None
    deliveries = call.server().activity.broadcast(options["a"][:256], names)
    call.print(f"Broadcasting: {_described(options, '')}")
    for done in deliveries.values():
        yield from call.answer(done)
    call.print("Broadcast completed: result=0")


def _force_stop(call: Call) -> Task[None]:
    call.options("", 1, 1, ["user="])
    return _stop(call, package_named(call, call.arguments[0]))


def _stop(call: Call, package: Package) -> Task[None]:
    yield from call.answer(call.server().activity.force_stop(package.name))
    yield from call.react()


def _kill(call: Call) -> Task[None]:
    call.options("", 1, 1, ["user="])
    manager = call.server().activity
    only = package_named(call, call.arguments[0])
    return _kill_background(call, manager, manager.processes.ranks.service, only)


def _kill_all(call: Call) -> Task[None]:
    call.options("", most=0)
    manager = call.server().activity
    return _kill_background(call, manager, manager.processes.ranks.hidden_min, None)


def _kill_background(
    call: Call, manager: ActivityManager, least: int, only: Package | None
) -> Task[None]:
    def message(thread: Thread) -> Body[None]:
        for package, record in list(manager.processes.records.items()):
            if only in (package, None) and record.rank.adj >= least:
                manager.processes.kill(thread, record, "kill background")
        yield from ()

    yield from call.answer(manager.ask(message))
    yield from call.react()


@command("input keyevent KEY... | tap X Y | swipe X Y X Y | text WORD")
def input_(call: Call) -> Task[None]:
    """Press HOME, BACK, POWER or another key, or touch the app in front."""
    kind, *words = call.arguments or [""]
    numbers = all(re.fullmatch(r"[0-9]+(\.[0-9]*)?", word) for word in words)
    gesture = numbers and len(words) in _GESTURES.get(kind, ())
    if not (gesture or (kind in ("keyevent", "text") and words)):
        raise Usage
    for key in [*map(_key, words)] if kind == "keyevent" else [""]:
        if done := (yield from _press(call, key)):
            yield from call.answer(done)


def _key(word: str) -> str:
    key = ACTING_KEYS.get(word, word.upper().removeprefix("KEYCODE_"))
    if key not in ACTING_KEYS.values() and not _OTHER_KEY.fullmatch(key):
        raise Failure(
            f"unknown key '{word}'; give its number, or {', '.join(ACTING_KEYS.values())}"
        )
    return key


def _press(call: Call, key: str) -> Task[Event | None]:
    runtime = call.server().runtime
    if key == "SLEEP" or (key == "POWER" and power.manager_of(runtime).screen.on):
        power.screen_off(runtime)
        yield from call.react()
        return None
    runtime = yield from _awake(call)
    if key in ("POWER", "WAKEUP"):
        return None
    return {"HOME": input.press_home, "BACK": input.press_back}.get(key, input.tap)(runtime)


@command("monkey -p APP [-c CATEGORY] 1")
def monkey(call: Call) -> Task[int]:
    """Open an app, which is all that scripts use it for."""
    options = call.options("p:c:v", 1, 1)
    if "p" not in options or number(call.arguments[0]) != 1:
        raise Usage("random events have no model; a `use` step is the simulated user")
    status = yield from _launch(call, options["p"], False)
    call.print("Events injected: 1")
    return status
