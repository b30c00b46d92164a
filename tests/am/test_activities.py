"""Launches, results, background collections and onLowMemory."""

import pytest

import sim
from sim.framework.services.window import WindowManager
from tests.am.phones import adj, booted, inside, logged, recorded, visit

FOR_RESULT = {"launch": {"app": "b", "result_to": "a"}}


def test_a_launch_is_cold_then_hot_then_warm_and_only_hot_ones_are_not_displayed():
    device = booted(a={})
    device.do({"launch": "a"}, "home", {"launch": "a"}, "back", {"launch": "a"})
    cold, hot, warm = recorded(device).launches
    assert (cold.kind, hot.kind, warm.kind) == ("cold", "hot", "warm")
    assert hot.displayed_ms is None and warm.displayed_ms < cold.displayed_ms < cold.duration_ms
    assert len(logged(device, "Displayed com.example.a/.Main: +")) == 2


def test_a_launch_between_a_death_and_its_notice_gets_a_new_process():
    device = booted(a={})
    device.do({"launch": "a"}, "home", {"wait": "1s"})
    inside(device).kernel.kill(inside(device).find("a"), "scenario", "")
    assert device.launch("a").kind == "cold"


def test_a_result_reaches_its_caller_even_after_a_kill_but_later():
    device = booted(a={}, b={})
    device.do({"launch": "a"}, FOR_RESULT, "back", FOR_RESULT, {"kill": "a"}, "back")
    alive, killed = recorded(device).activity_results
    assert alive.delivered and killed.delivered and adj(device, "a") == 0
    assert (alive.caller_killed, killed.caller_killed) == (False, True)
    assert killed.killed == ("com.example.a",) and killed.return_ms > 2 * alive.return_ms


@pytest.mark.parametrize("ending", [{"kill": "b"}, {"launch": "a"}, {"force_stop": "a"}])
def test_a_result_is_cancelled_if_either_side_goes_away(ending):
    device = booted(a={}, b={})
    device.do({"launch": "a"}, FOR_RESULT, ending, {"wait": "2s"})
    (result,) = recorded(device).activity_results
    assert not result.delivered


def test_only_the_app_in_front_can_ask_for_a_result():
    device = booted(a={}, b={})
    device.do(FOR_RESULT)
    assert recorded(device).failed_launches[0].reason == "a was not in front to ask for a result"


def callers_killed(ram):
    results = sim.run("camera-caller", settings={"memory.ram": ram}).activity_results
    return sum(result.caller_killed for result in results)


def test_more_ram_saves_the_cameras_caller():
    assert callers_killed("192MB") > callers_killed("288MB") == 0


def collections(device, since):
    gcs = recorded(device).gcs
    return [gc for gc in gcs if gc.time_s > since and gc.process.startswith("com.example")]


@pytest.mark.parametrize(("android", "count"), [("1.6", 2), ("2.3", 2), ("4.4", 0)])
def test_apps_that_leave_the_front_collect_one_at_a_time(android, count):
    quiet = {"foreground": {"garbage": 0}}
    device = booted(android, a=quiet, b=quiet)
    visit(device, "a", "b")
    device.do({"wait": "2min"}, {"launch": "a"}, "home")
    left = inside(device).env.now / 1e6
    device.do({"wait": "1min"})
    times = [gc.time_s for gc in collections(device, left)]
    assert len(times) == count
    assert all(later - earlier > 4.5 for earlier, later in zip([left, *times], times, strict=False))


def test_when_the_last_cached_app_dies_the_rest_free_their_caches():
    device = booted(a={}, b={}, big={"native_heap": "20MB", "process_share": 0, "cache_share": 0.5})
    visit(device, "a", "b", "big")
    device.do({"wait": "2min"}, {"kill": "a"}, {"wait": "20s"})
    process = inside(device).find("big")
    full = process.space.rss
    assert not recorded(device).low_memory
    device.do({"kill": "b"}, {"wait": "20s"})
    assert "com.example.big" in recorded(device).low_memory[0].processes
    assert full - process.space.rss == pytest.approx(2560, abs=100)
    device.do("home", {"launch": "big"})
    assert process.space.rss == pytest.approx(full, abs=150)


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        ("camera-foreground-service", "survey was killed in 1 of 2 waits for camera."),
        ("camera-foreground-service", "When it survived, these were killed instead:"),
        ("not-responding", "the broadcast CONNECTIVITY_CHANGE took over 10 s"),
    ],
)
def test_the_report_gives_the_answer(droidsim, scenario, words):
    assert words in " ".join(droidsim("run", scenario).out.split())


def test_launches_with_no_pause_between_them_still_stop_the_apps_behind():
    device = booted("4.4", **{name: {} for name in "abcde"})
    device.do(*({"launch": name} for name in "abcde"))
    assert all(adj(device, name) > 2 for name in "abc")
    assert len(inside(device).runtime.server.get(WindowManager).surfaces) <= 3
