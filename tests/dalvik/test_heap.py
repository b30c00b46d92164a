"""The heap and its collector, release by release."""

import re
from contextlib import suppress
from random import Random

import pytest

from sim.dalvik.heap import OutOfMemoryError, Swept
from sim.dalvik.heap_source import HeapSource, configured
from sim.dalvik.zygote import vm_of
from sim.kernel import loader
from sim.spec.dalvik import DALVIKS
from sim.spec.units import KB, MB, MS, SECOND
from tests.dalvik.phones import PROFILES, Phone


def source_with(live, external=0):
    source = HeapSource(DALVIKS["2.3"].gc, 16 * MB)
    source.split(2 * MB)
    source.add(live)
    source.external = external
    source.resize()
    return source


@pytest.mark.parametrize(
    ("live", "limit"),
    [(100 * KB, 612 * KB), (3 * MB, 4 * MB), (9 * MB, 11 * MB), (13 * MB, 14 * MB)],
    ids=["min free", "utilisation", "max free", "maximum less the zygote's"],
)
def test_a_collection_sets_the_next_limit(live, limit):
    assert source_with(live).limit == limit


def test_external_bytes_count_as_live_but_are_no_room_for_objects():
    assert source_with(1 * MB, external=2 * MB).limit == 2 * MB


def test_freeing_external_bytes_never_lowers_their_limit_below_the_old_total():
    source = source_with(0)
    source.add_external(4 * MB)
    source.free_external(3 * MB)
    assert source.external_limit == 4 * MB


def test_only_4_4_has_a_growth_limit_and_bad_properties_are_ignored():
    properties = {
        "dalvik.vm.heapsize": "128m",
        "dalvik.vm.heapgrowthlimit": "48m",
        "dalvik.vm.heapmaxfree": "8m",
        "dalvik.vm.heapminfree": "lots",
        "dalvik.vm.heaptargetutilization": "nan",
    }
    getprop, notes = lambda name: properties.get(name, ""), []
    old, old_limit = configured(DALVIKS["2.3"].gc, getprop, notes.append)
    new, new_limit = configured(DALVIKS["4.4"].gc, getprop, notes.append)
    assert (old_limit, old.max_free) == (128 * MB, 2 * MB)
    assert (new_limit, new.maximum, new.max_free) == (48 * MB, 128 * MB, 8 * MB)
    assert (new.min_free, new.utilisation) == (512 * KB, 768)
    assert [note.split()[0][10:] for note in notes] == [
        "heaptargetutilization=nan",
        "heapminfree=lots",
    ]


@pytest.mark.parametrize(
    ("android", "line"),
    [
        ("1.6", r"GC freed \d+ objects / 52\d{4} bytes in \d+ms"),
        ("2.2", r"GC_FOR_MALLOC freed \d+ objects / 52\d{4} bytes in \d+ms"),
        ("2.3", r"GC_CONCURRENT freed \d+K, \d+% free \d+K/\d+K, external \d+K/\d+K, paused \d+ms\+\d+ms"),  # noqa: E501
        ("4.4", r"GC_CONCURRENT freed \d+K, \d+% free \d+K/\d+K, paused \d+ms\+\d+ms, total \d+ms"),
    ],
)  # fmt: skip
def test_each_release_logs_its_own_line(android, line):
    guest = Phone(android).run(lambda thread, vm: vm.run(thread, 1e9, garbage=700 * KB))
    assert re.fullmatch(line, guest.lines("GC")[0])


def test_garbage_is_collected_once_for_each_512k_and_never_grows_the_heap():
    guest = Phone().run(lambda thread, vm: vm.run(thread, 0, garbage=5 * MB + 1))
    assert [gc.freed_kb for gc in guest.gcs] == [512] * 10
    assert guest.resident_kb("dalvik-heap/2") == 512


def test_a_concurrent_collection_pauses_for_a_fraction_of_its_length():
    guest = Phone("2.3").run(lambda thread, vm: vm.run(thread, 2e9, garbage=500 * KB))
    (gc,) = guest.gcs
    assert gc.reason == "CONCURRENT" and len(gc.pauses_ms) == 2
    assert gc.pause_ms < gc.duration_ms / 3


def test_a_thread_that_outruns_the_concurrent_collector_waits_for_it():
    guest = Phone("4.4").run(lambda thread, vm: vm.run(thread, 0, garbage=2 * MB))
    assert guest.lines("WAIT_FOR_CONCURRENT_GC blocked")
    assert guest.vm.process.main.spent["gc"] > 0


