"""Wake locks, alarms, and whom the battery's charge is put down to.

The expected figures are worked out here from the G1's currents: 4.7 mA in standby, 43 mA more when
awake, and 1150 mAh.
"""

import pytest
from pytest import approx

import sim
from sim.framework.services.power import stay_awake
from tests.power.phones import BARE, LOCKER, asleep, booted, consumer, inside, state


def drawn(device, *steps):
    """mAh by consumer, over the steps."""
    before = {each.name: each.charge_mah for each in device.result().power.consumers}
    device.do(*steps)
    after = device.result().power.consumers
    changes = {each.name: each.charge_mah - before.get(each.name, 0) for each in after}
    return {name: change for name, change in changes.items() if change > 0.1}


def test_a_sleeping_phone_draws_only_its_standby_current():
    assert drawn(asleep(), {"wait": "10h"}) == {"Standby": approx(47)}


def test_a_leaked_lock_is_lost_standby_under_the_app_s_name(droidsim):
    device = booted()
    device.do({"wake_lock": "locker"}, {"screen": "off"}, {"wait": "10h"})
    power = device.result().power
    assert power.ideal_standby_h == approx(1150 / 4.7, rel=1e-4)
    assert power.standby_h == approx(1150 / 47.7, rel=0.01)
    assert consumer(device, "locker").standby_lost_h == approx(1150 / 4.7 - 1150 / 47.7, rel=0.01)
    assert "weather costs 21" in droidsim("run", "leaked-wake-lock").out


def test_holders_share_the_cost_of_staying_awake_and_pay_for_their_own_hardware():
    device = asleep(other=LOCKER | {"package": "com.example.other"})
    device.do({"wake_lock": "locker"}, {"wake_lock": {"app": "other", "hardware": "gps"}})
    assert drawn(device, {"wait": "2h"}) == approx(
        {"locker": 43, "other": 43 + 240, "Standby": 9.4}, rel=0.002
    )


@pytest.mark.parametrize("end", [{"kill": "locker"}, {"wake_unlock": "locker"}, {"wait": "10min"}])
def test_a_lock_ends_with_its_process_its_release_or_its_timeout(end):
    device = asleep()
    device.do({"wake_lock": {"app": "locker", "timeout": "10min"}}, {"wait": "1min"})
    assert state(device) == "awake"
    device.do(end, {"wait": "2s"})
    assert state(device) == "suspended"
    (lock,) = device.result().power.wake_locks
    assert (lock.held_s, lock.held_now) == (approx(600 if "wait" in end else 60, abs=1), False)


def test_a_screen_lock_is_charged_to_its_app_until_the_power_key():
    device = booted()
    device.do({"wake_lock": {"app": "locker", "level": "dim"}}, {"wait": "2min"})
    assert state(device) == "dim"
    assert drawn(device, {"wait": "1h"})["locker"] == approx(43 + 30 + 114 * 20 / 255)
    device.do({"screen": "off"}, {"wait": "5s"})
    assert state(device) == "suspended"


def test_the_user_s_screen_time_and_an_app_s_cpu_time_are_charged_apart():
    device = booted()
    device.launch("game")
    assert drawn(device, {"interact": "6min"})["Screen"] == approx((43 + 30 + 114 * 0.4) / 10)
    result = device.result()
    cpu_hours = inside(device).find("game").life.cpu / 3.6e9
    assert consumer(device, "game").parts_mah == {"cpu": approx(140 * cpu_hours, rel=0.01)}
    assert sum(each.charge_mah for each in result.power.consumers) == approx(result.power.used_mah)
    assert result.power.standby_h is None


def test_a_lock_needs_the_permission():
    rude = {"package": "com.example.rude", "wake_locks": [{"acquire": "created"}]}
    device = booted(rude=rude)
    device.do({"wake_lock": "contacts"})
    assert device.launch("rude") is None
    result = device.result()
    assert {access.error for access in result.accesses} == {"SecurityException"}
    assert "WAKE_LOCK" in result.failed_launches[0].reason
    assert not result.power.wake_locks


