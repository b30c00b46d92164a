"""Real objects and classes take real memory."""

from sim.dalvik.interp.allocator import Allocator
from sim.dalvik.interp.marker import Marker
from sim.dalvik.zygote import vm_of
from sim.kernel.memory.smaps import Census
from sim.scenario import clock
from sim.spec.units import KB, MB
from tests.bytecode.phones import DEMO, PROGRAMS, boot, run, shared, start


def test_an_iterator_causes_collections_where_an_index_causes_none():
    indexed, iterated = (
        run(shared(), DEMO, f"Loops.{way}", 20000) for way in ("indexed", "iterator")
    )
    assert indexed.returned == iterated.returned == "60000"
    assert iterated.objects - indexed.objects == 20000
    assert iterated.allocated_bytes - indexed.allocated_bytes == 20000 * 32
    assert (indexed.collections, indexed.pause_ms) == (0, 0)
    assert iterated.collections >= 1
    assert iterated.private_dirty_kb > indexed.private_dirty_kb + 400


def test_two_programs_at_once_each_count_their_own_collections():
    phone = shared()
    sleeper, woken = start(phone, PROGRAMS, "Trouble.nap", 20000)
    busy = run(phone, DEMO, "Loops.iterator", 20000)
    assert not woken.triggered
    clock.wait_for(phone, woken)
    assert busy.collections > 0 == sleeper.record.collections


def test_a_collection_frees_an_unreachable_cycle_and_nothing_else():
    phone = shared()
    assert run(phone, PROGRAMS, "Trouble", "cycles").error is None
    assert phone.recorder.gcs[-1].freed_kb == 4096 * 16 // KB


def test_a_leak_ends_at_the_heap_limit_and_can_be_survived():
    def megabytes(limit):
        record = run(shared({"dalvik.heap_limit": limit}), DEMO, "Leak")
        return int(record.output.split()[-2])

    assert 8 < megabytes("16MB") < 16
    assert megabytes("20MB") == megabytes("16MB") + 4


def test_a_leak_past_the_phones_memory_gets_the_process_killed():
    phone = boot({"dalvik.heap_limit": "256MB"})
    record = run(phone, DEMO, "Leak")
    assert record.status == -9
    assert record.error.startswith(("killed by lmk", "killed by oom"))
    assert phone.recorder.kills[0].oom_adj > 0, "cached apps go first"


def test_soft_references_go_only_when_memory_is_short():
    assert run(shared(), PROGRAMS, "Trouble", "soft").output.split() == ["true", "false"]


def test_the_concurrent_collector_traces_real_objects_too():
    phone = shared({"android": "2.3"})
    lines = []
    phone.log.listeners.append(lines.append)
    record = run(phone, DEMO, "Loops.iterator", 20000)
    phone.log.listeners.pop()
    assert record.returned == "60000"
    assert any(entry.message.startswith("GC_CONCURRENT") for entry in lines)


def test_no_root_is_missed_with_a_collection_before_every_allocation(monkeypatch):
    expected = run(shared(), PROGRAMS, "Classes").output
    take, collect, freed = Allocator.take, Marker.collect, set()

    def take_after_collecting(self, size):
        yield self.heap.collect(self.machine.thread)
        yield from take(self, size)

    def checked(self):
        before = set(self.machine.objects.all)
        swept = collect(self)
        assert not freed & self.marks
        freed.update(before - self.marks)
        return swept

    monkeypatch.setattr(Allocator, "new", lambda *_: None)
    monkeypatch.setattr(Allocator, "take", take_after_collecting)
    monkeypatch.setattr(Marker, "collect", checked)
    assert run(boot(), PROGRAMS, "Classes").output == expected
    assert len(freed) > 300


def test_the_process_is_the_zygotes_child_and_touches_its_own_odex():
    phone = shared()
    call, done = start(phone, DEMO, "Loops.iterator", 20000)
    clock.run_until(phone, lambda: call.process and vm_of(call.process).heap.collector.count)
    vm, zygote = vm_of(call.process), vm_of(phone.find("zygote"))
    regions = {region.name: region for region in Census().process(call.process).regions}
    odex = next(region for name, region in regions.items() if "local@tmp@test" in name)
    assert call.process.parent is zygote.process
    assert 0 < odex.private_clean_kb == odex.rss_kb
    grown = vm.linear_alloc.used - zygote.linear_alloc.used
    shared_heap = sum(r.shared_dirty_kb for name, r in regions.items() if "dalvik-heap" in name)
    assert shared_heap * KB > MB, "marking leaves the zygote's objects shared"
    clock.wait_for(phone, done)
    assert (call.record.classes, call.record.linear_alloc_bytes) == (1, grown)
