"""`dumpsys power`, `battery` and `alarm`: the lines that the model has something to say in."""

from collections.abc import Iterator

from sim.framework.services.alarm import AlarmManager
from sim.framework.services.power import Held, PowerManager
from sim.framework.system_server import SystemServer
from sim.shell import procfs
from sim.shell.call import Call
from sim.shell.dumps.activity import identity, java
from sim.spec.units import MS

DISCHARGING, GOOD = 3, 2  # BatteryManager's constants
_LEVELS = {"partial": "PARTIAL", "dim": "SCREEN_DIM", "bright": "SCREEN_BRIGHT"}


def dump(call: Call, server: SystemServer) -> Iterator[str]:
    call.options("", most=0)
    manager = server.get(PowerManager)
    return (_old if call.rules.dumps == "old" else _new)(manager, list(manager.locks.values()))


def _old(manager: PowerManager, locks: list[Held]) -> Iterator[str]:
    shown = manager.kernel.power.battery.state
    bits = {"on": "SCREEN_BRIGHT_BIT SCREEN_ON_BIT ", "dim": "SCREEN_ON_BIT "}.get(shown, "")
    yield "Power Manager State:"
    yield f"  mIsPowered=false mPowerState={ {'on': 3, 'dim': 1}.get(shown, 0) }"
    yield f"  mPartialCount={sum(held.lock.level == 'partial' for held in locks)}"
    yield f"  mPowerState={bits}"
    yield f"  mTotalDelaySetting={_timeout(manager)}"
    yield f"\nmLocks.size={len(locks)}:"
    for held in locks:
        yield f"{_lock(held)} activated (uid={held.process.uid}, pid={held.process.pid})"


def _new(manager: PowerManager, locks: list[Held]) -> Iterator[str]:
    yield "POWER MANAGER (dumpsys power)\n\nPower Manager State:"
    yield f"  mWakefulness={'Awake' if manager.screen.on else 'Asleep'}"
    yield "  mIsPowered=false"
    yield f"  mBatteryLevel={procfs.battery_level(manager.kernel)}"
    yield f"  mBootCompleted={java(manager.server.activity.booted)}"
    yield f"  mScreenOffTimeoutSetting={_timeout(manager)}"
    yield f"\nWake Locks: size={len(locks)}"
    for held in locks:
        yield f"{_lock(held)} (uid={held.process.uid}, pid={held.process.pid}, ws=null)"


def _timeout(manager: PowerManager) -> int:
    return -1 if manager.screen.timeout is None else manager.screen.timeout // MS


def _lock(held: Held) -> str:
    return f"  {_LEVELS[held.lock.level] + '_WAKE_LOCK':<30} '{held.lock.tag}'"


def battery(call: Call, _: SystemServer) -> Iterator[str]:
    """The cable that adb stands for gives no charge."""
    call.options("", most=0)
    yield "Current Battery Service state:"
    for source in "AC", "USB", *["Wireless"] * (call.rules.dumps != "old"):
        yield f"  {source} powered: false"
    yield f"  status: {DISCHARGING}\n  health: {GOOD}\n  present: true"
    yield f"  level: {procfs.battery_level(call.kernel)}\n  scale: 100"


def alarms(call: Call, server: SystemServer) -> Iterator[str]:
    call.options("", most=0)
    kernel, log = call.kernel, call.phone.recorder.power
    yield "Current Alarm Manager state:"
    yield f" \n  Elapsed realtime wakeup (now={kernel.uptime // MS}):"
    pending = sorted(server.get(AlarmManager).alarms.values(), key=lambda each: each.when)
    packages = {name: package.app.package for name, package in server.package.packages.items()}
    for place, each in reversed(list(enumerate(pending))):
        label, kind = ("ELAPSED_WAKEUP", 2) if each.alarm.wakeup else ("ELAPSED", 3)
        who = (
            f"{identity(each.app, each.alarm.name)} type {kind} {packages.get(each.app, each.app)}"
        )
        when, every = (each.when - kernel.booted_at) // MS, (each.alarm.every or 0) // MS
        yield f"  {label} #{place}: Alarm{{{who}}}"
        yield f"    type={kind} when={when} repeatInterval={every}"
    yield " \n  Alarm Stats:"
    for app, count in log.alarms.items():
        yield f"  {packages.get(app, app)}"
        yield f"    {log.wakeups.get(app, 0)} wakeups\n    {count} alarms"