def test_an_empty_battery_is_swapped_and_counted():
    device = booted()
    device.do({"wake_lock": "locker"}, {"screen": "off"}, {"wait": "10d"})
    power = device.result().power
    assert power.first_empty_s == approx(3600 * 1150 / 47.7, rel=0.005)
    assert power.charges == approx(240 * 47.7 / 1150, rel=0.001)
    assert power.level == approx(100 * (10 - power.charges), abs=0.01)


def test_a_reboot_ends_locks_and_keeps_the_battery():
    device = booted()
    device.do({"wake_lock": "locker"}, {"wait": "1h"}, "reboot", {"wait": "1h"})
    power = device.result().power
    assert (power.state, power.wake_locks[0].held_now) == ("suspended", False)
    assert power.wake_locks[0].held_s == approx(3600, abs=5)
    assert power.used_mah > 47.7 + 4.7


def test_an_alarm_wakes_the_phone_and_restarts_its_app():
    device = asleep()
    device.do({"alarm": {"app": "locker", "every": "10min"}}, {"wait": "15min"}, {"kill": "locker"})
    device.wait("10min")
    assert inside(device).find("locker") and state(device) == "suspended"
    assert (consumer(device, "locker").alarms, consumer(device, "locker").wakeups) == (2, 2)
    device.do({"cancel_alarm": "locker"}, {"wait": "1h"})
    assert consumer(device, "locker").alarms == 2


def test_a_force_stop_cancels_alarms_until_the_app_next_runs():
    device = booted(poller={"package": "com.example.poller", "alarms": [{"every": "25min"}]})
    device.do({"launch": "poller"}, {"force_stop": "poller"}, {"wait": "1h"})
    assert consumer(device, "poller").alarms == 0
    device.do({"launch": "poller"}, {"wait": "1h"})
    assert consumer(device, "poller").alarms == 2


def test_playing_music_keeps_a_dark_phone_awake_until_it_stops():
    device = asleep()
    device.do({"start_service": "music/playback"})
    assert drawn(device, {"wait": "1h"})["music"] >= 43 + 70
    device.do({"stop_service": "music/playback"}, {"wait": "5s"})
    assert state(device) == "suspended"


def test_a_plain_alarm_waits_for_a_wakeup_and_its_missed_repeats_collapse():
    device = asleep()
    device.do({"alarm": {"app": "locker", "every": "1min", "wakeup": False}}, {"wait": "1h"})
    assert not inside(device).find("locker")
    device.do({"screen": "on"}, {"wait": "10s"})
    assert (consumer(device, "locker").alarms, consumer(device, "locker").wakeups) == (1, 0)


@pytest.mark.parametrize(("exact", "wakeups"), [(True, 8), (False, 4)])
def test_inexact_alarms_share_their_wakeups(exact, wakeups):
    device = asleep()
    for app in "locker", "contacts":
        device.do({"alarm": {"app": app, "every": "15min", "exact": exact}}, {"wait": "1min"})
    device.wait("32min")
    before = device.result().power.suspends
    device.wait("1h")
    assert device.result().power.suspends - before == wakeups


def test_the_system_stays_awake_for_an_app_until_the_last_of_its_work_is_done():
    device = asleep()
    phone = inside(device)
    for minutes in 2, 6:
        stay_awake(
            phone.runtime, phone.env.timeout(minutes * 60_000_000), "locker", "sync", "radio"
        )
    assert drawn(device, {"wait": "1h"})["locker"] == approx((43 + 230) / 10, rel=0.001)
    assert state(device) == "suspended"


def test_looking_at_the_battery_changes_nothing():
    def run(*look):
        steps = ["boot", {"launch": "game"}, {"wait": "3s"}, *look, {"wait": "10min"}]
        return sim.run({"profile": "g1", "steps": steps}, settings=BARE).power

    assert run() == run({"expect": {"that": ["power.level > 0"]}})
