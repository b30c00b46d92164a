"""The CPU and the flash queue."""

import pytest

from sim.kernel.sync import Mutex
from tests.kernel.bench import Bench

SECOND_OF_WORK = 528_000_000


def finishing_times(bench, *jobs):
    """Each job is (seconds of work, nice, group). All start together."""
    processes = [bench.spawn(f"p{number}") for number in range(len(jobs))]
    start, ends = bench.env.now, {}

    def work(thread, seconds):
        yield thread.compute(seconds * SECOND_OF_WORK)
        ends[thread] = (bench.env.now - start) / 1e6

    for process, (seconds, nice, group) in zip(processes, jobs, strict=True):
        process.main.nice, process.cpu_group = nice, group
        process.main.start(work(process.main, seconds))
    bench.env.run(until=start + 100_000_000)
    return pytest.approx([ends[process.main] for process in processes], abs=1e-4)


def test_equals_share_the_cpu_equally():
    assert finishing_times(Bench(), (1, 0, ""), (2, 0, "")) == [2, 3]


def test_nice_10_gets_110_parts_against_1024():
    assert finishing_times(Bench(), (1, 0, ""), (1, 10, "")) == [1134 / 1024, 2]


def test_a_group_has_its_shares_however_many_are_in_it():
    bench = Bench()
    bench.kernel.fs.write_control("/dev/cpuctl/bg_non_interactive/cpu.shares", "52")
    background = (1, 0, "bg_non_interactive")
    assert finishing_times(bench, (1, 0, ""), background, background) == [1076 / 1024, 3, 3]


def test_a_group_that_init_never_made_changes_nothing():
    assert finishing_times(Bench(), (1, 0, ""), (1, 0, "bg_non_interactive")) == [2, 2]


def test_no_thread_uses_more_than_one_core():
    assert finishing_times(Bench(cpu__cores=2), (1, -20, ""), (1, 0, ""), (1, 0, "")) == [
        1,
        1.5,
        1.5,
    ]


def test_an_ondemand_cpu_is_slow_for_one_sampling_period_after_idling():
    def times(seconds):
        bench = Bench(cpu__idle_clock="132MHz", cpu__sampling="40ms")
        bench.spawn("early")
        bench.settle()
        return finishing_times(bench, (seconds, 0, ""))

    assert times(0.005) == [0.020]
    assert times(1) == [1.030]


def test_reads_queue_for_the_one_flash_chip():
    bench = Bench(flash__read="1MB/s", flash__latency="1ms")
    ends = []
    for read in [bench.kernel.flash.read(2**20), bench.kernel.flash.read(2**19, requests=2)]:
        bench.env.run(read)
        ends.append(bench.env.now)
    assert ends == [1_001_000, 1_503_000]


def test_a_lock_passes_on_when_its_holder_and_its_next_waiter_are_killed():
    bench, lock, entered = Bench(), Mutex(), []

    def hold(thread):
        with (yield from lock.acquire(thread)):
            entered.append(thread.process.name)
            yield thread.sleep(60_000_000)

    processes = [bench.spawn(name) for name in "abc"]
    for process in processes:
        process.main.start(hold(process.main))
    bench.settle()
    for process in processes[:2]:
        bench.kernel.kill(process, "scenario", "test")
    bench.settle()
    assert entered == ["a", "c"]
