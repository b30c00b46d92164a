"""Small phones for these tests."""

from sim.scenario.live import Device

BARE = {"boot_apps": ["launcher"], "memory.ram": "512MB"}  # no alarms and no kills of its own
LOCKER = {"package": "com.example.locker", "permissions": ["WAKE_LOCK"]}


def booted(settings=(), **apps):
    device = Device("g1", settings=BARE | dict(settings), apps={"locker": LOCKER} | apps)
    device.boot()
    return device


def inside(device):
    return device._session.phone


def asleep(settings=(), **apps):
    device = booted(settings, **apps)
    device.do({"screen": "off"}, {"wait": "1min"})
    assert inside(device).kernel.power.suspended
    return device


def consumer(device, name):
    return next(each for each in device.result().power.consumers if each.name == name)


def state(device):
    return inside(device).kernel.power.battery.state


def events_in(device, *steps):
    """How many events the engine schedules for the steps."""
    numbers = inside(device).env._eid
    before = next(numbers)
    device.do(*steps)
    return next(numbers) - before - 1
