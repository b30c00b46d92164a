"""What should emerge from the mechanisms, checked on whole phones."""

import os
import subprocess
import sys
from functools import cache
from statistics import fmean

import pytest

import sim
from tests.conftest import ROOT


@cache
def switching(*settings):
    return sim.run("app-switching", settings=dict(s.split("=") for s in settings))


def mean_launch(result):
    return fmean(launch.duration_ms for launch in result.launches)


def test_with_more_ram_kills_and_launch_times_fall():
    small, stock, large = (switching(f"memory.ram={mb}MB") for mb in (168, 192, 320))
    assert len(small.kills) > len(stock.kills) > len(large.kills) == 0
    assert mean_launch(small) > mean_launch(stock) > mean_launch(large)


def test_a_slower_clock_slows_boot_and_launches():
    slow, stock = switching("cpu.clock=264MHz"), switching()
    assert slow.boot.completed_s > 1.4 * stock.boot.completed_s
    assert mean_launch(slow) > 1.4 * mean_launch(stock)


def test_slower_flash_slows_cold_launches():
    assert mean_launch(switching("flash.read=1MB/s")) > 1.2 * mean_launch(switching())


def test_raising_minfree_kills_earlier():
    eager, stock = switching("lmk.minfree=1536,2048,4096,10240,11264,12288"), switching()
    assert eager.kills[0].time_s < stock.kills[0].time_s
    assert eager.kills[0].file_kb > stock.kills[0].file_kb


def test_a_hot_launch_beats_a_warm_one_which_beats_a_cold_one():
    phone = sim.Device("g1")
    phone.boot()
    launches = []
    for leave in "back", "home", "home":
        launches.append(phone.launch("maps"))
        phone.do({"wait": "3s"}, leave, {"wait": "3s"})
    cold, warm, hot = launches
    assert [launch.kind for launch in launches] == ["cold", "warm", "hot"]
    assert cold.duration_ms > warm.duration_ms > 3 * hot.duration_ms


def test_an_app_that_outgrows_ram_takes_the_background_first_then_dies_and_the_phone_goes_on():
    hog = {"hog": {"package": "com.example.hog", "native_heap": "200MB"}}
    phone = sim.Device("g1", apps=hog)
    phone.do("boot", {"launch": "mail"}, {"launch": "contacts"})
    assert phone.launch("hog") is None
    order = [kill.process for kill in phone.result().kills]
    assert order.index("com.android.email") < order.index("com.example.hog")
    assert order.index("com.android.contacts") < order.index("com.example.hog")
    assert "system_server" not in order
    assert phone.launch("browser").kind == "cold"
    assert [launch.app for launch in phone.result().failed_launches] == ["hog"]


@pytest.mark.parametrize("ram", ["104MB", "112MB", "120MB", "128MB"])
def test_a_phone_too_small_to_boot_says_why(droidsim, ram):
    ran = droidsim("run", "boot", "--set", f"memory.ram={ram}")
    assert ran.status == 1
    assert "did not boot" in ran.out and "too little memory" in " ".join(ran.out.split())


def test_every_app_is_a_child_of_the_zygote_under_its_own_uid_and_shares_its_heap():
    processes = {process.name: process for process in switching().snapshots[-1].processes}
    apps = [process for process in processes.values() if process.uid >= 10_000]
    assert len({app.uid for app in apps}) == len(apps) >= 2
    for app in apps:
        assert app.ppid == processes["zygote"].pid
        assert sum(r.shared_dirty_kb for r in app.regions if "dalvik-heap" in r.name) > 1000


@pytest.mark.parametrize("profile", ["g1", "g1-zram", "nexus-one"])
def test_pss_summed_over_processes_is_the_pages_mapped(profile):
    for snapshot in sim.run("app-switching", profile).snapshots:
        mapped = snapshot.meminfo["AnonPages"] + snapshot.meminfo["Mapped"]
        lost = mapped - sum(process.pss_kb for process in snapshot.processes)
        assert 0 <= lost <= 2 * len(snapshot.processes)
        for process in snapshot.processes:
            assert process.pss_kb == sum(region.pss_kb for region in process.regions)


def test_the_real_rc_files_run_as_they_are(droidsim, real_data):
    files = [real_data / "rc/aosp-1.6/init.rc", real_data / "rc/g1-1.5/init.trout.rc"]
    ran = droidsim("run", "app-switching", "--init-rc", files[0], "--init-rc", files[1], "--full")
    assert ran.status == 0
    assert "/system/bin/akmd" in ran.out  # which only the G1's own file starts


def test_the_same_seed_gives_the_same_bytes_whatever_the_hash_seed():
    def output(seed, hash_seed):
        command = [sys.executable, "-m", "sim", "run", "app-switching", "--format", "json"]
        environment = os.environ | {"PYTHONHASHSEED": hash_seed}
        return subprocess.check_output([*command, "--seed", seed], env=environment, cwd=ROOT)

    first = output("7", "1")
    assert output("7", "2") == first == sim.run("app-switching", seed=7).to_json().encode()
    assert sim.run("app-switching", seed=8).launches != sim.run("app-switching", seed=7).launches
