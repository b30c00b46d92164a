"""`compare` and `sweep`, as commands and from Python."""

import csv
import json
import re

import pytest

import sim
from sim.results.study import Row
from sim.results.summary import summarise
from sim.study import job, pool
from tests.study.conftest import RAMS, SQUEEZE


@pytest.fixture
def squeeze(tmp_path):
    path = tmp_path / "squeeze.yaml"
    path.write_text(json.dumps(SQUEEZE))
    return path


def test_one_seed_is_a_plain_table_and_starts_no_pool(droidsim, squeeze, monkeypatch):
    monkeypatch.setattr(pool, "Pool", None)
    ran = droidsim("compare", squeeze, "--profiles", "g1,nexus-one")
    assert "with differences from g1" in ran.out and "±" not in ran.out
    assert next(line for line in ran.out.splitlines() if line.startswith("kills")).endswith("(-1)")


def test_a_study_needs_no_standard_error(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("sys.stderr", None)
    assert sim.sweep(SQUEEZE, RAMS, store=tmp_path) == sim.sweep(SQUEEZE, RAMS, store=tmp_path)
    assert capsys.readouterr().out == ""


def test_a_failed_expect_is_data(droidsim, squeeze):
    ran = droidsim("sweep", squeeze, "--vary", "memory.ram=192MB,256MB", "--seeds", 2)
    assert (ran.status, ran.err) == (0, "")
    assert "memory.ram=192MB failed `last is alive` on 2 of 2 seeds." in ran.out


def test_a_row_holds_what_the_run_alone_gives():
    scenario = {"seed": 7, "steps": ["boot", {"launch": "mail"}]}
    rows = sim.compare(scenario, profiles=["g1"], seeds=2, jobs=1).rows
    assert [row.seed for row in rows] == [7, 8]
    assert rows[0].launch_mean_ms != rows[1].launch_mean_ms
    assert dict(sim.run(scenario, seed=8).metrics).items() <= dict(rows[1]).items()


def test_a_sweep_runs_every_combination(droidsim, squeeze):
    tables = "lmk.minfree=[64,128], '64,4096'"
    ran = droidsim(
        "sweep", squeeze, "--vary", tables, "--vary", "profile=g1,tattoo", "--format=json"
    )
    data = json.loads(ran.out)
    assert data["format"] == 1 and data["summary"]
    assert [(row["minfree"], row["profile"]) for row in data["rows"]] == [
        (table, profile) for table in ([64, 128], [64, 4096]) for profile in ("g1", "tattoo")
    ]


def test_an_option_that_takes_a_list_may_be_repeated(droidsim, squeeze):
    options = "--profiles=g1 --profiles=tattoo --metrics=kills,gcs --metrics=anrs --format=json"
    data = json.loads(droidsim("compare", squeeze, *options.split()).out)
    assert [row["profile"] for row in data["rows"]] == ["g1", "tattoo"]
    assert data["shown"] == ["kills", "gcs", "anrs"]


def test_numpy_s_numbers_and_arrays_serve_as_values(library):
    numpy = library("numpy")
    swept = sim.sweep(SQUEEZE, {"lmk.minfree": numpy.array([[64, 128]])}, numpy.int64(2))
    assert [row.settings for row in swept.rows] == [{"lmk.minfree": "64,128"}] * 2


def test_a_phone_that_does_not_boot_is_a_finding(droidsim):
    ran = droidsim("sweep", "boot", "--vary", "memory.ram=106MB")
    said = " ".join(ran.out.split())
    assert ran.status == 0 and "did not boot" in said and "compare it with care" in said


def test_a_saved_study_reports_as_it_did(droidsim, squeeze, tmp_path):
    command = "sweep", squeeze, "--vary", "lmk.policy=stock,lru", "--metrics", "kills_at_adj.8"
    droidsim(*command, "-o", tmp_path / "saved.json")
    shown = droidsim(*command).out
    assert "adj 8" in shown and droidsim("report", tmp_path / "saved.json").out == shown
    summary = csv.DictReader(droidsim(*command, "--format=csv", "--table=summary").out.splitlines())
    saved = droidsim("report", tmp_path / "saved.json", "--format=csv", "--table=summary").out
    assert list(csv.DictReader(saved.splitlines())) == (summary := list(summary))
    assert [row["mean"] for row in summary if row["metric"] == "kills_at_adj.8"] == ["0.0", "1.0"]


@pytest.mark.parametrize(
    "options", ["compare --profiles=g1,tattoo", "sweep --vary=cpu.cores=1,2", "tune --least-ram"]
)
def test_each_study_can_write_a_page(droidsim, squeeze, tmp_path, options):
    ran = droidsim(*options.split(), squeeze, "--seeds=1", "--html", tmp_path / "page.html")
    assert ran.status == 0 and "squeeze" in ran.out
    assert "<table" in (tmp_path / "page.html").read_text("utf-8")


def test_a_study_is_a_table_in_jupyter_and_rows_in_pandas(library):
    swept = sim.sweep(SQUEEZE | {"name": "<b>x"}, RAMS, seeds=2)
    shown, _ = library("IPython.core.formatters").DisplayFormatter().format(swept)
    assert "<table" in shown["text/html"] and "&lt;b&gt;x" in shown["text/html"]
    assert shown["text/plain"] == str(swept)
    frame = library("pandas").DataFrame(swept.table())
    assert frame.groupby("settings.memory.ram").kills.mean().to_dict() == {"192MB": 1, "256MB": 0}


def made_up(kind, variants, seeds):
    figures = dict.fromkeys(["refaults", "launch_mean_ms", "direct_stall_ms"], 123_456)
    rows = [
        Row(profile=f"phone-{v}", variant=v, seed=s, kills=50 + v * (-1) ** s, **figures)
        for v in range(variants)
        for s in range(seeds)
    ]
    return kind(scenario="made-up", rows=rows, summary=summarise(rows))


def test_noise_is_put_in_plain_words():
    assert "Within the noise: kills." in str(made_up(sim.Comparison, 2, 4))
    assert "~50.0 ±1.8" in str(made_up(sim.Sweep, 2, 4))


def test_a_small_difference_that_is_no_noise_does_not_read_as_zero():
    rows = [
        Row(profile=f"p{v}", variant=v, seed=s, battery_mah=3 + s - v * (0.02 + s / 1000))
        for v in range(2)
        for s in range(3)
    ]
    text = str(sim.Comparison(scenario="made-up", rows=rows, summary=summarise(rows)))
    assert "-0.02 ±0.00  lower" in text


@pytest.mark.parametrize("seeds", [1, 4])
@pytest.mark.parametrize("kind", ["Comparison", "Sweep"])
def test_many_phones_fit_a_terminal(kind, seeds):
    text = str(made_up(getattr(sim, kind), 9, seeds))
    assert "phone-8" in text and text.count("123,456") >= 2 * 9 and "…" not in text
    assert max(map(len, text.splitlines())) <= 80


def test_profiles_of_one_name_go_by_their_paths(tmp_path):
    paths = [tmp_path / "a.yaml", tmp_path / "b.yaml"]
    for path in paths:
        path.write_text("{extends: g1, name: mine}")
    assert [row.profile for row in sim.compare(SQUEEZE, paths).rows] == [*map(str, paths)]


def test_one_broken_run_does_not_end_a_study(droidsim, squeeze, monkeypatch):
    simulate = job.simulate
    monkeypatch.setattr(job, "simulate", lambda one: simulate(one) if one.seed != 2 else 1 / 0)
    ran = droidsim("compare", squeeze, "--profiles", "tattoo", "--seeds", 3)
    assert (ran.status, ran.err) == (1, "1 of 3 runs broke; their rows say why\n")
    assert "BROKE on 1 of 3 seeds, first on seed 2: ZeroDivisionError" in ran.out


def test_a_mistake_that_shows_in_every_run_is_bad_input():
    scenario = SQUEEZE | {
        "steps": [*SQUEEZE["steps"], {"touch": {"process": "last", "region": "heap"}}]
    }
    assert [bool(row.error) for row in sim.sweep(scenario, RAMS).rows] == [True, False]
    with pytest.raises(sim.InputError, match="last"):
        sim.compare(scenario, ["g1"], seeds=2)


@pytest.mark.parametrize(
    "options, cause",
    [
        ("--vary memory.ram", "needs KEY=A,B"),
        ("--vary memory.ram=192MB,,256MB", "needs KEY=A,B"),
        ("--vary memory.rma=192MB", "--vary memory.rma=192MB: .*did you mean 'ram'"),
        ("--vary memory.ram=192MB,256,64MB", "(?s)needs a unit.*reserved"),
        ("--vary lmk.minfree=1536,2048", "put each table in brackets"),
        ("--vary lmk.minfree=1536,2048;3072,4096", "put each table in brackets"),
        ("--vary seed=1,2", "use --seeds N"),
        ("--vary cpu.cores=1 --vary cpu.cores=2", "already varied"),
        ("--vary cpu.cores=1 --set cpu.cores=2", "also given one fixed value"),
        ("--vary cpu.cores=1 --seeds 0", "at least 1"),
        ("--vary cpu.cores=1 --seeds 999999999999", "over the limit"),
        ("--vary cpu.cores=1 --jobs 0", "must be from 1"),
        ("--vary cpu.cores=1 --metrics kils", "did you mean 'kills'"),
        ("--vary cpu.cores=1 --table summary", "add --format csv"),
        ("--vary cpu.cores=1 --output missing/x.json", "folder does not exist"),
    ],
)
def test_bad_options_are_refused_before_any_run(droidsim, squeeze, runs, options, cause):
    ran = droidsim("sweep", squeeze, *options.split())
    assert (ran.status, ran.out, runs) == (2, "", [])
    assert re.search(cause, ran.err)
