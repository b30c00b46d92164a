"""The command language, against the host's own sh."""

import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sim.scenario.jobs import advance
from sim.shell.call import commands
from sim.shell.interpreter import Shell
from sim.shell.streams import Io, Job, Pipe, Quota
from sim.spec import shell_syntax as syntax
from tests.shell.phones import Handset

LINES = r"""
echo a   b 'c  d' "e  $PATH_" f\ g ''
a='1  2'; echo $a "$a" ${a}x '$a' "\$a" "\q" $ $nothing "" z
false; echo X4EXIT:$?; echo $?
true && echo a || echo b; false && echo c || echo d; ! true; echo $?
export ANDROID_LOG_TAGS="''"; exec echo '-d' "$ANDROID_LOG_TAGS"; echo never
(a=1; exit 3); echo $? "$a"; { a=2; }; echo $a
echo $(echo a; echo b) "$(echo a; echo b)" `echo c` $(echo $(echo d))
a=$(false); echo $?; b=$(echo 'x  y'); echo "$b"
for i in 1 "2 3" $(echo 4 5); do [ "$i" = 4 ] && continue; echo "<$i>"; done
i=x; while [ $i != xxx ]; do i=x$i; echo $i; done; until true; do echo no; done
for i in a b; do for j in 1 2; do echo $i$j; break; done; done
if false; then echo a; elif [ 3 -lt 10 ]; then echo b; else echo c; fi; if false; then :; fi
echo one > f; echo two >> f; cat f - < f; cat < f | wc -l; cat missing 2>/dev/null; echo $?
echo a > a1; echo b > a2; echo c > .a3; echo a* "a*" a[2] ?1 z*; cat a?; mkdir d; echo */
echo out 2>&1 >/dev/null; echo err >&2; { echo e >&2; } 2>&1 | grep -c e
echo a#b # a comment
for w in b 10 a 9 B; do echo $w; done > f; sort f; sort -rn f | head -2; tail -n 1 f; head -0 f
for w in 1 2 3; do echo $w; done > f; tail -n +2 f; tail -n +0 f; tail -2 f; tail -n 0 f
for w in ab a+b aab 'a|b' A; do echo $w; done > f; grep 'a+b' f; grep -E '^a+b' f; grep -v b f
echo foo bar > f; grep -n 'x\|bar' f; grep -iw FOO f; grep -o '[[:alpha:]]*r' f; grep -q z f
for w in 1 2 3 4 5; do echo $w; done | grep -m 1 -A 2 2
echo 'a b c' | while read x y; do echo "$y-$x"; done
while true; do echo y; done | head -n 2
sh -c 'echo $0 $1; exit 4' zero one; echo $?; echo 'echo $1' > s; sh s arg
test -d . && [ ! -f . ] && [ -z "" ] && [ x ] && echo yes; [ ]; exit 7
""".strip().split("\n")


@pytest.fixture
def sh():
    handset = Handset(boot=False)
    handset("cd /sdcard")
    return handset


