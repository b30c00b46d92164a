"""The oom_adj that each kind of process gets, in each release."""

import re
from types import SimpleNamespace

import pytest

from sim.framework.am import cached, levels
from sim.framework.am.records import ProcessRecord, Rank
from sim.spec import catalog
from sim.spec.framework import FRAMEWORKS
from tests.am.phones import RELEASES, adj, booted, inside, manager, reason, recorded, visit

CLASSES = {  #      1.6 2.2 2.3 4.4
    "front": (0, 0, 0, 0),
    "behind": (1, 1, 1, 1),
    "player": (1, 1, 2, 2),
    "worker": (2, 2, 4, 5),
    "launcher": (4, 4, 6, 6),
    "bound": (0, 0, 0, 1),
    "store": (0, 0, 0, 0),
    "keyboard": (1, 1, 1, 2),
    "always": (-12, -12, -12, -12),
    "system_server": (-16, -16, -16, -16),
}


@pytest.mark.parametrize("android", RELEASES)
def test_each_class_has_its_releases_rank(android):
    device = booted(
        android,
        {"boot_apps": ["launcher", "keyboard"]},
        front={"translucent": True, "binds": "api", "queries": "rows"},
        behind={},
        player={"services": {"play": {"foreground": True}}},
        worker={"services": {"sync": {}}},
        bound={"services": {"api": {}}},
        store={"providers": {"rows": {}}},
        keyboard={"services": {"keys": {"at_boot": "input_method"}}},
        always={"persistent": True},
    )
    device.do({"start_service": "play"}, {"start_service": "sync"})
    visit(device, "behind", "front")
    column = RELEASES.index(android)
    assert {name: adj(device, name) for name in CLASSES} == {
        name: adjs[column] for name, adjs in CLASSES.items()
    }
    assert manager(device).processes.named("store").rank.source == "com.example.front"
    assert (reason(device, "worker"), reason(device, "behind")) == ("started-services", "visible")
    groups = {name: inside(device).find(name).cpu_group for name in ("store", "worker")}
    assert groups == {"store": "", "worker": "bg_non_interactive"}


def test_donut_ranks_hidden_apps_by_age_then_idle_providers_then_empty_ones():
    apps = {name: {} for name in "abcdefghi"}
    device = booted("1.6", store={"providers": {"rows": {}}}, empty={}, **apps)
    for name in "store", "empty":
        device.do({"launch": name}, "back")
    visit(device, *apps)
    assert [adj(device, name) for name in "ihgfedcba"] == [0, 7, 8, 9, 10, 11, 12, 13, 13]
    assert (adj(device, "store"), adj(device, "empty")) == (14, 15)


def test_kitkat_keeps_the_previous_app_and_steps_the_rest_by_two():
    device = booted("4.4", **{name: {} for name in "abcdef"})
    visit(device, *"abcdef")
    assert [adj(device, name) for name in "fedcba"] == [0, 7, 9, 10, 12, 14]


def test_kitkat_keeps_only_the_newest_third_of_service_processes_at_five():
    device = booted("4.4", **{name: {"services": {"s": {}}} for name in "abcd"})
    device.do(*({"start_service": f"{name}/s"} for name in "abcd"), {"wait": "1s"})
    assert [adj(device, name) for name in "dcba"] == [5, 5, 8, 8]


@pytest.mark.parametrize(("android", "expected"), [("2.3", 4), ("4.4", 9)])
def test_on_kitkat_a_started_service_does_nothing_for_an_app_that_has_shown_ui(android, expected):
    device = booted(android, a={"services": {"s": {}}}, b={}, c={})
    device.do({"start_service": "s"})
    visit(device, "a", "b", "c")
    assert adj(device, "a") == expected


def test_a_started_service_counts_for_half_an_hour():
    device = booted(a={"services": {"s": {}}}, b={})
    device.do({"start_service": "s"}, {"wait": "29min"}, {"launch": "b"})
    assert adj(device, "a") == 4
    device.do({"wait": "2min"}, "home")
    assert adj(device, "a") >= 7 and reason(device, "a") == "started-bg-services"


@pytest.mark.parametrize(("android", "expected"), [("2.2", 7), ("2.3", 3), ("4.4", 4)])
def test_a_heavy_weight_app_has_a_rank_from_gingerbread_on(android, expected):
    device = booted(android, a={"heavy_weight": True}, b={})
    visit(device, "a", "b")
    assert adj(device, "a") == expected


def test_rank_passes_along_a_chain_and_a_cycle_cannot_hold_itself_up():
    device = booted(**{name: {"services": {"s": {}}} for name in "abc"})
    for client, host in "ab", "bc", "ca":
        device.do({"bind_service": {"from": client, "service": f"{host}/s"}})
    visit(device, "a")
    assert [adj(device, name) for name in "abc"] == [0, 1, 1]
    visit(device, "launcher")
    assert min(adj(device, name) for name in "abc") >= 7


