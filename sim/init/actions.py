"""The action queue: first in, first out, fed by events and by changes of properties."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import TYPE_CHECKING

from sim.init.script import Action
from sim.spec.units import SECOND

if TYPE_CHECKING:
    from sim.init.init import Init

# An action that runs this often, with no pause and no outside cause, is triggering itself.
MOST_RUNS, PAUSE = 100, 4 * SECOND


class Actions:
    def __init__(self, init: Init) -> None:
        self.init, self.dialect = init, init.dialect
        self.queue: deque[Action | Callable[[], None]] = deque()  # or a step of init's own
        self.property_triggers = False
        self.runs: dict[Action, tuple[int, int]] = {}  # how many in a row, and the last's time

    def fire(self, event: str) -> None:
        for action in self.init.script.actions:
            if action.event == event:
                self._add(action)

    def property_changed(self, name: str, value: str) -> None:
        if self.property_triggers:
            for action in self.init.script.actions:
                if self._matches(action.conditions.get(name), value):
                    self._add(action)

    def enable_property_triggers(self) -> None:
        """Queue those that hold now. To 4.4, a property that is not set is empty."""
        values, unset = self.init.properties.values, "" if self.dialect.wildcard else None
        self.property_triggers = True
        for action in self.init.script.actions:
            for name, wanted in action.conditions.items():
                if self._matches(wanted, values.get(name, unset)):
                    self._add(action)

    def admits(self, action: Action) -> bool:
        """False once it is plain that the action would go round for ever."""
        kernel = self.init.kernel
        count, last = self.runs.get(action, (0, 0))
        count = 1 if kernel.now - last >= PAUSE else count + 1
        self.runs[action] = count, kernel.now
        if count > MOST_RUNS:
            kernel.recorder.note(
                f"`on {action.trigger}` at {action.where} keeps triggering itself. A real init "
                f"would spin for ever; here it was cut short after {MOST_RUNS} rounds."
            )
        return count <= MOST_RUNS

    def _matches(self, wanted: str | None, value: str | None) -> bool:
        return wanted is not None and (wanted == value or (wanted == "*" and self.dialect.wildcard))

    def _add(self, action: Action) -> None:
        if not (self.dialect.queues_once and action in self.queue):
            self.queue.append(action)
            self.init.wake()
