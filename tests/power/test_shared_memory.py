"""ashmem, pmem and the windows in them."""

from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sim.errors import InputError
from sim.framework import input
from sim.kernel.memory.pageset import each
from sim.kernel.pmem import Pmem
from sim.scenario import clock
from sim.scenario.live import Device
from tests.binder.checks import check_binder
from tests.invariants import check_pages
from tests.leaks import check_ashmem, check_leaks
from tests.power.phones import LOCKER, booted, inside

WINDOW_KB = 2 * 320 * 480 * 2 // 1024


def filled(*names, size="1MB"):
    device = Device("g1")
    device.do({"spawn": "a"})
    for name in names:
        device.do({"ashmem": {"process": "a", "name": name, "size": size}})
        device.do({"touch": {"process": "a", "region": name, "write": True}})
    return device


def resident(device):
    check_ashmem(inside(device).kernel)
    return {region.name: region.resident_kb for region in device.snapshot().ashmem}


OPERATION = st.tuples(
    st.sampled_from(["pin", "unpin", "unpin", "purge"]), *[st.integers(0, 15)] * 2
)


@settings(max_examples=150)
@given(st.lists(OPERATION, max_size=20))
def test_pin_never_hides_a_lost_page_and_a_pinned_page_is_never_lost(operations):
    driver = inside(filled("r", size="64KB")).kernel.ashmem
    (region,) = driver.regions.values()
    unpinned, lost = set(), set()  # lost: purged, and not yet reported by a pin
    for verb, one, other in operations:
        pages = set(range(min(one, other), max(one, other) + 1))
        if verb == "purge":
            before = region.cache.resident
            driver.scan(driver.count())
            gone = set(each(before ^ region.cache.resident))
            assert gone <= unpinned and not driver.lru
            lost |= gone
        elif verb == "unpin":
            driver.unpin(region, min(pages), len(pages))
            unpinned |= pages
        else:
            purged = driver.pin(region, min(pages), len(pages))
            assert purged or not pages & lost
            assert not purged or pages & unpinned
            unpinned, lost = unpinned - pages, lost - pages
        assert sorted(page for r in region.unpinned for page in each(r.pages)) == sorted(unpinned)


def test_whole_ranges_are_purged_in_the_order_of_their_unpinning():
    device = filled("first", "second", "third")
    for name in "second", "first", "third":
        device.do({"unpin": {"process": "a", "region": name}})
    inside(device).kernel.ashmem.scan(257)  # one page more than a range
    assert resident(device) == {"first": 0, "second": 0, "third": 1024}


def test_pinning_a_hole_sends_the_upper_part_to_the_back_of_the_queue():
    device = filled("split", "whole")
    device.do(
        *({"unpin": {"process": "a", "region": name}} for name in ("split", "whole")),
        {"pin": {"process": "a", "region": "split", "offset": "256KB", "size": "256KB"}},
    )
    inside(device).kernel.ashmem.scan(128)
    assert resident(device) == {"split": 768, "whole": 0}


def test_reclaim_purges_unpinned_pages_as_it_scans_the_page_cache():
    device = filled("kept", "spare", size="8MB")
    device.do(
        {"unpin": {"process": "a", "region": "spare"}},
        {"mmap": {"process": "a", "name": "file", "size": "128MB", "file": "/data/big"}},
        {"touch": {"process": "a", "region": "file"}},
    )
    assert resident(device) == {"kept": 8192, "spare": 0}
    assert device.result().reclaim.pages_purged == 2048


@pytest.mark.parametrize(
    "passing",
    [
        [{"spawn": "b"}, {"share": {"region": "r", "from": "a", "to": "b"}}],
        [{"fork": {"parent": "a", "child": "b"}}],
    ],
)
def test_a_region_lasts_until_its_last_user_dies(passing):
    device = filled("r")
    device.do(*passing, {"unpin": {"process": "b", "region": "r"}}, {"kill": "a"})
    assert resident(device) == {"r": 1024}
    device.do({"kill": "b"})
    assert resident(device) == {} and device.snapshot().meminfo["Shmem"] == 0


@pytest.mark.parametrize(
    ("step", "cause"),
    [
        ({"unpin": {"process": "a", "region": "r", "offset": "1KB"}}, "multiple of 4KB"),
        ({"pin": {"process": "a", "region": "r", "size": "2MB"}}, "reaches beyond r"),
        ({"pin": {"process": "a", "region": "heap"}}, "heap is not ashmem"),
        ({"share": {"region": "r", "from": "a", "to": "a"}}, "already has a region"),
        ({"share": {"region": "r", "from": "a", "to": "z"}}, "creates a process 'z'"),
    ],
)
def test_a_bad_step_is_explained(step, cause):
    device = filled("r")
    device.do({"mmap": {"process": "a", "name": "heap", "size": "4KB"}})
    with pytest.raises(InputError, match=cause):
        device.do(step)


