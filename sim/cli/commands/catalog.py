"""`list`, `show` and `schema`."""

import io
import json
from enum import StrEnum
from typing import Annotated, Any

import typer

from sim.cli import output as out
from sim.cli.app import FormatOption, OutputOption, app
from sim.report.blocks import Table


class SchemaKind(StrEnum):
    PROFILE = "profile"
    APP = "app"
    SCENARIO = "scenario"
    RESULT = "result"


@app.command("list")
def list_shipped(form: FormatOption = None, output: OutputOption = None) -> None:
    """List the shipped profiles, scenarios and apps."""
    from sim.spec import catalog

    rows = [
        {"kind": kind, "name": name, "description": catalog.load(kind, path).data["description"]}
        for kind in catalog.KINDS
        for name, path in catalog.shipped(kind).items()
    ]
    tables = [
        Table(
            f"{kind.title()}s",
            ["name", "description"],
            [[row["name"], row["description"]] for row in rows if row["kind"] == kind],
            "ll",
        )
        for kind in catalog.KINDS
    ]
    out.emit(form, output, blocks=lambda: tables, json=lambda: _json(rows), rows=lambda: rows)


@app.command()
def show(
    name: Annotated[str, typer.Argument(metavar="NAME", help="A shipped name or a YAML file.")],
    resolved: Annotated[
        bool, typer.Option("--resolved", help="With `extends` followed and defaults filled in.")
    ] = False,
    output: OutputOption = None,
) -> None:
    """Print a profile, scenario or app as YAML, to read or to start from."""
    from ruamel.yaml import YAML

    from sim.spec import files, inspect, limits

    kind, path = inspect.identify(name)
    data = inspect.resolved(kind, path)
    text = io.StringIO()
    if resolved:
        YAML().dump(data, text)
    out.write(text.getvalue() or files.read_text(path, limits.YAML_BYTES), output)


@app.command()
def schema(
    kind: Annotated[SchemaKind, typer.Argument(case_sensitive=False)], output: OutputOption = None
) -> None:
    """Print the JSON Schema of a kind of file, for editors."""
    from sim.results.run import Result
    from sim.spec import catalog
    from sim.spec.schema import schema

    written = [each for each in catalog.KINDS if each == kind]
    out.write(_json(schema(written[0]) if written else Result.model_json_schema()), output)


def _json(data: Any) -> str:
    return json.dumps(data, indent=2) + "\n"
