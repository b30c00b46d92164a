"""Steps that a person with the phone in hand could take."""

from collections.abc import Iterable
from typing import Annotated

from pydantic import Field

from sim.spec import limits
from sim.spec.base import AppName
from sim.spec.limits import between
from sim.spec.steps.base import Plan, Step
from sim.spec.units import TIME, Time


class Launch(Step):
    """Open an app, and wait until it is displayed."""

    verb, shorthand, needs_android = "launch", "app", True
    app: AppName = Field(description="An app's name or package.")
    result_to: AppName | None = Field(
        default=None,
        description="The app in front, which starts this one for a result. `back` returns it.",
    )

    def check(self, plan: Plan) -> Iterable[str]:
        yield from plan.unknown_apps(self.app, *filter(None, [self.result_to]))
        if self.result_to == self.app:
            yield "an app has one activity, so it cannot ask itself for a result"


class Home(Step):
    """Press Home. The app in front keeps its activity."""

    verb, needs_android = "home", True


class Back(Step):
    """Press Back. The app in front loses its activity and keeps its process."""

    verb, needs_android = "back", True


class Tap(Step):
    """Touch the app in front, and wait until it has answered. After 5 s that is an ANR."""

    verb, needs_android = "tap", True


class Wait(Step):
    """Let time pass."""

    verb, shorthand = "wait", "time"
    time: Annotated[Time, between(TIME, 0, limits.DURATION)] = Field(description="How long.")

    def duration(self) -> int:
        return self.time
