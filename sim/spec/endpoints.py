"""What the name of a service in a call means, and whether a chain of calls can be made."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import NamedTuple

from sim.errors import suggest
from sim.spec.app import App
from sim.spec.document import Keys
from sim.spec.interface import CALLER, Interface, Method, Request
from sim.spec.releases import RELEASES

MANAGER = "servicemanager"
DEEPEST = 32  # calls within calls


class Endpoint(NamedTuple):
    """A service or provider that an app declares."""

    app: str
    name: str
    interface: Interface

    def __str__(self) -> str:
        return f"{self.app}/{self.name}"


def declared(apps: Mapping[str, App]) -> Iterator[Endpoint]:
    for app_name, app in apps.items():
        for name, interface in (*app.services.items(), *app.providers.items()):
            yield Endpoint(app_name, name, interface)


def find(apps: Mapping[str, App], service: str, near: str = "") -> list[Endpoint]:
    """All that `NAME` or `APP/NAME` could mean. App `near`'s own comes before the others."""
    owner, _, name = service.rpartition("/")
    found = [
        endpoint
        for endpoint in declared(apps)
        if endpoint.name == name
        and owner.lower() in ("", endpoint.app, apps[endpoint.app].package.lower())
    ]
    return [endpoint for endpoint in found if endpoint.app == near] or found


@cache
def system_services() -> frozenset[str]:
    """Those of any release. One that this phone lacks shows as a dead call."""
    images = [release.image for release in RELEASES.values()]
    daemons = [daemon for image in images for daemon in image.daemons.values()]
    lists = [image.services for image in images] + [daemon.services for daemon in daemons]
    return frozenset([MANAGER]).union(*lists)


def resolve(apps: Mapping[str, App], request: Request, near: str = "") -> Endpoint | None:
    """Whom a request calls, or None for a system service. Raises ValueError at a mistake."""
    service = request.service
    found = find(apps, service, near)
    if len(found) > 1:
        raise ValueError(f"'{service}' could be {' or '.join(map(str, found))}; say which")
    if not found and service not in system_services():
        own = list(declared(apps))
        of_app = [str(endpoint) for endpoint in own if endpoint.app == service.lower()]
        names = {*system_services(), *map(str, own), *(endpoint.name for endpoint in own)}
        hint = f"that app has {', '.join(of_app)}" if of_app else suggest(service, names)
        raise ValueError(f"unknown service '{service}'; {hint}")
    _check_method(request, found[0].interface.methods if found else {})
    return found[0] if found else None


def broken_calls(name: str, apps: Mapping[str, App]) -> Iterator[tuple[Keys, str]]:
    """The keys of app `name` whose `calls` name no service or method, each with the cause."""
    for keys, method in _methods(apps[name]):
        for index, request in enumerate(method.calls):
            try:
                if request.service != CALLER:
                    resolve(apps, request, name)
            except ValueError as error:
                yield (*keys, "calls", index), str(error)


def _methods(app: App) -> Iterator[tuple[Keys, Method]]:
    sections: dict[str, Mapping[str, Interface]] = {
        "services": app.services,
        "providers": app.providers,
    }
    for section, interfaces in sections.items():
        for name, interface in interfaces.items():
            yield (section, name), interface
            for key, method in interface.methods.items():
                yield (section, name, "methods", key), method


def _check_method(request: Request, known: Mapping[str, Method]) -> None:
    if request.method and request.method not in known:
        hint = suggest(request.method, known) if known else "it declares none"
        raise ValueError(f"{request.service} has no method '{request.method}'; {hint}")


class Chain:
    """Follows a request through every call that it leads to. Raises ValueError at a mistake."""

    def __init__(self, apps: Mapping[str, App], request: Request, callback: Interface) -> None:
        self.apps, self.callback = apps, callback
        self.calls_back = False
        self._sizes: dict[tuple[str, int], int] = {}
        self.transactions = self._follow(request, "", ())

    def _follow(self, request: Request, near: str, path: tuple[str, ...]) -> int:
        if request.service == CALLER and path:
            _check_method(request, self.callback.methods)
            self.calls_back, name, near, interface = True, CALLER, "", self.callback
        elif found := resolve(self.apps, request, near):
            name, near, interface = str(found), found.app, found.interface
        else:
            return 1
        here = f"{name}.{request.method}" if request.method else name
        if here in path:
            loop = " -> ".join((*path[path.index(here) :], here))
            raise ValueError(f"these calls would never end: {loop}")
        if len(path) >= DEEPEST:
            raise ValueError(f"calls nest more than {DEEPEST} deep at {here}")
        if (key := (here, len(path))) not in self._sizes:
            onward = interface.method(request.method).calls
            self._sizes[key] = 1 + sum(self._follow(call, near, (*path, here)) for call in onward)
        return self._sizes[key]
