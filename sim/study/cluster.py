"""Workers of a Dask cluster. They need the same droidsim, and none of the client's files."""

import logging
import pickle
import warnings
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import contextmanager
from queue import SimpleQueue
from typing import Any
from uuid import uuid4

from sim.errors import InputError
from sim.spec.files import Answer, Question
from sim.study.job import Lost, Outcome, build
from sim.study.pool import take

PATIENCE_S = 10  # for the scheduler to answer


class Cluster:
    def __init__(self, address: str, tell: Callable[[str], None]) -> None:
        self.where = f"--scheduler {address}"
        if not address.strip():  # Dask would start a cluster of its own
            raise InputError.at("--scheduler", "needs an address, such as tcp://127.0.0.1:8786")
        try:
            import distributed
        except ImportError:
            cause = "needs Dask; install it with: pip install 'droidsim[dask]'"
            raise InputError.at(self.where, cause) from None
        connect: Any = distributed.Client
        try:
            self.client = connect(address, timeout=PATIENCE_S, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError.at(self.where, f"no scheduler answers there: {error}") from None
        self._running: dict[int, Any] = {}  # futures, by ticket
        self._done: SimpleQueue[int] = SimpleQueue()
        self._answers: tuple[int, Any] = -1, None  # how many the cluster has, and their future
        if not self.client.nthreads():
            tell("the scheduler has no workers yet; waiting for one")

    def capacity(self) -> int:
        """Enough that no worker waits for the client, and that one which joins finds work."""
        with self._connected():
            return 2 * len(self.client.nthreads()) + 2

    def start(self, ticket: int, job: bytes, answers: Mapping[Question, Answer]) -> None:
        with self._connected(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            if self._answers[0] != len(answers):
                # A task and not scattered data, so that it outlives the worker which holds it.
                self._answers = len(answers), self._submit(pickle.loads, pickle.dumps(answers))
            future = self._submit(_remote_entry(), build(), job, self._answers[1])
        self._running[ticket] = future
        future.add_done_callback(lambda _: self._done.put(ticket))

    def finished(self) -> tuple[int, Outcome]:
        from distributed import KilledWorker

        ticket = take(self._done)
        with self._connected():
            try:
                outcome: Outcome = self._running.pop(ticket).result()
            except KilledWorker:
                outcome = Lost("its workers died")
            except ImportError as error:
                cause = f"a worker cannot import droidsim ({error}); install it there"
                raise InputError.at(self.where, cause) from None
        return ticket, outcome

    def close(self) -> None:
        log = logging.getLogger("distributed.client")  # it prints a traceback if it was cut off
        was, log.disabled = log.disabled, True
        try:
            self.client.close()
        finally:
            log.disabled = was

    def _submit(self, function: Callable[..., object], *arguments: object) -> Any:
        return self.client.submit(function, *arguments, key=f"droidsim-{uuid4().hex}")

    @contextmanager
    def _connected(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except Exception as error:
            if self.client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise InputError.at(self.where, "the connection to the scheduler was lost") from None


def _remote_entry() -> Callable[..., Outcome]:
    """A local function is sent by value, so the scheduler itself needs no droidsim."""

    def run(client: str, job: bytes, answers: Mapping[Question, Answer]) -> Outcome:
        from sim.study.job import execute_afar

        return execute_afar(client, job, answers)

    run.__annotations__ = {}  # they would name our modules
    return run
