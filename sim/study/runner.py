"""Gets rows for variants and seeds: from the store, or by running here, in a pool or on Dask."""

import pickle
import time
from collections import Counter, deque
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple, Protocol, Self

from sim.errors import InputError, Problem
from sim.results.study import Row
from sim.spec import files
from sim.spec.files import Answer, Question
from sim.spec.scenario import Scenario, Source, load_scenario
from sim.spec.steps.base import Step
from sim.spec.units import HOUR
from sim.study import pool
from sim.study.job import Done, Job, Lost, Outcome, broken, execute, pickled_policy
from sim.study.progress import Progress
from sim.study.store import Store, inputs_digest

ATTEMPTS = 3  # at a run whose worker dies
REQUESTS = 6  # for one file each; a run that needs more is done here, to learn them all at once
POOL_PAYS_S = 2.0  # starting workers costs about half a second
MOST_JOBS = 1024


class Variant(NamedTuple):
    """A scenario on one profile with one set of changes, for any seed."""

    number: int
    job: Job
    inputs: str  # its key in the store

    @property
    def scenario(self) -> Scenario:
        return self.job.scenario


class Workers(Protocol):
    def capacity(self) -> int: ...

    def start(self, ticket: int, job: bytes, answers: Mapping[Question, Answer]) -> None: ...

    def finished(self) -> tuple[int, Outcome]: ...

    def close(self) -> None: ...


