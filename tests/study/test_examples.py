"""The worked examples of docs/studies.md: on one seed, their commands show what the page says."""

import json
import shlex

import pytest

from tests.conftest import ROOT


@pytest.fixture
def example(droidsim):
    def run(heading):
        section = (ROOT / "docs" / "studies.md").read_text("utf-8").partition(f"### {heading}")[2]
        command = section.partition("```sh\n")[2].partition("```")[0].replace("\\\n", "")
        ran = droidsim(*shlex.split(command)[1:], "--format=json", "--jobs=1", "--seeds=1")
        assert ran.status == 0, ran.err
        return json.loads(ran.out)

    return run


def means(study, metric):
    return [one["mean"] for one in study["summary"] if one["metric"] == metric]


def test_how_many_apps_survive(example):
    study = example("How many apps survive")
    stock, twice, tenfold = means(study, "apps_alive_mean")
    assert stock > twice >= tenfold and twice - tenfold < stock - twice
    assert means(study, "kills")[0] < min(means(study, "kills")[1:])
    assert means(study, "refaults")[0] > max(means(study, "refaults")[1:])


def test_the_lowest_table_that_avoids_thrashing(example, monkeypatch):
    monkeypatch.setattr("sim.study.tune.LEAST_FRESH_SEEDS", 1)  # to save time
    study = example("What is the lowest table")
    refaults, kills = means(study, "refaults"), means(study, "kills")
    lowest, *_, highest = trials = sorted(study["trials"], key=lambda trial: trial["minfree"])
    assert refaults[lowest["variant"]] > refaults[0] > refaults[highest["variant"]]
    assert kills[lowest["variant"]] < kills[highest["variant"]]
    assert "refaults<=2.5x" in lowest["misses"]
    assert study["best"] == next(trial for trial in trials if not trial["misses"])


def test_the_trade_between_a_big_game_and_reopening(example):
    study = example("What does each side")
    differences = {one["metric"]: one["difference"] for one in study["summary"] if one["variant"]}
    assert differences["app_launch_ms.game"] > 0 and differences["hot_share"] > 0
    assert differences["kills"] < 0
