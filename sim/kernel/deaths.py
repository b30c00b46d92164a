"""Finds out how a process died."""

from sim.kernel.task import Process
from sim.results.base import seconds
from sim.results.process import Kill


def kill_of(process: Process) -> Kill | None:
    """Its record, if it was killed. Pids are used again after a reboot."""
    kills, born = reversed(process.kernel.recorder.kills), seconds(process.life.start)
    return next((kill for kill in kills if kill.pid == process.pid and kill.time_s >= born), None)
