"""Whole boots: restarts of the runtime, reboots, and the diagnosis of a boot that fails."""

import pytest

import sim
from sim.spec import catalog
from sim.spec.profile import load_profile
from sim.spec.releases import RELEASES
from sim.spec.steps.boot import Reboot

ROOMY = {"memory.ram": "512MB"}


def run(*steps, settings=None):
    return sim.run({"steps": list(steps)}, settings=settings)


def restarted(result):
    return {service.name for service in result.services if service.starts > 1} - {"bootanim"}


def diagnosis(*steps, settings=None):
    result = run(*steps, "boot", settings=settings)
    assert not result.ok and result.duration_s < 800
    return result.boots[-1].diagnosis


@pytest.mark.parametrize(
    ("android", "with_zygote"),
    [("1.6", set()), ("2.2", {"media"}), ("2.3", {"media", "netd"}), ("4.4", {"media", "netd"})],
)
def test_system_server_takes_zygote_and_every_app_with_it(android, with_zygote):
    steps = ["boot", {"launch": "browser"}, {"snapshot": "up"}, {"kill": "system_server"}, "boot"]
    result = run(*steps, settings=ROOMY | {"android": android})
    before, after = result.snapshots
    zygote = next(process.pid for process in before.processes if process.name == "zygote")
    family = {p.pid for p in before.processes if zygote in (p.pid, p.ppid)}
    assert len(family) > 4 and not family & {process.pid for process in after.processes}
    assert restarted(result) == {"zygote"} | with_zygote
    assert [boot.kind for boot in result.boots] == ["boot", "restart"]
    assert result.boots[1].completed_s and result.boots[1].cause.startswith("system_server")
    assert result.ok and not any("generic" in note for note in result.notes)


@pytest.mark.parametrize(
    ("android", "others"),
    [("1.6", set()), ("2.3", set()), ("4.4", {"healthd", "surfaceflinger", "drm", "netd"})],
)
def test_servicemanager_restarts_what_its_onrestart_lines_name(android, others):
    result = run("boot", {"kill": "servicemanager"}, "boot", settings=ROOMY | {"android": android})
    assert restarted(result) == {"servicemanager", "zygote", "media"} | others
    assert result.ok and result.boots[-1].cause.startswith("servicemanager")
    assert [*result.boots[-1].phases_s] == [*result.boot.phases_s]


def test_the_runtime_can_be_stopped_and_started():
    down = {"expect": {"dead": ["zygote", "system_server", "launcher"]}}
    result = run("boot", {"stop": "zygote"}, {"wait": "20s"}, down, {"start": "zygote"}, "home")
    assert result.ok and result.boots[1].cause == "zygote was stopped by ctl.stop"


def test_a_reboot_comes_back_with_the_changed_profile():
    result = run("boot", {"reboot": {"set": {"cpu.clock": "1GHz", "memory": {"ram": "256MB"}}}})
    first, second = result.boots
    assert result.boot == first and second.kind == "reboot"
    assert second.completed_s < first.completed_s < second.started_s
    assert result.snapshots[-1].meminfo["MemTotal"] > 150 * 1024


@pytest.mark.parametrize("name", catalog.shipped("profile"))
def test_a_reboot_changes_only_what_it_sets(name):
    profile = load_profile(name)
    assert Reboot(set={"name": name}).applied_to(profile).model_dump() == profile.model_dump()


def test_the_power_can_be_cut_in_the_middle_of_a_boot():
    result = run({"boot": {"until": "pms_start"}}, {"reboot": {"power_cut": True}})
    cut, second = result.boots
    assert (cut.completed_s, cut.failure, [*cut.phases_s][-1]) == (None, None, "pms_start")
    assert second.started_s == cut.phases_s["pms_start"] and second.completed_s


def test_the_heap_size_property_takes_effect(tmp_path):
    (tmp_path / "build.prop").write_text("dalvik.vm.heapsize=48m\n")
    big = {"package": "com.example.big", "java_heap": "24MB"}
    scenario = {"apps": {"big": big}, "steps": ["boot", {"launch": "big"}]}
    assert not sim.run(scenario, settings=ROOMY).launches
    assert sim.run(scenario, settings=ROOMY, init_rc=[tmp_path / "build.prop"]).launches


def test_who_waits_for_a_servicemanager_that_was_not_shipped():
    found = diagnosis({"remove": "servicemanager"})
    assert found.first.subject == "servicemanager" and "could not find" in found.first.what
    waiting = {(wait.process, wait.waits_for) for wait in found.waits}
    assert {("system_server", "servicemanager"), ("/system/bin/mediaserver", "servicemanager")} <= (
        waiting
    )


def test_a_zygote_loop_ends_with_media_and_netd_as_mere_fallout(edited):
    crashes = [{"crash": {"service": name, "times": "always"}} for name in ("vold", "zygote")]
    found = diagnosis(*crashes, settings=edited(android="2.3"))
    assert (found.first.subject, found.first.times) == ("zygote", 8)
    assert {each.subject for each in found.fallout} == {"media", "netd"}
    assert [each.subject for each in found.unrelated] == ["vold"]


def test_crashes_that_run_out_are_not_a_loop():
    result = run({"crash": {"service": "zygote", "times": 10}}, "boot")
    assert result.ok and result.boot.zygote_starts == 11


