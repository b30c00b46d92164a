"""The JITs change what code costs, by their own rules."""

import pytest

import sim
from sim.dalvik.jit.cache import NAME
from tests.bytecode.phones import DEMO, EAGER, PROGRAMS, boot, run, shared

TRACE, METHOD = {"dalvik.jit": "trace"}, {"dalvik.jit": "method"}


def test_the_trace_jit_about_doubles_the_mix_with_the_smaller_cache():
    off, trace, method = (run(shared(jit), DEMO, "Mix", 5) for jit in ({}, TRACE, METHOD))
    speed_up = int(trace.output.split()[-1]) / int(off.output.split()[-1])
    assert 1.6 < speed_up < 2.5
    assert off.jit is None
    assert trace.jit.cache_bytes * 2 < method.jit.cache_bytes
    assert trace.private_dirty_kb > off.private_dirty_kb


def test_a_trace_needs_two_expiries_of_its_counter():
    assert run(shared(TRACE), DEMO, "Loops.integers", 395).jit.translations == 0
    jit = run(shared(TRACE), DEMO, "Loops.integers", 50_000).jit
    # The loop's test, and its body, which follows the goto back into a copy of the test.
    assert jit.translations == 2
    assert 1 <= jit.chains <= 2
    assert jit.side_exits < 250, "once chained, the loop never leaves"


def test_code_is_interpreted_until_the_compiler_thread_has_finished():
    slow = {**TRACE, "costs.dalvik.bytecode.compile_unit": 10_000_000}
    quick, late = (run(shared(jit), DEMO, "Loops.integers", 200_000) for jit in (TRACE, slow))
    assert quick.returned == late.returned
    assert quick.instructions == late.instructions
    assert quick.dispatches * 2 < late.dispatches < late.instructions
    assert late.duration_ms > quick.duration_ms + late.jit.compile_ms / 2


@pytest.mark.parametrize("jit", [TRACE, METHOD])
def test_a_full_cache_is_wiped_at_a_collection_and_filled_again(jit):
    roomy = run(shared(jit | EAGER), PROGRAMS, "Trouble.churn", 64)
    tight = run(
        shared(jit | EAGER | {"dalvik.compiler.code_cache": "4KB"}), PROGRAMS, "Trouble.churn", 64
    )
    assert tight.returned == roomy.returned
    assert tight.jit.cache_bytes <= 4096 < roomy.jit.cache_bytes
    assert roomy.jit.resets == 0 < tight.jit.resets
    assert tight.dispatches > roomy.dispatches


def test_art_compiles_ahead_and_dispatches_nothing():
    dalvik, art = (
        run(boot({"dalvik.runtime": runtime}, "kitkat-512mb"), DEMO, "Loops.integers", 20_000)
        for runtime in ("dalvik", "art")
    )
    assert (art.returned, art.dispatches) == (dalvik.returned, 0)
    assert art.duration_ms * 2 < dalvik.duration_ms


def test_a_described_app_pays_memory_for_a_jit_and_gains_time():
    def outcome(jit):
        steps = ["boot", {"launch": "game"}, {"wait": "60s"}]
        result = sim.run(
            {"name": "jit", "profile": "g1", "steps": steps}, settings={"dalvik.jit": jit}
        )
        name = result.app_processes["game"]
        process = next(each for each in result.snapshots[-1].processes if each.name == name)
        cache = sum(region.private_dirty_kb for region in process.regions if region.name == NAME)
        return cache, next(life.cpu_ms for life in result.lifelines if life.process == name)

    (none, slow), (small, quick), (large, _) = map(outcome, ("off", "trace", "method"))
    assert none == 0 < small * 3 < large
    assert quick < slow
