"""Recounts binder's state from its structures, without trusting its counters."""

from collections import Counter

from sim.kernel.binder import deadlock
from sim.kernel.binder.alloc import HEADER
from sim.spec.units import PAGE


def check_consistent(kernel):
    """What holds between any two events."""
    driver = kernel.binder
    procs = list(driver.procs.values())
    assert kernel.memory.zone.kernel.get("binder", 0) == sum(map(_check_buffer, procs))
    nodes = [node for proc in procs for node in proc.nodes.values()]
    assert not any(node.owner.open for node in driver.dead_nodes.values())
    nodes += driver.dead_nodes.values()
    refs = [ref for proc in procs for ref in proc.refs.values()]
    assert Counter(refs) == Counter(ref for node in nodes for ref in node.refs.values())
    assert all(ref.strong > 0 or ref.pinned > 0 for ref in refs)
    calls = Counter(work.node for proc in procs for work in _held(proc) if not work.is_reply)
    for node in nodes:
        assert node.pinned == calls[node] + (node is driver.manager), node.binder.name
        assert node.pinned or node.refs, f"the node of {node.binder.name} is unused"
    files = Counter(file for p in kernel.processes.values() for file in p.files.values())
    assert all(file.holders >= count for file, count in files.items())


def check_binder(kernel):
    """On a phone that has settled: no caller hangs, and nothing is left of the dead.

    A call may still be in progress, if a living thread serves it or is going to.
    """
    check_consistent(kernel)
    for proc in kernel.binder.procs.values():
        assert proc.process.alive, f"{proc.process} still has the driver open"
        for member in proc.threads.values():
            if (work := member.awaiting) is None:
                continue
            what = f"{member.thread} hangs in a call to {work.node.binder.name}"
            assert work in _held(work.node.owner) and work.node.owner.pool.loopers, what
            assert not deadlock.stuck(member), what
        for work in _held(proc):
            what = f"{proc.process} has leaked a parcel of {work.node.binder.name}"
            assert not work.is_reply and work.ended is None, what
            assert work.server or work in work.node.oneway or not proc.pool.idle, what
        dead = [ref.node.binder.name for ref in proc.refs.values() if _is_leaked(ref)]
        assert not dead, f"{proc.process} keeps handles to dead objects: {dead}"


def _is_leaked(ref):
    return not ref.node.owner.open and not ref.pinned


def _held(proc):
    return [block.holder for block in proc.buffer if block.holder]


def _check_buffer(proc):
    buffer, at, backed, was_free = proc.buffer, 0, set(), False
    for block in buffer:
        free = block.holder is None
        assert block.offset == at and not (free and was_free)
        end = at + HEADER + (0 if free else block.size)
        backed.update(range(at // PAGE, (end - 1) // PAGE + 1))
        at, was_free = at + HEADER + block.size, free
    assert at == buffer.size
    assert buffer.oneway_space == buffer.size // 2 - sum(block.oneway_cost for block in buffer)
    assert proc.mapping.kernel_owned == len(backed)
    return len(backed)
