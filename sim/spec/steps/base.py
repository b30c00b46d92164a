"""What all steps share, and how a list of them is read."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from pkgutil import iter_modules
from typing import Any, ClassVar

from pydantic import PrivateAttr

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

    def unknown_apps(self, *names: str) -> Iterator[str]:
        known = {*self.apps, *(app.package.lower() for app in self.apps.values())}
        for name in names:
            if name not in known and not self.open_ended:
                yield f"unknown app '{name}'; {suggest(name, self.apps)}"


class Step(Spec):
    """A step is written `verb`, `verb: value` or `verb: {key: value, ...}`."""

    verb: ClassVar[str]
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


@cache
def step_types() -> dict[str, type[Step]]:
    for module in iter_modules(steps.__path__):
        import_module(f"{steps.__name__}.{module.name}")
    return dict(sorted(_BY_VERB.items()))


def read_steps(document: Document, problems: list[Problem]) -> tuple[Step, ...]:
    """The steps that can be read. The others' mistakes are added to `problems`."""
    if not isinstance(document.data, list):
        problems.append(document.problem((), "steps: must be a list, each line opening with `- `"))
        return ()
    found = []
    for index in range(len(document.data)):
        try:
            found.append(read_step(document[index], problems))
        except InputError as error:
            problems += error.problems
    return tuple(found)


def read_step(document: Document, problems: list[Problem]) -> Step:
    place = document.place()
    if isinstance(document.data, str):
        document = Document({document.data: None}, document.places)
    if not isinstance(document.data, dict) or len(document.data) != 1:
        raise InputError.at(place, "a step is one verb with its value, such as `- wait: 30s`")
    (verb,) = document.data
    kind = step_types().get(str(verb).lower())
    if kind is None:
        raise InputError.at(place, f"unknown step '{verb}'; {suggest(verb, step_types())}")
    arguments = document[verb]
    if arguments.data is None:
        arguments = Document({}, arguments.places)
    elif kind.shorthand and not isinstance(arguments.data, dict):
        arguments = arguments.under(kind.shorthand)
    if "steps" in kind.model_fields and isinstance(arguments.data, dict):
        inner = read_steps(arguments["steps"], problems) if "steps" in arguments.data else None
        if inner is not None:
            arguments = Document(arguments.data | {"steps": inner}, arguments.places)
    step = validate(kind, arguments, (kind.verb,))
    step._place = place
    return step


def check_steps(listed: Iterable[Step], plan: Plan) -> Iterator[Problem]:
    for step in listed:
        if step.needs_android and not plan.booted:
            yield from step.error("needs Android; put a `boot` step before it").problems
        for cause in step.check(plan):
            yield from step.error(cause).problems
        yield from check_steps(step.nested()[1], plan)
