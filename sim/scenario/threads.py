"""A thread for a step's work in a process whose own threads may all be busy."""

from collections.abc import Callable

from simpy import Event

from sim.kernel.task import Body, Process, Thread


def lend(process: Process, work: Callable[[Thread], Body[object]]) -> Event:
    """The thread takes no memory. The event fires with the work's value, or None at a death."""
    process.threads.append(thread := Thread(process, process.pid, "step"))
    done = thread.start(work(thread))
    done.callbacks.append(lambda _: process.threads.remove(thread))
    return done
