"""The `use` step: a modelled user's habits, or a log to replay."""

from collections.abc import Iterable, Sequence
from math import exp
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, PrivateAttr, WithJsonSchema, model_validator

from sim.errors import InputError
from sim.spec import limits
from sim.spec.base import ANY_CASE, AppName, HostPath, KeyFault, Text
from sim.spec.limits import between
from sim.spec.steps.base import Plan, Step
from sim.spec.units import DAY, HOUR, MINUTE, SECOND, TIME, Time
from sim.spec.usage import log as usage
from sim.spec.usage.moments import Moment
from sim.spec.usage.times import DateOrder

SHORTEST_VISIT = 3 * SECOND  # to an app; assumed
CALL_LENGTH = 2 * MINUTE  # on average; assumed
POPULARITY_FALL = 2.5  # assumed: the first of eight apps is nine times as popular as the last
LOG_SUFFIXES = (".csv", ".tsv", ".txt", ".gz")
_OF_A_LOG = ("user", "names", "dates")
_OF_THE_MODEL = (
    "apps",
    "sessions",
    "launches",
    "screen_time",
    "awake",
    "returns",
    "calls",
    "messages",
)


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
    """Hand the phone to a modelled user, whose day begins on waking, or replay a usage log."""

    verb, shorthand, needs_android = "use", "duration", True
    duration_: Annotated[Time, between(TIME, SECOND, limits.DURATION)] = Field(
        default=DAY, alias="duration", description="How long. With `log`, by default all of it."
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
        default={"mail": 30 * MINUTE},
        description="Apps that sync in the background, day and night, each with its period. "
        "With `log`, by default none.",
    )
    log: HostPath | None = Field(default=None, description="A CSV or TSV file of times and apps.")
    user: Text | None = Field(default=None, description="Whose rows to take, if the log has many.")
    names: dict[Text, AppName] = Field(
        default={},
        description="The log's names for apps. The key `*` stands for all unknown ones, "
        "and the value `skip` drops a row.",
    )
    dates: Annotated[DateOrder, ANY_CASE] | None = Field(
        default=None, description="How the log means 01/02/2024, if its other rows do not show it."
    )

    _replay: tuple[Moment, ...] = PrivateAttr(())

    @model_validator(mode="before")
    @classmethod
    def _defaults_for_a_log(cls, given: object) -> object:
        if isinstance(given, dict) and str(given.get("duration")).lower().endswith(LOG_SUFFIXES):
            raise KeyFault("duration", f"to replay a file, write {{log: {given['duration']}}}")
        return {"sync": {}} | given if isinstance(given, dict) and given.get("log") else given

    @model_validator(mode="after")
    def _modelled_or_replayed(self) -> Self:
        for key in _OF_THE_MODEL if self.log else _OF_A_LOG:
            if key in self.model_fields_set:
                cause = "describes a modelled user, and `log` replaces that" if self.log else ""
                raise KeyFault(key, cause or "needs a `log`")
        return self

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

    @property
    def replay(self) -> tuple[Moment, ...]:
        """The log, once `check` has read it."""
        return self._replay

    def check(self, plan: Plan) -> Iterable[str]:
        mapped = [app for app in self.names.values() if app not in (usage.SKIP, usage.HOME)]
        yield from plan.unknown_apps(*(self.apps or ()), *self.sync, *mapped)
        if self.log:
            try:
                self._replay = usage.read(self.log, self.user, self.dates, self._spellings(plan))
            except InputError as error:
                yield from map(str, error.problems)
        if self.duration() > limits.DURATION:
            days, limit = self.duration() // DAY, TIME.format(limits.DURATION)
            self._replay = ()
            yield f"{self.log}: covers {days:,} days, over the limit of {limit}; give a `duration`"

    def duration(self) -> int:
        whole_log = self._replay and "duration_" not in self.model_fields_set
        return self._replay[-1].time + 1 if whole_log else self.duration_

    def _spellings(self, plan: Plan) -> dict[str, str]:
        spellings = {usage.HOME: usage.HOME} | ({usage.OTHERS: ""} if plan.open_ended else {})
        for name, app in plan.apps.items():
            spellings[name] = spellings[app.package.lower()] = usage.HOME if app.home else name
        own = {usage.key(word): spellings.get(app, app) for word, app in self.names.items()}
        return spellings | own
