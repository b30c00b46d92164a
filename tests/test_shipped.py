"""Every shipped scenario runs, and its `expect` steps hold."""

import os

import pytest

import sim
from sim.spec import catalog


@pytest.mark.parametrize("name", catalog.shipped("scenario"))
def test_a_shipped_scenario_meets_its_expectations(name):
    result = sim.run(name)
    assert [check for check in result.expectations if not check.ok] == []
    assert result.ok, result.stopped


PROFILES = list(catalog.shipped("profile"))
# CI's exhaustive pass takes every pair. Otherwise each scenario gets one other phone.
PAIRS = [
    (name, profile)
    for turn, name in enumerate(catalog.shipped("scenario"))
    for profile in (
        PROFILES if os.environ.get("DROIDSIM_EXHAUSTIVE") else [PROFILES[turn % len(PROFILES)]]
    )
]


@pytest.mark.parametrize(("name", "profile"), PAIRS)
def test_it_runs_on_other_phones_or_says_why_not(name, profile):
    if name == "dalvik-or-art" and profile != "kitkat-512mb":
        with pytest.raises(sim.InputError, match="has no ART"):
            sim.run(name, profile)
        return
    result = sim.run(name, profile)
    assert result.stopped is None
    assert result.ok or "show where this phone differs" in result.notes[-1]
