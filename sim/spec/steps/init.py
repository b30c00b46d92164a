"""Steps that talk to init, or break one of its services."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from sim.spec import limits
from sim.spec.base import Text
from sim.spec.init import PropertyValue
from sim.spec.limits import between
from sim.spec.steps.base import Step
from sim.spec.units import MS, SECOND, TIME, Time

MOST_CRASHES = 1000


def _count(value: object) -> object:
    text = str(value).strip().lower()
    if text == "always":
        return text
    if not (text.isdecimal() and 1 <= int(text) <= MOST_CRASHES):
        raise ValueError(f"must be `always` or a number from 1 to {MOST_CRASHES}; found '{value}'")
    return int(text)


class Setprop(Step):
    """Set a system property, and let init run the actions that it triggers."""

    verb, needs_android = "setprop", True
    name: Text = Field(description="The property.")
    value: PropertyValue = Field(description="Its new value.")
    user: Text = Field(default="root", description="Who asks. A refusal is noted in the report.")


class ServiceStep(Step):
    shorthand = "service"
    service: Text = Field(description="A service's name in the rc files, or its program's.")


class Start(ServiceStep):
    """Have init start a service."""

    verb, needs_android = "start", True


class Stop(ServiceStep):
    """Have init stop a service, which then stays stopped."""

    verb, needs_android = "stop", True


class Crash(ServiceStep):
    """Make a service crash: now if it is running, and after each start until `times` is up."""

    verb = "crash"
    times: Annotated[int | Literal["always"], BeforeValidator(_count)] = Field(
        default=1, description="How often in all, or `always`."
    )
    after: Annotated[Time, between(TIME, MS, limits.DURATION)] = Field(
        default=SECOND, description="How long it lasts after each start."
    )


class Remove(ServiceStep):
    """Delete a service's program. If it is running it goes on, but it cannot start again."""

    verb = "remove"


class Restore(ServiceStep):
    """Undo `crash` and `remove` for a service. If init has disabled it, it needs a `start`."""

    verb = "restore"
