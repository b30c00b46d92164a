"""The same rows from this process, a pool and a Dask cluster, whatever befalls a worker."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from functools import partial
from math import inf
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

import sim
from sim.spec import catalog, policies
from sim.study import cluster, pool, runner
from tests.conftest import ROOT
from tests.study.conftest import RAMS, SQUEEZE

ENVIRONMENT = os.environ | {"PYTHONPATH": str(ROOT)}
MINFREE = "write /sys/module/lowmemorykiller/parameters/minfree 1536,2048,4096,9000,9500,9999"


def killing_its_process(marker, times):
    """The stock policy, but that it first kills any worker which calls it, `times` times in all."""
    client = os.getpid()

    def policy(candidates):
        for turn in range(times) if os.getpid() != client else ():
            try:
                Path(f"{marker}-{turn}").touch(exist_ok=False)
            except FileExistsError:
                continue
            psutil.Process().kill()
        return policies.stock(candidates)

    return policy


@pytest.fixture
def study(tmp_path, monkeypatch):
    """A sweep whose files have relative paths, which lead nowhere from a worker's folder.

    droidsim itself was found in a folder that is no longer the current one.
    """
    monkeypatch.setattr(sys, "path", ["" if path == str(ROOT) else path for path in sys.path])
    monkeypatch.chdir(tmp_path)
    shutil.copy(ROOT / "tests" / "dex" / "fixtures" / "notes.apk", tmp_path)
    stock = (catalog.FOLDERS["profile"] / "android" / "1.6" / "init.rc").read_text()
    Path("init.rc").write_text(stock)
    Path("init.board.rc").write_text(f"on boot\n    {MINFREE}\n")  # only init knows to look
    Path("usage.csv").write_text("time,app\n0,browser\n20,com.example.notes\n")
    scenario = {
        "set": {"init.rc": "init.rc", "init.hardware": "board"},
        "steps": ["boot", {"install": "notes.apk"}, {"use": {"log": "usage.csv"}}],
    }
    sim.register_policy("fatal", killing_its_process(tmp_path / "killed", 1))
    return lambda **options: sim.sweep(scenario, {"lmk.policy": ["fatal"]}, 2, **options)


@pytest.fixture
def scheduler(library, tmp_path):
    """A scheduler and two workers on loopback. The workers sit in an empty folder."""
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    (tmp_path / "afar").mkdir()
    with ExitStack() as stack:
        own = library("distributed").LocalCluster(
            n_workers=0, scheduler_kwargs={"dashboard": False}, **loopback
        )
        address = stack.enter_context(own).scheduler_address
        command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--nthreads=2"]
        command += ["--no-nanny", "--no-dashboard", "--host=127.0.0.1"]
        command += ["--dashboard-address=127.0.0.1:0", "--local-directory=."]
        for _ in range(2):
            worker = subprocess.Popen(
                command, cwd=tmp_path / "afar", env=ENVIRONMENT, stderr=subprocess.DEVNULL
            )
            stack.callback(worker.wait)
            stack.callback(worker.kill)
        yield address


def test_serial_pool_and_dask_agree_though_a_worker_is_killed(study, scheduler, runs, monkeypatch):
    serial, killed = study(jobs=1), Path("killed-0")
    assert [(row.minfree[-1], row.launches) for row in serial.rows] == [(9999, 2)] * 2
    assert len({row.launch_mean_ms for row in serial.rows}) > 1
    monkeypatch.setattr(runner, "REQUESTS", 99)
    monkeypatch.setattr(cluster, "PATIENCE_S", 120)
    for options in {"jobs": 2, "store": "kept"}, {"scheduler": scheduler}:
        assert not killed.exists()
        assert study(**options).to_json() == serial.to_json()
        killed.unlink()
    assert len(runs) == 2  # none was done here instead
    assert "notes.apk" in next(Path("kept").iterdir()).read_text()

    monkeypatch.setattr(cluster, "build", lambda: "0.0.1")
    with pytest.raises(sim.InputError, match=r"the client 0.0.1; install the same"):
        study(scheduler=scheduler)


def test_a_run_that_reads_many_files_is_done_here(tmp_path, runs):
    (tmp_path / "init.rc").write_text("on init\n" + "".join(f"import {n}.rc\n" for n in range(20)))
    scenario = {"set": {"init.rc": str(tmp_path / "init.rc"), "android": "2.3"}, "steps": ["boot"]}
    rows = sim.compare(scenario, ["g1"], 6, jobs=2).rows
    assert 1 <= len(runs) <= 2 and not any(row.error for row in rows)


def test_a_run_that_always_kills_its_worker_costs_only_its_row(tmp_path, monkeypatch):
    monkeypatch.setattr(runner, "ATTEMPTS", 2)
    sim.register_policy("fatal", killing_its_process(tmp_path / "killed", 9))
    first, second = sim.sweep(SQUEEZE, RAMS, settings={"lmk.policy": "fatal"}, jobs=2).rows
    assert "its worker died" in first.error and second.ok
    assert len([*tmp_path.iterdir()]) == 2


@pytest.mark.skipif(os.name != "posix", reason="sends a signal to a process group")
def test_ctrl_c_ends_quietly_and_leaves_no_worker(tmp_path):
    (tmp_path / "squeeze.yaml").write_text(json.dumps(SQUEEZE))
    command = [sys.executable, "-m", "sim", "compare", "squeeze.yaml", "--profiles=g1"]
    command += ["--seeds=20000", "--jobs=2", "--store=kept"]
    with psutil.Popen(
        command,
        cwd=tmp_path,
        env=ENVIRONMENT,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as child:
        while child.poll() is None and len([*tmp_path.glob("kept/run-*")]) < 3:
            time.sleep(0.02)
        workers = child.children()
        os.killpg(child.pid, signal.SIGINT)
        said = child.communicate(timeout=60)[1]
    assert child.returncode == 130 and "the same command goes on" in said
    assert "Traceback" not in said
    assert len(workers) == 2 and not any(worker.is_running() for worker in workers)
    assert len(sim.load(tmp_path / "kept").rows) >= 3


@pytest.mark.parametrize("wait, pays_after_s, here", [("6h", inf, 0), ("1s", 0, 1)])
def test_long_work_goes_to_all_cores_unasked(monkeypatch, runs, wait, pays_after_s, here):
    def hired(size):
        raise StopIteration(size)

    monkeypatch.setattr(runner, "POOL_PAYS_S", pays_after_s)
    monkeypatch.setattr(pool, "default_size", lambda: 8)
    monkeypatch.setattr(pool, "Pool", hired)
    with pytest.raises(StopIteration, match="8"):
        sim.compare({"steps": [{"wait": wait}]}, ["g1"], seeds=3)
    assert len(runs) == here


def test_the_pool_is_no_larger_than_memory_allows(monkeypatch):
    for available, sizes in (0, [1]), (2 * pool.MEMORY_EACH, [1, 2]):
        monkeypatch.setattr(psutil, "virtual_memory", partial(SimpleNamespace, available=available))
        assert pool.default_size() in sizes


def test_a_scheduler_that_does_not_answer_is_bad_input(library, monkeypatch):
    library("distributed")
    monkeypatch.setattr(cluster, "PATIENCE_S", 0.2)
    with socket.socket() as deaf, pytest.raises(sim.InputError, match="no scheduler answers"):
        deaf.bind(("127.0.0.1", 0))
        sim.sweep(SQUEEZE, RAMS, scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")


def test_without_dask_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(sim.InputError, match=r"pip install 'droidsim\[dask\]'"):
        sim.sweep(SQUEEZE, RAMS, scheduler="anywhere")
