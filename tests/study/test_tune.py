"""`tune`: the search on made-up landscapes whose best is known, and then on the real phone."""

import json
import re
from math import log
from random import Random

import pytest

import sim
from sim.results.study import Row
from sim.spec import catalog
from sim.study import runner
from sim.study.job import Done
from tests.study.conftest import SQUEEZE

OWN = (1536, 2048, 4096, 5120, 5632, 6144)


@pytest.fixture
def landscape(monkeypatch):
    """Puts a function of the table and the seed in the simulator's place."""

    def use(figures):
        def execute(job, _):
            table, seed = job.scenario.profile.lmk.minfree or OWN, job.scenario.seed
            usual = {"kills": sum(table) // 100, "refaults": 10**9 // sum(table)}
            usual |= {"failed_launches": 0, "visible_kills": 0, "mem_total_kb": 98_000}
            usual |= {"profile": "g1", "seed": seed, "minfree": table, "adj": range(6)}
            return Done(Row(**usual | figures(table, seed)))

        monkeypatch.setattr(runner, "execute", execute)

    return use


def test_the_search_finds_a_known_best_and_confirms_it(landscape):
    ideal = (768, 1024, 2048, 8192, 9216, 10240)

    def distance(table):
        return sum(log(pages / best) ** 2 for pages, best in zip(table, ideal, strict=True))

    landscape(lambda table, seed: {"launch_mean_ms": 1000 + 100 * distance(table) + seed})
    tuned = sim.tune("boot", tries=60, jobs=1)
    assert distance(tuned.best.minfree) < distance(OWN) / 20
    assert tuned.confirmed and not set(tuned.fresh_seeds) & set(tuned.seeds)
    assert len(tuned.trials) == 60 and all([*t.minfree] == sorted(t.minfree) for t in tuned.trials)


def test_a_lucky_winner_is_found_out_on_fresh_seeds(landscape):
    landscape(lambda table, seed: {"hot_share": Random(f"{table} {seed}").random()})
    tuned = sim.tune("boot", "hot_share", jobs=1)
    assert tuned.best.variant != 0 and not tuned.confirmed
    assert "NOT CONFIRMED" in str(tuned)


def test_the_lowest_table_within_a_limit(landscape):
    landscape(lambda table, seed: {})
    tuned = sim.tune("boot", "minfree", 1, limits=["refaults <= 1.6x"], tries=40, jobs=1)
    assert 1 <= sum(tuned.best.minfree) / (sum(OWN) / 1.6) < 1.03


def test_a_slower_table_wins_if_the_phone_s_own_breaks_a_limit(landscape):
    landscape(lambda table, seed: {"launch_mean_ms": 10**7 / sum(table)})
    tuned = sim.tune("boot", limits=["kills<=200"], jobs=1)
    assert tuned.confirmed and 19_000 < sum(tuned.best.minfree) < 20_100


def test_a_table_cannot_win_by_losing_launches(landscape):
    def figures(table, seed):
        return {"launch_mean_ms": 10**7 / table[0], "failed_launches": int(table[0] > OWN[0])}

    landscape(figures)
    tuned = sim.tune("boot", seeds=1, tries=8, jobs=1)
    assert tuned.best.minfree == OWN and "None was better" in str(tuned)


def test_impossible_limits_end_with_status_1(landscape, droidsim):
    landscape(lambda table, seed: {"launch_mean_ms": 1})
    ran = droidsim("tune", "boot", "--limit", "kills<=0", "--tries", 4, "--jobs", 1)
    assert ran.status == 1 and "NONE kept to the limits" in ran.out and "write" not in ran.out


@pytest.mark.parametrize("android", ["1.6", "4.4"])
def test_the_printed_lines_work_in_an_init_rc(tmp_path, monkeypatch, android):
    monkeypatch.setattr("sim.study.tune.LEAST_FRESH_SEEDS", 1)
    profile = {"1.6": "g1", "4.4": "kitkat-512mb"}[android]
    tuned = sim.tune("boot", "minfree", 1, limits=["kills<=9"], tries=2, profile=profile, jobs=1)
    stock = (catalog.FOLDERS["profile"] / "android" / android / "init.rc").read_text()
    pasted = str(tuned).partition("For init.rc\n")[2]
    (tmp_path / "init.rc").write_text(f"{stock}\non boot\n{pasted}")
    result = sim.run("boot", profile, init_rc=[tmp_path / "init.rc"])
    assert result.killer_tables[-1].minfree == tuned.best.minfree != tuned.trials[0].minfree


def test_the_least_ram_is_the_edge(droidsim, tmp_path):
    (tmp_path / "s.yaml").write_text(json.dumps(SQUEEZE))
    command = "tune", tmp_path / "s.yaml", "--least-ram", "--step=1MB", "--seeds=1"
    assert droidsim(*command, "-o", tmp_path / "ram.json").status == 0
    found = sim.load(tmp_path / "ram.json")
    sizes = found.ram_kb, found.ram_kb - 1024
    assert [sim.run(SQUEEZE, settings={"memory.ram": f"{kb}KB"}).ok for kb in sizes] == [
        True,
        False,
    ]
    assert f"{found.ram_kb // 1024} MB is the least RAM" in str(found)


@pytest.mark.parametrize("share, megabytes", [(None, 130), (0.2, 110), (1, 150)])
def test_most_seeds_or_the_share_asked_for(monkeypatch, share, megabytes):
    def execute(job, _):
        seed = job.scenario.seed
        ok = job.scenario.profile.memory.ram >> 20 >= 100 + 10 * seed
        return Done(Row(profile="g1", seed=seed, ok=ok, failed=() if ok else ["x"]))

    monkeypatch.setattr(runner, "execute", execute)
    found = sim.least_ram(SQUEEZE, share=share, step="2MB", jobs=1)
    assert found.ram_kb == megabytes << 10 and "NOT CONFIRMED" in str(found)


def test_a_step_that_finds_its_process_dead_does_not_hold_and_breaks_no_search(droidsim, tmp_path):
    steps = [*SQUEEZE["steps"], {"touch": {"process": "last", "region": "heap"}}]
    (tmp_path / "s.yaml").write_text(json.dumps(SQUEEZE | {"steps": steps}))
    ran = droidsim("tune", tmp_path / "s.yaml", "--least-ram", "--seeds=1", "--step=64MB")
    assert ran.status == 0 and "256 MB is the least RAM" in ran.out and "dead" in ran.out
    options = "--objective=kills", "--seeds=1", "--set=lmk.minfree=64,1536", "--tries=8"
    ran = droidsim("tune", tmp_path / "s.yaml", *options, "--format=json")
    assert ran.status == 0 and any(row["stopped"] for row in json.loads(ran.out)["rows"])


def test_no_ram_is_enough_for_a_false_claim():
    found = sim.least_ram({"steps": [{"expect": {"that": "count(kills) == 5"}}]}, seeds=1)
    assert found.ram_kb is None and "NO SIZE up to 1536 MB" in str(found)


@pytest.mark.parametrize(
    "options, cause",
    [
        ("--objective speed", "unknown metric 'speed'"),
        ("--objective minfree", "needs a --limit"),
        ("--limit kills", "write it like"),
        ("--tries 1", "must be from 2"),
        ("--share 0.5", "needs --least-ram"),
        ("--least-ram --tries 5", "takes no"),
        ("--least-ram --step 4", "needs a unit"),
        ("--least-ram --share 80", "at most 1"),
        ("--least-ram", "has no `expect` step"),
        ("--seeds 1", "gives no launch_mean_ms"),
    ],
)
def test_bad_options_are_refused(droidsim, tmp_path, options, cause):
    (tmp_path / "idle.yaml").write_text("steps: [{wait: 1s}]")
    ran = droidsim("tune", tmp_path / "idle.yaml", *options.split())
    assert ran.status == 2 and re.search(cause, ran.err)
