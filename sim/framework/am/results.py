"""Follows each startActivityForResult to its end: did the caller's process survive the wait?"""

from __future__ import annotations

from dataclasses import dataclass

from sim.framework.am.records import ActivityRecord
from sim.kernel.kernel import Kernel
from sim.kernel.task import Process
from sim.results.activity import ActivityResult
from sim.results.base import milliseconds, seconds


@dataclass(eq=False)
class Pending:
    caller: ActivityRecord
    callee: ActivityRecord
    process: Process  # the caller's, when it asked
    time: int
    kills_before: int
    ended: int | None = None  # when the callee finished or was lost
    kills_after: int | None = None
    delivered: bool = False


class Results:
    def __init__(self, kernel: Kernel) -> None:
        self.kernel = kernel
        self.pending: list[Pending] = []

    def ask(self, caller: ActivityRecord, callee: ActivityRecord, process: Process) -> None:
        kills = len(self.kernel.recorder.kills)
        self.pending.append(Pending(caller, callee, process, self.kernel.now, kills))

    def removed(self, activity: ActivityRecord, finished: bool) -> None:
        """The activity has left the stack, by finishing or with its process."""
        for pending in self.pending[:]:
            if pending.callee is activity and pending.ended is None:
                pending.ended, pending.delivered = self.kernel.now, finished
                pending.kills_after = len(self.kernel.recorder.kills)
            elif pending.caller is activity:
                self._close(pending, False)

    def started(self, activity: ActivityRecord) -> None:
        """Opening either side afresh parts the two."""
        for pending in self.pending[:]:
            if activity in (pending.caller, pending.callee) and pending.ended is None:
                self._close(pending, False)

    def drawn(self, activity: ActivityRecord) -> None:
        for pending in self.pending[:]:
            if pending.caller is activity and pending.ended is not None:
                self._close(pending, True)

    def _close(self, pending: Pending, returned: bool) -> None:
        self.pending.remove(pending)
        recorder, process, ended = self.kernel.recorder, pending.process, pending.ended
        since = [adj for time, adj in process.life.ranks if time >= pending.time]
        kills = recorder.kills[pending.kills_before : pending.kills_after]
        result = ActivityResult(
            time_s=seconds(pending.time),
            caller=pending.caller.package.name,
            callee=pending.callee.package.name,
            delivered=returned and pending.delivered,
            caller_killed=not process.alive,
            caller_adj=max([*since, process.oom_adj]),
            return_ms=milliseconds(self.kernel.now - ended) if returned and ended else None,
            killed=tuple(kill.process for kill in kills),
        )
        recorder.activity_results.append(result)