def test_the_service_that_trips_the_critical_rule_is_named(edited):
    settings = edited(more="service lmkd /system/bin/lmkd\n  critical")
    result = run({"crash": {"service": "lmkd", "times": "always"}}, "boot", settings=settings)
    assert (result.boot.diagnosis.first.subject, result.boot.diagnosis.first.times) == ("lmkd", 5)
    assert f"recovery at {result.duration_s:.1f} s" in result.stopped


@pytest.mark.parametrize(
    ("old", "new", "subject", "says"),
    [
        ("class_start default", "class_strat default", "zygote", "no `class_start default` ran"),
        ("mkdir /data/app ", 'mkdir "/data/app ', "zygote", "unclosed quote"),
        ("service zygote ", "service zygote.32 ", "zygote", "is invalid"),
        ("socket zygote", "disabled\n socket zygote", "zygote", "is disabled"),
        ("socket zygote", "socket zygot", "zygote", "ANDROID_SOCKET_zygote"),
        (" --start-system-server", "", "system_server", "lacks --start-system-server"),
        ("bin/servicemanager", "bin/servicemanger", "servicemanager", "/servicemanger, where"),
        ("mount yaffs2", "mont yaffs2", "servicemanager", "unknown command 'mont'"),
        ("class_start", "on property:go=1\n class_start", "zygote", "nothing set go to 1"),
        ("user media", "user radio", "media.audio_flinger", "has not registered it"),
        ("on fs", "on fs\n wait /data/never 9999", "/data/never", "nothing creates it"),
    ],
)  # fmt: skip
def test_a_broken_rc_file_is_blamed_for_what_it_did(edited, old, new, subject, says):
    first = diagnosis(settings=edited(old, new, "2.3")).first
    assert first.subject == subject and says in first.what


@pytest.mark.parametrize(
    ("more", "subject", "says"),
    [
        ("on property:init.svc.zygote=running\n restart zygote", "zygote", "by `restart` at"),
        ("on boot\n powerctl reboot", "the phone", "keeps being rebooted"),
    ],
)
def test_a_loop_that_the_rc_file_makes_is_blamed_on_it(edited, more, subject, says):
    first = diagnosis(settings=edited(android="4.4", more=more)).first
    assert first.subject == subject and says in first.what


def test_a_first_boot_needs_installd():
    found = diagnosis({"remove": "installd"}, settings={"dalvik.first_boot": True})
    assert found.first.subject == found.waits[0].waits_for == "installd"


@pytest.mark.parametrize("ram", ["16MB", "32MB"])
def test_a_phone_that_is_too_small_says_so(droidsim, ram):
    ran = droidsim("run", "boot", "--profile", "lowend-64mb", "--set", f"memory.ram={ram}")
    assert ran.status == 1 and "did not boot: too little memory" in ran.out
    assert "First failure" in ran.out and "Other failures" not in ran.out


def test_a_boot_that_should_fail_and_does_not_fails_the_run():
    result = run({"boot": {"expect": "failure"}})
    assert result.stopped is None and not result.ok


def test_a_mended_phone_boots_after_recovery():
    broken = {"crash": {"service": "servicemanager", "times": "always"}}
    failing = {"boot": {"expect": "failure"}}
    result = run("boot", broken, failing, {"restore": "servicemanager"}, "reboot")
    assert result.ok and [bool(boot.failure) for boot in result.boots] == [False, True, False]


@pytest.mark.parametrize(
    ("folder", "android"), [*((f"aosp-{name}", name) for name in RELEASES), ("g1-cm7", "2.3")]
)
def test_real_files_boot_to_the_home_screen(real_data, folder, android):
    rc = [real_data / "rc" / folder / "init.rc"]
    for release in dict.fromkeys([android, "1.6"]):
        result = sim.run({"steps": ["boot"]}, "g1", settings={"android": release}, init_rc=rc)
        assert result.ok and result.boot.completed_s
        assert any(f"--set android={android}" in n for n in result.notes) == (release != android)


def test_a_property_that_the_profile_overrides_is_noted():
    asked = {"init.properties": {"dalvik.vm.heapsize": "8m"}}
    assert not run("boot", settings=asked).notes
    (note,) = run("boot", settings=asked | {"dalvik.heap_limit": "24MB"}).notes
    assert "heap_limit wins over dalvik.vm.heapsize=8m" in note


def test_a_restart_at_the_end_of_every_boot_is_blamed(edited):
    settings = edited(more="on property:dev.bootcomplete=1\n    restart zygote\n")
    first = diagnosis(settings=settings).first
    assert first.subject == "zygote" and "restarted by `restart` at" in first.what


def test_a_file_where_the_framework_needs_a_directory_is_blamed(edited):
    settings = edited(more="on boot\n    write /data/system 1\n")
    assert "/data/system: Not a directory" in diagnosis(settings=settings).first.what


def test_an_rc_file_cannot_put_an_empty_file_in_a_program_s_place(edited):
    commands = "mkdir /system/bin/vold", "mkdir /system/lib", 'write /system/lib/libc.so ""'
    more = "on init\n" + "".join(f"    {command}\n" for command in commands)
    assert run("boot", settings=edited(more=more)).ok
