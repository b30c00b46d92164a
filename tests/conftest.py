"""What every test shares: the command, outside tools, and a check that no page is ever lost."""

import gc
import os
import shutil
from pathlib import Path
from typing import NamedTuple

import psutil
import pytest
from hypothesis import settings

from sim.cli.main import main
from sim.scenario.session import Session
from tests.invariants import check_pages
from tests.leaks import check_ashmem

ROOT = Path(__file__).resolve().parent.parent

gc.set_threshold(50_000, 20, 100)  # booted phones are large and long-lived

# .ci/run sets this. It adds minutes of runs that mostly repeat what quicker tests have shown.
EXHAUSTIVE = bool(os.environ.get("DROIDSIM_EXHAUSTIVE"))

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def missing(reason):
    """A user may lack what a test needs. CI may not."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def tool():
    """`tool("adb")` is the path of a program on PATH."""

    def find(name):
        return shutil.which(name) or missing(
            f"{name} is not installed; .ci/run shows how to get it"
        )

    return find


@pytest.fixture(scope="session")
def library():
    """`library("dask")` is an optional module."""

    def find(name):
        try:
            return __import__(name, fromlist=["_"])
        except ImportError:
            missing(f"{name} is not installed; pip install '.[oracles]' brings it")

    return find


@pytest.fixture(scope="session")
def real_data():
    """The folder of real rc files and measurements, which are not ours to ship."""
    folder = Path(os.environ.get("DROIDSIM_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        missing("no third-party rc files and measurements; set DROIDSIM_DATA to their folder")
    return folder


class Ran(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def droidsim(capsys):
    """Runs the command in this process."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Ran(stop.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture(autouse=True)
def pages_are_conserved(monkeypatch):
    run = Session.run

    def checked(session, *arguments, **options):
        run(session, *arguments, **options)
        check_pages(session.phone.kernel)
        check_ashmem(session.phone.kernel)

    monkeypatch.setattr(Session, "run", checked)


@pytest.fixture(autouse=True)
def psutil_reads_the_host_again(monkeypatch):
    """A documented example points it at an exported /proc tree."""
    if hasattr(psutil, "PROCFS_PATH"):
        monkeypatch.setattr(psutil, "PROCFS_PATH", psutil.PROCFS_PATH)
