"""Victim policies: those shipped, a user's own, and what the oracle knows."""

import sys
from math import inf

import pytest

import sim
from sim.spec import policies
from tests.study.conftest import SQUEEZE


def first_victim(policy):
    return sim.run(SQUEEZE, settings={"lmk.policy": policy}).kills[0]


@pytest.mark.parametrize("policy, victim", [("stock", "last"), ("LRU", "old"), ("largest", "big")])
def test_each_policy_has_its_own_victim(policy, victim):
    kill = first_victim(policy)
    assert (kill.process, kill.by) == (victim, "lmk")
    assert (f"policy '{policy.lower()}'" in kill.reason) == (policy != "stock")


@pytest.mark.parametrize("policy", policies.SHIPPED.values())
def test_no_policy_takes_the_app_in_front_while_another_is_left(policy):
    front = sim.Candidate("front", 1, 0, 90_000, False, 900, inf)
    service = sim.Candidate("service", 2, 2, 1000, False, 5, 1)
    cached = sim.Candidate("cached", 3, 7, 10, True, 1, 0)
    assert policy([front, service, cached]) is cached
    assert policy([front, service]) is service


def test_the_oracle_spares_the_app_that_is_wanted_next():
    """Two of the three apps fit."""
    apps = {name: {"package": f"com.example.{name}", "native_heap": "130MB"} for name in "abc"}
    steps = ["boot", *({"launch": app} for app in "abca")]
    tour = {"set": {"memory.ram": "512MB"}, "apps": apps, "steps": steps}
    kinds = [sim.run(tour, settings={"lmk.policy": p}).launches[-1].kind for p in ("lru", "oracle")]
    assert kinds == ["cold", "hot"]


def test_next_use_counts_the_launches_that_really_follow():
    seen = []

    def watcher(candidates):
        seen.append((len(phone._session.phone.recorder.launches), candidates))
        return policies.stock(candidates)

    sim.register_policy("watcher", watcher)
    phone = sim.Device(settings={"lmk.policy": "watcher"})
    use = {"duration": "20min", "awake": "20min", "launches": 15, "screen_time": "5min", "calls": 1}
    phone.do("boot", {"use": use}, {"repeat": {"times": 2, "steps": [{"launch": "game"}]}})
    result = phone.result()
    order = [result.app_processes[launch.app] for launch in result.launches]
    assert any(one.next_use < inf for _, candidates in seen for one in candidates)
    for done, candidates in seen:
        ahead = order[done:]
        for one in candidates:
            assert one.next_use == (ahead.index(one.name) if one.name in ahead else inf)


def test_an_installed_package_adds_a_policy(tmp_path, monkeypatch):
    (tmp_path / "my_killer.py").write_text("def second(candidates):\n    return candidates[1]\n")
    info = tmp_path / "my_killer-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: my-killer\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[droidsim.policies]\nsecond = my_killer:second\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert first_victim("second").process == "big"
    del sys.modules["my_killer"]


@pytest.mark.parametrize("name", ["this:s", "this.s", "lur"])
def test_a_name_in_a_file_imports_nothing(name):
    with pytest.raises(sim.InputError, match="unknown policy"):
        first_victim(name)
    assert "this" not in sys.modules


def test_a_policy_must_choose_a_candidate_and_have_a_name_of_its_own():
    sim.register_policy("nobody", lambda candidates: None)
    with pytest.raises(sim.InputError, match="'nobody' returned None"):
        first_victim("nobody")
    with pytest.raises(sim.InputError, match="is shipped"):
        sim.register_policy("lru", min)
