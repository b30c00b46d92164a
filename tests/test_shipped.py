"""Every shipped scenario runs, and its `expect` steps hold."""

import pytest

import sim
from sim.spec import catalog
from tests.conftest import EXHAUSTIVE


@pytest.mark.parametrize("name", catalog.shipped("scenario"))
def test_a_shipped_scenario_meets_its_expectations(name):
    result = sim.run(name)
    assert [check for check in result.expectations if not check.ok] == []
    assert result.ok, result.stopped


TRIED = catalog.shipped("scenario") if EXHAUSTIVE else ["ashmem"]


@pytest.mark.parametrize("profile", catalog.shipped("profile"))
@pytest.mark.parametrize("name", TRIED)
def test_it_runs_on_other_phones_or_says_why_not(name, profile):
    if name == "dalvik-or-art" and profile != "kitkat-512mb":
        with pytest.raises(sim.InputError, match="has no ART"):
            sim.run(name, profile)
        return
    result = sim.run(name, profile)
    assert result.stopped is None
    assert result.ok or "show where this phone differs" in result.notes[-1]
