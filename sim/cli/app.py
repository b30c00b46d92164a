"""The command that the others hang from, and the options that they share."""

from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import sim
from sim.errors import InputError, Problem

if TYPE_CHECKING:
    from sim.spec.catalog import Kind

app = typer.Typer(
    name="droidsim",
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


class Format(StrEnum):
    TABLE = "table"
    JSON = "json"
    CSV = "csv"
    MARKDOWN = "markdown"


def _shipped(kind: "Kind") -> Callable[[str], list[str]]:
    """Completes shipped names. Where none fits, the shell offers files."""

    def names(incomplete: str) -> list[str]:
        from sim.spec import catalog

        return [name for name in catalog.shipped(kind) if name.startswith(incomplete)]

    return names


_NAME_OR_FILE = "A shipped name or a YAML file."
ScenarioArgument = Annotated[
    str, typer.Argument(metavar="SCENARIO", help=_NAME_OR_FILE, autocompletion=_shipped("scenario"))
]
ProfileOption = Annotated[
    str | None,
    typer.Option("--profile", metavar="P", help=_NAME_OR_FILE, autocompletion=_shipped("profile")),
]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change the profile, as in memory.ram=256MB."),
]
SeedOption = Annotated[
    int | None, typer.Option("--seed", metavar="N", help="Instead of the scenario's seed.")
]
FormatOption = Annotated[
    Format | None,
    typer.Option(
        "--format", case_sensitive=False, help="By default table, or what --output ends in."
    ),
]
OutputOption = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="FILE", help="Instead of standard output.")
]


def settings_of(assignments: list[str] | None) -> dict[str, object]:
    settings: dict[str, object] = {}
    problems = []
    for assignment in assignments or ():
        key, equals, value = (part.strip() for part in assignment.partition("="))
        where = f"--set {assignment}"
        if not (key and equals):
            problems.append(Problem(where, "needs KEY=VALUE, as in memory.ram=256MB"))
        elif key in settings:
            problems.append(Problem(where, f"{key} is already set to {settings[key]}"))
        else:
            settings[key] = value
    if problems:
        raise InputError(*problems)
    return settings


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"droidsim {sim.__version__}")
        raise typer.Exit


@app.callback()
def droidsim(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Simulate a whole Android phone: who is killed, where every page went, how long it took.

    Start with: droidsim run app-switching
    """
