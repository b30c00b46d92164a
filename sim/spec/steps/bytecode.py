"""The step that runs real code."""

from collections.abc import Iterable

from pydantic import Field

from sim.spec import files
from sim.spec.base import AppName, HostPath, Text
from sim.spec.bytecode import MOST_STEPS, STEP_LIMIT, locate
from sim.spec.steps.base import Plan, Step


class Invoke(Step):
    """Run a static method of real bytecode on an app's main thread, until it returns."""

    verb, needs_android = "invoke", True
    app: AppName = Field(description="The app, which must be running.")
    file: HostPath = Field(description="A DEX, JAR or APK, relative to this file; or `demo`.")
    method: Text = Field(description="With its class, as in com.example.Work.sort.")
    args: tuple[bool | int | float | str, ...] = Field(
        default=(), description="Its arguments: numbers, booleans or text."
    )
    assertions: bool = Field(default=False, description="Enable `assert` statements.")
    quicken: bool = Field(default=True, description="Run the code as dexopt rewrites it.")
    trace: bool = Field(default=False, description="Record each method's time.")
    step_limit: int = Field(
        default=STEP_LIMIT, ge=1, le=MOST_STEPS, description="Give up after this many steps."
    )

    def check(self, plan: Plan) -> Iterable[str]:
        yield from plan.unknown_apps(self.app)
        if not files.exists(locate(self.file)):
            yield f"there is no file {self.file}"
        if "." not in self.method.strip("."):
            yield f"method: needs its class too, as in Main.{self.method.strip('.')}"
