"""Tries an APK on a freshly booted phone, for `droidsim apk`."""

from typing import NamedTuple

from sim.errors import InputError
from sim.framework import installer, package_parser
from sim.results.apk import Apk
from sim.scenario import clock
from sim.scenario.session import Session
from sim.spec.app import App
from sim.spec.base import validate
from sim.spec.document import Document, Place
from sim.spec.profile import Profile
from sim.spec.scenario import Scenario, shipped_apps
from sim.spec.steps.boot import Boot


class Trial(NamedTuple):
    seconds: float | None  # None unless it installed
    reasons: tuple[str, ...]  # beyond those that the file alone shows


def try_install(apk: Apk, profile: Profile) -> Trial:
    session = Session(Scenario("install", "", profile, {}, 1, shipped_apps(), ()))
    session.run([Boot()])
    runtime = session.phone.runtime
    if session.stopped or runtime is None or runtime.server is None:
        raise InputError.at(profile.name, f"cannot try an install: {session.stopped}")
    app = validate(App, Document(package_parser.described(apk, profile), {(): Place(apk.file)}))
    candidate = package_parser.candidate(apk, app.package.lower(), app)
    done = installer.install(runtime.server.package, candidate)
    try:
        record = done.value if clock.wait_for(session.phone, done) else None
    except clock.Stopped:
        record = None
    if record is None:
        return Trial(None, ("INSTALL_FAILED_INTERNAL_ERROR: system_server never answered",))
    added = tuple(reason for reason in record.reasons if reason not in apk.reasons)
    return Trial(None if record.reasons else record.duration_ms / 1000, added)
