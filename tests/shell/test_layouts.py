"""What the commands print, against dumps from real phones and against the run's own result."""

import re
from functools import cache

import pytest

from tests.shell.phones import PROFILES, Handset


@cache
def handset(release):
    sh = Handset(PROFILES[release])
    sh("am start -W browser; input keyevent HOME; am start -W maps; sleep 5")
    return sh


@pytest.fixture
def dump(real_data):
    return lambda name: (real_data / "devices" / "dumps" / f"{name}.txt").read_text().splitlines()


def starts(line):
    return [word.start() for word in re.finditer(r"\S+", line)]


def ends(line):
    return [word.end() for word in re.finditer(r"\S+", line)]


def labelled(lines):
    return {line.split()[0]: line for line in lines}


@pytest.mark.parametrize(
    ("release", "line", "name"),
    [("2.2", "ps", "emu-2.x-ps"), ("2.3", "ps", "emu-2.3-ps-a"), ("2.3", "ps -P", "n1-boot-a")],
)
def test_ps_has_a_real_phones_columns_users_and_parents(dump, release, line, name):
    real, ours = dump(f"{name}.ps"), handset(release)(line).splitlines()
    assert ours[0] == real[0]
    assert {tuple(starts(row)) for row in ours[1:]} == {tuple(starts(real[1]))}

    def family(rows):
        names = {"0": None} | {row.split()[1]: row.split()[-1] for row in rows[1:]}
        return {row.split()[-1]: (row.split()[0], names.get(row.split()[2])) for row in rows[1:]}

    for process in "/init", "zygote", "system_server", "com.android.phone":
        assert family(ours)[process] == family(real)[process]


def test_ps_of_other_releases():
    assert handset("1.6")("ps 1").startswith("USER     PID   PPID  VSIZE RSS   WCHAN    PC   ")
    assert re.search(r"^u0_a\d+ .* com.android.browser$", handset("4.4")("ps"), re.M)
    threads = handset("1.6")("ps -t maps").splitlines()[1:]
    assert len(threads) == len(handset("1.6").phone.find("maps").threads)


@pytest.mark.parametrize("name", ["elinux-procrank", "so-2299813"])
def test_procrank_has_a_real_phones_columns(dump, name):
    real, ours = dump(f"{name}.procrank"), handset("1.6")("procrank").splitlines()
    assert ours[0] == real[0]
    assert {(*ends(row)[:5], starts(row)[5]) for row in ours[1:]} == {
        (*ends(real[1])[:5], starts(real[1])[5])
    }


@pytest.mark.parametrize("release", PROFILES)
def test_every_tool_gives_the_snapshots_figures(release):
    sh = handset(release)
    snapshot = sh.device.snapshot()
    rows = re.findall(r"^ *(\d+) +(\d+)K +(\d+)K +(\d+)K +(\d+)K", sh("procrank"), re.M)
    vss = "size_kb" if release == "4.4" else "rss_kb"
    assert [tuple(map(int, row)) for row in rows] == [
        (p.pid, getattr(p, vss), p.rss_kb, p.pss_kb, p.uss_kb)
        for p in sorted(snapshot.processes, key=lambda p: -p.pss_kb)
    ]
    for name, kb in re.findall(r"(\S+): +(\d+) kB", sh("cat /proc/meminfo")):
        assert int(kb) == snapshot.meminfo.get(name, 0)

    maps = next(p for p in snapshot.processes if p.name.endswith("maps"))
    size, rss, pss, *kinds = map(int, sh("showmap maps | tail -1").split()[:7])
    assert (size, rss) == (maps.size_kb, maps.rss_kb)
    assert kinds == [
        maps.shared_clean_kb, maps.shared_dirty_kb, maps.private_clean_kb, maps.private_dirty_kb
    ]  # fmt: skip
    each = [int(kb) for kb in re.findall(r"Pss: +(\d+)", sh(f"cat /proc/{maps.pid}/smaps"))]
    assert pss == sum(each)
    assert 0 <= maps.pss_kb - pss < len(each)  # each mapping's is truncated
    total = re.search(r"\(Pss\):.* (\d+)$|TOTAL +(\d+)", sh("dumpsys meminfo maps"), re.M)
    assert int(total[1] or total[2]) == pss


@pytest.mark.parametrize(("release", "name"), [("1.6", "g1-cm-2009"), ("2.3", "n1-boot-a")])
def test_meminfo_has_that_kernels_lines_in_its_order(dump, release, name):
    real, ours = labelled(dump(f"{name}.meminfo")), handset(release)("cat /proc/meminfo")
    ours = labelled(ours.splitlines())
    assert list(ours) == [label for label in real if label in ours]
    assert all(ends(line) == ends(real[label]) for label, line in ours.items())
    assert ("Shmem:" in ours) == ("Shmem:" in real)


