"""Tells what kind of file a name means, and what it says once everything is filled in."""

from pathlib import Path
from typing import Any

from sim.errors import InputError, suggest
from sim.spec import catalog, document, files, limits
from sim.spec.app import App
from sim.spec.base import validate
from sim.spec.catalog import Kind
from sim.spec.profile import Profile, load_profile
from sim.spec.scenario import load_scenario


def identify(name: str) -> tuple[Kind, Path]:
    if found := _shipped().get(name.strip().lower()):
        return found
    path = Path(name)
    if not files.exists(path):
        raise InputError.at("", f"nothing is called '{name}'; {suggest(name, _shipped())}")
    return _kind_of(path, limits.EXTENDS_DEPTH), path


def _shipped() -> dict[str, tuple[Kind, Path]]:
    return {n: (kind, path) for kind in catalog.KINDS for n, path in catalog.shipped(kind).items()}


def _kind_of(path: Path, depth: int) -> Kind:
    """That of what it extends, or else the one that its keys suggest."""
    keys = document.read(path).data
    parent = str(keys.get("extends", ""))
    if found := _shipped().get(parent.strip().lower()):
        return found[0]
    if depth and files.exists(path.parent / parent):
        return _kind_of(path.parent / parent, depth - 1)
    if keys.keys() & {"steps", "profile", "apps", "set", "seed"}:
        return "scenario"
    own = keys.keys() - {"name", "description"}
    return "profile" if own & Profile.model_fields.keys() else "app"


def resolved(kind: Kind, path: Path) -> Any:
    if kind == "profile":
        return load_profile(path).model_dump(mode="json")
    if kind == "app":
        return validate(App, catalog.load(kind, path), also=("extends",)).model_dump(mode="json")
    load_scenario(path)
    return catalog.load(kind, path).data
