"""Faults, reclaim and swap, one story each."""

from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sim.kernel.memory import pageset
from sim.kernel.memory.address_space import AddressSpace
from sim.kernel.memory.pageset import span
from sim.kernel.memory.smaps import Census, meminfo
from tests.invariants import check_pages
from tests.kernel.bench import Bench

NO_KILLER = {"lmk__minfree": [0]}


def test_the_watermarks_follow_from_the_size_of_memory():
    zone = Bench().zone
    assert (zone.min_free_kb, zone.min, zone.low, zone.high) == (1251, 312, 390, 468)


def test_a_fault_reads_32_pages_and_maps_one():
    bench = Bench()
    process = bench.spawn("p")
    mapping = bench.map(process, 200, "/data/lib")
    bench.touch(process, mapping, 1 << 100)
    assert mapping.cache.resident == span(84, 32)
    assert mapping.rss == 1


def test_a_file_that_keeps_missing_is_read_a_page_at_a_time():
    bench = Bench()
    process = bench.spawn("p")
    mapping = bench.map(process, 8000, "/data/big")
    for page in range(50, 8000, 64):
        bench.touch(process, mapping, 1 << page)
    assert bench.zone.cache == 101 * 32 + 24


@pytest.mark.parametrize(("android", "pages"), [("1.6", 10), ("2.2", 0)])
def test_reading_fresh_memory_costs_a_page_only_without_a_zero_page(android, pages):
    bench = Bench(android=android)
    process = bench.spawn("p")
    bench.touch(process, bench.map(process, 10))
    assert bench.zone.anon == process.space.rss == pages


def test_a_process_costs_a_directory_a_stack_and_a_table_for_each_2_mib():
    bench = Bench(memory__kernel_threads=0)
    process = bench.spawn("p")
    bench.touch(process, bench.map(process, 2048), 1 | 1 << 511 | 1 << 1500, write=True)
    kernel = bench.zone.kernel
    assert (kernel["page_directories"], kernel["stacks"], kernel["page_tables"]) == (4, 2, 2)


def test_fork_copies_no_entries_for_code_that_was_only_read():
    bench = Bench()
    parent = bench.spawn("parent")
    code, data = bench.map(parent, 20, "/data/code"), bench.map(parent, 20, "/data/data")
    bench.touch(parent, code)
    bench.touch(parent, data)
    bench.touch(parent, data, 1, write=True)
    regions = Census().process(bench.fork(parent, "child")).regions
    assert [(r.shared_clean_kb, r.shared_dirty_kb) for r in regions] == [(0, 0), (76, 4)]


def test_two_processes_that_fault_on_one_page_share_one_read():
    bench = Bench()
    processes = [bench.spawn(name) for name in "ab"]
    for done in [bench.begin_touch(p, bench.map(p, 16, "/data/f")) for p in processes]:
        bench.finish(done)
    assert bench.recorder.vmstat["pages_read"] == 16
    assert [process.space.rss for process in processes] == [16, 16]


@pytest.mark.parametrize("android", ["1.6", "2.2", "2.3"])
def test_pages_in_use_outlive_a_stream_of_pages_used_once(android):
    bench = Bench(android=android, **NO_KILLER)
    process = bench.spawn("p")
    hot, stream = bench.map(process, 500, "/data/hot"), bench.file("/data/stream", 60_000)
    for first in range(0, 60_000, 2000):
        bench.touch(process, hot)
        read = bench.memory.files.read(process.main, stream, span(first, 2000))
        bench.finish(process.main.start(read))
    assert bench.recorder.vmstat["pages_evicted"] > 35_000
    assert bench.recorder.vmstat["refaults"] == 0
    check_pages(bench.kernel)


def test_kswapd_wakes_at_the_low_watermark_and_stops_above_the_high_one():
    bench = Bench(**NO_KILLER)
    process = bench.spawn("p")
    bench.touch(process, bench.map(process, 10_000, "/data/f"))
    heap = bench.map(process, 20_000)
    bench.touch(process, heap, span(0, bench.zone.free - bench.zone.low - 40), write=True)
    bench.settle()
    assert bench.recorder.vmstat["kswapd_wakeups"] == 0
    bench.touch(process, heap, span(heap.rss, 40), write=True)
    bench.settle()
    assert bench.zone.high < bench.zone.free <= bench.zone.high + 64
    assert bench.recorder.vmstat["direct_reclaims"] == 0


