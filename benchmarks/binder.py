"""The host's time for one small binder call, of which every launch makes some twenty."""

import time
from collections.abc import Iterator

from benchmarks.harness import REPEATS, Figure, floor
from sim.device import Phone
from sim.kernel.binder.driver import MANAGER
from sim.kernel.binder.objects import Binder, Call, Parcel
from sim.kernel.task import Body, Thread
from sim.scenario import clock
from sim.spec.profile import load_profile

CALLS = 20_000


def figures() -> Iterator[Figure]:
    seconds = min(_calls() for _ in range(REPEATS))
    timeout = min(floor() for _ in range(REPEATS)) / 1_000_000
    yield Figure("a small binder call", seconds / CALLS / timeout, "bare timeouts", at_most=25)


def _calls() -> float:
    phone = Phone(load_profile("g1"), {}, 1)
    kernel = phone.kernel

    def answer(_: Thread, __: Call) -> Body[None]:
        yield from ()

    def server(thread: Thread) -> Body[None]:
        proc = yield from kernel.binder.open(thread)
        proc.become_manager(Binder("echo", answer))
        yield from proc.start_pool(thread)

    def client(thread: Thread) -> Body[None]:
        proc = yield from kernel.binder.open(thread)
        for _ in range(CALLS):
            yield from proc.transact(thread, MANAGER, "ping", Parcel())

    def both(thread: Thread) -> Body[None]:
        for main in server, client:
            process = yield from kernel.spawn(thread, main.__name__)
            yield process.main.start(main(process.main))

    started = time.perf_counter()
    clock.wait_for(phone, kernel.kthread("benchmark", both))
    return time.perf_counter() - started
