"""`sim.Device`: a phone to drive from Python, one step at a time."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from sim.errors import InputError, Problem
from sim.results.activity import Launch
from sim.results.memory import Snapshot
from sim.results.run import Result
from sim.results.steps import ShellCommand
from sim.scenario.gather import gather
from sim.scenario.runner import with_rc
from sim.scenario.session import Session
from sim.spec.document import Place, of_python
from sim.spec.scenario import load_scenario
from sim.spec.steps.base import Plan, check_steps, read_steps


class Device:
    """A phone with only its kernel running. The arguments are those of `sim.run`.

    >>> phone = Device("g1")
    >>> phone.boot()
    >>> phone.launch("browser").kind
    'cold'
    """

    def __init__(
        self,
        profile: str | Path = "g1",
        seed: int = 1,
        *,
        settings: Mapping[str, object] | None = None,
        apps: Mapping[str, Mapping[str, Any]] | None = None,
        init_rc: Sequence[str | Path] = (),
    ) -> None:
        source: dict[str, object] = {"name": "live", "apps": apps, "steps": []}
        self._session = Session(load_scenario(source, profile, with_rc(settings, init_rc), seed))
        self._plan = Plan(dict(self._session.scenario.apps), self._session.scenario.profile)

    def do(self, *steps: str | Mapping[str, Any]) -> None:
        """Take steps, written as in a scenario: `do("boot", {"wait": "30s"})`."""
        problems: list[Problem] = []
        read = read_steps(of_python(steps, Place("")), problems)
        plan = self._plan.copy()  # steps that are refused leave no trace in it
        problems += check_steps(read, plan)
        if problems:
            raise InputError(*problems)
        self._plan = plan
        self._session.run(read)

    def boot(self) -> None:
        self.do("boot")

    def launch(self, app: str) -> Launch | None:
        """Open an app. None if it never reached the screen."""
        launches = self._session.phone.recorder.launches
        before = len(launches)
        self.do({"launch": app})
        return launches[-1] if len(launches) > before else None

    def home(self) -> None:
        self.do("home")

    def wait(self, time: str) -> None:
        self.do({"wait": time})

    def shell(self, line: str) -> ShellCommand | None:
        """Run a command line on the phone. None if the phone has stopped."""
        commands = self._session.phone.recorder.shell
        before = len(commands)
        self.do({"shell": line})
        return commands[-1] if len(commands) > before else None

    def snapshot(self) -> Snapshot:
        """Where every page is now."""
        return self.result().snapshots[-1]

    def result(self) -> Result:
        """Everything so far. The phone can go on afterwards."""
        return gather(self._session)