def test_an_allocation_that_outruns_kswapd_reclaims_directly():
    bench = Bench(**NO_KILLER)
    process = bench.spawn("p")
    bench.touch(process, bench.map(process, 15_000, "/data/f"))
    bench.touch(process, bench.map(process, 15_000), write=True)
    assert process.alive and bench.zone.anon == 15_000
    assert process.main.spent["reclaim"] == bench.recorder.vmstat["direct_stall_us"] > 0


def test_swap_holds_what_does_not_fit_and_gives_it_back():
    bench = Bench(swap__size="40MB", **NO_KILLER)
    idle = bench.filled("idle", 12_000)
    busy = bench.filled("busy", 14_000)
    info = meminfo(bench.kernel)
    assert bench.kills == []
    assert info["AnonPages"] + info["SwapTotal"] - info["SwapFree"] == 4 * 26_000
    assert idle.space.swapped > busy.space.swapped
    assert bench.zone.kernel["compressed_swap"] == -(-bench.memory.swap.used // 3)
    bench.kill(busy)
    bench.touch(idle, idle.space.find("anon"))
    assert (idle.space.rss, bench.memory.swap.used) == (12_000, 0)
    check_pages(bench.kernel)


def test_without_swap_the_same_load_ends_in_a_kill():
    bench = Bench(**NO_KILLER)
    bench.filled("idle", 12_000)
    bench.filled("busy", 14_000)
    assert [by for _, by in bench.kills] == ["oom"]


@pytest.mark.parametrize("swap", ["0", "6MB"])
@pytest.mark.parametrize("seed", range(6))
def test_processes_that_fight_for_memory_and_die_in_mid_fault_leak_nothing(seed, swap):
    rng = Random(seed)
    bench = Bench(memory__ram="116MB", swap__size=swap, lmk__minfree=[seed % 2 * 300])
    kernel_at_first = sum(bench.zone.kernel.values())
    for turn in range(150):
        idle = [p for p in bench.kernel.processes.values() if p.alive and not p.main.busy]
        if len(idle) < 2:
            process = bench.spawn(f"p{turn}")
            for path in None, "/data/a", "/data/b":
                bench.map(process, 1500, path)
            continue
        process, dice = rng.choice(idle), rng.random()
        if dice < 0.1:
            process.main.start(bench.kernel.fork(process.main, f"p{turn}"))
        elif dice < 0.2:
            bench.kernel.kill(rng.choice(list(bench.kernel.processes.values())), "scenario", "")
        else:
            mapping = rng.choice(list(process.space.mappings.values()))
            bench.begin_touch(process, mapping, rng.getrandbits(1500), rng.random() < 0.4)
        bench.env.run(until=bench.env.now + rng.randrange(1, 300_000))
        check_pages(bench.kernel)
    for process in list(bench.kernel.processes.values()):
        bench.kill(process)
    bench.settle()
    assert (bench.zone.anon, sum(bench.zone.kernel.values())) == (0, kernel_at_first)


@given(st.integers(0, 2**300), st.integers(0, 300))
def test_lowest_takes_the_first_pages(pages, count):
    assert list(pageset.each(pageset.lowest(pages, count))) == list(pageset.each(pages))[:count]


@given(st.lists(st.integers(0, 2**40), max_size=20))
def test_by_count_counts_as_one_would_by_hand(sets):
    groups = pageset.by_count(sets)
    for page in range(41):
        users = sum(pages >> page & 1 for pages in sets)
        assert [n for n, pages in groups.items() if pages >> page & 1] == [users] * bool(users)


def test_a_name_finds_the_next_mapping_once_the_oldest_has_gone():
    space = AddressSpace()
    oldest, second, _ = (space.map("surface", 1) for _ in range(3))
    space.remove(oldest)
    assert space.find("surface") is second
