"""The commands, their formats, and their files."""

import csv
import io
import json
import re
import subprocess
import sys

import jsonschema
import pytest
from ruamel.yaml import YAML

import sim
from sim.spec import catalog
from tests.conftest import ROOT

HOSTILE = ["<script>", "=1+1", "[red]", "$x$", "a|b", "\x1b[2J"]


@pytest.fixture
def hostile(tmp_path):
    (file := tmp_path / "it.yaml").write_text(
        json.dumps({"steps": [{"spawn": n} for n in HOSTILE]})
    )
    return file


def test_the_default_report_fits_two_screens_of_80_columns_and_leads_with_the_answer(droidsim):
    ran = droidsim("run", "app-switching")
    lines = ran.out.splitlines()
    assert (ran.status, ran.err) == (0, "")
    assert max(map(len, lines)) <= 80 and len(lines) <= 100
    assert lines[1].startswith("Booted in")
    assert "Sharing saves" in ran.out and "minfree" in ran.out


@pytest.mark.parametrize(
    "options",
    [
        (),
        ("--format", "csv"),
        ("--format", "markdown"),
        ("--format", "json"),
        ("--process", "browser"),
        ("--full",),
    ],
)
def test_a_saved_run_renders_like_a_fresh_one(droidsim, tmp_path, options):
    assert droidsim("run", "app-switching", "--output", tmp_path / "r.json").out == ""
    assert droidsim("report", tmp_path / "r.json", *options) == droidsim(
        "run", "app-switching", *options
    )


def test_json_has_the_keys_that_users_build_on(droidsim):
    result = json.loads(droidsim("run", "app-switching", "--format", "json").out)
    usage = {
        "rss_kb",
        "pss_kb",
        "uss_kb",
        "shared_clean_kb",
        "shared_dirty_kb",
        "private_clean_kb",
        "private_dirty_kb",
    }
    end = result["snapshots"][-1]
    assert (result["format"], end["name"], result["calls"], result["shell"]) == (1, "end", [], [])
    assert (
        result["boot"]["phases_s"]["preload_start"]
        < result["boot"]["completed_s"]
        < result["duration_s"]
    )
    assert result["launches"][0].keys() >= {"time_s", "app", "kind", "duration_ms"}
    assert result["kills"][0].keys() >= {
        "time_s",
        "pid",
        "process",
        "by",
        "oom_adj",
        "rss_kb",
        "reason",
    }
    assert result["gcs"][0].keys() >= {"time_s", "process", "pause_ms", "freed_kb"}
    assert end["meminfo"].keys() >= {
        "MemTotal",
        "MemFree",
        "Cached",
        "AnonPages",
        "Mapped",
        "PageTables",
    }
    assert end["processes"][0].keys() >= usage | {"name", "pid", "ppid", "uid", "oom_adj"}
    assert end["processes"][0]["regions"][0].keys() >= usage | {"name"}


def test_csv_gives_any_table_even_an_empty_one(droidsim):
    launches = droidsim("run", "app-switching", "--format", "csv", "--table", "launches").out
    assert next(csv.DictReader(io.StringIO(launches)))["app"] == "browser"
    none = droidsim("run", "boot", "--format", "csv", "--table", "launches").out
    assert none.startswith("time_s,app,") and none.count("\n") == 1


def test_a_process_opens_by_mapping(droidsim):
    out = droidsim("run", "boot", "--process", "launcher").out
    assert "dalvik-heap" in out and "libdvm.so" in out
    assert droidsim("run", "boot", "--process", "maps").status == 2


def test_a_failed_expectation_is_status_1_and_names_its_line(droidsim, tmp_path):
    (file := tmp_path / "it.yaml").write_text("steps:\n  - boot\n  - expect: {alive: [maps]}\n")
    ran = droidsim("run", file)
    assert ran.status == 1 and re.search(r"FAILED it.yaml:3 +maps is alive +dead", ran.out)


def test_the_log_comes_as_logcat_or_json_lines(droidsim, tmp_path):
    for name in "log.txt", "log.jsonl":
        droidsim("run", "app-switching", "--log", tmp_path / name)
    text = (tmp_path / "log.txt").read_text()
    assert re.search(
        r"^01-01 00:\d\d:\d\d\.\d{3} +\d+ +\d+ I ActivityManager: Start proc", text, re.M
    )
    events = [json.loads(line) for line in (tmp_path / "log.jsonl").read_text().splitlines()]
    victims = [event["victim"] for event in events if "send sigkill" in event["event"]]
    assert victims == [kill.process for kill in sim.run("app-switching").kills if kill.by == "lmk"]


def test_names_stay_text_in_the_terminal(droidsim, hostile):
    out = droidsim("run", hostile).out
    assert all(name in out for name in HOSTILE[:-1])
    assert "\x1b" not in out and r"\x1b[2J" in out


