"""Processes call each other at random and are killed at random. Nothing hangs and nothing leaks."""

from functools import partial
from random import Random

import pytest

from sim.kernel.binder.deadlock import synchronized
from sim.kernel.binder.objects import Binder, Parcel
from sim.kernel.descriptors import OpenFile
from sim.spec.units import KB, MS
from tests.binder.checks import check_binder, check_consistent
from tests.binder.rig import Rig
from tests.invariants import check_pages

SIZES = (0, 128, 128, 128, 5 * KB, 90 * KB, 400 * KB, 700 * KB)


class Crowd:
    def __init__(self, seed):
        self.rig, self.rng = Rig(), Random(seed)
        self.open_files, self.messages = [], []
        self.rig.ledger.observer = self.messages.append
        self.before = self.rig.ledger.traffic(), dict(self.rig.zone.kernel), self.rig.zone.free
        self.procs = [self.rig.open(f"p{n}") for n in range(5)]
        for proc in self.procs:
            self.rig.publish(proc, proc.process.name, partial(self.serve, proc))
        self.peers = {
            proc: [self.rig.handle(proc, p.process.name) for p in self.procs if p is not proc]
            for proc in self.procs
        }

    def parcel(self, proc, depth):
        rng, objects, files = self.rng, [], []
        if rng.random() < 0.4:
            objects.append(Binder("fresh", partial(self.serve, proc)))
        if rng.random() < 0.3:
            objects.append(rng.choice(self.peers[proc]))
        if rng.random() < 0.3:
            token = object()
            self.open_files.append(token)
            file = OpenFile(token, partial(self.open_files.remove, token))
            files.append(proc.process.files.install(file))
        return Parcel(depth, rng.choice(SIZES), tuple(objects), tuple(files))

    def dispose(self, proc, parcel):
        for item in parcel.objects:
            if isinstance(item, int):
                proc.release(item)
        for number in parcel.files:
            proc.process.files.close(number)

    def call(self, proc, depth, targets, thread):
        parcel, oneway = self.parcel(proc, depth), self.rng.random() < 0.3
        reply = yield from proc.transact(thread, self.rng.choice(targets), "m", parcel, oneway)
        self.dispose(proc, Parcel(files=parcel.files))
        self.dispose(proc, reply.parcel)
        return reply

    def serve(self, proc, thread, call):
        rng, given = self.rng, [item for item in call.parcel.objects if isinstance(item, int)]
        for handle in given:
            proc.link_to_death(handle, self.mourn)
        with (yield from synchronized(proc, thread, "state")):
            yield thread.sleep(rng.randrange(MS))
        if call.parcel.data and rng.random() < 0.8:
            yield from self.call(proc, call.parcel.data - 1, given or self.peers[proc], thread)
        yield thread.compute(rng.randrange(500_000))
        self.dispose(proc, call.parcel)
        objects = (Binder("fresh", partial(self.serve, proc)),) * rng.randrange(2)
        return Parcel(None, rng.choice(SIZES), objects)

    def mourn(self, thread):
        yield thread.compute(1000)


def churn(seed):
    crowd = Crowd(seed)
    rig, rng, calls = crowd.rig, crowd.rng, []
    for victim in rng.sample(crowd.procs, 3):
        for proc in rng.choices([proc for proc in crowd.procs if proc.process.alive], k=8):
            work = partial(crowd.call, proc, 4, crowd.peers[proc])
            calls.append((proc, rig.begin(proc, work, rng.randrange(-5, 5))))
        for _ in range(rng.randrange(30, 300)):
            if rig.env.peek() < rig.env.now + 100 * MS:
                rig.env.step()
            if rng.random() < 0.05:
                check_consistent(rig.kernel)
        rig.kernel.kill(victim.process, "scenario", "test")
    rig.settle()
    return crowd, calls


@pytest.mark.parametrize("seed", range(40))
def test_no_caller_hangs_and_nothing_leaks(seed):
    crowd, calls = churn(seed)
    rig, living = crowd.rig, [proc for proc in crowd.procs if proc.open]
    assert all(done.triggered and done.value for proc, done in calls if proc.open)
    assert not crowd.open_files and not rig.ledger.deadlocks
    for proc in living:
        assert {handle: ref.strong for handle, ref in proc.refs.items()} == dict.fromkeys(
            crowd.peers[proc], 1
        )
        for handle in crowd.peers[proc]:
            proc.release(handle)
    for proc in living:
        assert [binder.name for binder in proc.nodes] == [proc.process.name]
        assert proc.mapping.rss == 1 and len(list(proc.buffer)) == 1
        assert not proc.locks or proc.locks["state"].owner is None
        assert len(proc.pool.idle) == len(proc.pool.loopers)
        assert {member.thread.nice for member in proc.pool.loopers} == {0}
    assert not rig.driver.dead_nodes
    check_binder(rig.kernel)

    for proc in living:
        rig.kill(proc.process)
    rig.settle()
    check_pages(rig.kernel)
    _, kernel_pages, free = crowd.before
    assert (rig.zone.kernel, rig.zone.free) == (kernel_pages, free)
    assert not rig.driver.procs[rig.manager].refs and not rig.driver.dead_nodes


def test_those_runs_meet_every_kind_of_trouble_and_an_observer_can_count_them():
    causes, nested = set(), 0
    for seed in range(12):
        crowd, _ = churn(seed)
        traffic, messages = crowd.rig.ledger.traffic(), crowd.messages
        replies = [message for message in messages if message.reply_to is not None]
        assert (traffic.transactions, traffic.replies) == (
            len(messages) - len(replies),
            len(replies),
        )
        assert traffic.bytes == sum(message.size for message in messages)
        causes |= {(failure.cause, failure.reply) for failure in traffic.failures}
        workers = {t.tid for p in crowd.procs for t in p.process.threads if t.name == "worker"}
        nested += sum(m.to_tid in workers for m in messages if m.reply_to is None)
    sending = {"dead", "died", "oneway_limit", "oneway_full", "buffer_full"}
    assert causes >= {(cause, False) for cause in sending} | {("buffer_full", True)}
    assert nested
