"""A profile: one phone's hardware, its release, and what work costs on it."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Annotated, ClassVar, Self

from pydantic import Field, field_validator, model_validator

from sim.errors import InputError, Problem, sketch, suggest
from sim.spec import catalog, document, files
from sim.spec.base import AppName, KeyFault, Spec, Text, validate
from sim.spec.binder import BinderCosts
from sim.spec.dalvik import Dalvik, DalvikCosts
from sim.spec.document import Document, Place
from sim.spec.framework import Am, FrameworkCosts
from sim.spec.init import Init, InitCosts
from sim.spec.kernel import Cpu, Flash, KernelCosts, Lmk, Memory, Screen, Swap
from sim.spec.power import Power
from sim.spec.releases import RELEASES, Release
from sim.spec.shared_memory import Surfaces


class Costs(Spec):
    """Constants shared by all phones. A cycle is one of the G1's; see `cpu.efficiency`."""

    kernel: KernelCosts = Field(default_factory=KernelCosts)
    init: InitCosts = Field(default_factory=InitCosts)
    binder: BinderCosts = Field(default_factory=BinderCosts)
    dalvik: DalvikCosts = Field(default_factory=DalvikCosts)
    framework: FrameworkCosts = Field(default_factory=FrameworkCosts)


class Profile(Spec):
    misplaced: ClassVar[Mapping[str, str]] = {
        "seed": "it belongs in a scenario, or use --seed",
        "profile": "it belongs in a scenario; a profile starts from another with `extends`",
        **dict.fromkeys(("apps", "set", "steps"), "it belongs in a scenario"),
    }

    name: Text = Field(default="custom", description="Its name in reports; by default the file's.")
    description: str = Field(default="", description="One line for `droidsim list`.")
    android: Annotated[str, Field(json_schema_extra={"type": ["string", "number"]})] = Field(
        description="The release: " + ", ".join(RELEASES) + "."
    )
    cpu: Cpu
    memory: Memory
    swap: Swap = Field(default_factory=Swap)
    flash: Flash = Field(default_factory=Flash)
    screen: Screen = Field(default_factory=Screen)
    surfaces: Surfaces = Field(default_factory=Surfaces)
    power: Power = Field(default_factory=Power)
    lmk: Lmk = Field(default_factory=Lmk)
    init: Init = Field(default_factory=Init)
    dalvik: Dalvik = Field(default_factory=Dalvik)
    am: Am = Field(default_factory=Am)
    costs: Costs = Field(default_factory=Costs)
    boot_apps: tuple[AppName, ...] = Field(
        default=(), description="The apps that start by themselves at boot, in order."
    )

    @field_validator("android")
    @classmethod
    def _known(cls, android: str) -> str:
        if android not in RELEASES:
            raise ValueError(f"unknown release '{android}'; choose from {', '.join(RELEASES)}")
        return android

    @model_validator(mode="after")
    def _pmem_fits(self) -> Self:
        self.surfaces.check(self.memory, self.screen)
        return self

    @model_validator(mode="after")
    def _runtime_exists(self) -> Self:
        if conflict := self.dalvik.conflict(self.android):
            raise KeyFault(f"dalvik.{conflict[0]}", conflict[1])
        return self

    @property
    def release(self) -> Release:
        return RELEASES[self.android]


def load_profile(
    name: str | Path,
    changes: Iterable[Document] = (),
    named_at: Place | None = None,
    apps: Iterable[str] = (),
) -> Profile:
    """A shipped or user's profile, with `changes` on top. `apps` exist beside the shipped ones."""
    path = catalog.locate("profile", name, named_at or Place(""))
    merged = catalog.load("profile", path).over(Document({"name": path.stem}))
    for change in changes:
        merged = change.over(merged)
    profile = validate(Profile, merged, also=("extends",))
    known = {*catalog.shipped("app"), *apps}
    problems = [
        merged.problem(("boot_apps", n), f"boot_apps: unknown app '{app}'; {suggest(app, known)}")
        for n, app in enumerate(profile.boot_apps)
        if app not in known
    ]
    problems += _missing_files(profile.init, merged)
    if problems:
        raise InputError(*problems)
    return profile


def _missing_files(init: Init, written: Document) -> Iterator[Problem]:
    for n, path in enumerate(init.rc):
        if not files.exists(path):
            yield written.problem(("init", "rc", n), f"init.rc: there is no file {path}")
    if init.root and files.listing(init.root) is None:
        yield written.problem(("init", "root"), f"init.root: there is no folder {init.root}")


def checked_settings(settings: Mapping[str, object] | None) -> dict[str, object]:
    if not isinstance(settings, Mapping | None):
        example = '{"memory.ram": "256MB"}'
        raise InputError.at(
            "settings", f"must be a mapping such as {example}, not {sketch(settings)}"
        )
    return {str(key): value for key, value in (settings or {}).items()}


def dotted(settings: Mapping[str, object]) -> list[Document]:
    """Changes from `--set` or Python, by dotted key. Text is read as YAML."""
    changes: list[Document] = []
    problems: list[Problem] = []
    for key, value in settings.items():
        place = Place(f"--set {key}={as_text(value)}")
        try:
            if isinstance(value, str):
                change = document.parse(value, place)
            else:
                change = document.of_python(value, place)
            changes.append(change.under_dotted(key))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    return changes


def as_text(value: object) -> str:
    """A setting's value as `--set` would spell it."""
    if isinstance(value, list | tuple):
        return ",".join(map(str, value))
    return str(value).lower() if isinstance(value, bool) else str(value)
