"""The calls of one `call` step: the threads that make them, and the one record of them all."""

from __future__ import annotations

from collections import Counter, deque
from itertools import count
from typing import Any, NamedTuple

from simpy import Event

from sim.framework.runtime import Runtime
from sim.framework.stubs import Connection, Objects, stub
from sim.kernel import loader
from sim.kernel.binder import deadlock, failures
from sim.kernel.binder.objects import Reply
from sim.kernel.binder.transaction import Transaction
from sim.kernel.task import Body, Process, Thread
from sim.results import binder as records
from sim.results.base import milliseconds, seconds
from sim.scenario.threads import lend
from sim.spec.interface import CALLER, Interface
from sim.spec.steps.binder import MOST_THREADS, Call

THREAD_NAME = "Caller #"


class Outcome(NamedTuple):
    start: int
    end: int
    reply: Reply


class Batch:
    def __init__(self, runtime: Runtime, process: Process, step: Call, calls_back: bool) -> None:
        self.runtime, self.kernel, self.process, self.step = runtime, runtime.kernel, process, step
        self.objects: Objects = ()
        if calls_back:
            self.objects = (stub(runtime, CALLER, step.callback or Interface()),)
        self.service = step.service
        self.asked = self.kernel.now
        self.began: int | None = None  # once it has its handle and its threads
        self.outcomes: dict[int, Outcome] = {}
        self.threads: dict[Thread, None] = {}  # those that still have calls to make
        self._next = count()
        self._unserved: deque[Transaction] = deque()

    def start(self) -> None:
        if self.step.main_thread:
            self.runtime.app_threads[self.process].run(lambda _, thread: self._lead(thread))
        else:
            lend(self.process, self._begin)

    @property
    def returned(self) -> bool:
        return len(self.outcomes) == self.step.count or not self.process.alive

    def under_way(self) -> bool:
        """It has sent all that it can for now."""
        kernel = self.kernel
        if self.began is None or kernel.env.peek() == kernel.now:
            return not self.process.alive
        return not any(thread in self.threads for thread in kernel.cpu.running)

    def over(self) -> bool:
        """Nothing more will happen: all calls are served, one-way ones too, or in a deadlock."""
        if not self.returned:
            return self.deadlocked
        while self._unserved and self._unserved[0].ended is not None:
            self._unserved.popleft()
        return not self._unserved

    @property
    def deadlocked(self) -> bool:
        proc = self.kernel.binder.procs.get(self.process)
        if not (proc and self.threads and self.kernel.binder.ledger.deadlocks):
            return False
        return all(deadlock.stuck(proc.member(thread)) for thread in self.threads)

    def _begin(self, lent: Thread) -> Body[None]:
        (first,) = yield from self._hire(lent, 1)
        first.start(self._lead(first))

    def _hire(self, thread: Thread, wanted: int) -> Body[list[Thread]]:
        """Threads outlive their step, as an executor's do, and later steps use them again."""
        own = [t for t in self.process.threads if t.name.startswith(THREAD_NAME)]
        hired = [t for t in own if not t.busy][:wanted]
        never = Event(self.kernel.env)  # keeps them from another step while the rest are made
        for reserved in hired:
            reserved.start(_until(never))
        for number in range(len(own) + 1, len(own) + 1 + wanted - len(hired)):
            hired.append((yield from loader.create_thread(thread, f"{THREAD_NAME}{number}")))
            hired[-1].start(_until(never))
        yield thread.compute()
        for reserved in hired:
            reserved.stop()
            reserved.set_nice(self.step.nice)
        return hired

    def _lead(self, thread: Thread) -> Body[None]:
        step = self.step
        self.threads[thread] = None
        proc = yield from self.kernel.binder.open(thread)
        if self.objects:
            yield from proc.start_pool(thread)
        connection = yield from Connection.open(self.runtime, proc, thread, step)
        self.service = connection.name
        with connection.held():
            wanted = 1 if step.main_thread else min(step.threads or MOST_THREADS, step.count)
            others = yield from self._hire(thread, wanted - 1)
            self.began = self.kernel.now
            self.threads |= dict.fromkeys(others)
            done = [other.start(self._call(other, connection)) for other in others]
            yield from self._call(thread, connection)
            yield from done

    def _call(self, thread: Thread, connection: Connection) -> Body[None]:
        kernel, step = self.kernel, self.step
        assert self.began is not None
        while (number := next(self._next)) < step.count:
            if (early := self.began + number * step.every - kernel.now) > 0:
                yield thread.sleep(early)
            start = kernel.now
            reply = yield from connection.call(thread, self.objects)
            self.outcomes[number] = Outcome(start, kernel.now, reply)
            if step.oneway and reply.transaction:
                self._unserved.append(reply.transaction)
        del self.threads[thread]

    def record(self) -> records.Call:
        step, began = self.step, self.asked if self.began is None else self.began
        outcomes = [self.outcomes[number] for number in sorted(self.outcomes)]
        accepted = [work for outcome in outcomes if (work := outcome.reply.transaction)]
        failure = next((o.reply.failure for o in outcomes if o.reply.failure), None)
        tally = Counter[str](outcome.reply.status for outcome in outcomes)
        status: records.CallStatus = failure.status if failure else "ok"
        reason = failure.reason if failure else ""
        end = max((outcome.end for outcome in outcomes), default=began)
        if missing := step.count - len(outcomes):
            end = self.process.life.end or self.kernel.now
            tally["unanswered" if self.process.alive else "dead"] += missing
            if not failure:
                status, reason = "failed" if self.process.alive else "dead", self._why_no_answer()
        return records.Call(
            time_s=seconds(began),
            status=status,
            duration_ms=milliseconds(end - began),
            connect_ms=milliseconds(began - self.asked),
            caller=self.process.name,
            service=self.service,
            **_as_asked(step),
            ok=tally["ok"],
            failed=tally["failed"],
            dead=tally["dead"],
            denied=tally["denied"],
            unanswered=tally["unanswered"],
            queued=sum(work.queued for work in accepted),
            threads=len({work.server for work in accepted if work.server}),
            reason=reason,
            failure=failure,
            each=tuple(_attempt(outcome, began) for outcome in outcomes),
        )

    def _why_no_answer(self) -> str:
        if not self.process.alive:
            return f"the caller died first: {failures.death(self.process)}"
        return "no reply will come: deadlock" if self.deadlocked else "no reply has come yet"


def never_made(step: Call, now: int) -> records.Call:
    """On a small phone an app can be killed as it starts, which is an outcome and no mistake."""
    return records.Call(
        time_s=seconds(now),
        status="dead",
        duration_ms=0,
        caller=step.caller,
        service=step.service,
        dead=step.count,
        reason="the caller's process could not be started",
        **_as_asked(step),
    )


def _as_asked(step: Call) -> dict[str, Any]:
    alike = {key: getattr(step, key) for key in ("method", "oneway", "ashmem", "count")}
    return alike | {"size_bytes": step.size}


def _until(event: Event) -> Body[None]:
    yield event


def _attempt(outcome: Outcome, began: int) -> records.Attempt:
    work = outcome.reply.transaction
    return records.Attempt(
        status=outcome.reply.status,
        start_ms=milliseconds(outcome.start - began),
        duration_ms=milliseconds(outcome.end - outcome.start),
        queued_ms=milliseconds(work.taken - work.sent) if work and work.taken is not None else None,
        thread=work.server.thread.name if work and work.server else None,
    )
