"""A thread's message queue (android.os.Looper)."""

from collections.abc import Callable

from simpy import Environment

from sim.kernel.power.freezer import Deadline
from sim.kernel.sync import Queue
from sim.kernel.task import Body, Thread

Message = Callable[[Thread], Body[object]]


def nothing() -> Body[None]:
    yield from ()


class Timer:
    """A delayed message. Cancelling it leaves the thread asleep."""

    def __init__(self, queue: Queue[Message], delay: int, message: Message) -> None:
        self.cancelled = False
        self._deadline = Deadline(queue.env, lambda: queue.put(message))
        self._deadline.set(delay)

    def cancel(self) -> None:
        self.cancelled = True
        self._deadline.cancel()


class Looper:
    def __init__(self, env: Environment) -> None:
        self.queue: Queue[Message] = Queue(env)
        self.busy = False  # in a message

    def post(self, message: Message) -> None:
        self.queue.put(message)

    def post_delayed(self, delay: int, message: Message) -> Timer:
        return Timer(self.queue, delay, message)

    def loop(self, thread: Thread, before_each: Callable[[], None] | None = None) -> Body[None]:
        while True:
            message = yield from self.queue.get()
            self.busy = True
            if before_each:
                before_each()
            yield from message(thread)
            if thread.owed:
                yield thread.compute()
            self.busy = False
