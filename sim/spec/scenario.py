"""A scenario: a phone, a seed, the apps on it, and the steps to take."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from operator import methodcaller
from pathlib import Path
from typing import Annotated, Any, ClassVar

from pydantic import Field

from sim.errors import InputError, Problem
from sim.spec import catalog, limits
from sim.spec.app import App, broken_references
from sim.spec.base import Spec, Text, validate
from sim.spec.document import Document, Keys, Place, of_python
from sim.spec.endpoints import broken_calls
from sim.spec.profile import Profile, as_text, checked_settings, dotted, load_profile
from sim.spec.steps.base import Plan, Step, check_steps, read_steps
from sim.spec.steps.control import Snapshot
from sim.spec.units import TIME

Source = str | Path | Mapping[str, Any]  # a shipped name, a path, or what the YAML would hold
Seed = Annotated[int, Field(ge=0, lt=2**63)]
SYSTEM_PROCESSES = ("init", "/init", "servicemanager", "system_server", "zygote")


class Heading(Spec):
    """A scenario's keys other than `apps`, `set` and `steps`."""

    misplaced: ClassVar[Mapping[str, str]] = dict.fromkeys(
        Profile.model_fields, "it belongs in a profile, or here under `set`"
    )

    name: Text = Field(default="custom", description="Its name in reports; by default the file's.")
    description: str = Field(default="", description="One line for `droidsim list`.")
    profile: str = Field(default="g1", description="A shipped profile, or a path from this file.")
    seed: Seed = Field(default=1, description="Seeds every random choice.")


@dataclass(frozen=True)
class Scenario:
    """Everything that a run depends on, checked."""

    name: str
    description: str
    profile: Profile
    settings: dict[str, str]  # what the caller changed in the profile
    seed: int
    apps: dict[str, App]
    steps: tuple[Step, ...]
    written_for: str = ""  # the profile that the file names

    @property
    def duration(self) -> int:
        """The time that its steps ask for outright. Boots and launches add to it."""
        return _total(self.steps, methodcaller("duration"))

    @property
    def snapshots(self) -> list[str]:
        """The names of those that a run can take."""
        return [*_snapshot_names(self.steps), "end"]


def load_scenario(
    source: Source,
    profile: str | Path | None = None,
    settings: Mapping[str, object] | None = None,
    seed: int | None = None,
) -> Scenario:
    """Read and check a scenario. The InputError lists every mistake that shows before a run."""
    document = _document(source)
    if seed is not None:
        document = of_python(seed, Place("--seed")).under("seed").over(document)
    problems: list[Problem] = []
    heading = _heading(document, problems)
    apps = _apps(document, problems)
    changes, settings = _changes(document, problems), checked_settings(settings)
    try:
        changes += dotted(settings)
    except InputError as error:
        problems += error.problems
    named_at = document.place(("profile",)) if profile is None else Place("")
    phone = None
    try:
        phone = load_profile(
            heading.profile if profile is None else profile, changes, named_at, apps
        )
        phone = _with_own_boot_apps(phone, apps)
    except InputError as error:
        problems += error.problems
    steps = _steps(document, Plan(dict(apps), phone), problems)
    if problems or phone is None:
        raise InputError(*sorted(problems, key=_reading_order))
    changed = {key: as_text(value) for key, value in settings.items()}
    return Scenario(
        heading.name,
        heading.description,
        phone,
        changed,
        heading.seed,
        apps,
        steps,
        Path(heading.profile).stem.lower(),
    )


@cache
def shipped_apps() -> dict[str, App]:
    paths = catalog.shipped("app")
    return {name: validate(App, catalog.load("app", path)) for name, path in paths.items()}


def _with_own_boot_apps(profile: Profile, apps: dict[str, App]) -> Profile:
    """A scenario's own persistent or home app starts at boot without being listed."""
    own = [name for name, app in apps.items() if app is not shipped_apps().get(name)]
    starting = [name for name in own if _starts_at_boot(name, apps[name])]
    boot_apps = tuple(dict.fromkeys([*profile.boot_apps, *starting]))
    return profile.model_copy(update={"boot_apps": boot_apps})


def _starts_at_boot(name: str, app: App) -> bool:
    has_service = any(service.at_boot for service in app.services.values())
    return app.persistent or app.home or (has_service and name not in shipped_apps())


def _document(source: Source) -> Document:
    if isinstance(source, Mapping):
        return catalog.extend("scenario", of_python(source, Place("")))
    path = catalog.locate("scenario", source, Place(""))
    return catalog.load("scenario", path).over(Document({"name": path.stem}))


