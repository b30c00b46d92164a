"""Boots a phone to run one program on it."""

from collections.abc import Mapping
from pathlib import Path

from sim.dalvik.interp.launch import Call, Options
from sim.dex.apk import read_archive
from sim.errors import InputError
from sim.scenario import clock
from sim.scenario.session import Session
from sim.spec import limits
from sim.spec.bytecode import locate
from sim.spec.scenario import load_scenario


def run_program(
    file: Path,
    class_name: str,
    options: Options,
    profile: str | Path | None = None,
    settings: Mapping[str, object] | None = None,
) -> Call:
    """The call once it is over, with its record and its trace."""
    source = {"name": "dalvikvm", "profile": "g1", "steps": ["boot"]}
    scenario = load_scenario(source, profile, settings or {}, None)
    call = Call(read_archive(locate(file)), class_name, "main", options, scenario.profile)
    session = Session(scenario)
    session.run(scenario.steps)
    kernel = session.phone.kernel
    try:
        if session.stopped is None:
            done = kernel.kthread("dalvikvm", lambda _: call.in_own_process(kernel))
            clock.wait_for(session.phone, done, limits.DURATION)
    except clock.Stopped as stop:
        session.stopped = str(stop)
    if call.record is None:
        raise InputError.at(scenario.profile.name, session.stopped or "no VM could be started")
    return call
