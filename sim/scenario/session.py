"""A phone with a scenario under way: what every step is handed."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from importlib import import_module
from pkgutil import iter_modules
from typing import Any, TypeVar, get_type_hints

from sim.device import Phone
from sim.framework.runtime import Runtime
from sim.scenario import clock, steps
from sim.scenario.boot import BootWatch
from sim.scenario.user.diary import Diary
from sim.scenario.user.foresight import foresight
from sim.spec.scenario import Scenario
from sim.spec.steps.base import Step
from sim.spec.units import HOUR

Action = Callable[["Session", Any], None]
A = TypeVar("A", bound=Action)
_ACTIONS: dict[type[Step], Action] = {}


def action(function: A) -> A:
    """Marks the function that carries out the type of step in its `step` parameter."""
    _ACTIONS[get_type_hints(function)["step"]] = function
    return function


@cache
def _actions() -> dict[type[Step], Action]:
    for module in iter_modules(steps.__path__):
        import_module(f"{steps.__name__}.{module.name}")
    return _ACTIONS


class Session:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.phone = Phone(scenario.profile, scenario.apps, scenario.seed)
        self.boot: BootWatch | None = None
        self.diary = Diary(scenario.seed, scenario.apps)
        self.stopped: str | None = None

    def run(self, listed: Sequence[Step]) -> None:
        """Take the steps, unless the phone stops first."""
        self.phone.recorder.next_use = foresight(self.phone, self.diary, listed)
        try:
            if self.stopped is None:
                self.take(listed)
        except clock.Stopped as stop:
            self.stopped = str(stop)

    def take(self, listed: Iterable[Step]) -> None:
        for step in listed:
            _actions()[type(step)](self, step)
            self.phone.kernel.memory.sample()

    def status(self) -> str:
        done, asked = self.phone.env.now / HOUR, self.scenario.duration / HOUR
        return f"simulated {done:,.1f} h" + (f" of about {asked:,.1f} h" if asked > done else "")

    def android(self, step: Step) -> Runtime:
        """The framework, once it is up: after a runtime restart that means waiting for it."""
        if self.boot is None or self.phone.runtime is None:
            raise step.error("needs Android; put a `boot` step before it")
        if not self.phone.runtime.ready:
            self.boot.wait()
        return self.phone.runtime
