"""Worker processes on this machine.

multiprocessing does not serve: its pools either fork a threaded program or run the caller's
script again, and cannot tell which run a dead worker held. Here each worker holds one.
"""

import json
import os
import pickle
import subprocess
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Thread
from typing import TypeVar

import sim
from sim.errors import InputError
from sim.spec.files import Answer, Question
from sim.spec.units import MB
from sim.study.job import Lost, Outcome, build, execute_afar

MEMORY_EACH = 250 * MB  # a day's run, with a margin
_START = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    "from sim.study.pool import serve; serve()"
)

T = TypeVar("T")
Worker = subprocess.Popen[bytes]


def default_size() -> int:
    """One for each core that this process may use, as far as memory allows."""
    import psutil

    own = psutil.Process()
    cores = len(own.cpu_affinity()) if hasattr(own, "cpu_affinity") else psutil.cpu_count()
    return max(1, min(cores or 1, psutil.virtual_memory().available // MEMORY_EACH))


def take(queue: SimpleQueue[T]) -> T:
    """On Windows, Ctrl-C does not end a wait that has no timeout."""
    while True:
        with suppress(Empty):
            return queue.get(timeout=0.2)


class Pool:
    def __init__(self, size: int) -> None:
        self.size = size
        self._idle: list[Worker] = []
        self._busy: dict[int, Worker] = {}  # by ticket
        self._outcomes: SimpleQueue[tuple[int, Outcome]] = SimpleQueue()

    def capacity(self) -> int:
        return self.size

    def start(self, ticket: int, job: bytes, answers: Mapping[Question, Answer]) -> None:
        worker = self._busy[ticket] = self._idle.pop() if self._idle else _spawn()
        message = build(), job, answers
        Thread(target=self._converse, args=(ticket, worker, message), daemon=True).start()

    def finished(self) -> tuple[int, Outcome]:
        ticket, outcome = take(self._outcomes)
        worker = self._busy.pop(ticket)
        if isinstance(outcome, Lost):
            _stop(worker)
        else:
            self._idle.append(worker)
        return ticket, outcome

    def close(self) -> None:
        for worker in [*self._idle, *self._busy.values()]:
            _stop(worker)

    def _converse(self, ticket: int, worker: Worker, message: object) -> None:
        assert worker.stdin and worker.stdout
        try:
            pickle.dump(message, worker.stdin)
            worker.stdin.flush()
            outcome = pickle.load(worker.stdout)
        except Exception:  # a pipe that is cut can fail in many ways
            worker.kill()
            outcome = Lost(f"its worker died with status {worker.wait()}")
        self._outcomes.put((ticket, outcome))


def _spawn() -> Worker:
    """In a group of its own, so that Ctrl-C reaches only the parent, which then ends it."""
    path, home = list(map(str, sys.path)), str(Path(sim.__file__).parent.parent)
    if home not in path:  # it was found in the current folder, which may have changed since
        path.insert(0, home)
    return subprocess.Popen(
        [sys.executable, "-c", _START, json.dumps(path)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def _stop(worker: Worker) -> None:
    worker.kill()
    worker.wait()
    for pipe in filter(None, (worker.stdin, worker.stdout)):
        with suppress(OSError):
            pipe.close()


def serve() -> None:
    """A worker's life. If its parent dies, it ends with the run in hand."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a user's policy prints must not land among the replies
    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):
        while True:
            try:
                outcome = execute_afar(*pickle.load(sys.stdin.buffer))
            except InputError as error:  # droidsim was changed on disk after the study began
                outcome = Lost(str(error))
            sys.stdout.flush()
            pickle.dump(outcome, replies)
            replies.flush()
    os._exit(0)  # without flushing to a parent that has gone
