"""ANRs, crashes, the watchdog, and wake locks held from the cache."""

import pytest

from tests.am.phones import adj, booted, inside, logged, recorded, visit

TOO_MUCH = {"java_heap": "900MB"}


def test_a_tap_that_waits_five_seconds_is_an_anr_and_the_user_waits():
    device = booted(a={})
    visit(device, "a")
    device.do({"hang": {"app": "a", "time": "4s"}}, "tap")
    assert not recorded(device).anrs
    tapped = inside(device).env.now / 1e6
    device.do({"hang": {"app": "a", "time": "12s"}}, "tap")
    (anr,) = recorded(device).anrs
    assert (anr.kind, anr.killed) == ("input", False) and adj(device, "a") == 0
    assert anr.time_s == pytest.approx(tapped + 5, abs=0.1)


def test_home_gets_past_a_stuck_app_after_half_a_second():
    device = booted(a={})
    visit(device, "a")
    before = inside(device).env.now
    device.do({"hang": {"app": "a", "time": "1min"}}, "home")
    assert 0.5e6 < inside(device).env.now - before < 1.5e6
    assert logged(device, "Activity pause timeout") and not recorded(device).anrs


def test_heavy_frames_do_not_delay_a_tap():
    device = booted(a={"foreground": {"every": "1s", "cycles": "100G"}})
    device.do({"launch": "a"}, {"wait": "2s"}, "tap", "home")
    assert not recorded(device).anrs and not logged(device, "pause timeout")


@pytest.mark.parametrize(
    ("android", "foreground", "limit", "killed"),
    [("1.6", False, 10, False), ("2.2", False, 10, True), ("4.4", True, 10, True),
     ("4.4", False, 60, True)],
)  # fmt: skip
def test_a_slow_receiver_is_given_up_on(android, foreground, limit, killed):
    device = booted(android, a={"receivers": {"X": {"time": "90s"}}}, b={"receivers": {"X": {}}})
    device.do({"broadcast": {"action": "X", "foreground": foreground}})
    (sent,), (anr,) = recorded(device).broadcasts, recorded(device).anrs
    assert (sent.skipped, sent.finished) == (("a",), ("b",))
    assert anr.time_s - sent.time_s == pytest.approx(limit, abs=0.1)
    assert anr.killed == killed == (adj(device, "a") is None)


def test_a_service_has_twenty_seconds_and_the_anr_says_what_it_was_doing():
    device = booted(a={"services": {"s": {"start_time": "19s"}, "t": {"start_cycles": "500G"}}})
    device.do({"start_service": "s"})
    assert not recorded(device).anrs
    device.do({"start_service": "t"})
    (anr,) = recorded(device).anrs
    assert (anr.kind, anr.main_thread) == ("service", "running") and "a/t" in anr.reason


def test_an_app_that_outgrows_its_heap_crashes_and_the_record_says_so():
    device = booted(a=TOO_MUCH | {"process_share": 0})
    assert device.launch("a") is None
    (kill,), (failure,) = recorded(device).kills, recorded(device).failed_launches
    assert "OutOfMemoryError" in kill.reason and "OutOfMemoryError" in failure.reason
    assert device.launch("hello")


def test_two_crashes_in_a_minute_stop_a_service_and_bar_broadcasts_until_a_launch():
    device = booted(a={"services": {"s": TOO_MUCH}, "receivers": {"X": {}}})
    device.do({"start_service": "s"}, {"wait": "5min"}, {"broadcast": "X"})
    assert [restart.delay_s for restart in recorded(device).service_restarts] == [5, None]
    device.do({"launch": "a"}, {"broadcast": "X"})
    assert [sent.finished for sent in recorded(device).broadcasts] == [(), ("a",)]


@pytest.mark.parametrize(("android", "least", "most"), [("1.6", 70, 130), ("2.3", 62, 92)])
def test_the_watchdog_kills_a_stuck_system_server_and_the_phone_recovers(android, least, most):
    device = booted(android)
    device.do({"hang": {"app": "system_server", "time": "55s"}}, {"wait": "5min"})
    assert not recorded(device).kills
    stuck = inside(device).env.now / 1e6
    device.do({"hang": {"app": "system_server", "time": "1h"}}, {"wait": "3min"})
    kill = recorded(device).kills[0]
    assert kill.process == "system_server" and "watchdog" in kill.reason
    assert least <= kill.time_s - stuck <= most
    assert device.launch("hello")


def test_the_watchdog_costs_an_idle_phone_no_events():
    device = booted(
        settings={"boot_apps": ["home"]}, home={"home": True, "foreground": {"every": "24h"}}
    )
    device.do({"wait": "2min"})
    before = next(inside(device).env._eid)
    device.do({"wait": "1h"})
    assert next(inside(device).env._eid) - before <= 3  # the step's own; it has 120 ticks


@pytest.mark.parametrize(
    ("android", "service", "killed"),
    [("2.2", False, False), ("2.3", False, True), ("2.3", True, False)],
)
def test_a_cached_app_is_killed_for_its_wake_lock_from_gingerbread_on(android, service, killed):
    lock = {"tag": "oops", "acquire": "created", "release": "never"}
    device = booted(
        android, a={"permissions": "WAKE_LOCK", "wake_locks": [lock], "services": {"s": {}}}
    )
    device.do({"launch": "a"}, *[{"start_service": "s"}] * service, "home", {"screen": "off"})
    device.do({"wait": "14min"})
    assert adj(device, "a")
    device.do({"wait": "1h"})
    assert (adj(device, "a") is None) == killed == inside(device).kernel.power.suspended