def test_froyo_forgets_an_empty_process_before_an_older_one_with_an_activity():
    device = booted("2.2", old={}, empty={})
    device.do({"launch": "old"}, "home", {"wait": "30s"})
    manager(device).deliver("empty", "PING")
    device.do({"wait": "5s"})
    assert adj(device, "old") < adj(device, "empty")


@pytest.mark.parametrize(("android", "kept"), [("1.6", 18), ("2.2", 15), ("2.3", 15), ("4.4", 9)])
def test_the_cap_kills_the_oldest_hidden_processes(android, kept):
    apps = {f"a{n}": {} for n in range(18)}
    device = booted(android, **apps)
    visit(device, *apps, "launcher")
    assert [name for name in apps if adj(device, name)] == list(apps)[-kept:]
    assert {kill.by for kill in recorded(device).kills} <= {"am"}
    assert not recorded(device).low_memory


def test_a_profile_can_change_the_cap():
    device = booted("1.6", {"am.max_cached": 1}, a={}, b={})
    visit(device, "a", "b", "launcher")
    (kill,) = recorded(device).kills
    assert (kill.process, kill.reason) == ("com.example.a", "it was hidden #2, over the limit of 1")


def test_kitkat_trims_empty_processes_that_have_been_idle_for_half_an_hour():
    apps = {f"a{n}": {"receivers": {"PING": {}}} for n in range(18)}
    device = booted("4.4", b={}, **apps)
    device.do({"broadcast": "PING"})
    assert sum(adj(device, name) is not None for name in apps) == 16
    device.do({"wait": "31min"}, {"launch": "b"})
    assert sum(adj(device, name) is not None for name in apps) == 9
    assert "empty for 18" in recorded(device).kills[-1].reason


def test_hidden_ranks_match_a_real_nexus_ones(real_data):
    """Its dumpsys lists processes from the most recent. The ROM pins a few, which stay as given."""
    text = (real_data / "devices/dumps/n1-boot-a.oom-adj.txt").read_text()
    ranking, real = {}, {}
    for word, name in re.findall(r"adj=([\w+]+) */\w \w+ \d+:([\w.]+)", text):
        if name != "system":
            record, hidden = ProcessRecord(name, None), word.startswith("bak")
            ranking[record] = Rank(cached.UNNUMBERED if hidden else 0, "")
            real[record] = 7 + int(word.partition("+")[2] or 0) if hidden else 0
    cached.number(ranking, "spread", FRAMEWORKS["2.3"].ranks, 15)
    assert {record: rank.adj for record, rank in ranking.items()} == real
    assert len(set(real.values())) == 9


def rc_with(tmp_path, android, old, new):
    text = (catalog.FOLDERS["profile"] / "android" / android / "init.rc").read_text()
    assert old in text
    (tmp_path / "init.rc").write_text(text.replace(old, new))
    return [tmp_path / "init.rc"]


def test_an_rc_file_can_pin_the_launcher(tmp_path):
    rc = rc_with(tmp_path, "2.3", "ro.HOME_APP_ADJ 6", "ro.HOME_APP_ADJ 1")
    device = booted("2.3", init_rc=rc, a={})
    visit(device, "a")
    assert adj(device, "launcher") == 1


def test_a_rank_that_is_no_oom_adj_is_noted_and_ignored(tmp_path):
    rc = rc_with(tmp_path, "2.3", "ro.HOME_APP_ADJ 6", "ro.HOME_APP_ADJ 99")
    device = booted("2.3", init_rc=rc, a={})
    visit(device, "a")
    assert adj(device, "launcher") == 6
    assert any("ro.HOME_APP_ADJ is '99'" in note for note in recorded(device).notes)


def test_kitkat_ignores_the_properties():
    kernel = SimpleNamespace(profile=booted("4.4")._session.scenario.profile)
    runtime = SimpleNamespace(kernel=kernel, properties={"ro.HOME_APP_ADJ": "1"})
    assert levels.read_ranks(runtime).home == 6


@pytest.mark.parametrize(
    ("total_kb", "pixels", "last_kb"),
    [
        (200 * 1024, 320 * 480, 32768),
        (500 * 1024, 320 * 480, (32768 + 122880) // 2),
        (200 * 1024, 1920 * 1080, 122880),
    ],
)
def test_kitkats_table_scales_with_memory_or_screen(total_kb, pixels, last_kb):
    assert levels.minfree(FRAMEWORKS["4.4"].oom_levels, total_kb, pixels)[-1] * 4 == last_kb


def test_kitkat_writes_its_table_and_reserve_unless_the_profile_fixes_the_table():
    kernel = inside(booted("4.4")).kernel
    assert kernel.lmk.adj == (0, 1, 2, 3, 9, 15) and kernel.lmk.minfree[-1] == 122880 // 4
    assert kernel.memory.zone.extra_free_kb == 480 * 800 * 12 // 1024
    fixed = [1000, 2000, 3000, 4000, 5000, 6000]
    assert inside(booted("4.4", {"lmk.minfree": fixed})).kernel.lmk.minfree == tuple(fixed)
