"""Steps that steer the scenario or look at the phone."""

from collections.abc import Iterable
from typing import Annotated

from pydantic import Field, InstanceOf, WithJsonSchema

from sim.spec import claims, limits
from sim.spec.base import ONE_OR_MORE, Text
from sim.spec.claim_types import checked
from sim.spec.steps.base import Plan, Step

Steps = Annotated[
    tuple[InstanceOf[Step], ...],
    WithJsonSchema({"type": "array", "items": {"$dynamicRef": "#step"}}),
]


class Repeat(Step):
    """Run some steps several times."""

    verb = "repeat"
    times: int = Field(ge=0, le=limits.STEPS, description="How often.")
    steps: Steps = Field(description="What to run.")

    def nested(self) -> tuple[int, tuple[Step, ...]]:
        return self.times, self.steps


class Snapshot(Step):
    """Record where every page is."""

    verb, shorthand = "snapshot", "name"
    name: Text = Field(description="Its name in the report.")

    def check(self, plan: Plan) -> Iterable[str]:
        if self.name == "end":
            yield "the name 'end' belongs to the last snapshot, which is always taken"


class Expect(Step):
    """Check the phone. A failed check is reported, the run goes on, and the exit status is 1."""

    verb = "expect"
    alive: Annotated[tuple[Text, ...], ONE_OR_MORE] = Field(
        default=(), description="Apps or processes that must be running."
    )
    dead: Annotated[tuple[Text, ...], ONE_OR_MORE] = Field(
        default=(), description="Apps or processes that must not be."
    )
    that: Annotated[tuple[str, ...], ONE_OR_MORE] = Field(
        default=(), description="Claims about the result so far, such as `count(kills) <= 3`."
    )

    def check(self, plan: Plan) -> Iterable[str]:
        if not (self.alive or self.dead or self.that):
            yield "checks nothing; give `alive`, `dead` or `that`"
        for text in self.that:
            try:
                yield from plan.unknown_apps(*checked(claims.parse(text)).apps)
            except ValueError as error:
                yield f"that: {error}"
