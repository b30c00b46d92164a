"""A phone that does nothing but crash ends its run, however long the step would have waited."""

import pytest

import sim
from sim.scenario import loops

BARE = {"boot_apps": ["launcher"], "memory.ram": "512MB", "power.screen_timeout": "never"}
ZYGOTE = {"crash": {"service": "zygote", "times": "always"}}
TOO_BIG = {"java_heap": "200MB"}


@pytest.fixture(autouse=True)
def fewer_rounds(monkeypatch):
    monkeypatch.setattr(loops, "ROUNDS_IN_A_WAIT", 10)


def run(*steps, settings=(), **apps):
    return sim.run({"apps": apps, "steps": list(steps)}, settings=BARE | dict(settings))


def test_a_zygote_that_never_comes_back_is_diagnosed():
    result = run("boot", ZYGOTE, {"wait": "100d"})
    assert "zygote had exited 10 times in a row" in result.stopped
    assert result.boots[-1].diagnosis.first.subject == "zygote"


@pytest.mark.parametrize("boot", [{}, {"wait": "100d"}])
def test_a_home_app_that_cannot_start_is_blamed_with_its_cause(boot):
    first = run({"boot": boot}, launcher=TOO_BIG).boot.diagnosis.first
    assert first.subject == "com.android.launcher" and "OutOfMemoryError" in first.what


@pytest.mark.parametrize("verb", ["wait", "interact"])
def test_a_persistent_app_that_cannot_start(verb):
    settings = {"boot_apps": ["launcher", "phone"]}
    result = run("boot", {verb: "100d"}, settings=settings, phone=TOO_BIG)
    assert "com.android.phone had died 10 times in a row, last killed by am" in result.stopped


def test_an_rc_file_that_keeps_rebooting(edited):
    settings = edited(android="4.4", more="on boot\n    powerctl reboot\n")
    assert "rebooted 10 times" in run({"boot": {"wait": "100d"}}, settings=settings).stopped


def test_a_loop_can_be_watched_for_a_while_and_mended():
    waits = {"repeat": {"times": 3, "steps": [{"wait": "30s"}]}}
    assert run("boot", ZYGOTE, waits, {"restore": "zygote"}, "boot").ok


def test_crashes_that_will_run_out_are_no_loop():
    result = run("boot", {"crash": {"service": "zygote", "times": 15}}, {"wait": "5min"})
    assert result.ok and result.boots[-1].completed_s
