"""What reaches the phone unasked: syncs, texts and calls.

Each wakes the phone and powers the radio, at its app's expense. Left out: Wi-Fi, the size of a
transfer, notifications, and the radio daemon's own work.
"""

from simpy import Event

from sim.framework.activity_thread import ActivityThread
from sim.framework.runtime import Runtime
from sim.framework.services import power
from sim.spec.power import WakeLock
from sim.spec.units import SECOND

SMS_APP, SMS_RECEIVED = "messages", "android.provider.Telephony.SMS_RECEIVED"
RADIO_TAIL = 5 * SECOND  # it stays powered after a transfer; assumed


class Network:
    def __init__(self) -> None:
        self._syncs: dict[str, tuple[object, Event]] = {}  # each app's latest, with its server

    def sync(self, runtime: Runtime, app: str) -> None:
        """One that falls due while the last is still running is dropped."""
        server, name = runtime.server, runtime.app_named(app)
        latest = self._syncs.get(app)
        if server and name and not (latest and latest[0] is server and not latest[1].triggered):
            done = server.activity.run_in_background(name, "sync", ActivityThread.sync)
            self._syncs[app] = server, done
            _transfer(runtime, name, "sync", done)

    def message(self, runtime: Runtime) -> None:
        if runtime.server and runtime.app_named(SMS_APP):
            done = runtime.server.activity.deliver(SMS_APP, SMS_RECEIVED, ActivityThread.sync)
            _transfer(runtime, SMS_APP, "sms", done)

    def ring(self, runtime: Runtime, app: str, longest: int) -> None:
        _power_radio(power.manager_of(runtime), app, "call", longest)

    def hang_up(self, runtime: Runtime, app: str) -> None:
        _power_radio(power.manager_of(runtime), app, "call", RADIO_TAIL)


def _transfer(runtime: Runtime, app: str, tag: str, done: Event) -> None:
    manager = power.manager_of(runtime)
    power.stay_awake(runtime, done, app, tag, "radio")
    done.callbacks.append(lambda _: _power_radio(manager, app, tag, RADIO_TAIL))


def _power_radio(manager: power.PowerManager, app: str, tag: str, time: int) -> None:
    """Taking a lock again sets its timeout anew."""
    if manager.server.process.alive:
        lock = WakeLock.model_construct(tag=tag, timeout=time, hardware=("radio",))
        manager.acquire(manager.server.process, app, lock)
