"""The public surface, as lines of text: Python names, commands and options, YAML and JSON keys.

python -m tests.released.surface     adds what is new to surface.txt, and removes nothing
"""

import inspect
from pathlib import Path
from typing import get_args

from pydantic import BaseModel
from typer.main import get_command

import sim
from sim.cli.main import load_commands
from sim.results.accuracy import Validation
from sim.results.apk import Apk
from sim.results.rc import RcReport
from sim.spec import catalog
from sim.spec.app import App
from sim.spec.profile import Profile
from sim.spec.scenario import Heading
from sim.spec.steps.base import step_types

PINNED = Path(__file__).with_name("surface.txt")


def today():
    return {*_python(), *_commands(), *_files()}


def _python():
    for name in sim.__all__:
        value = getattr(sim, name)
        yield f"python sim.{name}"
        if inspect.isfunction(value):
            yield from _parameters(f"sim.{name}", value)
            continue
        ours = [kind for kind in value.__mro__ if kind.__module__.startswith("sim.")]
        for member in {member for kind in ours for member in vars(kind)}:
            if not member.startswith(("_", "model_")):
                yield f"python sim.{name}.{member}"
                if inspect.isfunction(method := getattr(value, member)):
                    yield from _parameters(f"sim.{name}.{member}", method)
    yield from (f"python sim.Candidate.{field}" for field in sim.Candidate.__annotations__)
    yield from _parameters("sim.Device", sim.Device)


def _parameters(label, function):
    """A parameter that can be given by position must keep its position."""
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        place = f" at {position}" if parameter.kind is parameter.POSITIONAL_OR_KEYWORD else ""
        if parameter.name != "self":
            yield f"python {label}({parameter.name}{place})"


def _commands():
    for name, command in get_command(load_commands()).commands.items():
        yield f"command {name}"
        for parameter in command.params:
            yield from (f"command {name} {o}" for o in parameter.opts if o.startswith("-"))


def _files():
    for kind in catalog.KINDS:
        yield from (f"shipped {kind} {name}" for name in catalog.shipped(kind))
    written = {"profile": Profile, "app": App, "scenario": Heading}
    written |= {f"step {verb}": step for verb, step in step_types().items()}
    results = {"run": sim.Result, "compare": sim.Comparison, "sweep": sim.Sweep, "tune": sim.Tuning}
    results |= {"least-ram": sim.LeastRam, "apk": Apk, "rc": RcReport, "validate": Validation}
    for form, models in ("yaml", written), ("json", results):
        for label, model in models.items():
            yield f"{form} {label}"
            yield from (f"{form} {label} {key}" for key in _keys(model, ()))


def _keys(model, outer):
    for name, field in model.model_fields.items():
        key = field.alias or name
        inner = [kind for kind in _models(field.annotation) if kind not in outer]
        yield from [f"{key}.{k}" for kind in inner for k in _keys(kind, (*outer, model))] or [key]


def _models(annotation):
    if inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        return [annotation]
    return [model for argument in get_args(annotation) for model in _models(argument)]


def pinned():
    return set(PINNED.read_text().splitlines())


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for line in sorted(pinned() | today())))
