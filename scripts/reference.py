"""Writes docs/reference.md, docs/commands.md and the README's sample of output from the code.

python -m scripts.reference
"""

import inspect
import re
from collections.abc import Iterator
from enum import EnumType
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import TypeAdapter
from pydantic.fields import FieldInfo
from typer.main import get_command

import sim
from sim.cli.main import load_commands
from sim.spec.app import App
from sim.spec.base import Spec
from sim.spec.profile import Profile
from sim.spec.scenario import Heading
from sim.spec.steps.base import Step, step_types

DOCS = Path(__file__).resolve().parent.parent / "docs"
README = DOCS.parent / "README.md"
MARK = "<!-- Written by `python -m scripts.reference`. Edit the descriptions in the code. -->"


def pages() -> dict[Path, str]:
    written = {"reference.md": _reference(), "commands.md": _commands()}
    texts = {DOCS / name: "\n\n".join(parts) + "\n" for name, parts in written.items()}
    return texts | {README: _with_sample(README.read_text("utf-8"))}


def _with_sample(readme: str) -> str:
    """The answer, and the first rows of the kills and of memory by process."""
    answer, *sections = str(sim.run("app-switching")).split("\n\n")
    shown = [section for section in sections if section.startswith(("Kills", "Memory"))]
    sample = "\n\n".join([answer, *("\n".join([*s.split("\n")[:7], "..."]) for s in shown)])
    return re.sub(r"(?s)(```text\n).*?(```)", lambda m: f"{m[1]}{sample}\n{m[2]}", readme, count=1)


def _reference() -> Iterator[str]:
    yield f"# Reference\n\n{MARK}"
    yield "Every key of every file. [Scenarios](scenarios.md) explains how they fit together."
    yield "## Scenario"
    yield _keys(Heading) + (
        "\n| `extends` | | A scenario to start from. |"
        "\n| `set` | | Changes to the profile, by dotted key. |"
        "\n| `apps` | | New apps, or changes to shipped ones, by name. |"
        "\n| `steps` | required | What to do, in order. |"
    )
    yield "## Steps"
    for verb, step in step_types().items():
        yield f"### `{verb}`"
        yield inspect.cleandoc(step.__doc__ or "")
        if step.shorthand:
            yield f"`{verb}: VALUE` is short for `{verb}: {{{step.shorthand}: VALUE}}`."
        if step.model_fields:
            yield _keys(step)
    yield "## App"
    yield _keys(App)
    yield "## Profile"
    yield _keys(Profile)


def _keys(model: type[Spec]) -> str:
    return "\n".join(["| Key | Default | Meaning |", "|---|---|---|", *_rows(model, "", (model,))])


def _rows(model: type[Spec], prefix: str, outer: tuple[type[Spec], ...]) -> Iterator[str]:
    for name, field in model.model_fields.items():
        key = prefix + (field.alias or name)
        inner, suffix = _nested(field.annotation)
        if field.description or not inner:
            meaning = f"{field.description or ''} {_choices(field)}".strip().replace("|", "\\|")
            yield f"| `{key}` | {'' if inner else _default(field)} | {meaning} |"
        if inner and inner not in outer:
            yield from _rows(inner, f"{key}{suffix}.", (*outer, inner))


def _nested(annotation: Any) -> tuple[type[Spec] | None, str]:
    """The model inside a field, and how its keys are reached."""
    if isinstance(annotation, type) and issubclass(annotation, Spec):
        return (None, "") if annotation is Step else (annotation, "")
    for argument in get_args(annotation):
        inner, suffix = _nested(argument)
        if inner:
            return inner, {dict: ".NAME", tuple: "[]"}.get(get_origin(annotation), "") + suffix
    return None, ""


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    spelling: Any = Annotated[field.annotation, *field.metadata, None]
    value = TypeAdapter(spelling).dump_python(value, mode="json", warnings=False)
    if value in (None, "", [], {}):
        return ""
    return f"`{str(value).lower() if isinstance(value, bool) else value}`".replace("'", "")


def _choices(field: FieldInfo) -> str:
    def literals(annotation: Any) -> list[str]:
        if get_origin(annotation) is Literal:
            return [str(value) for value in get_args(annotation)]
        if get_origin(annotation) in (Union, UnionType, Annotated, tuple):
            return [v for a in get_args(annotation) if a is not NoneType for v in literals(a)]
        return []

    values = literals(field.annotation)
    told = all(value in (field.description or "") for value in values)
    return "" if told else "One of " + ", ".join(f"`{value}`" for value in values) + "."


def _commands() -> Iterator[str]:
    yield f"# Commands\n\n{MARK}"
    yield (
        "`python -m sim` is the same as `droidsim`. Results go to standard output, and progress "
        "and warnings to standard error. Files are written whole or not at all. "
        "`droidsim --install-completion` sets up your shell."
    )
    yield (
        "| Exit status | Meaning |\n|---|---|\n| 0 | Fine |\n"
        "| 1 | An `expect` failed, the phone stopped, or a check found errors |\n"
        "| 2 | Bad input |\n| 130 | Interrupted |"
    )
    group: Any = get_command(load_commands())
    for name, command in sorted(group.commands.items()):
        arguments = [p for p in command.params if p.param_type_name == "argument"]
        yield f"## `{' '.join([name, *map(_spelling, arguments)])}`"
        yield inspect.cleandoc(command.help)
        rows = [f"| `{_spelling(p)}` | {p.help} |" for p in command.params if p.help]
        if rows:
            yield "\n".join(["| | |", "|---|---|", *rows])


def _spelling(parameter: Any) -> str:
    kind = parameter.type_descriptor.annotation
    choices = "\\|".join(kind) if isinstance(kind, EnumType) else ""
    if parameter.param_type_name == "argument":
        name = parameter.metavar or parameter.name.upper()
        return name if parameter.required or name.startswith("[") else f"[{name}]"
    value = "" if parameter.is_flag else parameter.metavar or choices or "VALUE"
    return f"{', '.join(parameter.opts)} {value}".strip()


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, "utf-8")
