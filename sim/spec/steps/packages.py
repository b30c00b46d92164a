"""Steps that change what is on the flash."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal

from pydantic import Field

from sim.errors import InputError, suggest
from sim.spec import files
from sim.spec.app import App
from sim.spec.base import ANY_CASE, AppName, HostPath, Text, validate
from sim.spec.document import Document
from sim.spec.steps.base import Plan, Step


class Install(Step):
    """Install an app, or a new version of one, and wait until it is in."""

    verb, shorthand, needs_android = "install", "file", True
    file: HostPath | None = Field(
        default=None, description="An APK. Without one, `app` describes all of it."
    )
    name: AppName | None = Field(
        default=None, description="What later steps call it; by default the file's name."
    )
    app: dict[str, Any] = Field(
        default={}, description="What the file cannot tell, with the keys of an app."
    )
    ignore_sdk: bool = Field(default=False, description="Install it whatever its minSdkVersion.")
    expect: Annotated[Literal["success", "failure", "either"], ANY_CASE] = Field(
        default="success", description="With `success`, a refusal ends the scenario."
    )

    def check(self, plan: Plan) -> Iterable[str]:
        if self.file:
            plan.open_ended = True
            if not files.exists(self.file):
                yield f"there is no file {self.file}"
        elif "package" not in self.app:
            yield "give a `file`, or an `app` with its `package`"
            return
        try:
            app = self.validated({"package": "unknown"})
        except InputError as error:
            plan.open_ended = True
            yield from (problem.cause.removeprefix("install: ") for problem in error.problems)
            return
        if app.home or app.persistent or app.user != "app":
            yield "app: `home`, `persistent` and `user` are for apps of the system image"
        if not self.file:
            plan.apps.setdefault(self.name or app.package.lower(), app)

    def validated(self, facts: dict[str, Any]) -> App:
        """The app that the step's own keys make of `facts`."""
        own, base = Document(self.app, {(): self.place}), Document(facts, {(): self.place})
        try:
            return validate(App, own.over(base), ("app",))
        except InputError as error:
            raise InputError(*(self.error(p.cause).problems[0] for p in error.problems)) from None


class Uninstall(Step):
    """Remove an installed app and its data. An updated system app goes back to the image's."""

    verb, shorthand, needs_android = "uninstall", "app", True
    app: AppName = Field(description="An app's name or package.")

    def check(self, plan: Plan) -> Iterable[str]:
        return plan.unknown_apps(self.app)


class Update(Step):
    """Change a JAR of the boot class path, as a system update does. Follow it with `reboot`."""

    verb, shorthand, needs_android = "update", "jar", True
    jar: Annotated[Text, ANY_CASE] = Field(
        default="framework", description="Its name, such as `core` or `framework`."
    )

    @property
    def path(self) -> str:
        return f"/system/framework/{self.jar.removesuffix('.jar')}.jar"

    def check(self, plan: Plan) -> Iterable[str]:
        if plan.profile:
            boot = plan.profile.release.image.boot_class_path
            names = [code.path.split("@")[2].removesuffix(".jar") for code in boot]
            if self.jar.removesuffix(".jar") not in names:
                yield f"'{self.jar}' is not on the boot class path; {suggest(self.jar, names)}"


class Wipe(Step):
    """Empty /data/dalvik-cache, as a recovery menu does. Follow it with `reboot`."""

    verb, shorthand, needs_android = "wipe", "what", True
    what: Annotated[Literal["dalvik-cache"], ANY_CASE] = Field(description="`dalvik-cache`.")
