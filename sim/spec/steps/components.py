"""Steps that drive services and receivers, as `am` does, and steps that make an app misbehave."""

from collections.abc import Iterable
from typing import Annotated

from pydantic import Field

from sim.errors import suggest
from sim.spec.app import find_component
from sim.spec.base import AppName, Text
from sim.spec.components import Action
from sim.spec.limits import between
from sim.spec.steps.base import Plan, Step
from sim.spec.units import HOUR, TIME, Time

SYSTEM_SERVER = "system_server"


class ServiceStep(Step):
    shorthand, needs_android = "service", True
    service: Text = Field(description="An app's service, as `NAME` or `APP/NAME`.")

    def check(self, plan: Plan) -> Iterable[str]:
        try:
            find_component(plan.apps, self.service, "service", self.near)
        except ValueError as error:
            if not plan.open_ended:
                yield str(error)

    @property
    def near(self) -> str:
        """The app whose own services a bare name means first."""
        return ""


class StartService(ServiceStep):
    """Start a service, and wait until its onStartCommand has returned."""

    verb = "start_service"
    foreground: bool | None = Field(
        default=None, description="Replaces the service's own `foreground`."
    )


class StopService(ServiceStep):
    """Stop a started service. It lives on while it has clients."""

    verb = "stop_service"


class ClientStep(ServiceStep):
    client: AppName = Field(alias="from", description="The client, started if it is not running.")

    def check(self, plan: Plan) -> Iterable[str]:
        yield from plan.unknown_apps(self.client)
        yield from super().check(plan)

    @property
    def near(self) -> str:
        return self.client


class BindService(ClientStep):
    """Bind a service from an app's process, which lends the service its rank."""

    verb = "bind_service"


class UnbindService(ClientStep):
    """Undo `bind_service`."""

    verb = "unbind_service"


class Broadcast(Step):
    """Send a broadcast, and wait until each receiver has finished or been given up on."""

    verb, shorthand, needs_android = "broadcast", "action", True
    action: Action = Field(description="A key of some app's `receivers`.")
    to: AppName | None = Field(default=None, description="Send it to this app alone.")
    foreground: bool = Field(
        default=False, description="On 4.4, use the queue that allows 10 s, not 60 s."
    )

    def check(self, plan: Plan) -> Iterable[str]:
        yield from plan.unknown_apps(*filter(None, [self.to]))
        apps = [plan.apps[self.to]] if self.to in plan.apps else plan.apps.values()
        actions = {action for app in apps for action in app.receivers}
        if self.action not in actions and not plan.open_ended:
            who = f"{self.to} has no" if self.to in plan.apps else "no app has a"
            hint = suggest(self.action, actions) if actions else "declare one under `receivers`"
            yield f"{who} receiver for '{self.action}'; {hint}"


class ForceStop(Step):
    """Kill an app and drop its activity and services, so that nothing restarts it."""

    verb, shorthand, needs_android = "force_stop", "app", True
    app: AppName = Field(description="An app's name or package.")

    def check(self, plan: Plan) -> Iterable[str]:
        return plan.unknown_apps(self.app)


class Hang(Step):
    """Block an app's main thread for a time, and go on to the next step at once."""

    verb, needs_android = "hang", True
    app: AppName = Field(
        description="An app, started if it is not running; or `system_server`, which then holds "
        "the activity manager's lock, as with `am hang`."
    )
    time: Annotated[Time, between(TIME, 0, HOUR)] = Field(description="How long.")

    def check(self, plan: Plan) -> Iterable[str]:
        return () if self.app == SYSTEM_SERVER else plan.unknown_apps(self.app)
