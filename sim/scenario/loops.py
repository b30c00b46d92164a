"""Tells when a phone only goes round in circles, so that its run can end in bounded time."""

from collections import Counter
from collections.abc import Callable, Sized

from sim.device import Phone
from sim.kernel.deaths import kill_of
from sim.kernel.power.freezer import Deadline
from sim.kernel.task import Process
from sim.scenario.diagnosis import DEATHS_IN_A_LOOP
from sim.scenario.providers import APP_PROCESS
from sim.spec.units import MINUTE

# More than the critical rule allows, so that the rule gets its turn first.
STARTS_IN_A_LOOP = 8
# While a scenario only waits, it may mean to watch a loop for a while and then mend it.
ROUNDS_IN_A_WAIT, LONGEST_ROUND = 100, 3 * MINUTE


class BootLoop:
    """Tells a boot loop from a slow boot. It is asked after every event, so it counts cheaply."""

    def __init__(self, phone: Phone, attempts: Sized) -> None:
        self.phone, self.attempts = phone, attempts
        self.kills, self.lives = phone.recorder.kills, phone.recorder.lives
        self._first_kill, self._first_life = len(self.kills), len(self.lives)
        self._seen = self._first_kill + self._first_life
        self._first_attempt = len(attempts)
        self._most = STARTS_IN_A_LOOP + _planned(phone)
        self._verdict: str | None = None

    def found(self) -> str | None:
        if (seen := len(self.kills) + len(self.lives)) != self._seen:
            self._seen, self._verdict = seen, self._verdict or self._judge()
        return self._verdict

    def _judge(self) -> str | None:
        kills = self.kills[self._first_kill :]
        deaths = Counter(kill.process for kill in kills if kill.by in ("lmk", "oom"))
        for name, count in deaths.most_common(1):
            if count >= DEATHS_IN_A_LOOP:
                return f"{name} had been killed {count} times"
        if (again := len(self.attempts) - self._first_attempt) >= self._most:
            return f"it was in a boot loop, starting over {again} times"
        ended = [life.name for life in self.lives[self._first_life :] if life.end is not None]
        if ended.count("zygote") + ended.count(APP_PROCESS) >= self._most:
            return f"it was in a boot loop, and zygote had exited {self._most} times"
        for app in self.phone.apps.values():
            if app.home and (deaths_of_home := ended.count(app.process_name)) >= self._most:
                return f"the home app had died {deaths_of_home} times"
        return None


class CrashLoop:
    """Counts, while a step only waits, the ends of what Android restarts with no back-off.

    That is the kernel, zygote, the home app and the persistent apps. `stop` is told of a loop.
    A phone that has launched an app is of some use, so the counts start again.
    """

    def __init__(self, phone: Phone, stop: Callable[[str, str], None]) -> None:
        self.phone, self._stop = phone, stop
        self._most = ROUNDS_IN_A_WAIT + _planned(phone)
        self._rounds: dict[str, tuple[int, int]] = {}  # how many in a row, and the last one's time
        self._launches = len(phone.recorder.launches)
        self._verdict = self._detail = ""
        self._alarm = Deadline(phone.env, self._report)

    def __enter__(self) -> None:
        self.phone.on_start.append(self._rebooted)
        self.phone.kernel.on_exit.append(self._exited)

    def __exit__(self, *_: object) -> None:
        self.phone.on_start.remove(self._rebooted)
        self.phone.kernel.on_exit.remove(self._exited)
        self._alarm.cancel()

    def _report(self) -> None:
        verdict, detail = self._verdict, self._detail
        self._verdict, self._detail, self._rounds = "", "", {}  # a shell outlives the verdict
        self._stop(verdict, detail)

    def _rebooted(self, _: str | None) -> None:
        self.phone.kernel.on_exit.append(self._exited)
        self._count("the phone had rebooted")

    def _exited(self, process: Process) -> None:
        apps = (app for app in self.phone.apps.values() if app.home or app.persistent)
        if process.name in ("zygote", APP_PROCESS):
            self._count("zygote had exited")
        elif any(app.process_name == process.name for app in apps):
            self._count(f"{process.name} had died", process)

    def _count(self, what: str, process: Process | None = None) -> None:
        now, launches = self.phone.kernel.now, len(self.phone.recorder.launches)
        if launches > self._launches:
            self._launches, self._rounds = launches, {}
        rounds, last = self._rounds.get(what, (0, now))
        rounds = rounds + 1 if now - last <= LONGEST_ROUND else 1
        self._rounds[what] = rounds, now
        if rounds >= self._most and not self._verdict:
            self._verdict = f"{what} {rounds} times in a row"
            if process and (kill := kill_of(process)):
                self._detail = f", last killed by {kill.by}: {kill.reason}"
            self._alarm.set(0)  # once the kernel has finished with this death


def _planned(phone: Phone) -> int:
    """Crashes that will run out are no loop."""
    return sum(plan.left or 0 for plan in phone.faults.crashes.values())
