"""The screen's timeout (PowerManagerService.java): bright, dim for the last 7 s, then off.

Left out: the keyguard, the key lights, the light sensor, and locks that turn the screen on.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from sim.kernel.power.freezer import Deadline
from sim.results.power import SCREEN
from sim.spec.units import MINUTE, SECOND

if TYPE_CHECKING:
    from sim.framework.system_server import SystemServer

DIM_TIME = 7 * SECOND  # LONG_DIM_TIME
LEAST_TO_DIM = 13 * SECOND  # with LONG_KEYLIGHT_DELAY; a shorter timeout goes straight to off
GOING_TO_SLEEP = SECOND  # the activity manager's lock, while the activity pauses; assumed
WATCHING = 10 * MINUTE  # for this long, a user who waits for a launch keeps the screen on


class Screen:
    def __init__(self, server: SystemServer) -> None:
        self.server, self.kernel = server, server.kernel
        self.timeout = self.kernel.profile.power.screen_timeout
        self.on = True
        self.touched: int | None = None  # the latest user activity, which may end in the future
        self.holders: dict[str, tuple[str, ...]] = {}  # the apps with locks on `on` and `dim`
        self._shown: tuple[str, tuple[str, ...]] = "on", (SCREEN,)
        self._asked = 0
        self._timer = Deadline(self.kernel.env, self._time_out)
        self.kernel.power.set_screen("on")

    def user_activity(self, duration: int = 0) -> None:
        self._asked = self.kernel.now
        self.touched = max(self.touched or 0, self.kernel.now + duration)
        if not self.on:
            self.on = True
            self.update()
            self.server.activity.set_sleeping(False)
        elif self._shown != ("on", (SCREEN,)) or not self._timer.pending:
            self.update()

    def turn_off(self, why: str) -> None:
        """The power key does this whatever locks are held."""
        if self.on:
            self.on, self.touched = False, self.kernel.now
            self._timer.cancel()
            self.kernel.power.lock("ActivityManager-Sleep", timeout=GOING_TO_SLEEP)
            self._show("off", ())
            self.kernel.log(self.server.process.main, "I", "power", f"screen off: {why}")
            self.server.activity.set_sleeping(True)

    def update(self) -> None:
        if not self.on:
            return
        user = self._follow_user()
        state = next((s for s in ("on", "dim") if s == user or self.holders.get(s)), None)
        if state is None:
            self.turn_off("timeout")
        else:
            self._show(state, (SCREEN,) if user else self.holders[state])

    def stop(self) -> None:
        """system_server has gone. The boot animation is about to need the screen."""
        self.on = False
        self._timer.cancel()
        self.kernel.power.set_screen("on")

    def _follow_user(self) -> str | None:
        """What user activity alone asks for now. Sets the timer for when that changes."""
        if self.touched is None or self.timeout is None:
            return "on"
        left = self.touched + self.timeout - self.kernel.now
        dim = DIM_TIME if self.timeout >= LEAST_TO_DIM else 0
        if left <= 0:
            return None
        self._timer.set(left - dim if left > dim else left)
        return "on" if left > dim else "dim"

    def _time_out(self) -> None:
        now = self.kernel.now
        if self.server.activity.launches.request and now < self._asked + WATCHING:
            self.touched = max(self.touched or 0, now + SECOND)
        self.update()

    def _show(self, state: str, blame: tuple[str, ...]) -> None:
        if (state, blame) != self._shown:
            self._shown = state, blame
            self.kernel.power.set_screen(state, blame)
