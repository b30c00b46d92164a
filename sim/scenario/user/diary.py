"""What the user will do in each `use` step."""

from collections.abc import Iterator, Mapping
from heapq import merge
from itertools import takewhile

from sim.scenario.user import habits
from sim.spec.app import App
from sim.spec.scenario import shipped_apps
from sim.spec.steps.use import Use, by_rank
from sim.spec.units import DAY
from sim.spec.usage.moments import Moment

EVERYDAY_APPS = ("messages", "browser", "mail", "contacts", "music", "maps", "camera", "game")


class Diary:
    """The user's clock runs only in `use` steps, so two of 12 h are the same day as one of 24 h."""

    def __init__(self, seed: int, apps: Mapping[str, App]) -> None:
        self.seed, self.clock = seed, 0
        own = [n for n, a in apps.items() if not (n in shipped_apps() or a.home or a.persistent)]
        self.everyday = by_rank([*EVERYDAY_APPS, *own])

    def turn(self, step: Use) -> Iterator[Moment]:
        """The step's moments, timed from its start. They are drawn a day at a time."""
        start, length = self.clock, step.duration()
        self.clock += length
        own = iter(step.replay) if step.log else self._modelled(step, start, self.clock)
        syncs = habits.syncs(step.sync, self.seed, start)
        both = merge(own, syncs, key=lambda moment: moment.time)
        return takewhile(lambda moment: moment.time < length, both)

    def _modelled(self, step: Use, start: int, end: int) -> Iterator[Moment]:
        for dawn in range(start - start % DAY, end, DAY):
            day = habits.day(step, step.apps or self.everyday, self.seed, dawn // DAY)
            past = [one.act for one in day if dawn + one.time < start and one.act != "message"]
            if past and past[-1] != "lock":  # the last step ended in the middle of a session
                yield Moment(0, "wake")
            for moment in day:
                if dawn + moment.time >= start:
                    yield moment._replace(time=dawn + moment.time - start)
