"""The launches still to come, for the oracle among the victim policies."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from copy import copy
from math import inf

from sim.device import Phone
from sim.scenario.user.diary import Diary
from sim.spec.steps.base import Step
from sim.spec.steps.use import Use
from sim.spec.steps.user import Launch


def foresight(phone: Phone, diary: Diary, steps: Iterable[Step]) -> Callable[[str], float]:
    """From a process's name to the number of launches before its app's next one."""
    return _Foresight(phone, _opened(copy(diary), steps)).next_use


def _opened(diary: Diary, steps: Iterable[Step]) -> Iterator[str]:
    for step in steps:
        if isinstance(step, Launch):
            yield step.app
        elif isinstance(step, Use):
            yield from (one.app for one in diary.turn(step) if one.act in ("open", "call"))
        times, inner = step.nested()
        for _ in range(times):
            yield from _opened(diary, inner)


class _Foresight:
    """Reads the future only when first asked, which the stock killer never does."""

    def __init__(self, phone: Phone, opened: Iterator[str]) -> None:
        self.phone, self.unread = phone, opened
        self.turns: defaultdict[str, list[int]] = defaultdict(list)  # by process name
        self.order: list[str] = []
        self.now = 0  # a place in `order`
        self.seen = len(phone.recorder.launches), len(phone.recorder.failed_launches)

    def next_use(self, process: str) -> float:
        for word in self.unread:
            self.turns[name := self._process(word)].append(len(self.order))
            self.order.append(name)
        self._catch_up()
        turns = self.turns.get(process, [])
        index = bisect_left(turns, self.now)
        return turns[index] - self.now if index < len(turns) else inf

    def _catch_up(self) -> None:
        """Launches that were not foreseen, such as a shell's, leave the place as it is."""
        shown, failed = self.phone.recorder.launches, self.phone.recorder.failed_launches
        new = [(one.time_s, one.app) for one in shown[self.seen[0] :]]
        new += [(one.time_s, one.app) for one in failed[self.seen[1] :]]
        self.seen = len(shown), len(failed)
        for _, app in sorted(new):
            self.now += self.order[self.now : self.now + 1] == [self._process(app)]

    def _process(self, word: str) -> str:
        apps = self.phone.apps
        app = apps.get(word) or next((a for a in apps.values() if a.package.lower() == word), None)
        return app.process_name if app else word
