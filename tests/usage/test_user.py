"""The modelled user: its statistics, and that every phone meets the same one."""

from collections import Counter
from itertools import pairwise
from statistics import fmean, median

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sim
from sim.scenario.user.diary import EVERYDAY_APPS, Diary
from sim.spec.scenario import load_scenario
from sim.spec.units import DAY, HOUR, SECOND


def diary(*uses, seed=1, apps=None):
    """The moments of each `use` step."""
    steps = ["boot", *({"use": use} for use in uses)]
    scenario = load_scenario({"apps": apps or {}, "steps": steps}, seed=seed)
    user = Diary(seed, scenario.apps)
    return [list(user.turn(step)) for step in scenario.steps[1:]]


def sessions(moments):
    """Each one's start, end and apps."""
    found, start = [], None
    for moment in moments:
        if moment.act == "wake":
            start, opened = moment.time, []
        elif moment.act == "open":
            opened.append(moment.app)
        elif moment.act == "lock" and start is not None:
            found.append((start, moment.time, opened))
            start = None
    return found


def opened(moments):
    return [moment.app for moment in moments if moment.act == "open"]


@pytest.fixture(scope="module")
def month():
    return diary("30d")[0]


@pytest.mark.parametrize("seed", range(5))
def test_the_shipped_day_has_its_launches_and_screen_time_on_every_seed(seed):
    scenario = load_scenario("day")
    assert scenario.steps[-1].duration() == DAY
    day = list(Diary(seed, scenario.apps).turn(scenario.steps[-1]))
    assert len(opened(day)) == 210
    assert sum(end - start for start, end, _ in sessions(day)) == 3.5 * HOUR


def test_sessions_resemble_those_of_lsapp(month):
    """Its README gives 326 s, a median of 106 s, 5.46 switches, a median of 2, and 2.18 apps."""
    lengths = [(end - start) / SECOND for start, end, _ in sessions(month)]
    counts = [len(apps) for *_, apps in sessions(month)]
    assert fmean(lengths) == pytest.approx(326, rel=0.1)
    assert median(lengths) == pytest.approx(106, rel=0.2)
    assert fmean(counts) == pytest.approx(5.46, rel=0.1)
    assert 2 <= median(counts) <= 3
    assert fmean(len({*apps}) for *_, apps in sessions(month)) == pytest.approx(2.18, rel=0.1)


def test_use_comes_in_bursts_and_the_night_has_only_syncs(month):
    gaps = [b[0] - a[1] for a, b in pairwise(sessions(month)) if a[0] // DAY == b[0] // DAY]
    assert median(gaps) < 0.5 * fmean(gaps)  # at random moments it would be 0.69
    assert {moment.act for moment in month if moment.time % DAY > 16 * HOUR} == {"sync"}


def test_popularity_is_skewed(month):
    counts = Counter(opened(month))
    assert set(counts) == set(EVERYDAY_APPS)
    assert counts["messages"] > counts["contacts"] > counts["game"] < counts["messages"] / 4


def test_returns_narrow_a_session_to_few_apps():
    def distinct(returns):
        (days,) = diary({"duration": "5d", "returns": returns})
        return max(len({*apps}) for *_, apps in sessions(days))

    assert distinct(1) == 2 and distinct(0) > 5


def test_weights_and_a_scenario_s_own_apps_are_honoured():
    (day,) = diary({"apps": {"maps": 1, "Mail": 1, "game": 1e-9}})
    assert set(opened(day)) == {"maps", "mail"}
    assert "hog" in opened(diary("3d", apps={"hog": {"package": "com.example.hog"}})[0])


def test_steps_go_on_where_the_last_left_off():
    (whole,) = diary("2d")
    assert opened(whole) == [app for part in diary("20s", "7h", "147580s") for app in opened(part)]
    assert opened(whole)[:210] != opened(whole)[210:]


def test_calls_and_messages_do_not_disturb_the_choice_of_apps():
    assert opened(diary({"calls": 30, "messages": 0, "sync": {}})[0]) == opened(diary("24h")[0])


@settings(max_examples=25)
@given(st.integers(1, 300), st.integers(1, 300), st.integers(0, 20), st.integers(1, 3))
def test_any_habits_give_an_orderly_day(count, launches, calls, apps):
    habits = {"sessions": count, "launches": launches, "calls": calls, "screen_time": "15min"}
    (day,) = diary(habits | {"apps": list(EVERYDAY_APPS[:apps])})
    assert [moment.time for moment in day] == sorted(moment.time for moment in day)
    assert len(opened(day)) == launches
    holding = [moment.act for moment in day if moment.act in ("wake", "call", "lock")]
    assert set(holding[1::2]) == {"lock"} and "lock" not in holding[::2]


@pytest.mark.parametrize(
    "use, cause",
    [
        ({"apps": ["brwoser"]}, "did you mean 'browser'"),
        ({"apps": ["mail", "Mail"]}, "listed twice"),
        ({"sync": {"nothing": "1h"}}, "unknown app 'nothing'"),
        ({"launches": 5000, "screen_time": "1h"}, "do not fit"),
        ({"screen_time": "20h"}, "do not fit in 16h awake"),
        ({"dates": "day-first"}, "needs a `log`"),
        ({"log": "a.csv", "launches": 3}, "`log` replaces that"),
        ("usage.csv", "write {log: usage.csv}"),
        ("24", "needs a unit"),
    ],
)
def test_impossible_habits_are_refused(use, cause):
    with pytest.raises(sim.InputError, match=cause):
        diary(use)


MORNING = {"duration": "2h", "awake": "1h", "sessions": 4, "launches": 12, "screen_time": "10min"}
MORNING |= {"calls": 1, "messages": 3}


@pytest.fixture(scope="module")
def morning():
    return sim.run({"steps": ["boot", {"use": MORNING}]})


def test_a_slower_phone_meets_the_same_user(morning):
    slow = sim.run({"steps": ["boot", {"use": MORNING}]}, settings={"cpu.clock": "264MHz"})
    assert [launch.app for launch in slow.launches] == [launch.app for launch in morning.launches]
    assert slow.metrics.launch_mean_ms > morning.metrics.launch_mean_ms
    assert slow.uses[0].model_dump(exclude="time_s") == morning.uses[0].model_dump(exclude="time_s")


def test_the_phone_does_what_the_diary_says(morning):
    (use,) = morning.uses
    assert (use.sessions, use.launches, use.calls, use.messages, use.syncs) == (4, 12, 1, 3, 4)
    assert Counter(launch.app for launch in morning.launches)["phone"] == 1
    assert len(morning.launches) == 13 and use.screen_s == 720
    assert morning.duration_s == pytest.approx(use.time_s + 7200)
    assert morning.power.screen_on_s == pytest.approx(use.time_s + use.screen_s, abs=30)
    assert morning.power.suspended_s > 5400


def test_background_work_is_charged_to_its_app(morning):
    radio = {one.name for one in morning.power.consumers if one.parts_mah.get("radio")}
    assert radio >= {"mail", "messages", "phone"}


def test_the_user_carries_on_after_the_runtime_restarts():
    use = MORNING | {"duration": "30min"}
    result = sim.run({"steps": ["boot", {"use": use}, {"kill": "system_server"}, {"use": use}]})
    assert result.ok and sum(use.launches for use in result.uses) == 12
    assert len(result.launches) == 13
