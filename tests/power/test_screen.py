"""The screen's timeout, and suspend."""

import pytest

from sim.errors import InputError
from sim.scenario.live import Device
from tests.power.phones import asleep, booted, consumer, events_in, inside, state


def states_after(device, *waits):
    return [device.wait(wait) or state(device) for wait in waits]


def test_the_screen_dims_goes_off_and_the_phone_suspends():
    device = booted()
    device.launch("contacts")
    expected = ["on", "dim", "dim", "awake", "suspended"]
    assert states_after(device, "51s", "3s", "4s", "2300ms", "2s") == expected


def test_a_short_timeout_skips_dimming_and_never_means_never():
    assert states_after(booted({"power.screen_timeout": "10s"}), "5s", "7s") == ["on", "suspended"]
    assert states_after(booted({"power.screen_timeout": "never"}), "2h") == ["on"]


def test_a_launch_that_outlasts_the_timeout_is_still_displayed():
    slow = {"package": "com.example.slow", "create_cycles": "2G"}
    device = booted({"power.screen_timeout": "1s"}, slow=slow)
    assert device.launch("slow").duration_ms > 3000
    assert states_after(device, "1ms", "5s") == ["on", "suspended"]


def test_a_launch_wakes_the_phone():
    device = asleep()
    assert device.launch("contacts").kind == "cold"
    assert state(device) == "on"


def test_the_app_in_front_stops_working_when_the_screen_goes_off():
    device = booted()
    device.do({"wake_lock": "locker"}, {"launch": "game"}, {"wait": "2min"})
    game = inside(device).find("game")
    before = game.life.cpu
    device.wait("10min")
    assert game.life.cpu == before
    device.do({"screen": "on"}, {"wait": "30s"})
    assert game.life.cpu > before


def test_using_the_phone_keeps_the_screen_on_without_events_of_its_own():
    still = {"package": "com.example.still", "foreground": {"every": "24h"}}
    device = booted(still=still)
    device.do({"launch": "still"}, {"wait": "40s"})
    assert events_in(device, {"interact": "3h"}) < 40
    assert states_after(device, "50s", "20s") == ["on", "suspended"]


def test_suspend_freezes_work_and_timers_until_the_next_wakeup():
    device = booted()
    kernel, finished = inside(device).kernel, {}

    def note(name, wait):
        def body(thread):
            yield wait(thread)
            finished[name] = kernel.now - start - kernel.power.slept

        kernel.kthread(name, body)

    device.do({"screen": "off"}, {"wait": "500ms"})
    start = kernel.now
    note("burst", lambda thread: thread.compute(20e6 * kernel.cpu.cycles_per_us))
    note("timer", lambda thread: thread.sleep(30_000_000))
    device.wait("5h")
    assert finished == {}
    kernel.fs.write_control("/sys/power/wake_lock", "test")
    device.wait("1min")
    assert finished == {"burst": pytest.approx(20e6, rel=0.01), "timer": 30_000_000}


def test_an_idle_hour_costs_events_only_for_its_alarms():
    device = asleep()
    assert events_in(device, {"wait": "1h"}) <= 2  # the wait's own
    device.do({"alarm": {"app": "locker", "every": "30min", "garbage": 0}}, {"wait": "45min"})
    for_two = events_in(device, {"wait": "1h"})
    device.do({"alarm": {"app": "locker", "every": "5min", "garbage": 0}}, {"wait": "1min"})
    for_twelve = events_in(device, {"wait": "1h"})
    assert consumer(device, "locker").alarms == 1 + 2 + 12
    assert for_two < 2 * 100
    assert for_twelve == pytest.approx(6 * for_two, rel=0.25)


def test_a_step_can_act_on_a_sleeping_phone_which_then_sleeps_again():
    device = asleep()
    old = inside(device).find("system_server")
    device.do({"kill": "system_server"}, {"launch": "contacts"})
    assert inside(device).find("system_server") is not old
    assert states_after(device, "1s", "2min") == ["on", "suspended"]


def test_the_kernel_s_own_locks_and_their_timeouts():
    device = Device("g1")
    write = inside(device).kernel.fs.write_control
    write("/sys/power/wake_lock", "driver 5000000000")
    write("/sys/power/state", "mem")
    assert states_after(device, "5s", "1s") == ["awake", "suspended"]
    assert inside(device).kernel.power.locks["driver"].total == 5_000_000


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("power.battery", "1150", "needs a unit"),
        ("power.currents.cpu", "3mAh", "unknown unit"),
        ("power.screen_timeout", "soon", "or `never`"),
        ("power.screen_timeout", "0", "outside the limits"),
        ("power.currents", "{suspended: 0, radio_standby: 0}", "standby never ends"),
    ],
)
def test_a_bad_setting_is_explained(key, value, cause):
    with pytest.raises(InputError, match=cause):
        Device("g1", settings={key: value})
