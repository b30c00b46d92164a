"""The lowmemorykiller, and the OOM killer behind it."""

import pytest

from sim.kernel.memory.pageset import span
from sim.kernel.sysctl import LMK_PARAMETERS
from tests.kernel.bench import Bench


def with_page_cache(bench, pages):
    reader = bench.spawn("reader", -17)
    bench.touch(reader, bench.map(reader, pages, "/data/file"))
    return bench


def test_the_worst_rank_dies_first_and_within_it_the_largest():
    bench = with_page_cache(Bench(lmk__adj=[0, 7], lmk__minfree=[500, 6000]), 9000)
    for name, pages, adj in (
        ("big", 900, 7),
        ("small", 100, 15),
        ("large", 200, 15),
        ("safe", 50, 6),
    ):
        bench.filled(name, pages, adj)
    bench.filled("hog", 20_000)
    assert bench.kills == [("large", "lmk"), ("small", "lmk"), ("big", "lmk")]


def test_a_kill_records_figures_that_pass_the_drivers_test():
    bench = with_page_cache(Bench(lmk__adj=[15], lmk__minfree=[6000]), 9000)
    bench.filled("victim", 300, 15)
    bench.filled("hog", 18_000)
    (kill,) = bench.recorder.kills
    assert (kill.rss_kb, kill.oom_adj, kill.minfree_kb) == (1200, 15, 24_000)
    assert max(kill.free_kb, kill.file_kb) < 24_000
    assert bench.kernel.logger.entries[-1].message.endswith("(victim), adj 15, size 300")


def test_little_free_memory_is_not_enough_while_the_page_cache_is_large():
    bench = Bench(lmk__adj=[15], lmk__minfree=[6000])
    bench.filled("idle", 300, 15)
    with_page_cache(bench, 40_000)
    assert bench.zone.free < 600
    assert bench.kills == []


def test_it_runs_only_during_reclaim():
    bench = Bench(lmk__adj=[0], lmk__minfree=[1_000_000])
    bench.filled("idle", 300, 15)
    bench.settle()
    assert bench.kills == []


def test_the_profile_overrides_what_userspace_writes():
    bench = Bench(lmk__minfree=[1, 2])
    for parameter in "minfree", "adj":
        bench.kernel.fs.write_control(f"{LMK_PARAMETERS}/{parameter}", "5,6")
    assert (bench.kernel.lmk.minfree, bench.kernel.lmk.adj) == ((1, 2), (5, 6))


@pytest.mark.parametrize("text", ["1,2,3,4,5,6,7", "1,x", ""])
def test_a_table_that_the_driver_would_refuse_changes_nothing(text):
    kernel = Bench().kernel
    with pytest.raises(ValueError):
        kernel.fs.write_control(f"{LMK_PARAMETERS}/minfree", text)
    assert kernel.lmk.minfree == (1536, 2048, 4096, 16384)


def test_the_oom_killer_goes_by_virtual_size_not_by_what_is_resident():
    bench = Bench(lmk__minfree=[0])
    sparse = bench.spawn("sparse")
    bench.touch(sparse, bench.map(sparse, 200_000), span(0, 3000), write=True)
    hog = bench.filled("hog", 21_000)
    assert bench.kills == [("sparse", "oom")]
    assert hog.space.rss == 21_000


def test_the_oom_killer_takes_a_child_before_its_parent():
    bench = Bench(lmk__minfree=[0])
    parent = bench.spawn("parent")
    bench.fork(parent, "child")
    bench.touch(parent, bench.map(parent, 30_000), write=True)
    assert bench.kills == [("child", "oom"), ("parent", "oom")]


def test_the_kernel_panics_when_nothing_can_be_killed():
    bench = Bench()
    bench.filled("protected", 30_000, oom_adj=-17)
    assert bench.kernel.halted == "kernel panic: out of memory, and no process can be killed"
