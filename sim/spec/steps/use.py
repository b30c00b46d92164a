"""The `use` step: a modelled user's habits."""

from collections.abc import Iterable, Sequence
from math import exp
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from sim.spec import limits
from sim.spec.base import AppName, KeyFault
from sim.spec.limits import between
from sim.spec.steps.base import Plan, Step
from sim.spec.units import DAY, HOUR, MINUTE, SECOND, TIME, Time

SHORTEST_VISIT = 3 * SECOND  # to an app; assumed
CALL_LENGTH = 2 * MINUTE  # on average; assumed
POPULARITY_FALL = 2.5  # assumed: the first of eight apps is nine times as popular as the last


def by_rank(names: Sequence[str]) -> dict[str, float]:
    """Popularity falls exponentially with rank (Falaki et al., MobiSys 2010)."""
    return {name: exp(-POPULARITY_FALL * rank / len(names)) for rank, name in enumerate(names)}


def _weighted(apps: object) -> object:
    names = [apps] if isinstance(apps, str) else apps
    if not isinstance(names, list | tuple):
        return apps
    spellings = [str(name).strip().lower() for name in names]
    if twice := [name for name in spellings if spellings.count(name) > 1]:
        raise ValueError(f"'{twice[0]}' is listed twice; give weights, as in {{{twice[0]}: 2}}")
    return by_rank(spellings)


Popularity = Annotated[
    dict[AppName, Annotated[float, Field(gt=0, le=1e9)]],
    Field(min_length=1),
    BeforeValidator(_weighted),
    WithJsonSchema({"type": ["array", "object", "string"]}),
]


class Use(Step):
    """Hand the phone to a modelled user, whose day begins on waking."""

    verb, shorthand, needs_android = "use", "duration", True
    duration_: Annotated[Time, between(TIME, SECOND, limits.DURATION)] = Field(
        default=DAY, alias="duration", description="How long."
    )
    apps: Popularity | None = Field(
        default=None,
        description="The apps that they open, most popular first, or each with a weight. "
        "By default eight shipped apps and then the scenario's own.",
    )
    # LSApp's sessions last 326 s and hold 5.46 switches on average (Aliannejadi et al., 2021).
    sessions: int = Field(
        default=40, ge=1, le=2000, description="Times a day that they pick it up."
    )
    launches: int = Field(default=210, ge=1, le=10_000, description="Apps opened in a day.")
    screen_time: Annotated[Time, between(TIME, SECOND, DAY)] = Field(
        default=210 * MINUTE, description="The length of a day's sessions, together."
    )
    awake: Annotated[Time, between(TIME, MINUTE, DAY)] = Field(
        default=16 * HOUR, description="The part of a day that holds sessions, calls and messages."
    )
    returns: float = Field(
        default=0.75,
        ge=0,
        le=1,
        description="The chance that a switch goes back to an app of the same session.",
    )
    calls: int = Field(default=4, ge=0, le=500, description="Incoming calls in a day.")
    messages: int = Field(default=20, ge=0, le=5000, description="Incoming texts in a day.")
    sync: dict[AppName, Annotated[Time, between(TIME, 10 * SECOND, limits.DURATION)]] = Field(
        default={"mail": 30 * MINUTE, "google-apps": HOUR},
        description="Apps that sync in the background, day and night, each with its period.",
    )

    @model_validator(mode="after")
    def _fits_in_a_day(self) -> Self:
        screen = TIME.format(self.screen_time)
        if self.launches * SHORTEST_VISIT > self.screen_time:
            least = TIME.format(SHORTEST_VISIT)
            cause = f"{self.launches} do not fit in a screen_time of {screen}, at {least} each"
            raise KeyFault("launches", cause)
        if self.screen_time + self.calls * CALL_LENGTH > self.awake:
            cause = f"{screen} and {self.calls} calls do not fit in {TIME.format(self.awake)} awake"
            raise KeyFault("screen_time", cause)
        return self

    def check(self, plan: Plan) -> Iterable[str]:
        return plan.unknown_apps(*(self.apps or ()), *self.sync)

    def duration(self) -> int:
        return self.duration_
