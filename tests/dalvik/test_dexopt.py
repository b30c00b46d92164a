"""dalvik-cache, and the three ways in which it is filled."""

from functools import cache

import pytest

import sim
from sim.dalvik import dalvik_cache
from sim.dalvik.class_path import CACHE, Dex
from sim.errors import InputError
from sim.scenario import clock
from sim.spec.ids import SYSTEM
from sim.spec.units import MB, MS, SECOND
from tests.dalvik.phones import PROFILES, Phone

TOOL = Dex("/data/local/tmp/tool.jar", 1 * MB, 0.5)
TOOL_ODEX = f"{CACHE}/data@local@tmp@tool.jar@classes.dex"
NOTES = {"install": {"name": "notes", "app": {"package": "com.example.notes"}}}


def open_tool(thread, vm):
    return vm.open(thread, [TOOL])


def with_tool(**settings):
    phone = Phone(**settings)
    phone.kernel.fs.rewrite(TOOL.source, MB // 2, b"first")
    return phone


@cache
def new_phone(android):
    """Just past its first boot. Tests only read it."""
    return Phone(android, dalvik__first_boot=True)


def cached(phone):
    inodes = phone.kernel.fs.inodes
    return {p: (i.size, i.uid, i.gid, i.content) for p, i in inodes.items() if f"{CACHE}/" in p}


@pytest.mark.parametrize("android", PROFILES)
def test_a_phone_that_has_booted_before_has_what_a_first_boot_makes(android):
    used, new = Phone(android), new_phone(android)
    assert used.result().dexopts == ()
    assert all(run.ok for run in new.result().dexopts)
    assert cached(used) == cached(new)
    assert len(new.result().dexopts) == len(cached(new))


def test_the_zygote_does_the_boot_class_path_and_installd_the_apps():
    phone = new_phone("1.6")
    assert phone.lines("'core.jar'") == [
        "DexOpt: --- BEGIN 'core.jar' (bootstrap=1) ---",
        "DexOpt: --- END 'core.jar' (success) ---",
    ]
    browser = phone.packages.packages["browser"]
    assert phone.lines(browser.apk) == [
        f"DexInv: --- BEGIN '{browser.apk}' ---",
        f"DexInv: --- END '{browser.apk}' (success) ---",
    ]
    odex = phone.kernel.fs.stat(f"{CACHE}/system@app@com.android.browser.apk@classes.dex")
    assert (odex.uid, odex.gid, odex.mode) == (SYSTEM, browser.uid, 0o644)


def test_dexopt_costs_cpu_flash_and_ram_in_a_process_of_its_own():
    def seconds(**settings):
        phone = with_tool(**settings)
        guest = phone.start(open_tool, SYSTEM)
        peak = 0

        def watch():
            nonlocal peak
            if process := phone.kernel.find("dexopt"):
                assert process.parent is guest.vm.process
                peak = max(peak, process.space.rss)
            return guest.done

        clock.run_until(phone.phone, watch)
        assert peak * 4096 > TOOL.odex_size
        return phone.result().dexopts[0].duration_ms

    assert seconds() < min(seconds(cpu__clock="400MHz"), seconds(flash__write="1MB/s"))


def test_an_app_may_not_fill_the_cache_itself():
    guest = with_tool().run(open_tool)
    assert str(guest.error) == f"Can't open dex cache '{TOOL_ODEX}': Permission denied"


def test_two_vms_that_want_one_file_optimise_it_once():
    phone = with_tool()
    first = phone.start(open_tool, SYSTEM)
    second = phone.run(open_tool, SYSTEM)
    clock.settle(phone.phone)
    assert first.done and first.error is second.error is None
    assert len(phone.result().dexopts) == 1
    assert phone.lines("flock") == [f"DexOpt: sleeping on flock({TOOL_ODEX})"]


def test_a_changed_archive_is_optimised_again_and_an_unchanged_one_is_not():
    phone = with_tool()
    for content in b"first", b"first", b"other":
        phone.kernel.fs.rewrite(TOOL.source, MB // 2, content)
        phone.run(open_tool, SYSTEM)
    assert [run.why for run in phone.result().dexopts] == ["missing", "source"]
    assert phone.lines("source file CRC mismatch") and phone.lines("Stale deps in cache file")


def test_the_header_is_blank_at_every_moment_until_dexopt_has_finished():
    phone = with_tool()
    guest, states = phone.start(open_tool, SYSTEM), []

    def watch():
        if inode := phone.kernel.fs.inodes.get(TOOL_ODEX):
            states.append((inode.content == dalvik_cache.BLANK, phone.kernel.find("dexopt")))
        return guest.done

    clock.run_until(phone.phone, watch)
    assert sum(blank for blank, _ in states) > 10 and not states[-1][0]
    assert all(blank for blank, running in states if running)


@pytest.mark.parametrize(("nth", "share"), [(0, 0.1), (2, 0.99), (5, -1), (20, 0.5)])
def test_a_power_cut_at_any_time_loses_at_most_the_file_under_way(nth, share):
    whole = new_phone("1.6").result().dexopts
    device = sim.Device("g1", settings={"dalvik.first_boot": True})
    device.do({"boot": {"until": "start"}})
    at = 1000 * whole[nth].time_s + share * whole[nth].duration_ms
    wait = round(at - device._session.phone.kernel.now / MS)
    device.do({"wait": f"{wait}ms"}, {"reboot": {"power_cut": True}}, {"launch": "mail"})
    result = device.result()
    assert [run.file for run in result.dexopts if run.ok] == [run.file for run in whole]
    assert [run.file for run in result.dexopts if not run.ok] == [whole[nth].file] * (share > 0)
    assert len(result.launches) == 1


def test_a_killed_dexopt_fails_its_vm_and_the_next_one_starts_afresh():
    phone = with_tool()
    guest = phone.start(open_tool, SYSTEM)
    clock.run_for(phone.phone, 2 * SECOND)
    phone.do({"kill": "dexopt"}, {"wait": "1s"})
    assert "Unable to extract+optimize" in str(guest.error)
    assert phone.lines("--- END 'tool.jar' --- status=0x0009, process failed")
    assert phone.run(open_tool, SYSTEM).error is None
    assert [(run.why, run.ok) for run in phone.result().dexopts] == [
        ("missing", False),
        ("incomplete", True),
    ]


def test_an_update_changes_nothing_until_the_reboot_and_then_all_that_comes_after_it():
    phone = Phone()
    phone.do(NOTES, {"update": "android.policy"}, {"launch": "notes"})
    assert len(phone.result().launches) == len(phone.result().dexopts) == 1
    phone.do("reboot", {"launch": "notes"})
    files = [run.file for run in phone.result().dexopts[1:]]
    assert files[:2] == ["/system/framework/android.policy.jar", "/system/framework/services.jar"]
    assert files[-1] == "/data/app/com.example.notes.apk"
    assert phone.lines("mismatch dep signature for '/data/dalvik-cache/system@framework@android.po")


def test_a_prebuilt_image_needs_dexopt_only_for_installed_apps():
    phone = Phone(dalvik__first_boot=True, dalvik__prebuilt=True)
    assert cached(phone) == {} and phone.result().dexopts == ()
    phone.do(NOTES, "update", "reboot", {"launch": "browser"})
    assert [run.why for run in phone.result().dexopts] == ["missing", "dependency"]
    space = phone.phone.find("browser").space
    assert space.find("/system/app/com.android.browser.odex").rss
    assert space.find("/system/framework/framework.odex").rss


def test_a_wipe_makes_the_next_boot_a_first_one():
    phone = Phone()
    before = cached(phone)
    phone.do({"wipe": "dalvik-cache"}, "reboot")
    assert len(phone.result().dexopts) == len(before) and cached(phone) == before


def test_a_data_partition_too_small_for_the_framework_stops_the_boot():
    result = sim.run("boot", settings={"dalvik.first_boot": True, "flash.data": "8MB"})
    assert result.boot.completed_s is None
    assert "framework.jar" in result.stopped


def test_switching_to_art_compiles_everything_and_switching_back_only_the_apps():
    phone = Phone("4.4")
    phone.do({"reboot": {"set": {"dalvik.runtime": "art"}}})
    compiled = phone.result().dexopts
    assert compiled[0].file == "boot.oat" and {run.why for run in compiled[1:]} == {"runtime"}
    phone.do({"reboot": {"set": {"dalvik.runtime": "dalvik"}}})
    again = phone.result().dexopts[len(compiled) :]
    assert [run.file for run in again] == [run.file for run in compiled[1:]]


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"dalvik.runtime": "art"}, "Android 1.6 has no ART"),
        ({"dalvik.classes": "jar", "dalvik.prebuilt": True}, "nothing is prebuilt"),
    ],
)
def test_settings_that_cannot_go_together_are_refused(settings, cause):
    with pytest.raises(InputError, match=cause):
        sim.run("boot", settings=settings)


def test_waiting_for_a_line_that_never_comes_ends_the_scenario():
    result = sim.run({"steps": ["boot", {"wait_for": "DexInv"}]})
    assert result.stopped == "nothing logged 'DexInv' within 10 minutes"


def test_a_record_has_the_figures_of_its_log_line():
    phone = Phone("4.4")
    phone.do(NOTES)
    (run,), (line,) = phone.result().dexopts, phone.lines("DexOpt: load")
    assert line.startswith(f"DexOpt: load {run.load_ms}ms, verify+opt {run.verify_opt_ms}ms, ")
    assert int(line.split()[-2]) // 1024 == run.linear_alloc_kb > 0
