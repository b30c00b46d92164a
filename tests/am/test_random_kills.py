"""Processes die at random moments on a busy phone. Nobody hangs and nothing leaks."""

import os
from collections import Counter
from random import Random

import pytest

from sim.framework.am.errors import doing
from sim.scenario import clock
from sim.scenario.live import Device
from sim.spec.units import MINUTE
from tests.am.phones import check_manager, inside, small
from tests.binder.checks import check_binder, check_consistent
from tests.invariants import check_pages
from tests.leaks import check_leaks

SEEDS = int(os.environ.get("DROIDSIM_KILL_SEEDS", "8"))
PHONES = (
    ("g1", {}),
    ("wildfire", {"memory.ram": "256MB"}),
    ("emulator-96mb", {"memory.ram": "128MB", "surfaces.pmem": 0}),
    ("kitkat-512mb", {"am.max_cached": 3}),
)
APPS = {
    "store": small(
        "store",
        providers={"rows": {"time": "200ms", "reply": "40KB"}},
        services={"index": {"time": "300ms", "calls": [{"service": "rows"}], "lock": "db"}},
    ),
    "radio": small(
        "radio",
        permissions=["WAKE_LOCK"],
        wake_locks=[{"tag": "on air", "acquire": "service_started", "release": "service_stopped"}],
        services={"stream": {"work": {"every": "2s"}, "native_heap": "1MB", "time": "100ms"}},
        receivers={"TICK": {"time": "100ms", "starts": "stream"}},
    ),
    "viewer": small(
        "viewer",
        binds=["index"],
        queries=["rows"],
        native_heap="12MB",
        cache_share=0.5,
        receivers={"TICK": {}},
        permissions=["WAKE_LOCK"],
        wake_locks=[{"tag": "showing", "acquire": "resumed", "release": "paused"}],
    ),
}
OPENED = ("viewer", "radio", "browser", "contacts", "camera", "game")
STEPS = (
    *({"launch": name} for name in OPENED),
    {"launch": "viewer"},
    {"launch": {"app": "camera", "result_to": "viewer"}},
    "home",
    "back",
    "tap",
    {"wait": "6s"},
    {"screen": "off"},
    {"broadcast": "TICK"},
    {"start_service": "stream"},
    {"stop_service": "stream"},
    {"bind_service": {"from": "radio", "service": "index"}},
    {"unbind_service": {"from": "radio", "service": "index"}},
    {"force_stop": "store"},
    {"call": {"from": "viewer", "service": "index", "count": 4, "size": "50KB"}},
    {"call": {"from": "radio", "service": "rows", "count": 20, "wait": False}},
    {"call": {"from": "store", "service": "stream", "count": 5, "oneway": True}},
)


MOMENTS = (
    "in a binder call",
    "reading flash",
    "reclaiming memory",
    "collecting garbage",
    "launching",
    "any",
)


class Assassin:
    """Lets a random number of events pass, then waits for an app to be in a random state."""

    def __init__(self, phone, rng):
        self.phone, self.rng, self.caught = phone, rng, Counter()
        self.fuse = self.moment = None
        step = phone.env.step

        def step_and_watch():
            step()
            if self.fuse is not None:
                self.fuse -= 1
                if self.fuse < 0:
                    self.watch()

        phone.env.step = step_and_watch

    def arm(self, mean):
        self.fuse, self.moment = int(self.rng.expovariate(1 / mean)), self.rng.choice(MOMENTS)

    def watch(self):
        kernel, rng = self.phone.kernel, self.rng
        apps = [p for p in kernel.processes.values() if p.alive and p.name.count(".") > 1]
        if self.fuse < -200:
            self.moment = "any"
        victims = [process for process in apps if self.is_in_the_moment(process)]
        if not victims:
            return
        victim, self.fuse = rng.choice(victims), None
        if rng.random() < 0.03:
            victim = kernel.find(rng.choice(["system_server", "zygote", "mediaserver"])) or victim
        else:
            self.caught[self.moment] += 1
        kernel.kill(victim, "scenario", "chosen at random")
        check_consistent(kernel)
        if rng.random() < 0.4:  # again, while the first death is being dealt with
            self.arm(20)

    def is_in_the_moment(self, process):
        if self.moment == "launching":
            start = self.phone.runtime.server.activity.launches.start
            return start and start.package.app.process_name == process.name
        return self.moment in ("any", *map(doing, process.threads))


def torment(seed):
    rng, (profile, settings) = Random(seed), PHONES[seed % len(PHONES)]
    boot_apps = ["input-method", "phone", "launcher", "acore"]
    device = Device(profile, seed, settings=settings | {"boot_apps": boot_apps}, apps=APPS)
    device.boot()
    phone = inside(device)
    assassin, jobs = Assassin(phone, rng), []
    for _ in range(40):
        if assassin.fuse is None:
            assassin.arm(40)
        if rng.random() < 0.2 and phone.runtime.ready:
            am = phone.runtime.server.activity
            jobs.append(am.run_in_background("store", "sync", lambda app, t: app.sync(t)))
        step, before = rng.choice(STEPS), phone.env.now
        device.do(step)
        assert phone.env.now - before < 4 * MINUTE, f"{step} hung"
    assassin.fuse = None
    device.do({"stop_service": "stream"}, {"wait": "20s"}, "home", {"wait": "20s"})
    clock.settle(phone)
    assert device.result().stopped is None
    assert all(job.triggered for job in jobs)
    check_manager(phone)
    check_binder(phone.kernel)
    check_leaks(phone)
    check_pages(phone.kernel)
    assert device.launch("hello")
    return assassin.caught


@pytest.fixture(scope="module")
def caught():
    return {}


@pytest.mark.parametrize("seed", range(SEEDS))
def test_random_kills_leave_no_hang_and_no_leak(seed, caught):
    caught[seed] = torment(seed)


def test_the_kills_land_in_calls_faults_and_launches(caught):
    total = sum((caught.get(seed) or torment(seed) for seed in range(SEEDS)), Counter())
    assert all(total[moment] for moment in MOMENTS if moment != "reclaiming memory"), total
