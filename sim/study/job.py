"""One run of a study, in a form that any process can carry out, with or without our disk."""

import pickle
import sys
import threading
from collections.abc import Mapping
from contextlib import ExitStack
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

import sim
from sim.errors import InputError
from sim.results.study import Row
from sim.scenario.runner import simulate
from sim.spec import catalog, files, policies
from sim.spec.files import Answer, Host, Question
from sim.spec.scenario import Scenario

_SHIPPED = catalog.FOLDERS["profile"]
_READ_IN_A_RUN = ".py", ".dex", ".txt", ".yaml", ".rc"  # and no stray file of an editor's
_ONE_AT_A_TIME = threading.Lock()  # a Dask worker's threads would share the registered policies


class Job(NamedTuple):
    scenario: Scenario
    policy: bytes  # an added victim policy, pickled with its code


class Done(NamedTuple):
    row: Row
    read: tuple[Question, ...] = ()
    bad_input: bool = False  # the row's error is the scenario's fault


class Wanted(BaseException):
    """The run needs a file that it was not sent. No `except Exception` may swallow this."""


class Lost(NamedTuple):
    """The run never reported back."""

    why: str


Outcome = Done | Wanted | Lost


def execute(job: Job, host: Host) -> Done:
    """Whatever goes wrong in a run ends up in its row."""
    scenario, read = job.scenario, dict[Question, None]()

    def recorded(question: Question) -> Answer:
        if is_shipped(question):
            return files.ask_disk(question)
        read[question] = None
        return host(question)

    try:
        # Each run unpickles its own copy, so that a policy's state cannot pass between runs.
        added = {scenario.profile.lmk.policy: pickle.loads(job.policy)} if job.policy else {}
        with files.answered_by(recorded), policies.lent(added):
            result = simulate(scenario)
    except InputError as error:
        return Done(broken(scenario, str(error)), bad_input=True)
    except Exception as error:
        return Done(broken(scenario, f"{type(error).__name__}: {error}"))
    table = result.killer_tables[-1]
    row = Row(
        **dict(result.metrics),
        profile=result.profile,
        settings=result.settings,
        seed=result.seed,
        ok=result.ok,
        failed=tuple(dict.fromkeys(check.claim for check in result.expectations if not check.ok)),
        stopped=result.stopped,
        adj=table.adj,
        minfree=table.minfree,
    )
    return Done(row, tuple(read))


def execute_afar(client: str, job: bytes, answers: Mapping[Question, Answer]) -> Outcome:
    """What a worker runs. It reads no file of the user's, and asks for those that it lacks."""
    if client != build():
        cause = f"a worker has droidsim {build()}, and the client {client}; install the same"
        raise InputError.at("", cause)

    def replayed(question: Question) -> Answer:
        if question not in answers:
            raise Wanted(question)
        return answers[question]

    try:
        with _ONE_AT_A_TIME:
            return execute(pickle.loads(job), replayed)
    except Wanted as wanted:
        return Wanted(*wanted.args)  # a new one, since its traceback holds the whole phone


def broken(scenario: Scenario, error: str) -> Row:
    name, settings = scenario.profile.name, scenario.settings
    return Row(profile=name, settings=settings, seed=scenario.seed, ok=False, error=error)


def pickled_policy(name: str) -> bytes:
    """By value, so that a worker needs no copy of its module and the store sees it change."""
    if name in policies.SHIPPED:
        return b""
    import cloudpickle

    policy = policies.find(name)
    home = getattr(policy, "__module__", "")
    everywhere = home.partition(".")[0] in ("sim", *sys.stdlib_module_names)
    with ExitStack() as stack:
        if home in sys.modules and not everywhere:
            cloudpickle.register_pickle_by_value(sys.modules[home])
            stack.callback(cloudpickle.unregister_pickle_by_value, sys.modules[home])
        try:
            return bytes(cloudpickle.dumps(policy))
        except Exception as error:
            raise InputError.at("lmk.policy", f"'{name}' cannot be pickled: {error}") from None


def is_shipped(question: Question) -> bool:
    """Every worker has these, and `build` covers them."""
    path = Path(question[1])
    return ".." not in path.parts and path.is_relative_to(_SHIPPED)


@cache
def build() -> str:
    """The version, and a digest of the code and shipped files, since a checkout can be edited."""
    digest = sha256()
    for folder in Path(sim.__file__).parent, _SHIPPED:
        for path in sorted(folder.rglob("*"), key=Path.as_posix):
            if path.suffix in _READ_IN_A_RUN and not path.name.startswith("."):
                digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"{sim.__version__}+{digest.hexdigest()[:12]}"
