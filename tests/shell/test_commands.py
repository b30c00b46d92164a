"""Commands that change the phone, the `shell` step, and `droidsim shell`."""

import os
import re
import select
import subprocess
import sys

import pytest

import sim
from sim.errors import InputError
from sim.scenario.jobs import advance
from sim.shell.streams import Io, Job, Pipe
from sim.spec.scenario import load_scenario
from tests.conftest import ROOT
from tests.invariants import check_pages
from tests.shell.phones import APK, MINFREE, Handset


@pytest.fixture
def sh():
    handset = Handset()
    yield handset
    check_pages(handset.phone.kernel)


@pytest.mark.parametrize("settings", [{}, {"lmk.minfree": "[1, 2, 3, 4, 5, 6]"}])
def test_raising_minfree_kills_at_the_next_reclaim(settings):
    sh = Handset("nexus-one", settings=settings)
    sh(f"echo 1,2,3,4,200000,200000 > {MINFREE}; sleep 10")
    assert sh(f"cat {MINFREE}") == "1,2,3,4,200000,200000\n"
    assert not sh.phone.recorder.kills
    sh("echo 2 > /proc/sys/vm/drop_caches; sleep 1")
    (kill,) = sh.phone.recorder.kills
    assert (kill.by, kill.minfree_kb) == ("lmk", 800_000)
    assert f"send sigkill to {kill.pid} " in sh("dmesg")
    assert f"Process {kill.process} (pid {kill.pid}) has died." in sh("logcat")


def test_a_bad_minfree_leaves_the_profiles_table_fixed():
    sh = Handset(boot=False, settings={"lmk.minfree": "[1, 2, 3, 4, 5, 6]"})
    assert "Invalid argument" in sh.run(f"echo lots > {MINFREE}").err
    sh.device.boot()
    assert sh(f"cat {MINFREE}") == "1,2,3,4,5,6\n"


def test_dropping_caches_frees_what_nobody_maps(sh):
    before = sh.device.snapshot().ram_kb
    sh("echo 1 > /proc/sys/vm/drop_caches")
    after = sh.device.snapshot().ram_kb
    assert after["free"] - before["free"] == before["cache_unmapped"] > 0
    assert after["cache_mapped"] == before["cache_mapped"]


def test_am_start_reports_the_launch_that_the_result_has(sh):
    said = sh("am start -W -n com.android.browser/com.android.browser.BrowserActivity")
    (launch,) = sh.phone.recorder.launches
    assert f"ThisTime: {int(launch.displayed_ms)}\n" in said
    sh("input keyevent HOME; am start -W browser; input keyevent 4; am start -W browser")
    sh("am start -W -S browser")
    assert [each.kind for each in sh.phone.recorder.launches] == ["cold", "hot", "warm", "cold"]
    assert "does not exist" in sh.run("am start -n com.android.browser/.Other").err
    assert "did you mean 'browser'" in sh.run("am start brwser").err


def test_am_stops_and_kills(sh):
    sh("am start -W mail; am kill mail")
    assert sh.phone.find("mail")
    sh("input keyevent KEYCODE_HOME; sleep 2; am kill mail")
    assert not sh.phone.find("mail")
    sh("am startservice music/playback; sleep 3; am kill-all")
    assert not sh.phone.find("android.process.acore")
    assert "com.android.music/.playback" in sh("dumpsys activity services")
    sh("am force-stop com.android.music; sleep 30")
    assert sh.run("pidof music").status == 1


def test_a_broadcast_starts_its_receiver(sh):
    assert "completed" in sh("am broadcast -a android.intent.action.TIME_TICK maps")
    assert sh.phone.find("maps")


def test_kill_ends_a_process_and_init_restarts_it(sh):
    old = int(sh("pidof mediaserver"))
    sh(f"kill -9 {old}; kill 1; sleep 6")
    assert int(sh("pidof mediaserver")) > old
    assert [(kill.pid, kill.by) for kill in sh.phone.recorder.kills] == [(old, "scenario")]
    collections = len(sh.phone.recorder.gcs)
    sh("kill -10 launcher")
    assert [gc.process for gc in sh.phone.recorder.gcs[collections:]] == ["com.android.launcher"]
    assert "No such process" in sh.run("kill 31999").err
    assert "has no model" in sh.run("kill -STOP 1").err


