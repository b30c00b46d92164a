"""The step that makes binder calls."""

from collections.abc import Iterable
from typing import Annotated

from pydantic import Field

from sim.spec import endpoints, limits
from sim.spec.base import Text
from sim.spec.interface import Interface, Pause, Request
from sim.spec.limits import between
from sim.spec.steps.base import Plan, Step
from sim.spec.units import MINUTE, MS, TIME, Time

MOST_THREADS = 1000
MOST_TRANSACTIONS = 100_000  # in one step, with the calls that its calls lead to


class Call(Step, Request):
    """Call a service over binder, once or many times at once."""

    verb, needs_android = "call", True
    caller: Text = Field(
        alias="from", description="An app, which is started if need be, or a running process."
    )
    count: int = Field(default=1, ge=1, le=10_000, description="How many calls to make.")
    threads: int | None = Field(
        default=None,
        ge=1,
        le=MOST_THREADS,
        description=f"How many threads share them; by default one each, up to {MOST_THREADS}.",
    )
    every: Pause = Field(default=0, description="Start the calls this far apart, not all at once.")
    nice: int = Field(default=0, ge=-20, le=19, description="The priority of those threads.")
    main_thread: bool = Field(
        default=False, description="Call from the app's main thread instead, one after another."
    )
    callback: Interface | None = Field(
        default=None, description="How the caller's own object serves a call to `caller`."
    )
    wait: bool = Field(
        default=True, description="If false, the next step begins while the calls are under way."
    )
    timeout: Annotated[Time, between(TIME, MS, limits.DURATION)] = Field(
        default=10 * MINUTE, description="The next step begins after this long at the latest."
    )

    def chain(self, plan: Plan) -> endpoints.Chain:
        return endpoints.Chain(plan.apps, self, self.callback or Interface())

    def check(self, plan: Plan) -> Iterable[str]:
        if self.main_thread and (self.threads or self.nice):
            yield "`main_thread` cannot be given with `threads` or `nice`"
        if self.threads and self.threads > self.count:
            yield f"{self.threads} `threads` need as many calls, and `count` is {self.count}"
        if self.every and self.count == 1:
            yield "`every` needs a `count` of calls to space out"
        if plan.open_ended:
            return
        try:
            chain = self.chain(plan)
        except ValueError as error:
            yield str(error)
            return
        if self.callback and not chain.calls_back:
            yield "nothing calls the `callback`; give the service `calls: [{service: caller}]`"
        if (total := chain.transactions * self.count) > MOST_TRANSACTIONS:
            yield f"leads to {total:,} transactions, over the limit of {MOST_TRANSACTIONS:,}"