def test_a_pause_stops_the_other_threads_even_with_a_core_to_spare():
    def story(collect):
        took = []

        def work(thread):
            started = thread.kernel.now
            yield thread.compute(500e6)
            took.append(thread.kernel.now - started)

        def body(thread, vm):
            worker = yield from loader.create_thread(thread, "worker")
            done = worker.start(work(worker))
            yield thread.sleep(100 * MS)
            if collect:
                yield from vm.heap.collect(thread)
            yield done

        guest = Phone(cpu__cores=2).run(body)
        return took[0] / MS, guest.gcs

    (alone, _), (paused, (gc,)) = story(False), story(True)
    assert paused - alone == pytest.approx(gc.pause_ms, abs=0.01)


def test_a_large_object_grows_the_heap_after_one_collection():
    guest = Phone().run(lambda thread, vm: vm.heap.claim(thread, 3 * MB))
    collection, growth = guest.lines()
    assert collection.startswith("GC freed 0 objects")
    assert re.fullmatch(
        r"Grow heap \(frag case\) to \d+\.\d{3}MB for 3145728-byte allocation", growth
    )


@pytest.mark.parametrize("android", PROFILES)
def test_the_slow_path_ends_in_out_of_memory_only_when_the_limit_is_reached(android):
    phone = Phone(android, dalvik__heap_limit="24MB")
    guest = phone.run(lambda thread, vm: vm.heap.allocate(thread, 30 * MB))
    source = guest.vm.heap.source
    assert isinstance(guest.error, OutOfMemoryError)
    assert 0 <= 24 * MB - source.old_footprint - source.external - source.allocated < 4 * KB
    said = [line for line in guest.lines() if "allocation" in line]
    assert said[-2:] == [
        "Forcing collection of SoftReferences for 4096-byte allocation",
        "Out of memory on a 4096-byte allocation.",
    ]


def test_a_tracers_soft_references_go_only_as_a_last_resort():
    asked = []

    def body(thread, vm):
        def tracer(clear_soft):
            asked.append(clear_soft)
            return Swept(0, 0, 8 * MB, 1) if clear_soft else Swept(8 * MB, 1, 0, 0)

        yield from vm.heap.claim(thread, 8 * MB)
        vm.heap.tracers.append(tracer)
        yield from vm.heap.claim(thread, 8 * MB)

    guest = Phone().run(body)
    assert asked == [False, True] and guest.error is None
    assert guest.vm.heap.source.allocated == 8 * MB


def test_bitmaps_are_outside_the_heap_until_4_4_and_inside_it_then():
    def body(thread, vm):
        yield from vm.heap.allocate_bitmaps(thread, 3 * MB)

    old, new = (Phone(android).run(body) for android in ("2.3", "4.4"))
    assert old.vm.heap.source.allocated == 0 and new.vm.heap.source.allocated == 3 * MB
    assert {gc.reason for gc in old.gcs} == {"EXTERNAL_ALLOC"}
    assert new.vm.heap.source.external == 0


@pytest.mark.parametrize(("android", "survives"), [("2.2", False), ("2.3", True)])
def test_2_3_collects_dead_bitmaps_before_it_refuses_another(android, survives):
    def body(thread, vm):
        yield from vm.heap.allocate_bitmaps(thread, 12 * MB, each=12 * MB)
        vm.heap.release_bitmaps(12 * MB)
        yield from vm.heap.allocate_bitmaps(thread, 12 * MB, each=12 * MB)

    guest = Phone(android, dalvik__heap_limit="24MB").run(body)
    assert (guest.error is None) == survives
    assert bool(guest.lines("12582912-byte external allocation too large")) != survives


def test_a_heap_that_was_once_large_leaves_no_room_for_a_bitmap():
    def body(thread, vm):
        yield from vm.heap.allocate(thread, 10 * MB)
        vm.heap.release(9 * MB)
        yield from vm.heap.collect(thread)
        yield thread.sleep(10 * SECOND)
        yield from vm.heap.allocate_bitmaps(thread, 5 * MB, each=5 * MB)

    guest = Phone().run(body)
    assert "bitmap size exceeds VM budget" in str(guest.error)
    assert guest.vm.heap.source.allocated == 1 * MB


def test_free_pages_go_back_five_seconds_after_the_last_collection():
    seen = []

    def body(thread, vm):
        yield from vm.heap.allocate(thread, 4 * MB)
        vm.heap.release(3 * MB)
        for pause in 4, 4, 6:
            yield from vm.heap.collect(thread)
            yield thread.sleep(pause * SECOND)
            seen.append(vm.heap.pages.active.rss * 4)

    Phone().run(body)
    assert seen[0] == seen[1] == 4096 and 1024 <= seen[2] < 2048


