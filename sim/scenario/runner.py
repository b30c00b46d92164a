"""`sim.run`: a scenario in, a Result out."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from sim.errors import InputError
from sim.results.run import Result
from sim.scenario.gather import gather
from sim.scenario.session import Session
from sim.spec.profile import checked_settings
from sim.spec.scenario import Scenario, Source, load_scenario


def run(
    scenario: Source,
    profile: str | Path | None = None,
    seed: int | None = None,
    *,
    settings: Mapping[str, object] | None = None,
    init_rc: Sequence[str | Path] = (),
) -> Result:
    """Run a scenario: a shipped name, a path, or a mapping of what its YAML would hold.

    `profile` and `seed` replace the scenario's. `settings` changes the profile by dotted key, as
    in `{"memory.ram": "256MB"}`. `init_rc` names the rc files to boot from.
    Raises `InputError` for bad input.
    """
    return simulate(load_scenario(scenario, profile, with_rc(settings, init_rc), seed))


def with_rc(settings: Mapping[str, object] | None, rc: Sequence[str | Path]) -> dict[str, object]:
    """The settings, with the rc files among them."""
    settings = checked_settings(settings)
    if not rc:
        return settings
    if "init.rc" in settings:
        raise InputError.at("--init-rc", "init.rc is already set; name the files in one place")
    paths = rc if isinstance(rc, Iterable) and not isinstance(rc, str) else [rc]
    return settings | {"init.rc": [str(path) for path in paths]}


def simulate(scenario: Scenario) -> Result:
    return finish(Session(scenario))


def finish(session: Session) -> Result:
    """Take a new session's steps. Its caller may first have set something to watch the phone."""
    session.run(session.scenario.steps)
    return gather(session)
