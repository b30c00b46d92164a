"""Booted phones to run programs on."""

from functools import cache
from pathlib import Path

from sim.dalvik.interp.launch import Call, Options
from sim.dex.apk import open_archive
from sim.scenario import clock
from sim.scenario.session import Session
from sim.spec import limits
from sim.spec.bytecode import locate
from sim.spec.scenario import load_scenario
from tests.invariants import check_pages

HERE = Path(__file__).parent
PROGRAMS, DEMO = HERE / "programs.dex", locate(Path("demo"))
# A threshold at which even these short programs are compiled.
EAGER = {"dalvik.compiler.threshold": 3}


def boot(settings=None, profile="g1"):
    scenario = load_scenario({"name": "test", "steps": ["boot"]}, profile, settings or {}, None)
    session = Session(scenario)
    session.run(scenario.steps)
    return session.phone


@cache
def _shared(settings):
    return boot(dict(settings))


def shared(settings=None):
    """One phone for all tests that do not mind what ran on it before."""
    return _shared(tuple((settings or {}).items()))


def start(phone, file, name, *arguments, **options):
    """`name` is a class, for its `main`, or Class.method."""
    data = file if isinstance(file, bytes) else file.read_bytes()
    owner, _, method = name.partition(".")
    options = Options(tuple(map(str, arguments)), **options)
    call = Call(open_archive(data, "test.dex"), owner, method or "main", options, phone.profile)
    return call, phone.kernel.kthread("test", lambda _: call.in_own_process(phone.kernel))


def call_on(phone, *arguments, **options):
    call, done = start(phone, *arguments, **options)
    clock.wait_for(phone, done, limits.DURATION)
    check_pages(phone.kernel)
    return call


def run(phone, *arguments, **options):
    return call_on(phone, *arguments, **options).record