class Runner:
    def __init__(
        self, jobs: int | None, scheduler: str | None, store: str | Path | None, progress: bool
    ) -> None:
        if jobs is not None and not 1 <= jobs <= MOST_JOBS:
            raise InputError.at(f"--jobs {jobs}", f"must be from 1 to {MOST_JOBS}")
        if jobs is not None and scheduler is not None:
            raise InputError.at("--jobs", "sizes a pool on this machine; --scheduler needs none")
        self.jobs, self.scheduler, self.folder = jobs, scheduler, store
        self.progress = Progress(progress)
        self._bad_input: list[str] = []  # the errors of runs that blamed the scenario
        # Each file is read once, so that the whole study sees the same one.
        self._ask = cache(files.ask_disk)
        self._digest = cache(lambda question: _digest(self._ask(question)))
        self._sent: dict[Question, Answer] = {}
        self._store: Store | None = None
        self._workers: Workers | None = None
        self._variants = self._asked = self._stored = self._ran_here = 0
        self._seconds_here = 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self.progress.close()
        if self._store:
            self._close_store(self._store, interrupted=kind is KeyboardInterrupt)
        if self._workers:
            self._workers.close()

    def load(
        self,
        source: Source,
        profile: str | Path | None,
        settings: Mapping[str, object] | None,
        seed: int | None,
    ) -> Variant:
        asked: list[Question] = []

        def recorded(question: Question) -> Answer:
            asked.append(question)
            return self._ask(question)

        with files.answered_by(recorded):
            scenario = load_scenario(source, profile, settings, seed)
        job = Job(scenario, pickled_policy(scenario.profile.lmk.policy))
        # YAML counts by what it says, which the scenario holds, and not by its comments.
        data = [q for q in asked if q[0] == "bytes" and not q[1].endswith((".yaml", ".yml"))]
        inputs = inputs_digest(job, [*map(self._digest, data)]) if self.folder is not None else ""
        self._variants += 1
        return Variant(self._variants - 1, job, inputs)

    def rows(
        self, variants: Sequence[Variant], seeds: Sequence[int], probing: bool = False
    ) -> list[Row]:
        """One for each variant and seed, in that order, however and wherever they were run.

        A search that is `probing` expects phones on which a step finds its process dead. Such a
        run has stopped, and is not broken.
        """
        if self.folder is not None and self._store is None:
            self._store = Store(Path(self.folder), self._digest, self.progress.tell)
        batch = _Batch([(variant, seed) for variant in variants for seed in seeds], probing)
        self._asked += len(batch.runs)
        self.progress.expect(self._asked)
        for ticket, (variant, seed) in enumerate(batch.runs):
            if self._store and (row := self._store.find(variant.inputs, seed)):
                batch.rows[ticket] = _labelled(row, variant)
                self._stored += 1
                self.progress.advance()
            else:
                batch.waiting.append(ticket)
        while batch.waiting and not self._hire(batch):
            ticket, started = batch.waiting.popleft(), time.perf_counter()
            self._finish(batch, ticket, execute(batch.job(ticket), self._ask))
            self._ran_here += 1
            self._seconds_here += time.perf_counter() - started
        if self._workers:
            self._share_out(batch, self._workers)
        return [batch.rows[ticket] for ticket in range(len(batch.runs))]

    def refuse_if_all_bad(self) -> None:
        """A mistake that showed in every run is the input's, and not a finding."""
        if len(self._bad_input) == self.progress.done:
            raise InputError(*(Problem("", line) for line in self._bad_input[0].splitlines()))

    def _hire(self, batch: "_Batch") -> bool:
        """Whether there are workers. By default a pool is started only once it would pay."""
        if self._workers is None and self.scheduler is not None:
            from sim.study.cluster import Cluster

            self._workers = Cluster(self.scheduler, self.progress.tell)
        if self._workers is None and len(batch.waiting) > 1:
            left = self.progress.total - self.progress.done
            each = self._seconds_here / self._ran_here if self._ran_here else 0
            long = _duration(batch.job(batch.waiting[0]).scenario.steps) >= 6 * HOUR
            pays = long or left * each > POOL_PAYS_S
            if (size := self.jobs or (pool.default_size() if pays else 1)) > 1:
                self._workers = pool.Pool(size)
        return self._workers is not None

    def _share_out(self, batch: "_Batch", workers: Workers) -> None:
        running = 0
        while batch.waiting or running:
            for _ in range(min(len(batch.waiting), workers.capacity() - running)):
                ticket = batch.waiting.popleft()
                workers.start(ticket, pickle.dumps(batch.job(ticket)), self._sent)
                running += 1
            ticket, outcome = workers.finished()
            running -= 1
            if done := self._settle(batch, ticket, outcome):
                self._finish(batch, ticket, done)
            else:
                batch.waiting.appendleft(ticket)

    def _settle(self, batch: "_Batch", ticket: int, outcome: Outcome) -> Done | None:
        """None if the run is to be sent out again."""
        if isinstance(outcome, Done):
            return outcome
        if isinstance(outcome, Lost):
            batch.losses[ticket] += 1
            error = f"{outcome.why}, at each of {ATTEMPTS} attempts"
            given_up = batch.losses[ticket] == ATTEMPTS
            return Done(broken(batch.job(ticket).scenario, error)) if given_up else None
        batch.requests[ticket] += 1
        done = execute(batch.job(ticket), self._ask) if batch.requests[ticket] > REQUESTS else None
        wanted = *outcome.args, *(done.read if done else ())
        self._sent = self._sent | {question: self._ask(question) for question in wanted}
        return done

    def _finish(self, batch: "_Batch", ticket: int, done: Done) -> None:
        variant = batch.runs[ticket][0]
        row = batch.rows[ticket] = _labelled(done.row, variant)
        if row.error and done.bad_input:
            self._bad_input.append(row.error)
            if batch.probing:
                batch.rows[ticket] = row.model_copy(update={"error": None, "stopped": row.error})
        if self._store and not row.error:
            self._store.keep(variant.inputs, variant.scenario.name, done._replace(row=row))
        self.progress.advance()

    def _close_store(self, store: Store, interrupted: bool) -> None:
        store.flush()
        tell, done = self.progress.tell, self.progress.done
        if store.unsaved:
            tell(f"runs that could not be kept in {store.folder}: {len(store.unsaved)} of {done}")
        if interrupted:
            tell(f"stopped at {done} of {self.progress.total} runs; the same command goes on")
        elif self._stored and self.progress.shown:
            tell(f"runs taken from {store.folder}: {self._stored} of {self._asked}")


class _Batch:
    """Runs that were asked for together. A ticket is a place in `runs`."""

    def __init__(self, runs: list[tuple[Variant, int]], probing: bool) -> None:
        self.runs, self.probing = runs, probing
        self.waiting: deque[int] = deque()
        self.rows: dict[int, Row] = {}
        self.losses: Counter[int] = Counter()
        self.requests: Counter[int] = Counter()

    def job(self, ticket: int) -> Job:
        variant, seed = self.runs[ticket]
        return variant.job._replace(scenario=replace(variant.scenario, seed=seed))


def _labelled(row: Row, variant: Variant) -> Row:
    """A stored run may have been made under other names."""
    name, settings = variant.scenario.profile.name, variant.scenario.settings
    return row.model_copy(update={"profile": name, "settings": settings, "variant": variant.number})


def _digest(answer: Answer) -> str:
    return sha256(answer if isinstance(answer, bytes) else repr(answer).encode()).hexdigest()


def _duration(steps: Sequence[Step]) -> int:
    return sum(step.duration() + step.nested()[0] * _duration(step.nested()[1]) for step in steps)
