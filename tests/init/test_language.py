"""The rc language as each release reads it, and what `droidsim rc` says about a file."""

import csv
import json
import shlex
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sim.init.properties import expand
from sim.init.script import Script
from sim.init.tokenizer import Tokenizer
from sim.init.verifier import Sources, verify
from sim.spec import catalog, files
from sim.spec.rc import DIALECTS
from sim.spec.releases import RELEASES

PLAIN = "on boot\n    class_start default\n\nservice a /bin/a \\\n    --flag\n    user system\n"


def words(text, android="1.6"):
    return [list(s.words) for s in Tokenizer(text, "x.rc", DIALECTS[android], Script())]


@pytest.fixture
def check(tmp_path):
    def run(text, android="1.6", name="x.rc", root=None, props=None, **others):
        for other, content in others.items():
            (tmp_path / f"{other}.rc").write_text(content)
        (tmp_path / name).write_bytes(text.encode() if isinstance(text, str) else text)
        return verify(Sources([tmp_path / name], root, props or {}), android)

    return run


def found(report):
    return [(d.line, d.severity) for d in report.diagnostics]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a#b # c", [["a#b"]]),
        ('a"b c"d "" \'e f\'', [["ab cd", "", "'e", "f'"]]),
        ('"a\\n"', [["a\\n"]]),
        ("a\\\n  b", [["ab"]]),
        ("a \\\n  b", [["a", "b"]]),
        ("a \\\n\nb", [["a", ""], ["b"]]),
        ("a \\\n  #b", [["a", "#b"]]),
        ("# a \\\nb", [["b"]]),
        ("a\\ b\\q", [["a bq"]]),
        ('a\nb "c\nd', [["a"]]),
        ("a\nb \\", [["a"]]),
    ],
)
def test_words_are_split_as_init_splits_them(text, expected):
    assert words(text) == words(text, "14") == expected


def test_old_releases_read_an_escaped_letter_twice_and_keep_64_words():
    assert words(r"a\nb c\\d", "4.4") == [["a\nnb", "c\\d"]]
    assert words(r"a\nb c\\ d", "4.4") == [["a\nnb", "c\\ d"]]
    assert words(r"a\nb c\\ d", "14") == [["a\nb", "c\\", "d"]]
    assert [len(words("w " * 70, android)[0]) for android in ("4.4", "14")] == [64, 70]


@given(st.lists(st.sampled_from(["a", "/b=", " ", "\t", '""', '"c #d"', "\\ ", '\\"'])))
def test_quoting_agrees_with_a_posix_shell_where_the_languages_overlap(parts):
    line = "x" + "".join(parts)
    assert words(line, "14") == [shlex.split(line)]


@pytest.mark.parametrize(
    ("android", "text", "line", "says"),
    [
        ("1.6", "on boot\n  setprp a b", 2, "Did you mean 'setprop'"),
        ("1.6", "on boot\n  copy a b", 2, "exists in Android 2.2"),
        ("2.3", "on boot\n  device /dev/a 0660 root root", 2, "exists in Android 1.6, 2.2."),
        ("1.6", "on boot\n  setprop a", 2, "needs 2 arguments"),
        ("14", "on boot\n  write a b c", 2, "at most 2"),
        ("1.6", "on boot\n  oneshot", 2, "service's option"),
        ("1.6", "service a /a\n  mkdir /b", 2, "inside service a"),
        ("1.6", "mkdir /b", 1, "before any section"),
        ("1.6", "service a /a\nservice a /b", 2, "x.rc:1 wins"),
        ("4.4", "service abcdefghijklmnopq /a", 1, "17 characters"),
        ("4.4", "service a.b /a", 1, "invalid"),
        ("1.6", "service a", 1, "a name and a program"),
        ("4.4", "on boot && property:a=b", 1, "one trigger"),
        ("14", "on boot && init", 1, "one event"),
        ("14", "on property:a=1 && property:a=2", 1, "same property"),
        ("14", "on boot || init", 1, "joined with &&"),
        ("14", "service a /a\n  critical\n  oneshot", 1, "both critical and oneshot"),
        ("4.0", "on boot\nimport /b.rc\n  mkdir /a", 3, "import on line 2"),
        ("1.6", 'on boot\n  write /a "b\n  mkdir /c\n  mkdir /d', 2, "the 2 after it"),
        ("1.6", "on boot\n<<<<<<< HEAD\n", 2, "merge-conflict"),
        ("1.6", "service a /a\n  user sytem", 2, "Did you mean 'system'"),
        ("2.2", "service a /a\n  group gps", 2, "exists in Android 2.3"),
        ("2.2", "service a /a\n  socket a seqpacket 660", 2, "socket type"),
        ("1.6", "service a /a\n  onrestart reboot", 2, "unknown command"),
        ("1.6", "on boot\n  chmod /a 0644", 2, "not octal"),
        ("1.6", "on boot\n  setprop ctl.start a", 2, "`start` or `stop`"),
        ("4.4", "on boot\n  write /a ${b", 2, "no closing"),
        ("1.6", "on boot\n  mkdir /a\0\n  mkdir /b", 2, "NUL"),
    ],
)
def test_an_error_names_its_line_cause_and_fix(check, android, text, line, says):
    (error,) = [d for d in check(text, android).diagnostics if d.severity == "error"]
    assert error.line == line and error.fix
    assert says in f"{error.message} {error.fix}"


