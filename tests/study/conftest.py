"""A scenario small enough to run by the hundred, and a count of the runs made in this process."""

from math import inf

import pytest

from sim.spec import policies
from sim.study import job, runner


def process(name, adj, size):
    return [
        {"spawn": {"name": name, "oom_adj": adj}},
        {"mmap": {"process": name, "name": "heap", "size": size}},
        {"touch": {"process": name, "region": "heap", "write": True}},
        {"wait": "1s"},
    ]


# Only the kernel runs. On a G1 the last process squeezes the page cache until one must die.
SQUEEZE = {
    "name": "squeeze",
    "steps": [
        {"spawn": {"name": "reader", "oom_adj": -16}},
        {"mmap": {"process": "reader", "name": "file", "size": "24MB", "file": "/data/file"}},
        {"touch": {"process": "reader", "region": "file"}},
        *process("old", 8, "16MB"),
        *process("big", 9, "30MB"),
        *process("last", 10, "16MB"),
        *process("front", 0, "16MB"),
        {"expect": {"alive": ["old", "big", "last"]}},
    ],
    "set": {"lmk.adj": [0, 7], "lmk.minfree": [64, 4096]},
}
RAMS = {"memory.ram": ["192MB", "256MB"]}


@pytest.fixture
def runs(monkeypatch):
    made, simulate = [], job.simulate

    def counted(scenario):
        made.append((scenario.settings, scenario.seed))
        return simulate(scenario)

    monkeypatch.setattr(job, "simulate", counted)
    return made


@pytest.fixture(autouse=True)
def a_slow_machine_starts_no_pool(monkeypatch):
    """Its workers would not see what a test has patched."""
    monkeypatch.setattr(runner, "POOL_PAYS_S", inf)


@pytest.fixture(autouse=True)
def policies_are_forgotten():
    with policies.lent({}):
        yield
