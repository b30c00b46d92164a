"""An app: its files and the work that it does. It holds no launch time and no footprint."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Literal

from pydantic import Field, model_validator

from sim.errors import suggest
from sim.spec import limits
from sim.spec.base import ANY_CASE, ONE_OR_MORE, KeyFault, Share, Spec, Text
from sim.spec.components import Action, Amount, Burst, Name, Provider, Receiver, Service, Work
from sim.spec.document import Keys
from sim.spec.limits import between
from sim.spec.permissions import Permission
from sim.spec.power import Alarm, HeldLock
from sim.spec.shared_memory import Purgeable
from sim.spec.units import KB, SIZE, Size

FileSize = Annotated[Size, between(SIZE, 1, limits.MAPPING // 8)]
Kind = Literal["service", "provider"]


class App(Spec):
    description: str = Field(default="", description="One line for `droidsim list`.")
    package: Text = Field(description="Its package name.")
    process: Text | None = Field(
        default=None, description="Its process's name; by default the package's."
    )
    activity: Text = Field(default=".Main", description="Its main activity, as the log names it.")
    user: Annotated[Literal["app", "system", "radio"], ANY_CASE] = Field(
        default="app", description="`app` is a uid of its own."
    )
    home: bool = Field(default=False, description="It is the home screen.")
    persistent: bool = Field(
        default=False, description="It starts at boot and restarts when it dies."
    )
    apk_size: FileSize = Field(default=300 * KB, description="Size of the APK.")
    dex_size: FileSize = Field(default=250 * KB, description="Size of the optimised DEX.")
    libraries: dict[Text, FileSize] = Field(
        default={}, description="Native libraries that it uses, by path, with their sizes."
    )
    code_use: Share = Field(default=0.5, description="The share of those three that it touches.")
    data_size: Amount = Field(default=64 * KB, description="Its database, read when it starts.")
    classes: int = Field(
        default=250, ge=0, le=100_000, description="Classes loaded beyond the zygote's."
    )
    java_heap: Amount = Field(default=500 * KB, description="Live objects once it is displayed.")
    native_heap: Amount = Field(
        default=1500 * KB, description="malloc'd memory once it is displayed."
    )
    bitmaps: Amount = Field(
        default=0, description="Pixels of its bitmaps once displayed, on a 320x480 screen."
    )
    large_heap: bool = Field(
        default=False, description="android:largeHeap: on 4.4 it may pass the growth limit."
    )
    process_share: Share = Field(
        default=0.3,
        description="The share of classes, heaps and bitmaps that it needs without an activity.",
    )
    start_cycles: Work = Field(default=60_000_000, description="Application.onCreate.")
    create_cycles: Work = Field(default=250_000_000, description="Creating the activity.")
    resume_cycles: Work = Field(default=30_000_000, description="Bringing it back to the front.")
    launch_garbage: Amount = Field(
        default=400 * KB, description="Short-lived objects made at creation."
    )
    launch_calls: int = Field(
        default=8, ge=0, le=10_000, description="Calls to system services then."
    )
    sync_cycles: Work = Field(
        default=150_000_000, description="Fetching and storing news: one sync or one message."
    )
    sync_garbage: Amount = Field(default=150 * KB, description="Short-lived objects made then.")
    foreground: Burst = Field(default_factory=Burst, description="Its work while on screen.")
    cache_share: Share = Field(
        default=0, description="The share of its activity's native heap that onLowMemory frees."
    )
    translucent: bool = Field(default=False, description="The activity behind it stays visible.")
    heavy_weight: bool = Field(
        default=False, description="It cannot save its state, which earns a rank from 2.3 on."
    )
    services: dict[Name, Service] = Field(default={}, description="Its services, by name.")
    providers: dict[Name, Provider] = Field(
        default={}, description="Its content providers, by name."
    )
    receivers: dict[Action, Receiver] = Field(
        default={}, description="Its broadcast receivers, by action."
    )
    binds: Annotated[tuple[Text, ...], ONE_OR_MORE] = Field(
        default=(), description="Services that its activity keeps bound, as `NAME` or `APP/NAME`."
    )
    queries: Annotated[tuple[Text, ...], ONE_OR_MORE] = Field(
        default=(), description="Providers on which its activity keeps a cursor open."
    )
    permissions: Annotated[tuple[Permission, ...], ONE_OR_MORE] = Field(
        default=(), description="What its manifest asks for, such as `INTERNET`."
    )
    wake_locks: tuple[HeldLock, ...] = Field(
        default=(), description="Wake locks that it holds. They need WAKE_LOCK."
    )
    alarms: tuple[Alarm, ...] = Field(
        default=(), description="Alarms that it sets when it first runs."
    )
    purgeable: Purgeable | None = Field(
        default=None, description="A cache that the kernel may purge."
    )

    @model_validator(mode="after")
    def _distinct(self) -> "App":
        for name in self.providers:
            if name in self.services:
                raise KeyFault("providers", f"'{name}' is a service's name too")
        names = [alarm.name for alarm in self.alarms]
        if twice := next((name for name in names if names.count(name) > 1), None):
            raise KeyFault("alarms", f"two are called '{twice}'; give each its own `name`")
        return self

    @property
    def process_name(self) -> str:
        return self.process or self.package


def find_component(
    apps: Mapping[str, App], word: str, kind: Kind, near: str = ""
) -> tuple[str, str]:
    """The app and name that `APP/NAME` or `NAME` means. App `near`'s own come first.

    Raises ValueError, which says what could have been meant.
    """
    known = [
        (owner, name)
        for owner, app in apps.items()
        for name in (app.services if kind == "service" else app.providers)
    ]
    owner, _, name = word.rpartition("/")
    found = [
        (app, name)
        for app, other in known
        if other == name and owner.lower() in ("", app, apps[app].package.lower())
    ]
    if (near, name) in found:
        return near, name
    if len(found) == 1:
        return found[0]
    if found:
        raise ValueError(f"'{word}' could be {' or '.join(map('/'.join, found))}; say which")
    raise ValueError(f"unknown {kind} '{word}'; {suggest(word, map('/'.join, known))}")


def broken_references(name: str, apps: Mapping[str, App]) -> Iterator[tuple[Keys, str]]:
    """The keys of app `name` that refer to no component, each with the cause."""
    app = apps[name]
    uses: list[tuple[Keys, str, Kind]] = [
        *((("binds",), word, "service") for word in app.binds),
        *((("queries",), word, "provider") for word in app.queries),
        *((("receivers",), r.starts, "service") for r in app.receivers.values() if r.starts),
    ]
    for keys, word, kind in uses:
        try:
            find_component(apps, word, kind, name)
        except ValueError as error:
            yield keys, f"apps.{name}.{keys[0]}: {error}"
