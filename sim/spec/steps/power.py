"""Steps for the screen, wake locks and alarms."""

from collections.abc import Iterable
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from sim.spec import limits, power
from sim.spec.base import ANY_CASE, AppName, Text
from sim.spec.limits import between
from sim.spec.steps.base import Plan, Step
from sim.spec.units import TIME, Time


def _switch(value: object) -> object:
    """YAML 1.1, which other tools write, reads on and off as booleans."""
    return ("on" if value else "off") if isinstance(value, bool) else value


class _ForApp(Step):
    needs_android = True
    app: AppName = Field(description="An app's name or package.")

    def check(self, plan: Plan) -> Iterable[str]:
        return plan.unknown_apps(self.app)


class Screen(Step):
    """Turn the screen off or on with the power key."""

    verb, shorthand, needs_android = "screen", "state", True
    state: Annotated[Literal["on", "off"], ANY_CASE, BeforeValidator(_switch)] = Field(
        description="`on` or `off`."
    )


class Interact(Step):
    """Go on using the app in front, which keeps the screen on."""

    verb, shorthand, needs_android = "interact", "time", True
    time: Annotated[Time, between(TIME, 0, limits.DURATION)] = Field(description="How long.")

    def duration(self) -> int:
        return self.time


class WakeLock(_ForApp, power.WakeLock):
    """Have an app take a wake lock. Its process is started if need be."""

    verb, shorthand = "wake_lock", "app"


class WakeUnlock(_ForApp):
    """Have an app let go of a wake lock, if it still holds it."""

    verb, shorthand = "wake_unlock", "app"
    tag: Text = Field(default="lock", description="The lock's tag.")


class Alarm(_ForApp, power.Alarm):
    """Set an alarm for an app."""

    verb = "alarm"


class CancelAlarm(_ForApp):
    """Cancel an app's alarm."""

    verb, shorthand = "cancel_alarm", "app"
    name: Text = Field(default="alarm", description="The alarm's name.")
