"""The driver's rules, one story each."""

import pytest

from sim.kernel import descriptors
from sim.kernel.binder.deadlock import synchronized
from sim.kernel.binder.driver import MANAGER
from sim.kernel.binder.objects import Binder, Parcel, SecurityException
from sim.kernel.descriptors import OpenFile
from sim.spec.units import KB, MS, SECOND
from tests.binder.checks import check_binder, check_consistent
from tests.binder.rig import Rig, idle, sleeping
from tests.invariants import check_pages


@pytest.fixture
def rig():
    rig = Rig()
    yield rig
    check_consistent(rig.kernel)
    check_pages(rig.kernel)


def recording(seen, what):
    def handler(thread, call):
        seen.append(what(thread, call))
        yield from ()

    return handler


@pytest.mark.parametrize(
    ("android", "oneway", "largest"),
    [
        ("1.6", False, 1_048_536),
        ("1.6", True, 524_248),
        ("2.3", False, 1_040_344),
        ("2.3", True, 520_152),
    ],
)
def test_the_largest_parcel(android, oneway, largest):
    rig = Rig(android=android)
    _, client, handle = rig.pair()
    refused = rig.call(client, handle, Parcel(size=largest + 1), oneway)
    assert refused.failure.cause == ("oneway_limit" if oneway else "buffer_limit")
    assert f"{largest:,} at most" in refused.failure.reason
    assert rig.call(client, handle, Parcel(size=largest), oneway).status == "ok"


def test_servicemanager_has_a_smaller_buffer(rig):
    client = rig.open("client")
    assert rig.call(client, MANAGER, Parcel(size=131_032)).status == "ok"
    assert rig.call(client, MANAGER, Parcel(size=131_033)).status == "failed"
    assert rig.messages[-2].endswith("binder_alloc_buf size 131036 failed, no address space")


