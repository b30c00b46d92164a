"""--proc, as psutil and smem read it.

Only calls that read are made here: psutil's kill, nice and pid_exists address the host.
"""

import os
import subprocess
import sys
import warnings

import psutil
import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="psutil reads /proc only on Linux")


@pytest.fixture
def export(droidsim, saved, tmp_path):
    def write(*options):
        assert droidsim("report", saved, "--proc", tmp_path / "phone", *options).status == 0
        return tmp_path / "phone"

    return write


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("inside", ["", "proc"])
def test_psutil_reads_what_the_report_gives(export, switching, monkeypatch, inside):
    end = switching.snapshots[-1]
    monkeypatch.setattr(psutil, "PROCFS_PATH", str(export() / inside))
    assert psutil.pids() == sorted(process.pid for process in end.processes)
    for process in end.processes:
        read = psutil.Process(process.pid)
        memory = read.memory_full_info()
        assert memory.pss == process.pss_kb * 1024 and memory.uss == process.uss_kb * 1024
        assert memory.rss == process.rss_kb * 1024 or os.sysconf("SC_PAGE_SIZE") != 4096
        assert (read.name(), read.cmdline()) == (process.name.split("/")[-1], [process.name])
        assert (read.uids().real, read.num_threads()) == (process.uid, process.threads)
        dirty = {mapping.path: mapping.private_dirty for mapping in read.memory_maps()}
        assert dirty == {region.name: region.private_dirty_kb * 1024 for region in process.regions}
    with warnings.catch_warnings(action="error"):
        whole = psutil.virtual_memory()
    assert (whole.total, whole.free) == tuple(
        end.meminfo[n] * 1024 for n in ("MemTotal", "MemFree")
    )


def test_smem_reads_what_the_report_gives(export, switching, tool):
    folder, booted = export("--snapshot", "booted"), switching.snapshots[0]

    def smem(*options):
        command = [tool("smem"), "--source", folder, "--no-header", *options]
        done = subprocess.run(command, capture_output=True, text=True, check=True)
        return [line.split() for line in done.stdout.splitlines()]

    read = sorted(tuple(map(int, row)) for row in smem("-c", "pid pss uss rss"))
    assert read == sorted((p.pid, p.pss_kb, p.uss_kb, p.rss_kb) for p in booted.processes)
    by_mapping = sum(int(pss) for (pss,) in smem("-m", "-c", "pss"))
    assert by_mapping == sum(process.pss_kb for process in booted.processes)
    assert ["free", "memory", str(booted.meminfo["MemFree"])] in [row[:3] for row in smem("-w")]


def test_a_new_export_replaces_an_old_one_whole(export, switching):
    export("--snapshot", "booted")
    folder = export()
    pids = {int(path.name) for path in folder.iterdir() if path.name.isdecimal()}
    assert pids == {process.pid for process in switching.snapshots[-1].processes}
    assert [path.name for path in folder.parent.iterdir()] == ["phone"]


@pytest.mark.parametrize("own", ["notes.txt", "1/notes.txt", "meminfo", "proc/notes.txt"])
def test_an_export_that_the_user_has_touched_is_left_alone(export, droidsim, saved, own):
    folder = export()
    (folder / own).write_text("mine")
    before = contents(folder)
    ran = droidsim("report", saved, "--proc", folder)
    assert ran.status == 2 and "name a new or empty folder" in ran.err
    assert contents(folder) == before


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--proc", "full"], "not an untouched export"),
        (["--proc", "full/mine"], "is a file"),
        (["--proc", "no/such"], "the folder above it does not exist"),
        (["--proc", "."], "is in use"),
        (["--proc", "new", "--html", "new/page.html"], "is where --proc writes"),
        (["--html", "same", "--trace", "same"], "is given for two outputs"),
        (["--html", "no/page.html"], "its folder does not exist"),
    ],
)
def test_bad_places_are_refused_before_the_run(droidsim, tmp_path, monkeypatch, options, cause):
    (tmp_path / "full").mkdir()
    (tmp_path / "full" / "mine").write_text("mine")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sim.scenario.runner.finish", lambda _: pytest.fail("it ran"))
    ran = droidsim("run", "boot", *options)
    assert ran.status == 2 and cause in ran.err
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["full", "mine"]


def test_a_failed_write_keeps_the_old_export(export, droidsim, saved, monkeypatch):
    folder = export("--snapshot", "booted")
    before, rename = contents(folder), type(folder).rename

    def failing(path, target):
        if path.name == "new":
            raise OSError(28, "No space left on device")
        return rename(path, target)

    monkeypatch.setattr(type(folder), "rename", failing)
    ran = droidsim("report", saved, "--proc", folder)
    assert ran.status == 2 and "No space left" in ran.err
    assert contents(folder.parent) == before