def _heading(document: Document, problems: list[Problem]) -> Heading:
    own = document.without("apps", "set", "steps")
    try:
        return validate(Heading, own, also=("apps", "extends", "set", "steps"))
    except InputError as error:
        problems += error.problems
        profile = own.data.get("profile")
        return Heading(profile=profile) if isinstance(profile, str) else Heading()


def _section(document: Document, key: str, problems: list[Problem]) -> dict[str, Document]:
    section = document.data.get(key)
    if section is None:
        return {}
    if not isinstance(section, dict):
        problems.append(document.problem((key,), f"{key}: must be a mapping of `key: value`"))
        return {}
    whole = document[key]
    return {name: whole[name] for name in section}


def _changes(document: Document, problems: list[Problem]) -> list[Document]:
    changes = [
        value.under_dotted(key) for key, value in _section(document, "set", problems).items()
    ]
    first: dict[Keys, Place] = {}
    for change in changes:  # `memory.ram` and `memory: {ram}` are one key
        for keys, _ in change.leaves():
            if keys in first:
                name = ".".join(key for key in keys if isinstance(key, str))
                cause = f"set: duplicate key '{name}', first given at {first[keys]}"
                problems.append(change.problem((), cause))
            first.setdefault(keys, change.place(keys))
    return changes


def _apps(document: Document, problems: list[Problem]) -> dict[str, App]:
    apps = dict(shipped_apps())
    section = _section(document, "apps", problems)
    if len(section) > limits.APPS:
        cause = f"apps: {len(section):,} of them, over the limit of {limits.APPS:,}"
        raise InputError(*problems, document.problem(("apps",), cause))
    spellings: dict[str, str] = {}
    for key, own in section.items():
        name = key.strip().lower()
        if not name:
            problems.append(own.problem((), "apps: an app needs a name"))
        elif (other := spellings.setdefault(name, key)) != key:
            problems.append(own.problem((), f"apps: '{key}' and '{other}' are the same name"))
        try:
            if isinstance(own.data, dict) and name in shipped_apps() and "extends" not in own.data:
                own = own.over(catalog.load("app", catalog.shipped("app")[name]))
            app = validate(App, catalog.extend("app", own), ("apps", key), also=("extends",))
            _refuse_twin(name, app, apps, own.place())
            apps[name] = app
        except InputError as error:
            problems += error.problems
            apps[name] = App(package=name or "app")  # so that its launches are not blamed too
    for key, own in section.items():
        name = key.strip().lower()
        broken = [*broken_references(name, apps), *broken_calls(name, apps)]
        problems += (own.problem(keys, cause) for keys, cause in broken)
    return apps


def _refuse_twin(name: str, app: App, apps: dict[str, App], place: Place) -> None:
    package, process = app.package, app.process_name
    if process in SYSTEM_PROCESSES:
        raise InputError.at(place, f"apps.{name}: '{process}' is one of Android's own processes")
    for other_name, other in apps.items():
        if other_name != name and (other.package == package or other.process_name == process):
            cause = f"apps.{name}: '{other_name}' has the same package or process; give its own"
            raise InputError.at(place, cause)


def _steps(document: Document, plan: Plan, problems: list[Problem]) -> tuple[Step, ...]:
    if "steps" not in document.data:
        problems.append(document.problem((), "steps: is required"))
        return ()
    steps = read_steps(document["steps"], problems)
    problems += check_steps(steps, plan)
    problems += (document.problem(("steps",), cause) for cause in _too_long(steps))
    return steps


def _too_long(steps: tuple[Step, ...]) -> Iterator[str]:
    if (count := _total(steps, lambda step: 1)) > limits.STEPS:
        yield f"steps: repeats unroll to {count:,} steps, over the limit of {limits.STEPS:,}"
    if (count := _total(steps, lambda step: isinstance(step, Snapshot))) > limits.SNAPSHOTS:
        yield f"steps: take {count:,} snapshots in all, over the limit of {limits.SNAPSHOTS:,}"
    if (duration := _total(steps, methodcaller("duration"))) > limits.DURATION:
        limit = TIME.format(limits.DURATION)
        yield f"steps: last {TIME.format(duration)} in all, over the limit of {limit}"


def _total(steps: tuple[Step, ...], measure: Callable[[Step], int]) -> int:
    """The sum of `measure` over the steps, with repeats unrolled."""
    total = 0
    for step in steps:
        times, inner = step.nested()
        total += measure(step) + times * _total(inner, measure)
    return total


def _snapshot_names(steps: tuple[Step, ...]) -> Iterator[str]:
    for step in steps:
        if isinstance(step, Snapshot):
            yield step.name
        yield from _snapshot_names(step.nested()[1])


def _reading_order(problem: Problem) -> tuple[str, int]:
    source, _, line = problem.where.rpartition(":")
    return (source, int(line)) if line.isdecimal() else (problem.where, 0)
