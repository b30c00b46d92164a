"""Booting and rebooting."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal, get_args

from pydantic import BeforeValidator, Field

from sim.errors import InputError, Problem
from sim.spec import limits
from sim.spec.base import ANY_CASE, validate
from sim.spec.document import Document
from sim.spec.init import flattened
from sim.spec.limits import between
from sim.spec.profile import Profile
from sim.spec.steps.base import Plan, Step
from sim.spec.units import TIME, Time

Phase = Literal[
    "start", "preload_start", "preload_end", "system_run", "pms_start", "pms_system_scan_start",
    "pms_data_scan_start", "pms_scan_end", "pms_ready", "ams_ready", "enable_screen",
]  # fmt: skip
PHASES: tuple[str, ...] = get_args(Phase)


class Boot(Step):
    """Start Android, and wait until boot has completed and the phone has settled."""

    verb = "boot"
    expect: Annotated[Literal["success", "failure"], ANY_CASE] = Field(
        default="success",
        description="With `failure`, a boot that fails is diagnosed and the steps go on.",
    )
    until: Annotated[Phase, ANY_CASE] | None = Field(
        default=None, description="Go on to the next step as soon as this phase is reached."
    )
    wait: Annotated[Time, between(TIME, 0, limits.DURATION)] | None = Field(
        default=None, description="Go on after exactly this long, however far the boot has come."
    )

    def check(self, plan: Plan) -> Iterable[str]:
        plan.booted = True
        if (self.expect == "failure") + (self.until is not None) + (self.wait is not None) > 1:
            yield "give only one of `expect: failure`, `until` and `wait`"

    def duration(self) -> int:
        return self.wait or 0


class Reboot(Boot):
    """Restart the kernel and boot again. /data and the `persist.` properties survive."""

    verb = "reboot"
    power_cut: bool = Field(
        default=False, description="Stop at once, instead of letting work under way finish."
    )
    set: Annotated[dict[str, Any], BeforeValidator(flattened)] = Field(
        default={}, description="Changes to the profile from here on, by dotted key."
    )

    def check(self, plan: Plan) -> Iterable[str]:
        yield from super().check(plan)
        if plan.profile:
            try:
                plan.profile = self.applied_to(plan.profile)
                if "boot_apps" in self.set:
                    yield from plan.unknown_apps(*plan.profile.boot_apps)
            except InputError as error:
                yield from (problem.cause.removeprefix("reboot: ") for problem in error.problems)

    def applied_to(self, profile: Profile) -> Profile:
        """The profile that the phone comes back with."""
        if not self.set:
            return profile
        merged = Document(profile.model_dump(mode="json", exclude_unset=True))
        for key, value in self.set.items():
            merged = Document(value, {(): self.place}).under_dotted(key).over(merged)
        try:
            return validate(Profile, merged)
        except InputError as error:
            causes = (f"reboot: set: {problem.cause}" for problem in error.problems)
            raise InputError(*(Problem(str(self.place), cause) for cause in causes)) from None
