"""The `use` step: carries out the user's diary on the phone.

The user waits for each launch, and on a slow phone catches up by staying less long. So every
phone is asked for the same apps in the same order.
"""

from collections import Counter

from sim.framework import input
from sim.framework.services import power
from sim.results.base import seconds
from sim.results.usage import UseSummary
from sim.scenario import clock
from sim.scenario.session import Session, action
from sim.scenario.steps.power import wake_up
from sim.scenario.steps.user import launch
from sim.scenario.user.network import Network
from sim.spec.steps.use import Use
from sim.spec.steps.user import Launch
from sim.spec.units import DAY
from sim.spec.usage.moments import Moment


@action
def use(session: Session, step: Use) -> None:
    session.android(step)
    assert session.boot
    turn = _Turn(session, step)
    try:
        with session.boot.ending_crash_loops():
            for moment in session.diary.turn(step):
                turn.wait_until(moment.time)
                turn.do(moment)
            turn.wait_until(step.duration())
    finally:
        session.phone.recorder.uses.append(turn.summary())


class _Turn:
    def __init__(self, session: Session, step: Use) -> None:
        self.session, self.step, self.phone = session, step, session.phone
        self.start = self.phone.kernel.now
        self.reached = 0  # on the user's clock, which the phone's may have passed
        self.counts: Counter[str] = Counter()
        self.in_hand, self.screen_time = False, 0
        self.network = Network()

    def wait_until(self, time: int) -> None:
        clock.run_for(self.phone, max(0, self.start + time - self.phone.kernel.now))
        self.screen_time += (time - self.reached) * self.in_hand
        self.reached = time

    def do(self, moment: Moment) -> None:
        self.counts[moment.act] += 1
        runtime = self.session.android(self.step)
        match moment.act:
            case "sync":
                self.network.sync(runtime, moment.app)
            case "message":
                self.network.message(runtime)
            case "lock":
                self.in_hand = False
                power.screen_off(runtime)
            case _:
                self._handle(moment)

    def summary(self) -> UseSummary:
        return UseSummary(
            time_s=seconds(self.start),
            duration_s=seconds(self.reached),
            sessions=self.counts["wake"],
            screen_s=seconds(self.screen_time),
            launches=self.counts["open"],
            calls=self.counts["call"],
            messages=self.counts["message"],
            syncs=self.counts["sync"],
            log=self.step.log.name if self.step.log else None,
        )

    def _handle(self, moment: Moment) -> None:
        """The screen stays on until the user locks it, or else times out after the step."""
        self.in_hand = True
        runtime = wake_up(self.session, self.step)
        left = min(self.step.duration() - moment.time, DAY)
        power.user_activity(runtime, left)
        if moment.act == "call":
            self.network.ring(runtime, moment.app, left)
        elif moment.act == "hang_up":
            self.network.hang_up(runtime, moment.app)
        if moment.act in ("open", "call"):
            self._open(moment.app)
        elif moment.act == "home":
            clock.wait_for(self.phone, input.press_home(runtime))
        elif moment.act in ("back", "hang_up"):
            clock.wait_for(self.phone, input.press_back(runtime))

    def _open(self, app: str) -> None:
        tap = Launch.model_construct(app=app)
        tap._place = self.step.place
        launch(self.session, tap)
