"""Python callers' mistakes are InputErrors too."""

import pytest

import sim

EMPTY = {"steps": []}
ENDLESS = {"steps": []}
ENDLESS["steps"].append({"repeat": {"times": 1, "steps": ENDLESS["steps"]}})
CALLS = {
    "a scenario is a shipped name or a path, not a list": lambda: sim.run(["boot"]),
    "a profile is a shipped name or a path, not '3'": lambda: sim.run(EMPTY, profile=3),
    "a shipped name or a path, not '4'": lambda: sim.compare(EMPTY, 4),
    "seed: must be a valid integer": lambda: sim.run(EMPTY, seed=True),
    "settings: must be a mapping": lambda: sim.run(EMPTY, settings=["memory.ram=1GB"]),
    "1: unknown key": lambda: sim.run(EMPTY, settings={1: 2}),
    "there is no file 3": lambda: sim.run(EMPTY, init_rc=3),
    "already set": lambda: sim.run(EMPTY, settings={"init.rc": "a.rc"}, init_rc="b.rc"),
    "apps.1: must be a mapping": lambda: sim.run(EMPTY | {"apps": {1: 2}}),
    "apps: must be a mapping": lambda: sim.Device(apps=3),
    "a set has no order": lambda: sim.run({"steps": {"boot"}}),
    "nested deeper": lambda: sim.run(ENDLESS),
    "vary: must be a mapping": lambda: sim.sweep(EMPTY, ["memory.ram"]),
    "jobs: must be a whole number, not str": lambda: sim.compare(EMPTY, "g1", jobs="2"),
    "tries: must be a whole number": lambda: sim.tune(EMPTY, tries=None),
    "share: must be a number": lambda: sim.least_ram(EMPTY, share="half"),
    "a set has no first": lambda: sim.compare(EMPTY, {"g1", "tattoo"}),
    "named by its path": lambda: sim.load(3),
}


@pytest.mark.parametrize("cause", CALLS)
def test_a_wrong_type(cause):
    with pytest.raises(sim.InputError, match=cause):
        CALLS[cause]()


def test_a_tuple_is_a_list():
    assert sim.run({"steps": ({"wait": "2s"},)}).duration_s == 2


def test_steps_that_are_refused_leave_no_trace():
    phone = sim.Device()
    phone.do({"spawn": "p"})
    with pytest.raises(sim.InputError):
        phone.do({"kill": "p"}, "hom")
    phone.do({"fork": {"parent": "p", "child": "q"}})
    assert [process.name for process in phone.snapshot().processes] == ["p", "q"]