def test_stop_and_start_restart_the_runtime(sh):
    assert sh("stop; getprop init.svc.zygote") == "stopped\n"
    assert sh.run("pidof system_server").status == 1
    sh("start; until pm path maps > /dev/null 2>&1; do sleep 1; done")
    assert [boot.kind for boot in sh.device.result().boots] == ["boot", "restart"]
    assert "did you mean 'media'" in sh.run("stop meda").err


def test_setprop_keeps_inits_rules(sh):
    assert sh("setprop a.b -1; getprop a.b; getprop a.c none") == "-1\nnone\n"
    assert "read-only" in sh.run("setprop ro.hardware other").err


def test_the_phone_sleeps_through_a_sleep_and_a_leaked_lock_shows():
    levels = []
    for held in False, True:
        sh = Handset()
        if held:
            sh.device.do({"wake_lock": {"app": "music", "tag": "leak"}})
        sh("input keyevent POWER; sleep 10h")
        assert ("PARTIAL_WAKE_LOCK              'leak'" in sh("dumpsys power")) == held
        levels.append(int(re.search(r"level: (\d+)", sh("dumpsys battery"))[1]))
        assert levels[-1] == round(sh.device.result().power.level)
    assert levels[0] > levels[1] + 20


def test_sleep_is_the_same_as_a_wait_step():
    one, other = (
        sim.run({"profile": "g1", "steps": ["boot", {"launch": "music"}, step]})
        for step in ({"wait": "2h"}, {"shell": "sleep 2h"})
    )
    assert one.power.suspends > 1
    assert one == other.model_copy(update={"shell": ()})


def test_top_charges_the_app_that_is_starting(sh):
    rows = sh("am start browser; top -m 2 -d 2").splitlines()
    assert rows[-2].endswith("com.android.browser")
    used = next(p.cpu_ms for p in sh.device.result().lifelines if p.process.endswith("browser"))
    assert int(rows[-2].split()[1][:-1]) == pytest.approx(used / 20, abs=15)
    assert rows[5].endswith("= 200")


def test_logcat_filters_and_clears(sh):
    sh("logcat -c; log -t a -p d one; log -t b -p e two")
    assert sh("logcat") == "D/a       (    0): one\nE/b       (    0): two\n"
    assert sh("logcat -v raw '*:W'") == sh("logcat -v raw -s b") == sh("logcat -v raw -t 1")
    assert sh("export ANDROID_LOG_TAGS='b:S'; logcat -v tag") == "D/a       : one\n"
    assert "boot_progress_start" in sh("logcat -b events")


def test_pm_installs_replaces_and_uninstalls(sh):
    sh("cat > /sdcard/notes.apk", APK.read_bytes())
    assert sh("pm install /sdcard/notes.apk").endswith("Success\n")
    package = sh("pm list packages -3").strip().removeprefix("package:")
    assert "INSTALL_FAILED_ALREADY_EXISTS" in sh.run("pm install /sdcard/notes.apk").out
    assert package in sh("pm install -r /sdcard/notes.apk; am start -W notes; procrank")
    assert sh(f"pm uninstall {package}; pm list packages -3") == "Success\n"
    assert "system image" in sh.run("pm uninstall browser").err
    assert "INVALID_URI" in sh.run("pm install /sdcard/none.apk").out
    assert "NOT_APK" in sh.run("echo x > /sdcard/x.apk; pm install /sdcard/x.apk").out


def test_dalvikvm_prints_what_the_program_does(sh):
    output = sh("dalvikvm -cp demo Loops | cat")
    assert output == sh.phone.recorder.invocations[-1].output != ""
    sh("cat > /sdcard/a.dex", (ROOT / "scenarios" / "demo.dex").read_bytes())
    assert "Loops" in sh.run("CLASSPATH=/sdcard/a.dex dalvikvm Lops").err
    assert "zygote" in sh.run("stop; dalvikvm -cp demo Loops").err


