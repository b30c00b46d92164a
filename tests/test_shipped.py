"""Every shipped scenario runs, and its `expect` steps hold."""

import pytest

import sim
from sim.spec import catalog


@pytest.mark.parametrize("name", catalog.shipped("scenario"))
def test_a_shipped_scenario_meets_its_expectations(name):
    result = sim.run(name)
    assert [check for check in result.expectations if not check.ok] == []
    assert result.ok, result.stopped