def test_names_stay_text_in_csv(droidsim, hostile):
    rows = csv.DictReader(io.StringIO(droidsim("run", hostile, "--format", "csv").out))
    assert [row["name"] for row in rows] == ["<script>", "'=1+1", "[red]", "$x$", "a|b", r"\x1b[2J"]


def test_names_stay_text_in_markdown(droidsim, hostile):
    out = droidsim("run", hostile, "--format", "markdown").out
    assert all(name in out for name in (r"\<script\>", r"\[red\]", r"\$x\$", r"a\|b"))


@pytest.mark.parametrize("kind", catalog.KINDS)
def test_every_shipped_file_is_listed_shown_and_fits_the_schema(droidsim, kind):
    validator = jsonschema.Draft202012Validator(json.loads(droidsim("schema", kind).out))
    listed = droidsim("list").out
    for name, path in catalog.shipped(kind).items():
        assert name in listed
        assert droidsim("show", name).out == path.read_text("utf-8")
        assert [
            error.message for error in validator.iter_errors(YAML(typ="safe").load(path))
        ] == [], name
    assert not validator.is_valid({"misspelt": 1})


def test_a_resolved_profile_is_a_profile_that_means_the_same(droidsim, tmp_path):
    droidsim("show", "lowend-64mb", "--resolved", "--output", file := tmp_path / "lowend-64mb.yaml")
    assert sim.run("boot", file) == sim.run("boot", "lowend-64mb")


@pytest.mark.parametrize("text", ["", "[1]", '{"format": 1}', '{"format": 99}', "\udcff"])
def test_report_refuses_what_is_not_a_result(droidsim, tmp_path, text):
    (file := tmp_path / "r.json").write_text(text, errors="surrogateescape")
    ran = droidsim("report", file)
    assert ran.status == 2 and ran.err.startswith(f"error: {file}")


def test_a_bad_output_path_is_found_before_the_run(droidsim, tmp_path, monkeypatch):
    monkeypatch.delattr("sim.scenario.runner.gather")
    for path, cause in (tmp_path / "no/r.json", "folder does not exist"), (tmp_path, "is a folder"):
        ran = droidsim("run", "boot", "--output", path)
        assert ran.status == 2 and cause in ran.err


def test_ctrl_c_is_quiet_and_leaves_old_files_as_they_were(droidsim, tmp_path, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr("sim.scenario.runner.gather", interrupt)
    (log := tmp_path / "log.txt").write_text("old")
    ran = droidsim("run", "boot", "--log", log)
    assert (ran.status, ran.out, ran.err.strip()) == (130, "", "")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("log.txt", "old")]


def test_a_long_run_shows_its_progress_on_standard_error(droidsim, tmp_path, monkeypatch):
    monkeypatch.setattr("sim.cli.progress.IN_A_LOG", 0.001)
    ran = droidsim("run", "app-switching")
    assert ran.err.startswith("simulated 0.") and "simulated 0." not in ran.out


def test_a_closed_pipe_is_quiet():
    command = [sys.executable, "-m", "sim", "run", "boot", "--format", "json"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, cwd=ROOT
    ) as child:
        child.stdout.close()
        assert child.stderr.read() == b""


def test_help_loads_none_of_the_simulator():
    program = (
        "import sys; from sim.cli.main import load_commands; load_commands(); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True, cwd=ROOT).split()
    assert {"pydantic", "simpy", "ruamel", "structlog", "matplotlib"}.isdisjoint(loaded)


def test_a_failure_is_explained_when_no_report_is_on_the_screen(droidsim, tmp_path):
    (file := tmp_path / "it.yaml").write_text("steps: [spawn: p, expect: {dead: p}]")
    ran = droidsim("run", file, "--output", tmp_path / "it.json")
    assert ran.status == 1
    assert ran.err.startswith("failed: it.yaml:1: p is dead; found alive")


def test_an_unknown_snapshot_is_refused_before_the_run(droidsim, monkeypatch):
    monkeypatch.delattr("sim.scenario.session.Session.take")
    assert "did you mean 'booted'?" in droidsim("run", "app-switching", "--snapshot", "boot").err


def test_shipped_names_are_completed(droidsim, monkeypatch):
    monkeypatch.setenv("_DROIDSIM_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", "droidsim run boot --profile nex")
    monkeypatch.setenv("COMP_CWORD", "4")
    assert droidsim().out.split() == ["nexus-one"]


def test_show_knows_a_file_by_what_it_extends(droidsim, tmp_path):
    (tmp_path / "base.yaml").write_text("extends: g1")
    (tmp_path / "mine.yaml").write_text("extends: base.yaml")
    assert "clock: 528MHz" in droidsim("show", tmp_path / "mine.yaml", "--resolved").out
