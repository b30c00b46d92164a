"""Small phones for these tests, and a check of the activity manager's records."""

from sim.scenario.live import Device

# Room for everything, a screen that stays on, and nothing running but the launcher.
ROOMY = {"boot_apps": ["launcher"], "memory.ram": "1GB", "power.screen_timeout": "never"}
RELEASES = ("1.6", "2.2", "2.3", "4.4")


def small(name, **keys):
    return {"extends": "hello", "package": f"com.example.{name}", **keys}


def booted(android="2.3", settings=(), init_rc=(), **apps):
    settings = ROOMY | {"android": android} | dict(settings)
    specs = {name: small(name, **keys) for name, keys in apps.items()}
    device = Device("nexus-one", settings=settings, apps=specs, init_rc=init_rc)
    device.boot()
    return device


def inside(device):
    return device._session.phone


def manager(device):
    return inside(device).runtime.server.activity


def recorded(device):
    return inside(device).recorder


def adj(device, name):
    """As the kernel has it. None if the app is not running."""
    process = inside(device).find(name)
    return process.oom_adj if process else None


def reason(device, name):
    return manager(device).processes.named(name).rank.reason


def logged(device, text):
    return [entry for entry in inside(device).log.entries if text in entry.message]


def visit(device, *names):
    for name in names:
        device.do({"launch": name}, {"wait": "1s"})


def check_manager(phone):
    """At rest, every record is of something that lives, and nothing is waiting."""
    am = phone.runtime.server.activity
    records = list(am.processes.records.values())
    assert am.lock.owner is None and am.launches.request is None and not am._promises
    assert not any(queue.deliveries for queue in am.broadcasts)
    assert {record.process for record in records} == set(phone.runtime.app_threads)
    assert set(am.processes.lru) == set(records) >= set(am.gcs.queue)
    assert am.stack.resumed is am.stack.top and am.stack.resumed.host in records
    for record in records:
        assert record.ready and not record.executing and not record.receiving
        assert record.process.oom_adj == record.rank.adj
        assert all(each in each.target.connections for each in record.connections)
        assert set(phone.runtime.app_threads[record.process].services.hosted) == {
            service.name for service in record.services
        }
    for component in (*am.services.records.values(), *am.providers.records.values()):
        assert component.host in records or component.restart, component.full_name
        assert component.host is None or component.published is None
        assert all(each.client in (None, *records) for each in component.connections)
    assert all(activity.host in (None, *records) for activity in am.stack.history)
