"""`shell` and `serve`."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sim.cli import progress
from sim.cli.app import ProfileOption, SeedOption, SetOption, app, settings_of
from sim.errors import InputError
from sim.report.blocks import printable

if TYPE_CHECKING:
    from sim.device import Phone

FASTEST = 10_000

Before = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="Run first: a shipped name or a YAML file.")
]
RcOption = Annotated[
    list[Path] | None,
    typer.Option(metavar="FILE", help="Boot from this rc or .prop file; repeat for more."),
]


@app.command()
def shell(
    scenario: Before = "boot",
    profile: ProfileOption = None,
    assignments: SetOption = None,
    seed: SeedOption = None,
    init_rc: RcOption = None,
    line: Annotated[
        str | None, typer.Option("--command", "-c", metavar="LINE", help="Run this, and exit.")
    ] = None,
) -> None:
    """Open a root shell on the phone: ps, procrank, dumpsys, logcat, am, pm..."""
    from sim.cli.terminal import Terminal

    with _prepared(scenario, profile, assignments, seed, init_rc) as phone:
        raise typer.Exit(Terminal(phone).run(line))


@app.command()
def serve(
    scenario: Before = "boot",
    profile: ProfileOption = None,
    assignments: SetOption = None,
    seed: SeedOption = None,
    init_rc: RcOption = None,
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="0 takes any that is free.")
    ] = 5555,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="The IP address to listen on.")
    ] = "127.0.0.1",
    speed: Annotated[
        float, typer.Option(metavar="X", help="Simulated seconds in each real one.")
    ] = 1.0,
) -> None:
    """Offer the phone as an adb device, until Ctrl-C."""
    from ipaddress import ip_address

    from sim.adb import server

    if not 0 < speed <= FASTEST:
        raise InputError.at(f"--speed {speed:g}", f"must be above 0, and at most {FASTEST}")
    try:
        address = ip_address("127.0.0.1" if host == "localhost" else host)
    except ValueError:
        raise InputError.at(f"--host {host}", "is not an IP address, such as 127.0.0.1") from None
    if not address.is_loopback:
        _say(
            f"warning: {address} is not a loopback address. There is no authentication: whoever "
            "can reach it gets a root shell on the simulated phone."
        )

    def listening(port: int) -> None:
        where = f"[{address}]" if address.version == 6 else address
        print(f"adb connect {where}:{port}", flush=True)
        _say(f"{_about(phone)} Time runs at {speed:g} times the wall clock. Ctrl-C ends it.")

    with _prepared(scenario, profile, assignments, seed, init_rc) as phone:
        server.serve(phone, str(address), port, speed, listening, _say)


@contextmanager
def _prepared(
    scenario: str,
    profile: str | None,
    assignments: list[str] | None,
    seed: int | None,
    init_rc: list[Path] | None,
) -> Iterator["Phone"]:
    """A scenario that stops early still leaves a phone to look into."""
    from sim.scenario.jobs import ending_crash_loops
    from sim.scenario.runner import with_rc
    from sim.scenario.session import Session
    from sim.spec.scenario import load_scenario

    settings = with_rc(settings_of(assignments), init_rc or ())
    session = Session(load_scenario(scenario, profile, settings, seed))
    with progress.shown(session.status):
        session.run(session.scenario.steps)
    if session.stopped:
        _say(f"warning: the scenario stopped early: {session.stopped}")
    for check in session.phone.recorder.expectations:
        if not check.ok:
            _say(f"warning: {check.where}: expected {check.claim}, but found {check.found}")
    with ending_crash_loops(session):
        yield session.phone


def _about(phone: "Phone") -> str:
    profile = phone.profile
    return f"{profile.name}, Android {profile.android}, at {phone.kernel.now / 1e6:,.1f} s."


def _say(line: str) -> None:
    print(printable(line), file=sys.stderr, flush=True)