def test_an_app_refills_its_cache_only_after_a_purge():
    cache = {"package": "com.example.cache", "purgeable": {"size": "2MB", "cycles": "500M"}}
    device = booted(cache=cache)

    def return_to_it(purge):
        device.do({"launch": "cache"}, "home", {"wait": "2s"})
        inside(device).kernel.ashmem.scan(purge)
        return device.launch("cache").duration_ms

    assert return_to_it(0) + 900 < return_to_it(1)


def test_pmem_takes_the_best_fit_and_can_fragment():
    pool = Pmem(10)
    blocks = [pool.allocate(size, "") for size in (3, 1, 2, 1, 3)]
    pool.free(blocks[0])
    pool.free(blocks[2])
    assert pool.allocate(4, "") is None
    assert pool.allocate(2, "").start == 4


def test_a_window_is_in_pmem_while_it_is_visible_and_in_no_process_s_figures():
    device = booted()
    device.do({"launch": "contacts"}, {"wait": "2s"})
    snapshot = device.snapshot()
    blocks = {block.name: block.size_kb for block in snapshot.pmem.blocks}
    assert blocks == {"StatusBar": 32, "com.android.contacts": WINDOW_KB}
    assert snapshot.pmem.peak_kb == 32 + 2 * WINDOW_KB
    assert snapshot.meminfo["Shmem"] == 0


def test_without_pmem_a_window_is_ashmem_that_the_app_shares_with_system_server():
    device = booted({"surfaces.pmem": 0, "screen": "{width: 480, height: 800}"})
    device.do({"launch": "contacts"}, {"wait": "2s"})
    snapshot = device.snapshot()
    app = next(each for each in snapshot.processes if each.name == "com.android.contacts")
    surface = next(region for region in app.regions if region.name == "/dev/ashmem/surface")
    assert (surface.shared_dirty_kb, surface.pss_kb) == (1504, 752)
    assert snapshot.pmem is None and len(snapshot.ashmem) == 2


def test_a_full_pool_costs_the_app_behind_its_life():
    device = booted({"surfaces.pmem": "1MB"})
    assert device.launch("contacts")
    kill = device.result().kills[0]
    assert kill.process != "com.android.contacts" and "pmem" in kill.reason


@pytest.mark.parametrize("pool", ["100KB", "92MB"])
def test_a_pool_must_hold_a_window_and_fit_in_what_is_reserved(pool):
    with pytest.raises(InputError, match=r"surfaces.pmem: .* must hold a window"):
        Device("g1", settings={"surfaces.pmem": pool})


@pytest.mark.parametrize("seed", range(4))
def test_nothing_leaks_when_processes_are_killed_at_random_moments(seed):
    rng = Random(seed)
    busy = LOCKER | {
        "wake_locks": [{"acquire": "bound", "release": "never"}, {"tag": "lit", "level": "bright"}],
        "alarms": [{"every": "3s", "wake_lock": {"tag": "sync", "hardware": "radio"}}],
        "purgeable": {"size": "1MB"},
    }
    apps = {name: busy | {"package": f"com.example.{name}"} for name in "abc"}
    device = booted({"surfaces.pmem": "8MB" if seed % 2 else 0}, **apps)
    phone = inside(device)
    for turn in range(25):
        device.do({"screen": "on"})
        input.launch(phone.runtime, rng.choice("abc"))
        clock.run_for(phone, rng.randrange(2_000_000))
        victim = phone.find("system_server" if turn == 12 else rng.choice("abc"))
        if victim:
            device.do({"kill": victim.name})
        check_leaks(phone)
        check_pages(phone.kernel)
    device.do(*({"cancel_alarm": name} for name in "abc"), "home", {"wait": "30s"})
    device.do(*({"kill": name} for name in "abc" if phone.find(name)), {"wait": "2min"})
    check_leaks(phone)
    assert phone.kernel.power.suspended
    assert len(phone.kernel.ashmem.regions) + len(phone.kernel.pmem.blocks) == 2  # home and the bar


def test_sharing_passes_a_descriptor_over_binder_and_keeps_only_the_mapping():
    device = Device()
    device.do(
        {"spawn": "a"}, {"spawn": "b"}, {"ashmem": {"process": "a", "name": "r", "size": "1MB"}}
    )
    device.do({"share": {"region": "r", "from": "a", "to": "b"}})
    result, kernel = device.result(), inside(device).kernel
    assert [(each.name, each.calls) for each in result.binder.services] == [("share", 1)]
    assert result.snapshots[-1].ashmem[0].processes == ("a", "b")
    assert not any(p.process.files or p.refs or p.nodes for p in kernel.binder.procs.values())
    check_binder(kernel)