def test_vmstat_and_zoneinfo_have_a_real_phones_names(dump):
    sh = handset("2.3")
    ours = list(labelled(sh("cat /proc/vmstat").splitlines()))
    assert ours == [name for name in labelled(dump("n1-boot-a.vmstat")) if name in ours]
    real = [re.sub(r"\d+$", "", line) for line in dump("n1-boot-a.zoneinfo") if "span" not in line]
    assert [re.sub(r"\d+$", "", line) for line in sh("cat /proc/zoneinfo").splitlines()] == real


def test_dumpsys_meminfo_has_a_real_phones_table(dump):
    real = dump("so-2299813.dumpsys-meminfo")
    ours = handset("2.3")("dumpsys meminfo system").splitlines()[3:11]
    assert re.sub(r"\d+", "N", ours[0]) == re.sub(r"\d+", "N", real[0])
    for mine, theirs in zip(ours[1:], real[1:], strict=True):
        assert ends(mine) == ends(theirs)
        assert re.sub(r" *\d+", " N", mine) == re.sub(r" *\d+", " N", theirs)


def test_kitkats_summary_has_a_real_phones_lines_and_adds_up(dump):
    def shape(line):
        line = re.sub(r" \(low-ram\)| / activities", "", line)
        return re.sub(r"-?\d+", "N", re.sub(r"^([ \d]+) kB: .*", lambda m: "#" * m.end(1), line))

    real = {shape(line) for line in dump("msm8916-512.dumpsys-summary")}
    text = handset("4.4")("dumpsys meminfo")
    assert {shape(line) for line in text.splitlines()} - real == {"Total PSS by process:"}
    sections = re.split("Total PSS by .*", text)[1:]
    sums = {sum(map(int, re.findall(r"^ {2,8}(\d+) kB:", part, re.M))) for part in sections}
    cached, used = map(int, re.findall(r"(\d+) (?:cached|used) pss", text))
    assert sums == {cached + used}
    total, *parts = map(int, re.findall(r"RAM: (-?\d+) kB(?! phys)", text))
    assert total == sum(parts)


def test_dumpsys_activity_ranks_as_a_real_phone_prints_them(dump):
    row = re.compile(r"    (Proc|PERS) #[ \d]\d: adj=(.{5})/[FB] [0-9a-f]{8} \d+:\S+/\d+ \((\S+)\)")
    real = {row.fullmatch(line).groups() for line in dump("n1-boot-a.oom-adj")}
    lines = handset("2.3")("dumpsys activity processes | grep adj=").splitlines()
    assert {row.fullmatch(line).groups() for line in lines} & real >= {
        ("PERS", "sys  ", "fixed"),
        ("PERS", "core ", "fixed"),
        ("Proc", "fore ", "top-activity"),
        ("Proc", "bak+1", "bg-empty"),
    }


@pytest.mark.parametrize(("options", "name"), [("", "logcat"), ("-b events", "events")])
def test_logcat_has_a_real_phones_prefix_and_buffers(dump, options, name):
    prefix = re.compile(r"\d\d-\d\d \d\d:\d\d:\d\d\.\d{3} [VDIWEF]/(.{8,}?)\([ \d]{5}\): ")
    real = {prefix.match(line)[1] for line in dump(f"n1-boot-a.{name}")}
    lines = handset("2.3")(f"logcat -v time {options} | grep -v ^---").splitlines()
    ours = {prefix.match(line)[1] for line in lines}
    assert ours & real >= ({"am_proc_start", "boot_progress_start"} if options else {"Zygote  "})
    assert ("dalvikvm" in ours) == (not options)


def test_getprop_agrees_with_a_real_phone_on_the_ranks(dump):
    real = [line for line in dump("n1-boot-a.props") if re.search("_(ADJ|MEM)", line)]
    assert set(real) <= set(handset("2.3")("getprop").splitlines())
    assert handset("1.6")("getprop") != handset("1.6")("getprop | sort")
    assert handset("4.4")("getprop") == handset("4.4")("getprop | sort")


@pytest.mark.parametrize("release", PROFILES)
def test_service_list_is_newest_first(release):
    first, *rows = handset(release)("service list").splitlines()
    assert first == f"Found {len(rows)} services:"
    names = [re.fullmatch(rf"{n}\t(\S+): \[\S*\]", row)[1] for n, row in enumerate(rows)]
    assert names.index("window") < names.index("activity") < names.index("power")
    assert rows[names.index("activity")].endswith("[android.app.IActivityManager]")


@pytest.mark.parametrize("release", ["1.6", "4.4"])
def test_looking_changes_nothing(release):
    looks = "ps -t; procrank; showmap zygote; dumpsys; logcat; dmesg; ls -lR /sys; cat /proc/?/s*"
    results = []
    for line in "true", f"{{ {looks}; cat /proc/[a-z]*; }} > /dev/null 2>&1":
        sh = Handset(PROFILES[release])
        for action in "am start maps; sleep 0.2", "sleep 5m":
            sh(action)
            sh.run(line)
        sh("sleep 1h")
        results.append(sh.device.result().to_json())
    assert results[0] == results[1]
