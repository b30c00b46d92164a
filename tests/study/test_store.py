"""The store: what it reuses, what it does not, and how it meets trouble."""

import errno
import os
from pathlib import Path

import pytest

import sim
from sim.study import job, store
from tests.study.conftest import RAMS, SQUEEZE


def sweep(folder, seeds=2, scenario=SQUEEZE, **options):
    return sim.sweep(scenario, RAMS, seeds, store=folder, jobs=1, **options)


def test_only_the_rest_is_run(tmp_path, runs, capsys):
    sweep(tmp_path)
    runs.clear()
    resumed = sweep(tmp_path, 3)
    assert [seed for _, seed in runs] == [3, 3]
    assert capsys.readouterr().err == f"runs taken from {tmp_path}: 4 of 6\n"
    assert resumed.to_json() == sweep(None, 3).to_json()


def test_a_run_is_known_by_its_inputs_and_not_their_spelling(tmp_path, runs):
    sweep(tmp_path)
    (row,) = sim.compare(SQUEEZE | {"name": "other"}, ["G1"], store=tmp_path).rows
    assert len(runs) == 4 and row.settings == {}


@pytest.mark.parametrize(
    "change",
    [
        {"steps": [*SQUEEZE["steps"], {"repeat": {"times": 1, "steps": [{"wait": "2s"}]}}]},
        {"apps": {"mail": {"java_heap": "2MB"}}},
        {"set": SQUEEZE["set"] | {"costs.kernel.fault": 1}},
        {"seed": 9},
    ],
)
def test_any_change_of_input_runs_again(tmp_path, runs, change):
    steps = [*SQUEEZE["steps"], {"repeat": {"times": 1, "steps": [{"wait": "1s"}]}}]
    sweep(tmp_path, 1, SQUEEZE | {"steps": steps})
    sweep(tmp_path, 1, SQUEEZE | {"steps": steps} | change)
    assert len(runs) == 4


def test_another_version_or_policy_runs_again(tmp_path, runs, monkeypatch):
    for policy in lambda all: all[0], lambda all: all[-1]:
        sim.register_policy("mine", policy)
        for _ in range(2):
            sweep(tmp_path, 1, settings={"lmk.policy": "mine"})
    assert len(runs) == 4
    monkeypatch.setattr(store, "build", lambda: "9.9")
    sweep(tmp_path, 1, settings={"lmk.policy": "mine"})
    assert len(runs) == 6


def test_a_file_that_only_the_run_reads_is_part_of_the_key(tmp_path, runs):
    """init looks beside init.rc for the hardware's file, so even its absence counts."""
    (tmp_path / "init.rc").write_text("on init\n    setprop a b\n")
    scenario = {
        "set": {"init.rc": str(tmp_path / "init.rc"), "init.hardware": "board"},
        "steps": ["boot"],
    }

    def table(pages):
        if pages:
            line = f"write /sys/module/lowmemorykiller/parameters/minfree {pages}"
            (tmp_path / "init.board.rc").write_text(f"on init\n    {line}\n")
        return sim.compare(scenario, ["g1"], store=tmp_path / "store").rows[0].minfree[0]

    assert [table(pages) for pages in (None, 100, 100, 200, 100)] == [1536, 100, 100, 200, 100]
    assert len(runs) == 3


def test_a_usage_log_is_part_of_the_key(tmp_path):
    scenario = {"steps": ["boot", {"use": {"log": tmp_path / "usage.csv"}}]}
    for app in "mail", "music":
        (tmp_path / "usage.csv").write_text(f"time,app\n0,{app}\n")
        (row,) = sim.compare(scenario, ["g1"], store=tmp_path / "store").rows
        assert [*row.app_launch_ms] == [app]


def test_ctrl_c_loses_no_finished_run(tmp_path, runs, monkeypatch, capsys):
    simulate = job.simulate

    def interrupted(scenario):
        if len(runs) == 3:
            raise KeyboardInterrupt
        return simulate(scenario)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(job, "simulate", interrupted)
        sweep(tmp_path)
    assert "stopped at 3 of 4 runs" in capsys.readouterr().err
    assert len(sweep(tmp_path).rows) == len(runs) == 4


@pytest.mark.parametrize("full_at, redone", [(range(2, 99), 3), (range(99), 4), (range(2, 4), 0)])
def test_a_full_disk_costs_no_result(tmp_path, runs, monkeypatch, capsys, full_at, redone):
    writes = iter(range(99))

    def fsync(_):
        if next(writes) in full_at:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        first = sweep(tmp_path)
    assert capsys.readouterr().err.count("No space left") == 1
    assert len([*tmp_path.iterdir()]) == 4 - redone
    assert sweep(tmp_path) == first and len(runs) == 4 + redone


@pytest.mark.parametrize("damage", ["", '{"format": 1, "row', '{"format": 1}', '{"format": 2}'])
def test_a_damaged_entry_is_run_again(tmp_path, runs, capsys, damage):
    first = sweep(tmp_path)
    next(tmp_path.iterdir()).write_text(damage)
    with pytest.raises(sim.InputError, match="delete what is damaged"):
        sim.load(tmp_path)
    assert sweep(tmp_path) == sweep(tmp_path) == first and len(runs) == 5
    assert len(sim.load(tmp_path).rows) == 4
    assert capsys.readouterr().err.count("running it again") == 1


def test_a_broken_run_is_not_kept(tmp_path):
    sim.register_policy("faulty", lambda candidates: 1 / 0)
    rows = sweep(tmp_path, 1, settings={"lmk.policy": "faulty"}).rows
    assert [bool(row.error) for row in rows] == [True, False] and len([*tmp_path.iterdir()]) == 1


def test_a_store_that_cannot_be_is_refused_first(tmp_path, runs):
    (tmp_path / "file").touch()
    with pytest.raises(sim.InputError, match="it is a file"):
        sweep(tmp_path / "file")
    assert runs == []


def test_a_read_only_store_serves_what_it_has(tmp_path, runs, monkeypatch, capsys):
    def refuse(*_):
        raise OSError(errno.EROFS, "Read-only file system")

    sweep(tmp_path, 1)
    monkeypatch.setattr(store.Store, "_write", refuse)
    assert len(sweep(tmp_path).rows) == len(runs) == 4
    assert "could not be kept" in capsys.readouterr().err
    with pytest.raises(sim.InputError, match="cannot hold runs: Read-only"):
        sweep(tmp_path / "empty")


def test_a_store_of_format_1_opens(droidsim):
    folder = Path(__file__).parents[1] / "released" / "format-1" / "store"
    rows = sim.load(folder).rows
    assert [(row.settings["memory.ram"], row.kills) for row in rows] == [("192MB", 1), ("256MB", 0)]
    assert "256MB" in droidsim("report", folder).out
