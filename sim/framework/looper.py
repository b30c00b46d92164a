"""A thread's message queue (android.os.Looper)."""

from collections.abc import Callable

from simpy import Environment, Event

from sim.kernel.sync import Queue
from sim.kernel.task import Body, Thread

Message = Callable[[Thread], Body[object]]


class Timer:
    """A delayed message. Cancelling it leaves the thread asleep."""

    def __init__(self, queue: Queue[Message], delay: int, message: Message) -> None:
        self._queue = queue
        self._message: Message | None = message
        queue.env.timeout(delay).callbacks.append(self._fire)

    def cancel(self) -> None:
        self._message = None

    def _fire(self, _: Event) -> None:
        if self._message:
            self._queue.put(self._message)


class Looper:
    def __init__(self, env: Environment) -> None:
        self.queue: Queue[Message] = Queue(env)

    def post(self, message: Message) -> None:
        self.queue.put(message)

    def post_delayed(self, delay: int, message: Message) -> Timer:
        return Timer(self.queue, delay, message)

    def loop(self, thread: Thread) -> Body[None]:
        while True:
            message = yield from self.queue.get()
            yield from message(thread)
            if thread.owed:
                yield thread.compute()