def test_marks_are_resident_only_during_a_collection():
    during = []

    def watch(thread, vm):
        yield thread.sleep(20 * MS)
        during.extend(mapping.rss for mapping in (*vm.heap.pages.bitmaps, vm.heap.pages.stack))

    def body(thread, vm):
        yield thread.compute()
        watcher = yield from loader.create_thread(thread, "watcher")
        watcher.start(watch(watcher, vm))
        yield from vm.heap.collect(thread)

    pages = Phone().run(body).vm.heap.pages
    assert all(during) and len(during) == 3
    assert pages.bitmaps[0].rss and pages.bitmaps[1].rss == pages.stack.rss == 0


def test_2_3_dirties_its_whole_card_table_and_4_4_only_what_it_uses():
    def cards(android):
        phone = Phone(android, dalvik__heap_limit="32MB")
        guest = phone.run(lambda thread, vm: vm.run(thread, 1e9, garbage=MB))
        return guest.resident_kb("card-table")

    assert cards("2.3") == 32 * MB // 128 // KB > 2 * cards("4.4")


@pytest.mark.parametrize(("marks", "shared"), [("separate", True), ("embedded", False)])
def test_only_embedded_marks_unshare_the_zygotes_heap(marks, shared):
    guest = Phone(dalvik__mark_bits=marks).run(lambda thread, vm: vm.heap.collect(thread))
    zygotes = guest.vm.heap.pages.old[0]
    assert (zygotes.private.bit_count() < zygotes.rss / 2) == shared
    assert (zygotes.private == zygotes.anon) != shared
    assert bool(guest.resident_kb("bitmap")) == shared


def test_linear_alloc_is_inherited_and_its_overflow_aborts():
    phone = Phone("2.3")
    (preload,) = phone.result().preloads
    left = (preload.linear_alloc_limit_kb - preload.linear_alloc_kb - 1) * KB

    def body(thread, vm):
        yield from vm.load_classes(thread, 1, left)
        yield from vm.load_classes(thread, 1, 2000)

    assert phone.run(body).lines() == ["LinearAlloc exceeded capacity (5242880), last=2000"]


def test_art_collects_young_objects_alone_and_runs_the_same_work_sooner():
    def body(thread, vm):
        return vm.run(thread, 5e9, garbage=4 * MB)

    dalvik, art = (Phone("4.4", dalvik__runtime=name).run(body) for name in ("dalvik", "art"))
    assert art.gcs[-1].duration_ms < dalvik.gcs[-1].duration_ms / 2
    assert art.vm.process.life.cpu < dalvik.vm.process.life.cpu
    assert art.vm.linear_alloc is None and art.resident_kb("boot.oat") == 0 < art.resident_kb(
        ".art"
    )


@pytest.mark.parametrize("android", PROFILES)
def test_bytes_are_conserved_whatever_threads_do_and_whenever_they_are_stopped(android):
    rng = Random(android)

    def churn(thread, vm):
        heap = vm.heap
        for _ in range(40):
            size = rng.randrange(900 * KB)
            with suppress(OutOfMemoryError):
                match rng.randrange(6):
                    case 0:
                        heap.release(2 * size)
                        heap.release_bitmaps(size)
                    case 1:
                        yield from heap.allocate_bitmaps(thread, size)
                    case 2:
                        yield from heap.collect(thread)
                    case 3:
                        yield thread.sleep(size * 3)
                    case _:
                        yield from vm.run(thread, size * 100, size, rng.randrange(MB))
            source = heap.source
            assert 0 <= source.allocated <= source.footprint
            assert source.total_allocated + source.external <= source.maximum

    def body(thread, vm):
        inherited, threads = vm.heap.source.external, []
        for _ in range(5):
            threads.append((yield from loader.create_thread(thread, "churn")))
        done = [each.start(churn(each, vm)) for each in threads]
        for victim in threads[:3]:
            while victim.busy and victim.charged_to != "gc":
                yield thread.sleep(3 * MS)
            victim.stop()
        yield thread.kernel.env.all_of(done)
        vm.heap.release(64 * MB)
        vm.heap.release_bitmaps(64 * MB)
        yield from vm.heap.collect(thread)
        assert (vm.heap.source.allocated, vm.heap.source.external) == (0, inherited)

    assert Phone(android).run(body).error is None


def test_drawables_that_the_zygote_skips_are_decoded_by_each_app():
    usual, skipping = Phone("2.3"), Phone("2.3", dalvik__preload_resources=False)
    assert vm_of(skipping.kernel.find("zygote")).heap.source.external == 0
    assert skipping.result().preloads[0].duration_ms < usual.result().preloads[0].duration_ms
    own = [vm_of(phone.phone.find("phone")).heap.pixels for phone in (usual, skipping)]
    assert own[1] > own[0]