@pytest.mark.parametrize(
    ("android", "text", "says"),
    [
        ("1.6", "service a /a\n  class late", "no action starts its class"),
        ("1.6", "service a /a\n  disabled", "starts the disabled service"),
        ("2.2", "on fs", "stage of Android 2.3"),
        ("2.3", "on property:a=*", "matches only"),
        ("4.4", "on boot\n  exec /a", "does nothing"),
        ("2.3", "on boot\n  setprop a ${b}", "does not expand"),
        ("1.6", "on boot\n  write /a 1 2", "silently lost"),
        ("1.6", f"on boot\n  setprop {'a' * 32} 1", "32 bytes"),
        ("1.6", "on boot\n  setprop ro.a 1\non init\n  setprop ro.a 2", "x.rc:4"),
        ("1.6", "service a /a \\ \n", "blank after the backslash"),
    ],
)
def test_what_is_kept_but_cannot_work_is_a_warning(check, android, text, says):
    (warning,) = check(text, android).diagnostics
    assert warning.severity == "warning" and says in f"{warning.message} {warning.fix}"


def test_a_dropped_section_takes_its_body_with_it(check):
    report = check("service a /first\nservice a /second\n  user system\n  oneshot\n")
    assert [(s.command, s.user, s.oneshot) for s in report.services] == [
        (("/first",), "root", False)
    ]


def test_override_replaces_a_service(check):
    report = check("service a /first\n  class main\nservice a /b\n  class main\n  override", "14")
    assert [service.command for service in report.services] == [("/b",)]
    assert found(report) == [(1, "note")] and report.ok


def test_only_an_action_that_can_run_starts_a_service(check):
    text = "on boot\n  trigger mine\non mine\n  start a\nservice a /a\n  disabled\n"
    assert check(text, "2.2").services[0].started_by == "start at x.rc:4"
    assert check(text, "1.6").services[0].started_by is None


@pytest.mark.parametrize(("android", "order"), [("4.0", ["b", "c", "x"]), ("4.4", ["x", "b", "c"])])
def test_imports_are_read_in_the_releases_order(check, android, order):
    report = check(
        "import /b.rc\nservice x /x", android, b="service b /b\nimport c.rc", c="service c /c"
    )
    assert [service.name for service in report.services] == order


def test_an_imported_action_misses_a_stage_that_was_already_queued(check):
    text, inner = "on init\n  import /b.rc", "on boot\n  mkdir /a"
    assert found(check(text, "2.2", b=inner)) == []
    assert found(check(text, "2.3", b=inner)) == [(1, "warning")]
    assert len(check(text, "1.6", b=inner).actions) == 1


@pytest.mark.parametrize("android", ["2.2", "4.0", "4.4", "14"])
def test_an_import_cycle_is_caught(check, android):
    report = check("on init\nimport /b.rc", android, b="on boot\nimport /x.rc")
    assert any("x.rc -> b.rc -> x.rc" in d.message for d in report.diagnostics) and not report.ok


def test_imports_that_double_at_each_level_end(check):
    levels = {f"f{n}": f"import f{n + 1}.rc\n" * 2 for n in range(30)}
    assert "limit" in str(check("import f0.rc", "4.4", f30="#", **levels).diagnostics)


def test_imports_use_properties_and_stay_under_the_root(check, tmp_path):
    root = tmp_path / "root"
    (root / "etc/init").mkdir(parents=True)
    (root / "init.trout.rc").write_text("service a /etc/a")
    (root / "etc/init/b.rc").write_text("service b /b")
    text = "import /init.${ro.hardware}.rc\nimport /etc/init\nimport ../outside.rc"
    report = check(text, "14", root=root, props={"ro.hardware": "trout"}, outside="service c /c")
    assert [service.name for service in report.services] == ["a", "b"]
    assert "'/etc/a' is not in the root" in str([d.message for d in report.diagnostics])


def test_each_release_expands_properties_in_its_own_way():
    def expanded(text, android):
        return expand(text, DIALECTS[android], lambda name: {"a.b": "1"}.get(name, ""))

    assert [expanded("$a.b", android) for android in ("2.3", "4.0", "4.4")] == ["$a.b", "1", "1"]
    assert expanded("x${a.b}$$", "4.4") == "x1$"
    assert expanded("${c:-2}${a.b:-3}", "14") == "21"
    with pytest.raises(ValueError, match="not set"):
        expanded("${c:-2}", "4.4")


