"""What earlier releases promised. Add to the files here; never regenerate or trim them."""

import json
from pathlib import Path

import pytest

import sim
from tests.released import surface

FORMAT_1 = Path(__file__).with_name("format-1")


def test_nothing_public_has_gone():
    assert sorted(surface.pinned() - surface.today()) == []


def test_all_that_is_public_is_so_on_purpose():
    assert sorted(surface.today() - surface.pinned()) == [], "run python -m tests.released.surface"


def holds(new, old):
    """`new` has everything that `old` had."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


@pytest.mark.parametrize("name", ["run.json", "comparison.json", "sweep.json"])
def test_a_saved_result_opens_whole_and_renders(droidsim, tmp_path, name):
    file = FORMAT_1 / name
    assert holds(json.loads(sim.load(file).to_json()), json.loads(file.read_text("utf-8")))
    for form in "table", "markdown", "csv":
        ran = droidsim("report", file, "--format", form, "--html", tmp_path / "page.html")
        assert ran.status == 0 and ran.out


def test_a_saved_scenario_runs_on_a_saved_profile():
    result = sim.run(FORMAT_1 / "scenario.yaml")
    assert result.ok and (result.profile, result.seed) == ("profile", 7)
    assert [launch.app for launch in result.launches] == ["reader", "mail", "reader"]
    assert result.killer_tables[-1].minfree == (1536, 2048, 4096, 5120, 5632, 7000)
    assert [call.status for call in result.calls] == ["failed"]
