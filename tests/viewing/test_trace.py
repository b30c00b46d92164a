"""--trace, as Perfetto's own trace processor reads it."""

import json
import sys
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

import sim
from sim.report.trace.slices import Switch, schedule
from sim.results.recorder import Life
from sim.results.timeline import Share, Stretch, Task
from tests.viewing.perfetto_sql import query


def slow_calls(caller, until):
    """More than the server has threads for, so that some are still queued."""
    call = {"from": caller, "service": "slow", "count": 20, "wait": False}
    return [{"call": call}, {"wait": "1s"}, until, {"wait": "11s"}]


# Four cores, deaths in the middle of calls, a runtime restart, and pids used again after a reboot.
ROUGH = {
    "profile": "kitkat-512mb",
    "apps": {"odd": {"package": "<script>|=1+1", "services": {"slow": {"time": "5s"}}}},
    "steps": [
        "boot",
        {"launch": "odd"},
        *slow_calls("mail", until={"kill": "mail"}),
        *slow_calls("contacts", until={"kill": "odd"}),
        {"kill": "system_server"},
        {"launch": "browser"},
        *slow_calls("browser", until="reboot"),
        {"launch": "mail"},
        {"kill": "mail"},
    ],
}
QUESTIONS = {
    "errors": "select name, value from stats where value and severity != 'info'",
    "sent": "select name, count(*) from slice where name glob 'binder *' group by name",
    "calls": """include perfetto module android.binder;
        select count(*), sum(is_sync), count(aidl_name) from android_binder_txns""",
    "open": "select name from slice where dur < 0",
    "lmk": """include perfetto module android.memory.lmk;
        select process_name from android_lmk_events order by ts""",
    "story": """select track.name, slice.name from slice join track on track.id = track_id
        where track.name in ('Kills', 'Launches') order by ts, slice.id""",
    "cpu": """select process.pid, process.name, sum(dur) / 1e6 from sched join thread using (utid)
        join process using (upid) where process.pid > 0 and process.pid != 2
        group by upid order by process.start_ts""",
    "cores": "select count(distinct cpu) from sched where utid != 0",
    "free": """select value from counter join counter_track on counter_track.id = track_id
        where name = 'MemFree' order by ts desc limit 1""",
    "rss": """select process.name, value, max(ts) from counter
        join process_counter_track as t on t.id = track_id join process using (upid)
        where t.name = 'mem.rss' and process.end_ts is null group by upid""",
    "log": "select count(*) from android_logs where msg glob 'Displayed*'",
}


@pytest.fixture
def traced(droidsim, tool, library, tmp_path):
    library("perfetto")

    def run(scenario):
        if isinstance(scenario, dict):
            (tmp_path / "own.yaml").write_text(json.dumps(scenario))
            scenario = tmp_path / "own.yaml"
        trace, saved = tmp_path / "run.pftrace", tmp_path / "run.json"
        ran = droidsim("run", scenario, "--trace", trace, "-o", saved)
        assert ran.status == 0, ran.err
        return sim.load(saved), query(tool("node"), trace, **QUESTIONS)

    return run


def check_counts(result, found):
    assert found["errors"] == []
    sent, binder = Counter(dict(found["sent"])), result.binder
    assert sent["binder transaction"] + sent["binder transaction async"] == binder.transactions
    assert sent["binder transaction async"] == sum(service.oneway for service in binder.services)
    assert [name for (name,) in found["lmk"]] == [k.process for k in result.kills if k.by == "lmk"]
    story = [f"{kill.by}: {kill.process}" for kill in result.kills]
    assert [name for track, name in found["story"] if track == "Kills"] == story
    story = [f"{launch.app} ({launch.kind})" for launch in result.launches]
    assert [name for track, name in found["story"] if track == "Launches"] == story


def check_cpu(result, found):
    lives = sorted(
        (life.pid, life.process, life.cpu_ms) for life in result.lifelines if life.cpu_ms
    )
    assert sorted(found["cpu"]) == [(*who, pytest.approx(ms, abs=0.5)) for *who, ms in lives]


def test_the_trace_has_the_runs_own_figures(traced, switching):
    result, found = traced("app-switching")
    assert result == switching  # watching changed nothing
    assert found["lmk"] and found["open"] == []
    check_counts(result, found)
    check_cpu(result, found)
    binder, end = result.binder, result.snapshots[-1]
    [(joined, answered, named)] = found["calls"]
    assert (joined, answered) == (binder.transactions, binder.replies)
    assert named >= binder.replies
    assert found["free"] == [(end.meminfo["MemFree"] * 1024,)]
    rss = {name: size / 1024 for name, size, _ in found["rss"]}
    assert rss == {process.name: process.rss_kb for process in end.processes}
    assert found["log"][0][0] >= sum(launch.kind == "cold" for launch in result.launches)


def test_it_survives_restarts_reboots_and_several_cores(traced):
    result, found = traced(ROUGH)
    assert [boot.kind for boot in result.boots] == ["boot", "restart", "reboot"]
    check_counts(result, found)
    check_cpu(result, found)
    assert found["cores"][0][0] > 1 and found["open"] == []
    assert "dead" in [call.status for call in result.calls]


def test_the_same_run_gives_the_same_bytes(droidsim, library, tmp_path):
    library("perfetto")
    for name in "ab":
        droidsim("run", "not-responding", "--trace", tmp_path / name)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes() != b""


def test_a_missing_extra_is_named_before_the_run(droidsim, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "perfetto.protos.perfetto.trace.perfetto_trace_pb2", None)
    monkeypatch.setattr("sim.scenario.runner.finish", lambda _: pytest.fail("it ran"))
    ran = droidsim("run", "boot", "--trace", tmp_path / "run.pftrace")
    assert ran.status == 2 and 'pip install ".[trace]"' in ran.err
    assert not list(tmp_path.iterdir())


def fair(weights, cores):
    shares, total = {}, sum(weights.values())
    for task, weight in sorted(weights.items(), key=lambda pair: -pair[1]):
        shares[task] = min(cores * weight / total, 1.0)
        if shares[task] == 1:
            cores, total = cores - 1, total - weight
    return shares


WEIGHTS = st.dictionaries(st.integers(0, 6), st.integers(1, 1000), min_size=1)


@given(st.integers(1, 4), st.lists(st.tuples(st.integers(0, 2), st.integers(1, 90_000), WEIGHTS)))
def test_turns_give_each_thread_its_share_on_one_core_at_a_time(cores, plan):
    tasks = [Task(n + 10, "t", Life(10, "p", 0, [])) for n in range(7)]
    stretches, due, now = [], Counter(), 0
    for gap, length, weights in plan:
        shares = fair({tasks[n]: weight for n, weight in weights.items()}, cores)
        start, now = now + gap, now + gap + length
        stretches.append(Stretch(start, now, cores, tuple(Share(*s, 0) for s in shares.items())))
        due.update({task: part * length for task, part in shares.items()})
    running, got = {}, Counter()
    for step in schedule(stretches):
        if isinstance(step, Switch):
            task, since = running.pop(step.core, (None, 0))
            assert task is (step.old.task if step.old else None) and 0 <= step.core < cores
            got[task] += step.time - since
            if step.new:
                assert step.new.task not in [task for task, _ in running.values()]
                running[step.core] = step.new.task, step.time
    assert not running
    for task, time in due.items():
        assert got[task] == pytest.approx(time, abs=5 * len(plan))  # a microsecond a round
