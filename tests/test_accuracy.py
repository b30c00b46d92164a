"""The simulator stays as close to real phones as docs/accuracy.md says."""

import csv
import json
import re

import pytest

import sim
from scripts import accuracy
from sim.spec import catalog
from sim.study.accuracy.validate import validate
from tests.conftest import ROOT


@pytest.fixture(scope="module")
def validation():
    return validate()


def test_there_is_enough_to_judge_by(validation):
    rows = validation.rows
    assert len(rows) >= 60 and len({row.device.split(",")[0] for row in rows}) >= 3
    assert sum(row.role == "predicted" for row in rows) >= len(rows) / 3
    assert {row.source for row in rows} == validation.sources.keys()


def test_predictions_are_within_15_percent_for_memory_and_25_for_time(validation):
    assert validation.median_error("memory", "predicted") <= 0.15
    assert validation.median_error("time", "predicted") <= 0.25


def test_the_g1_is_the_size_and_speed_of_a_real_one(validation):
    g1 = {row.quantity: row for row in validation.rows if row.device.startswith("G1")}
    assert abs(g1["MemTotal"].error) <= 0.01
    assert abs(g1["boot"].error) <= 0.07
    assert 100 <= g1["collection pause"].simulated <= 200
    assert all(abs(g1[key].error) <= 0.2 for key in ("PageTables", "Slab", "AnonPages"))


def test_the_page_on_accuracy_gives_todays_figures(validation):
    page = accuracy.PAGE.read_text("utf-8")
    assert page == accuracy.with_measurements(page, validation), "run python -m scripts.accuracy"


def test_the_readme_repeats_them(validation):
    memory, time = (validation.median_error(kind, "predicted") for kind in ("memory", "time"))
    claim = (
        f"of {memory:.0%} and predicted times of {time:.0%}, among {len(validation.rows)} observ"
    )
    assert claim in (ROOT / "README.md").read_text("utf-8")


def test_the_measured_memory_figures_were_copied_correctly(validation, real_data):
    with (real_data / "devices/measurements.tsv").open(encoding="utf-8") as file:
        known = {row["value"] for row in csv.DictReader(file, delimiter="\t")}
    dumps = "".join(
        path.read_text("latin-1") for path in (real_data / "devices/dumps").glob("*.meminfo.txt")
    )
    known |= set(re.findall(r"\d+", dumps))
    sizes = [row for row in validation.rows if row.kind == "memory"]
    assert [row.quantity for row in sizes if f"{row.measured:g}" not in known] == []


def test_the_command_prints_each_row_with_its_role_and_source(droidsim, validation, monkeypatch):
    monkeypatch.setattr("sim.study.accuracy.validate.validate", lambda settings: validation)
    row = json.loads(droidsim("validate", "--format", "json").out)["rows"][0]
    assert row.keys() >= {"device", "quantity", "measured", "simulated", "error", "role", "source"}
    lines = droidsim("validate").out.splitlines()
    assert max(map(len, lines)) <= 80
    assert any(
        re.match(r"MemTotal, kB +97,880 +[\d,]+ +\+0% +predicted +g1-cm", line) for line in lines
    )


def test_the_low_end_phone_has_the_budget_that_dalvik_was_designed_for():
    """About 40 MB after low-level start-up and 20 MB once services run (Bornstein, 2008)."""
    result = sim.run("boot", "lowend-64mb")

    def left_mb(phase):
        sample = [s for s in result.samples if s.time_s <= result.boot.phases_s[phase]][-1]
        return (sample.free_kb + sample.cache_kb) / 1024

    assert left_mb("preload_end") == pytest.approx(40, rel=0.15)
    assert left_mb("enable_screen") == pytest.approx(20, rel=0.25)


@pytest.mark.parametrize("name", catalog.shipped("profile"))
def test_every_number_in_a_profile_has_a_comment_with_its_source(name):
    lines = catalog.shipped("profile")[name].read_text("utf-8").splitlines()
    numbers = [line for line in lines if re.search(r": \[?\d|: \{.*\d", line)]
    assert [line for line in numbers if "#" not in line] == []