@pytest.mark.parametrize(
    ("data", "android", "expected"),
    [
        (PLAIN.replace("\n", "\r\n").encode(), "4.4", [(4, "warning")]),
        (PLAIN.replace("\n", "\r\n").encode(), "14", []),
        (PLAIN.encode("utf-8-sig"), "1.6", [(1, "warning")]),
        (PLAIN.encode() + "# café".encode("latin-1"), "1.6", []),
        (PLAIN.rstrip().encode(), "1.6", []),
        (PLAIN.encode("utf-16"), "1.6", [(1, "error")]),
        (PLAIN.encode("utf-16-be"), "1.6", [(1, "error")]),
        (PLAIN.replace("\n", "\r").encode(), "1.6", [(1, "error")]),
    ],
)
def test_a_file_is_read_however_it_was_saved(check, data, android, expected):
    clean, report = check(PLAIN, android), check(data, android)
    assert (report.services, report.actions) == (clean.services, clean.actions)
    assert found(report) == expected


def test_a_prop_file_keeps_the_first_ro_value_and_the_last_of_the_rest(check):
    text = f"# a=b\nro.a = 1\nro.a=2\nb=1\nb = x=y \r\nbroken\nc={'v' * 92}"
    report = check(text, name="build.prop")
    assert report.properties == {"ro.a": "1", "b": "x=y"}
    assert found(report) == [(3, "warning"), (6, "error"), (7, "error")]


PIECES = [
    *DIALECTS["14"].commands, *DIALECTS["14"].options, *["on", "service", "import", "\n"] * 12,
    "boot", "a", "&&", "property:a=", "/x.rc", "${", "}", "$", '"', "\\", "#", "\r", "\0", "0x",
    "=======", "\ufeff", "²", "",
]  # fmt: skip


def in_memory(data):
    def host(question):
        return {"bytes": data, "file": question[1].endswith("x.rc")}.get(question[0], "no folder")

    with files.answered_by(host):
        return verify(Sources([catalog.SHIPPED / "x.rc"], None, {}))


@given(st.binary() | st.lists(st.sampled_from(PIECES), max_size=80).map(" ".join).map(str.encode))
@settings(max_examples=250)
def test_no_text_crashes_the_checker(data):
    report = in_memory(data)
    lines = data.count(b"\n") + data.count(b"\r") + 1
    assert all(1 <= diagnostic.line <= lines for diagnostic in report.diagnostics)
    assert json.loads(report.model_dump_json())["android"] in DIALECTS


@pytest.mark.parametrize(
    "unit", ["service s{0} /a\n  disabled\non e{0}\n  start s{0}\n  trigger e{1}\n", 'a{0} "" \\\n']
)
def test_ten_times_the_input_takes_ten_times_the_work(unit):
    def calls(count):
        text = "on boot\n  trigger e0\n" + "".join(unit.format(n, n + 1) for n in range(count))
        made = 0

        def tally(*_):
            nonlocal made
            made += 1

        sys.setprofile(tally)
        try:
            in_memory(text.encode())
        finally:
            sys.setprofile(None)
        return made

    assert calls(300) < 11 * calls(30)


@pytest.mark.parametrize("android", RELEASES)
def test_the_shipped_files_are_clean(android):
    path = catalog.FOLDERS["profile"] / "android" / android / "init.rc"
    assert verify(Sources([path], None, {}), android).diagnostics == ()


def test_the_command_chooses_a_release_and_sets_its_status(droidsim, tmp_path):
    path = tmp_path / "x.rc"
    path.write_text("on fs\n    wait /dev/a\n")
    assert "Android 2.3 fits best" in droidsim("rc", path).out
    ran = droidsim("rc", path, "--android", "1.6")
    assert ran.status == 1 and f"{path}:2: error" in ran.out
    assert json.loads(droidsim("rc", path, "--format", "json").out)["actions"][0]["trigger"] == "fs"
    for wrong in ["--android", "5"], ["--prop", "a"], ["--root", path], [tmp_path / "none.rc"]:
        ran = droidsim("rc", path, *wrong)
        assert ran.status == 2 and ran.err.startswith("error: ")


def test_every_real_section_is_kept_or_diagnosed(real_data):
    with (real_data / "rc" / "COUNTS.tsv").open() as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    for row in rows:
        path = real_data / "rc" / row["file"]
        for android in DIALECTS:
            report = verify(Sources([path], None, {}), android)
            lists = {"service": report.services, "on": report.actions, "import": report.imports}
            for word, kept in lists.items():
                dropped = [d for d in report.diagnostics if d.dropped == word]
                count = sum(each.file == str(path) for each in (*kept, *dropped))
                assert count == int(row[word]), (row["file"], android, word)


@pytest.mark.parametrize("android", DIALECTS)
def test_aosp_has_no_errors_under_its_own_release_which_fits_it_best(real_data, android):
    folder = real_data / "rc" / f"aosp-{android}"
    for path in folder.iterdir():
        assert verify(Sources([path], None, {}), android).ok, path
    assert verify(Sources([folder / "init.rc"], None, {})).android == android


def test_the_best_fit_is_not_a_release_that_misses_a_faulty_import(check):
    report = check("import /y.rc\non boot\n", None, y="on boot\n strat a\n strat b\n")
    assert report.android == "4.0" and len(report.files) == 2
