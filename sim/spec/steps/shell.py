"""Running a command line on the phone."""

from collections.abc import Iterable

from pydantic import Field

from sim.spec.steps.base import Plan, Step


class Shell(Step):
    """Run a command line as root, and record its output and exit status. See docs/shell.md."""

    verb, shorthand = "shell", "command"
    command: str = Field(
        min_length=1, max_length=16_384, description="The line, such as `ps | grep android`."
    )

    def check(self, plan: Plan) -> Iterable[str]:
        from sim.spec import shell_syntax  # most scenarios have no such step

        plan.open_ended |= "install" in self.command
        try:
            shell_syntax.parse(self.command)
        except shell_syntax.BadSyntax as error:
            yield str(error)
