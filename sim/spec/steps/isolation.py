"""Steps that try something as an app or a process, and record whether it was let."""

import re
from collections.abc import Iterable
from posixpath import normpath
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, PlainSerializer, WithJsonSchema, model_validator

from sim.spec.base import ANY_CASE, AppName, KeyFault, Text
from sim.spec.steps.base import Plan, Step

UNMODELLED = ("dev", "proc", "sys")


def _octal(value: object) -> int:
    """The digits as written, as chmod(1) takes them."""
    if not re.fullmatch(r"0?[0-7]{1,3}", str(value)):
        raise ValueError(f"'{value}' is not a mode; write three octal digits, like 644")
    return int(str(value), 8)


Mode = Annotated[
    int,
    BeforeValidator(_octal),
    PlainSerializer("{:03o}".format),
    WithJsonSchema({"type": ["string", "integer"], "examples": ["644"]}),
]


class Attempt(Step):
    who: Text = Field(
        alias="as", description="An app, which is started if need be, or a running process."
    )

    def check(self, plan: Plan) -> Iterable[str]:
        if not plan.booted and self.who not in plan.processes and self.who.lower() in plan.apps:
            yield f"{self.who} is not running; an app needs a `boot` step first"
        else:
            yield from plan.unknown_process(self.who)


class Socket(Attempt):
    """Try to create a socket on the simulated phone."""

    verb, shorthand = "socket", "as"
    kind: Annotated[Literal["tcp", "udp", "raw", "bluetooth", "unix"], ANY_CASE] = Field(
        default="tcp", description="What sort."
    )


class OnFile(Attempt):
    path: Text | None = Field(default=None, description="A file or directory on the phone.")
    database: AppName | None = Field(default=None, description="Instead, that app's database.")

    @model_validator(mode="after")
    def _names_one_file(self) -> Self:
        if (self.path is None) == (self.database is None):
            raise ValueError("needs either `path` or `database`")
        if self.path and not self.path.startswith("/"):
            raise KeyFault("path", f"'{self.path}' must start with /")
        if self.path and (top := normpath(self.path).lstrip("/").partition("/")[0]) in UNMODELLED:
            raise KeyFault("path", f"the owners and modes of the files in /{top} are not modelled")
        return self

    def check(self, plan: Plan) -> Iterable[str]:
        yield from super().check(plan)
        if self.database and not plan.booted:
            yield "`database` needs Android; put a `boot` step before it"
        elif self.database:
            yield from plan.unknown_apps(self.database)


class Open(OnFile):
    """Try to open a file, or to list a directory."""

    verb = "open"
    write: bool = Field(default=False, description="Open it for writing instead of reading.")


class Chmod(OnFile):
    """Try to change a file's mode."""

    verb = "chmod"
    mode: Mode = Field(description="Three octal digits.")
