"""What all steps share, and how a list of them is read."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cache
from importlib import import_module
from pkgutil import iter_modules
from typing import Any, ClassVar

from pydantic import InstanceOf, PrivateAttr

from sim.errors import InputError, Problem, suggest
from sim.spec import steps
from sim.spec.app import App
from sim.spec.base import Spec, validate
from sim.spec.document import Document, Place
from sim.spec.profile import Profile

_BY_VERB: dict[str, type["Step"]] = {}


@dataclass
class Plan:
    """What is known to exist at a step, before anything has run."""

    apps: dict[str, App]
    profile: Profile | None = None  # None if it has mistakes of its own
    booted: bool = False
    processes: dict[str, set[str]] = field(default_factory=dict)  # spawned, with their regions
    open_ended: bool = False  # an earlier step made apps whose names only a run can tell
    killed: set[str] = field(default_factory=set)  # spawned, and then killed by a step
    unsure: bool = False  # a step that could not be read may have made processes or regions

    def copy(self) -> "Plan":
        processes = {name: set(regions) for name, regions in self.processes.items()}
        return replace(self, apps=dict(self.apps), processes=processes, killed=set(self.killed))

    def unknown_process(self, name: str, region: str | None = None) -> Iterator[str]:
        """Once Android runs, only the run can tell which processes exist."""
        regions = self.processes.get(name)
        if self.unsure or (regions is None and self.booted):
            return
        if regions is None and name in self.killed:
            yield f"{name} is dead: an earlier step kills it"
        elif regions is None:
            yield f"no earlier step creates a process '{name}'; {suggest(name, self.processes)}"
        elif region and region not in regions:
            yield f"{name} has no region '{region}'; {suggest(region, regions)}"

    def unknown_apps(self, *names: str) -> Iterator[str]:
        known = {*self.apps, *(app.package.lower() for app in self.apps.values())}
        for name in names:
            if name not in known and not self.open_ended:
                yield f"unknown app '{name}'; {suggest(name, self.apps)}"


class Step(Spec):
    """A step is written `verb`, `verb: value` or `verb: {key: value, ...}`."""

    verb: ClassVar[str] = ""
    shorthand: ClassVar[str | None] = None  # the key that a bare value stands for
    needs_android: ClassVar[bool] = False

    _place: Place = PrivateAttr(Place(""))

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "verb" in vars(cls):
            _BY_VERB[cls.verb] = cls

    def check(self, plan: Plan) -> Iterable[str]:
        """The mistakes that show without simulating. Adds to `plan` what the step creates."""
        return ()

    def duration(self) -> int:
        """The simulated time that the step asks for outright."""
        return 0

    def nested(self) -> tuple[int, tuple["Step", ...]]:
        """The steps inside this one, and how often they run."""
        return 0, ()

    @property
    def place(self) -> Place:
        return self._place

    def error(self, cause: str) -> InputError:
        return InputError.at(self._place, f"{self.verb}: {cause}")


class _Unread(Step):
    """Stands in for a step with a mistake, so that the steps after it are not blamed too."""

    meant: str
    inner: tuple[InstanceOf[Step], ...] = ()

    def check(self, plan: Plan) -> Iterable[str]:
        plan.booted |= self.meant in ("boot", "reboot")
        plan.open_ended |= self.meant in ("install", "shell")
        plan.unsure |= self.meant in ("spawn", "fork", "mmap", "ashmem", "share")
        return ()

    def nested(self) -> tuple[int, tuple[Step, ...]]:
        return 1, self.inner


@cache
def step_types() -> dict[str, type[Step]]:
    for module in iter_modules(steps.__path__):
        import_module(f"{steps.__name__}.{module.name}")
    return dict(sorted(_BY_VERB.items()))


def read_steps(document: Document, problems: list[Problem]) -> tuple[Step, ...]:
    """The steps, which may be run only if nothing was added to `problems`."""
    if not isinstance(document.data, list):
        problems.append(document.problem((), "steps: must be a list, each line opening with `- `"))
        return ()
    return tuple(read_step(document[index], problems) for index in range(len(document.data)))


def read_step(document: Document, problems: list[Problem]) -> Step:
    if isinstance(document.data, str):
        document = Document({document.data: None}, document.places)
    if not isinstance(document.data, dict) or len(document.data) != 1:
        cause = "a step is one verb with its value, such as `- wait: 30s`"
        problems.append(document.problem((), cause))
        verbs = document.data if isinstance(document.data, dict) else ()
        return _Unread(meant=next(iter(verbs), "").lower())
    (verb,) = document.data
    kind = step_types().get(verb.lower())
    if kind is None:
        meant, hint = _guess(verb)
        problems.append(document.problem((), f"unknown step '{verb}'; {hint}"))
        return _Unread(meant=meant)
    arguments, inner = document[verb], tuple[Step, ...]()
    if arguments.data is None:
        arguments = Document({}, arguments.places)
    elif kind.shorthand and not isinstance(arguments.data, dict):
        arguments = arguments.under(kind.shorthand)
    given = arguments.data if isinstance(arguments.data, dict) else {}
    if "steps" in kind.model_fields and "steps" in given:
        inner = read_steps(arguments["steps"], problems)
        arguments = Document(given | {"steps": inner}, arguments.places)
    try:
        step = validate(kind, arguments, (kind.verb,))
    except InputError as error:
        problems += error.problems
        return _Unread(meant=kind.verb, inner=inner)
    step._place = document.place()
    return step


def _guess(text: str) -> tuple[str, str]:
    """The verb that `text` may have meant, and a hint that says so."""
    verb, *value = re.split(r"[:=\s]+", text.strip().lower(), maxsplit=1)
    if verb in step_types() and any(value):
        return verb, f"a colon and a space go after the verb, as in `{verb}: {value[0]}`"
    close = get_close_matches(verb[:80], step_types(), n=1)
    return "".join(close), suggest(text, step_types())


def check_steps(listed: Iterable[Step], plan: Plan) -> Iterator[Problem]:
    for step in listed:
        if step.needs_android and not plan.booted:
            yield from step.error("needs Android; put a `boot` step before it").problems
        for cause in step.check(plan):
            yield from step.error(cause).problems
        times, inner = step.nested()
        yield from check_steps(inner, plan if times else plan.copy())