@pytest.mark.parametrize("line", LINES)
def test_a_line_does_what_it_does_in_sh(sh, tool, tmp_path, line):
    environment = {"PATH": "/usr/bin:/bin", "LC_ALL": "C"}
    real = subprocess.run(
        [tool("sh"), "-c", line], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert sh.run(line) == (real.returncode, real.stdout, real.stderr)


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("frobnicate", 127, "frobnicate: not found"),
        ("echo 'a", 2, "end of input unexpected"),
        ("echo a; done", 2, "'done' unexpected"),
        ("logcat &", 2, "background jobs"),
        ("cat <<END", 2, "here-documents"),
        ("echo $((1+1))", 2, "only $NAME"),
        ("(" * 99, 2, "nested more than"),
        ("echo 'sh s' > s; sh s", 1, "nested more than"),
        ("a=x; while :; do a=$a$a; done", 1, "too much in variables"),
        ("echo /*/../*/../*/../*/../*/../*/../*/../*", 1, "Argument list too long"),
        ("echo " + "a" * 60 + "b | grep -E '^(a|aa)+$'", 1, "takes too long"),
        ("echo a | grep -E '(a{999}){999}'", 1, "too complex"),
        ("echo a | grep -E '('", 1, "bad pattern"),
        ("sleep 1e9", 1, "is not a time"),
        ("ps -Q", 1, "usage: ps"),
        ("am start -a VIEW -d http://example.com", 1, "data and extras have no model"),
        ("input keyevent HOEM", 1, "unknown key 'HOEM'"),
        ("input tap 1", 1, "usage: input"),
        ("getprop", 1, "only the kernel runs"),
        ("am start browser", 1, "Is the system running?"),
    ],
)
def test_a_mistake_is_explained(sh, monkeypatch, line, status, message):
    if message == "takes too long":
        monkeypatch.setattr("sim.shell.commands.text.MATCH_TIME", 0.02)
    said = sh.run(line)
    assert said.status == status
    assert message in said.err
    assert sh.shell.quota.left == Quota().left


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("echo x > /system/x", "Read-only file system"),
        ("echo x > /data/system/../app/x", "No such file"),
        ("echo x > /sdcard/a/b", "No such file"),
        ("echo x > /sdcard", "Is a directory"),
        ("echo x > f; echo y > f/g", "Not a directory"),
        ("echo 1 > /proc/meminfo", "Permission denied"),
        ("echo 1 > /proc/sys/vm/nothing", "No such file"),
        ("echo many > /proc/sys/vm/swappiness", "Invalid argument"),
        ("echo x > " + "n" * 600, "File name too long"),
        ("rm -r /", "Read-only file system"),
        ("mkdir d; rm d", "Is a directory"),
        ("cat /etc/passwd", "No such file"),
        ("cat ../../../../etc/passwd", "No such file"),
    ],
)
def test_files_refuse_as_linux_does(sh, line, message):
    said = sh.run(line)
    assert said.status == 1
    assert message in said.err


def test_a_script_may_be_saved_on_windows_and_use_a_scenario_s_times(sh):
    assert sh("\ufeffsleep 1min\r\nsleep 500ms\r\ncat /proc/uptime\r\n").startswith("60.50 ")


def test_files_are_made_moved_and_removed(sh):
    sh("mkdir -p a/b; echo hello > a/b/f; cp a/b/f a; mv a/f g; chmod 600 g")
    assert sh("ls -R a") == "\na:\nb\n\na/b:\nf\n"
    assert sh("ls -l g") == "-rw------- root     root            6 2000-01-01 00:00 g\n"
    assert sh("rm -r a g; rm -f a; ls") == ""


def test_a_job_waits_for_its_reader_and_holds_up_no_other(sh):
    slow, quick = Pipe(), Pipe()
    sh("cat > big", bytes(2_000_000))
    jobs = [
        Job(Shell(sh.phone).run("cat /sdcard/big", Io.to(slow))),
        Job(Shell(sh.phone).run("sleep 1h", Io.to(Pipe()))),
        Job(Shell(sh.phone).run("sleep 2; echo done", Io.to(quick))),
    ]
    advance(sh.phone, jobs, 5_000_000, bool)
    assert [job.status for job in jobs] == [None, None, 0]
    assert quick.data == b"done\n"
    assert 0 < len(slow.data) < 200_000


@given(st.text("ab=$(){}'\"`\\|&;<>#! \n\r\f\0é12", max_size=25))
def test_any_text_parses_or_is_refused(text):
    try:
        assert isinstance(syntax.parse(text), list)
    except syntax.BadSyntax as error:
        assert str(error)


WORDS = """start list packages install uninstall kill path meminfo activity power keyevent broadcast
startservice force-stop check browser launcher system_server music/.playback / . /proc/1 /dev/null
/proc/1/oom_adj x -n -a -t -c -b -v -s -p -W -r -9 -10 -d -m -k -e -cp demo 0 1 3 26 -1 ² ] ! = ''
"""


def test_no_arguments_crash_a_command():
    handset = Handset()
    names = sorted(commands().keys() - {"reboot", "stop"})

    @settings(max_examples=300)
    @given(st.sampled_from(names), st.lists(st.sampled_from(WORDS.split()), max_size=4))
    def check(name, words):
        assert 0 <= handset.run(" ".join([name, *words])).status < 256

    check()
