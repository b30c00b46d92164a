"""Checks that no wake lock, surface or shared page has outlived its owner. Call it at rest."""

from sim.framework.services.power import KERNEL_LOCK, PowerManager
from sim.framework.services.window import WindowManager


def check_leaks(phone):
    check_ashmem(phone.kernel)
    server = phone.runtime and phone.runtime.server
    if server and server.kernel is phone.kernel and server.process.pid in phone.kernel.processes:
        check_wake_locks(server)
        check_surfaces(server)
    else:
        assert not phone.kernel.pmem.blocks and KERNEL_LOCK not in phone.kernel.power.held


def check_ashmem(kernel):
    driver, processes = kernel.ashmem, kernel.processes.values()
    assert kernel.memory.zone.shmem == sum(cache.resident.bit_count() for cache in driver.regions)
    mapped = {m.cache for p in processes for m in p.space.mappings.values() if m.shared}
    opened = {file.target for process in processes for file in process.files.values()}
    assert mapped <= set(driver.regions)
    for cache, region in driver.regions.items():
        assert cache in mapped or region in opened, f"nobody holds {cache.name}"
    ranges = [each for region in driver.regions.values() for each in region.unpinned]
    assert set(driver.lru) == {each for each in ranges if not each.purged}


def check_wake_locks(server):
    kernel, held = server.kernel, server.get(PowerManager).locks.values()
    assert all(kernel.processes.get(each.process.pid) is each.process for each in held)
    partial = {each.app for each in held if each.lock.level == "partial"}
    shared = kernel.power.held.get(KERNEL_LOCK)
    assert set(shared.blame if shared else ()) == partial
    tallies = kernel.recorder.power.locks
    assert {key for key in tallies if tallies[key].since is not None} == {h.account for h in held}
    delivering = {(each.app, each.lock.tag) for each in held if each.process is server.process}
    assert delivering == set(+server.get(PowerManager).in_flight)


def check_surfaces(server):
    kernel, surfaces = server.kernel, server.get(WindowManager).surfaces
    assert all(kernel.processes.get(client.pid) is client for client in surfaces)
    assert sorted(each.block for each in surfaces.values() if each.block) == kernel.pmem.blocks