def test_a_parcel_takes_real_pages_in_its_receiver_until_it_is_served(rig):
    server, client, handle = rig.pair(sleeping(SECOND))
    done = rig.send(client, handle, Parcel(size=400 * KB))
    rig.run_for(SECOND // 2)
    assert (server.mapping.rss, client.mapping.rss) == (101, 1)
    free = rig.zone.free
    rig.finish(done)
    assert (server.mapping.rss, rig.zone.free) == (1, free + 100)


def test_the_sender_reclaims_for_the_receivers_pages(rig):
    _, client, handle = rig.pair()
    reader = rig.spawn("reader")
    rig.touch(reader, rig.map(reader, rig.zone.total, "/data/large"))
    rig.settle()
    rig.zone.take_for_kernel("drivers", rig.zone.available - 20)
    evicted = rig.recorder.vmstat["pages_evicted"]
    assert rig.call(client, handle, Parcel(size=900 * KB)).status == "ok"
    assert rig.recorder.vmstat["pages_evicted"] >= evicted + 200


def test_a_full_buffer_names_those_who_filled_it(rig):
    _, client, handle = rig.pair(sleeping(SECOND))
    hog = rig.open("hog")
    for _ in range(3):
        rig.send(hog, rig.handle(hog, "service"), Parcel(size=340 * KB))
    rig.run_for(100 * MS)
    failure = rig.call(client, handle, Parcel(size=8 * KB)).failure
    assert failure.cause == "buffer_full"
    assert [(h.process, h.parcels, h.bytes) for h in failure.holders] == [
        ("hog", 3, 3 * (340 * KB + 40))
    ]


def test_the_one_way_half_is_a_cap_and_no_reservation(rig):
    _, client, handle = rig.pair(sleeping(SECOND))
    rig.send(client, handle, Parcel(size=1000 * KB))
    rig.run_for(100 * MS)
    assert rig.call(client, handle, Parcel(size=30 * KB), True).failure.cause == "buffer_full"


def test_room_in_two_pieces_is_no_room(rig):
    _, client, handle = rig.pair(lambda thread, call: sleeping(call.parcel.data)(thread, call))
    first = rig.send(client, handle, Parcel(100 * MS, 500 * KB))
    rig.run_for(50 * MS)
    rig.send(client, handle, Parcel(SECOND, 128))
    rig.finish(first)
    assert rig.call(client, handle, Parcel(0, 600 * KB)).failure.cause == "fragmented"


def test_a_reply_must_fit_its_callers_buffer(rig):
    _, client, handle = rig.pair(sleeping(MS, Parcel(size=600 * KB)))
    assert rig.call(client, handle).status == "ok"
    both = [rig.send(client, handle) for _ in range(2)]
    second, first = sorted(map(rig.finish, both), key=lambda reply: reply.status)
    assert (first.status, second.status) == ("ok", "failed")
    assert second.failure.reply and second.failure.caller == "client"
    assert second.failure.holders[0].replies
    check_binder(rig.kernel)


def test_the_pool_grows_by_one_when_its_last_idle_thread_takes_work(rig):
    server, client, handle = rig.pair(sleeping(SECOND))
    assert len(server.pool.loopers) == 1
    for _ in range(3):
        rig.call(client, handle)
    assert len(server.pool.loopers) == 2
    replies = list(map(rig.finish, [rig.send(client, handle) for _ in range(30)]))
    names = [member.thread.name for member in server.pool.loopers]
    assert names == [f"Binder Thread #{n}" for n in range(1, 17)]
    waits = [reply.transaction.taken - reply.transaction.sent for reply in replies]
    assert [wait >= SECOND for wait in waits] == [False] * 16 + [True] * 14
    assert rig.ledger.services["service"].queued == 14


def test_one_way_calls_keep_their_order_on_one_node_only(rig):
    log = []

    def handler(thread, call):
        log.append(f"+{call.parcel.data}")
        yield thread.sleep(SECOND)
        log.append(f"-{call.parcel.data}")

    server, client, handle = rig.pair(handler)
    rig.publish(server, "other", handler)
    other = rig.handle(client, "other")
    for data, to in ("a", handle), ("b", handle), ("x", other):
        rig.call(client, to, Parcel(data), oneway=True)
        rig.run_for(10 * MS)
    rig.call(client, handle, Parcel("sync"))
    rig.settle()
    assert log == ["+a", "+x", "+sync", "-a", "+b", "-x", "-sync", "-b"]


def test_the_receiver_learns_who_called_but_no_pid_for_a_one_way_call(rig):
    seen = []
    _, client, handle = rig.pair(recording(seen, lambda _, c: (c.sender_pid, c.sender_uid)))
    rig.call(client, handle)
    rig.call(client, handle, oneway=True)
    rig.settle()
    assert seen == [(client.process.pid, 10001), (0, 10001)]


def test_a_local_call_keeps_the_remote_callers_identity_and_has_no_limit(rig):
    seen = []
    inner = Binder("inner", recording(seen, lambda _, call: call.sender_uid))

    def outer(thread, call):
        seen.append((yield from server.transact(thread, inner, "m", Parcel(size=1 << 24))).status)

    server, client, handle = rig.pair(outer)
    rig.call(client, handle)
    assert seen == [10001, "ok"]


@pytest.mark.parametrize(
    ("nice", "oneway", "options", "served_at"),
    [
        (-8, False, {}, -8),
        (10, False, {}, 10),
        (-8, True, {}, 0),
        (10, False, {"min_priority": 0}, 0),
        (10, True, {"min_priority": -4}, -4),
    ],
)
def test_a_synchronous_call_runs_at_its_callers_priority(rig, nice, oneway, options, served_at):
    seen = []
    server, client, handle = rig.pair(recording(seen, lambda thread, _: thread.nice), **options)
    rig.call(client, handle, oneway=oneway, nice=nice)
    rig.settle()
    assert seen == [served_at]
    assert {member.thread.nice for member in server.pool.loopers} == {0}


@pytest.mark.parametrize("oneway", [False, True])
def test_a_call_back_through_a_third_process_runs_on_the_waiting_thread(rig, oneway):
    a, b, c = rig.open("a"), rig.open("b"), rig.open("c")
    seen = []

    def to_c(thread, call):
        yield from b.transact(thread, c_in_b, "m", call.parcel, oneway)

    def to_a(thread, call):
        yield from c.transact(thread, call.parcel.objects[0], "m", Parcel())

    rig.publish(b, "b", to_c)
    rig.publish(c, "c", to_a)
    c_in_b = rig.handle(b, "c")
    callback = Binder("callback", recording(seen, lambda t, call: (t.name, call.sender_pid)))
    rig.call(a, rig.handle(a, "b"), Parcel(objects=(callback,)))
    rig.settle()
    assert seen == [("Binder Thread #1" if oneway else "worker", c.process.pid)]


def test_objects_become_handles_and_come_home_as_themselves(rig):
    seen = []

    def echo(thread, call):
        seen.append(call.parcel.objects)
        yield from ()
        return call.parcel

    server, client, handle = rig.pair(echo)
    one, two = Binder("one", idle), Binder("two", idle)
    reply = rig.call(client, handle, Parcel(objects=(one, two, one, handle)))
    assert seen[0][:3] == (1, 2, 1) and seen[0][3].name == "service"
    assert reply.parcel.objects == (one, two, one, handle)

    server.release(1)
    assert one in client.nodes
    server.release(1)
    assert list(client.nodes) == [two]
    rig.call(client, handle, Parcel(objects=(Binder("three", idle),)))
    assert seen[1] == (1,)


def test_a_parcel_in_the_buffer_keeps_its_objects(rig):
    server, client, handle = rig.pair(sleeping(SECOND))
    token = Parcel(objects=(Binder("token", idle),))
    for _ in range(2):
        rig.call(client, handle, token, oneway=True)
    rig.run_for(100 * MS)
    server.forget(1)
    rig.settle()
    assert server.refs[1].strong == 1


def test_unknown_handles_fail(rig):
    _, client, handle = rig.pair()
    assert rig.call(client, 99).failure.cause == "bad_handle"
    assert rig.call(client, handle, Parcel(objects=(99,))).failure.cause == "bad_handle"
    client.release(handle)
    assert rig.call(client, handle).status == "failed"


def test_a_descriptor_shares_the_open_file(rig):
    closed, seen = [], []
    file = OpenFile("region", lambda: closed.append(True))
    server, client, handle = rig.pair(recording(seen, lambda _, call: call.parcel.files))
    server.process.files.install(OpenFile("other"))
    rig.call(client, handle, Parcel(files=(client.process.files.install(file),)))
    assert seen == [(4,)] and server.process.files[4] is file
    rig.call(client, handle, Parcel(files=(3,), lent=True))
    assert seen[1] == (5,) and file.holders == 2
    rig.kill(client.process)
    assert not closed
    server.process.files.close(4)
    assert closed


def test_descriptors_can_be_refused(rig):
    server, client, handle = rig.pair()
    rig.publish(server, "picky", accepts_files=False)
    parcel = Parcel(files=(client.process.files.install(OpenFile("x")),))
    assert "not open" in rig.call(client, handle, Parcel(files=(9,))).failure.reason
    assert "accepts no" in rig.call(client, rig.handle(client, "picky"), parcel).failure.reason
    while server.process.files.install(OpenFile("leak")):
        pass
    assert max(server.process.files) == descriptors.MOST - 1
    assert "limit" in rig.call(client, handle, parcel).failure.reason


def test_a_handler_can_deny_its_caller(rig):
    def refuse(thread, call):
        yield from ()
        raise SecurityException("not you")

    _, client, handle = rig.pair(refuse)
    reply = rig.call(client, handle)
    assert (reply.status, reply.failure.reason) == ("denied", "not you")


def test_a_death_fails_running_and_queued_calls_and_later_ones(rig):
    server, client, handle = rig.pair(sleeping(SECOND))
    calls = [rig.send(client, handle) for _ in range(17)]
    rig.run_for(100 * MS)
    rig.kill(server.process)
    reasons = [rig.finish(call).failure.reason.rpartition("was ")[2] for call in calls]
    assert reasons == ["being served"] * 16 + ["queued"]

    rig.publish(rig.open("successor"), "service")
    assert rig.call(client, handle).failure.cause == "dead"
    assert len(rig.driver.dead_nodes) == 1
    client.release(handle)
    assert not rig.driver.dead_nodes


def test_a_dead_callers_call_is_still_served(rig):
    server, client, handle = rig.pair(sleeping(SECOND, Parcel(size=100 * KB)))
    rig.send(client, handle)
    rig.run_for(100 * MS)
    rig.kill(client.process)
    rig.settle()
    tally = rig.ledger.services["service"]
    assert (tally.served, tally.replies, server.mapping.rss) == (1, 0, 1)


def test_death_notices(rig):
    server, client, handle = rig.pair()
    told = []

    def recipient(name):
        def run(thread):
            told.append((name, thread.name[:6]))
            yield from ()

        return run

    client.link_to_death(handle, recipient("first"))
    client.link_to_death(handle, recipient("second"))
    rig.kill(server.process)
    rig.settle()
    client.link_to_death(handle, recipient("late"))
    rig.settle()
    client.link_to_death(handle, recipient("released"))
    client.release(handle)
    rig.settle()
    assert told == [("first", "Binder"), ("second", "Binder"), ("late", "Binder")]


def crossed(rig, lock):
    """Two processes, each of whose front objects calls the other's back object."""
    procs, handles = {name: rig.open(name) for name in "ab"}, {}

    def handler(name, onward):
        def serve(thread, call):
            with (yield from synchronized(procs[name], thread, lock or str(thread.tid))):
                yield thread.sleep(100 * MS)
                if onward:
                    yield from procs[name].transact(thread, handles[name], "m", Parcel())

        return serve

    for name, proc in procs.items():
        rig.publish(proc, f"{name}.front", handler(name, True))
        rig.publish(proc, f"{name}.back", handler(name, False))
    handles |= {"a": rig.handle(procs["a"], "b.back"), "b": rig.handle(procs["b"], "a.back")}
    client = rig.open("client")
    return procs, client, [rig.handle(client, f"{name}.front") for name in "ab"]


def test_crossed_locks_are_one_deadlock_until_a_process_dies(rig):
    procs, client, fronts = crossed(rig, "state")
    calls = [rig.send(client, front) for front in fronts]
    rig.settle()
    calls += [rig.send(client, fronts[1])]
    rig.settle()
    (found,) = rig.ledger.deadlocks
    assert [wait.kind for wait in found.cycle] == ["lock", "reply", "lock", "reply"]
    assert "".join(wait.process for wait in found.cycle) in ("aabb", "bbaa")
    with pytest.raises(AssertionError, match="hangs"):
        check_binder(rig.kernel)
    rig.kill(procs["a"].process)
    assert [rig.finish(call).status for call in calls] == ["dead", "ok", "ok"]


@pytest.mark.parametrize(("each", "deadlocks"), [(15, 0), (16, 1)])
def test_two_full_pools_are_a_deadlock(rig, each, deadlocks):
    _, client, fronts = crossed(rig, None)
    calls = [rig.send(client, front) for front in fronts for _ in range(each)]
    rig.settle()
    assert [(d.threads, [w.kind for w in d.cycle]) for d in rig.ledger.deadlocks] == [
        (32, ["pool", "pool"])
    ] * deadlocks
    assert {call.triggered for call in calls} == {not deadlocks}


def test_an_observer_sees_both_ends_of_a_call_and_its_reply(rig):
    server, client, handle = rig.pair(sleeping(SECOND, Parcel(size=64)))
    seen = []
    rig.ledger.observer = seen.append
    rig.call(client, handle, Parcel(size=512))
    call, reply = seen
    assert (call.from_pid, call.to_pid, call.size) == (client.process.pid, server.process.pid, 512)
    assert (reply.reply_to, reply.size) == (call.id, 64)
    assert (reply.from_tid, reply.to_tid) == (call.to_tid, call.from_tid)
    assert call.sent <= call.received < reply.sent - SECOND
