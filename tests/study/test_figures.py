"""Metrics and intervals, against NumPy, published tables and recounts."""

from random import Random

import pytest

import sim
from sim.results.study import Row
from sim.results.summary import interval, summarise, t_critical


@pytest.fixture(scope="module")
def result():
    return sim.run("app-switching")


def test_launch_times_agree_with_numpy(result, library):
    numpy, metrics = library("numpy"), result.metrics
    times = [launch.duration_ms for launch in result.launches]
    assert [metrics.launch_mean_ms, metrics.launch_p50_ms, metrics.launch_p95_ms] == pytest.approx(
        [numpy.mean(times), *numpy.percentile(times, [50, 95])]
    )


def test_kills_add_up_by_cause_and_by_rank(result):
    metrics = result.metrics
    assert 0 < metrics.kills == sum(metrics.kills_by.values()) == sum(metrics.kills_at_adj.values())
    assert metrics.value("kills_at_adj.-16") == 0 and metrics.value("app_launch_ms.none") is None


def test_apps_kept_alive_are_those_that_the_user_opened():
    opened = [{"launch": app} for app in ("mail", "contacts", "music")]
    steps = ["boot", *opened, {"kill": "mail"}, {"launch": "contacts"}]
    steps.append({"expect": {"that": "metrics.hot_share == 0.25"}})
    result = sim.run({"steps": steps}, settings={"memory.ram": "512MB"})
    assert result.ok
    assert (result.metrics.apps_alive, result.metrics.apps_alive_mean) == (2, (0 + 1 + 2 + 2) / 4)


@pytest.mark.parametrize(
    "freedom, value", [(1, 12.706), (2, 4.303), (3, 3.182), (4, 2.776), (9, 2.262), (100, 1.984)]
)
def test_student_s_t_matches_the_printed_tables(freedom, value):
    assert t_critical(freedom) == pytest.approx(value, abs=0.0005)


def test_95_in_100_intervals_hold_the_true_mean():
    rng = Random(1)
    bounds = [interval([rng.gauss(10, 3) for _ in range(4)])[1:] for _ in range(2000)]
    assert sum(low <= 10 <= high for low, high in bounds) == pytest.approx(1900, abs=30)


def kills(*variants):
    rows = [
        Row(
            profile=f"p{variant}", variant=variant, seed=seed, kills=n, error=None if n else "broke"
        )
        for variant, counts in enumerate(variants)
        for seed, n in enumerate(counts)
    ]
    return [one for one in summarise(rows) if one.metric == "kills"]


def test_pairing_finds_a_small_difference_between_very_different_days():
    first, second = kills([10, 50, 90], [12, 53, 92])
    assert second.low < first.mean < second.high
    assert (second.verdict, second.difference) == ("higher", pytest.approx(7 / 3))
    assert second.difference_high - second.difference == pytest.approx(4.303 / 3, abs=0.001)


def test_each_verdict():
    summary = kills([10, 50, 90], [10, 50, 90], [13, 46, 92], [5, 44, 85], [11, None, None])
    assert [one.verdict for one in summary] == [None, "same", "noise", "lower", None]
    assert (summary[-1].n, summary[-1].difference) == (1, 1)