@pytest.mark.parametrize("forked", [True, False])
def test_an_interrupted_dalvikvm_is_killed(sh, forked):
    job = Job(sh.shell.run("dalvikvm -cp demo Mix", Io.to(Pipe())))
    advance(sh.phone, [job], None, lambda: sh.phone.find("dalvikvm") if forked else job.wait.awake)
    job.interrupt()
    sh("sleep 1")
    assert job.status == 130
    assert [kill.process for kill in sh.phone.recorder.kills] == ["dalvikvm"]


def test_files_outlive_a_reboot_and_the_log_does_not(sh):
    sh("echo kept > /sdcard/f; log old; reboot")
    sh('until [ "$(getprop dev.bootcomplete)" = 1 ]; do sleep 1; done')
    assert sh("cat /sdcard/f; logcat -s log") == "kept\n"


def test_a_stopped_phone_can_still_be_looked_into(sh):
    said = sh.run("while :; do kill servicemanager 2>/dev/null; done")
    assert "the phone has stopped: init rebooted to recovery" in said.err
    assert "critical process" in sh("dmesg | tail -1")


def test_the_step_records_output_and_status():
    steps = [
        "boot",
        {"shell": "procrank | grep zygote"},
        {"expect": {"that": ["shell[-1].output contains zygote"]}},
        {"shell": "cat /nothing"},
    ]
    result = sim.run({"profile": "g1", "steps": steps})
    assert result.ok
    assert [command.status for command in result.shell] == [0, 1]
    assert result.shell[1].output == "cat: /nothing: No such file or directory\n"


@pytest.mark.parametrize(
    ("line", "cause"), [("echo (", "syntax error"), ("while :; do :; done", "does not end")]
)
def test_a_bad_step_names_its_line(tmp_path, line, cause):
    (tmp_path / "s.yaml").write_text(f"profile: g1\nsteps:\n  - shell: '{line}'\n")
    with pytest.raises(InputError, match=f"s.yaml:3: shell: .*{cause}"):
        sim.run(tmp_path / "s.yaml")


def test_bad_syntax_is_found_before_anything_runs():
    with pytest.raises(InputError, match="syntax error"):
        load_scenario({"steps": ["boot", {"shell": "echo ("}]})


def test_a_steps_output_is_capped():
    line = "a=$(cat /proc/meminfo); while :; do echo $a $a $a $a; done"
    (command,) = sim.run({"profile": "g1", "steps": [{"shell": line}]}).shell
    assert command.status == 1
    assert command.output.endswith("stopped after 1 MB of output\n")
    assert len(command.output) < 1_100_000


def test_the_command_reads_a_pipe_after_its_scenario(tmp_path):
    (tmp_path / "s.yaml").write_text("steps: [{spawn: {name: p0}}]\nprofile: g1\n")
    script = "for p in p0\ndo pidof $p\ndone\nnope\ngrep Total /proc/meminfo | head -1\nexit 5\n"
    arguments = ["shell", tmp_path / "s.yaml", "--profile", "tattoo", "--set", "memory.ram=1GB"]
    ran = subprocess.run(
        [sys.executable, "-m", "sim", *arguments],
        input=script, capture_output=True, text=True, cwd=ROOT, timeout=60,
    )  # fmt: skip
    pid, total = ran.stdout.splitlines()
    assert (ran.returncode, pid) == (5, "3")
    assert int(total.split()[1]) > 800_000
    assert "nope: not found" in ran.stderr


def test_a_terminal_gets_a_prompt_ctrl_c_and_no_escapes():
    ours, theirs = pytest.importorskip("pty").openpty()
    process = subprocess.Popen(
        [sys.executable, "-m", "sim", "shell"], stdin=theirs, stdout=theirs, stderr=theirs, cwd=ROOT
    )

    def until(wanted):
        seen = b""
        while wanted not in seen:
            assert select.select([ours], [], [], 60)[0], seen
            seen += os.read(ours, 4096)
        return seen

    try:
        until(b"# ")
        os.write(ours, b"echo a''b; while :; do :; done\n")
        until(b"ab")
        process.send_signal(2)
        until(b"# ")
        os.write(ours, b"echo $?; cat /proc/1/cmdline; exit 3\n")
        assert b"130\r\n" in until(b"/init\\x00")
        assert process.wait(60) == 3
    finally:
        process.kill()
        os.close(ours)
        os.close(theirs)
