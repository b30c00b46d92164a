"""Tells what kind of file a name means, and what it says once everything is filled in."""

from pathlib import Path
from typing import Any

from sim.errors import InputError, suggest
from sim.spec import catalog, document, files
from sim.spec.app import App
from sim.spec.base import validate
from sim.spec.catalog import Kind
from sim.spec.profile import Profile, load_profile
from sim.spec.scenario import load_scenario


def identify(name: str) -> tuple[Kind, Path]:
    known = {n: (kind, path) for kind in catalog.KINDS for n, path in catalog.shipped(kind).items()}
    if name.lower() in known:
        return known[name.lower()]
    path = Path(name)
    if not files.exists(path):
        raise InputError.at("", f"nothing is called '{name}'; {suggest(name, known)}")
    keys = document.read(path).data
    if str(keys.get("extends")).lower() in known:
        return known[keys["extends"].lower()][0], path
    if keys.keys() & {"steps", "profile", "apps", "set", "seed"}:
        return "scenario", path
    own = keys.keys() - {"name", "description"}
    return ("profile" if own & Profile.model_fields.keys() else "app"), path


def resolved(kind: Kind, path: Path) -> Any:
    if kind == "profile":
        return load_profile(path).model_dump(mode="json")
    if kind == "app":
        return validate(App, catalog.load(kind, path), also=("extends",)).model_dump(mode="json")
    load_scenario(path)
    return catalog.load(kind, path).data
