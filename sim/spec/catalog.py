"""Finds profiles, apps and scenarios by shipped name or by path, and follows `extends`."""

from functools import cache
from os import PathLike
from pathlib import Path
from typing import Literal, get_args

from sim.errors import InputError, sketch, suggest
from sim.spec import document, files, limits
from sim.spec.document import Document, Place

Kind = Literal["profile", "scenario", "app"]
KINDS: tuple[Kind, ...] = get_args(Kind)

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel carries the files inside the package; a checkout has them beside it.
SHIPPED = _PACKAGE / "shipped" if (_PACKAGE / "shipped").is_dir() else _PACKAGE.parent
FOLDERS: dict[Kind, Path] = {
    "profile": SHIPPED / "device_profiles",
    "app": SHIPPED / "device_profiles" / "apps",
    "scenario": SHIPPED / "scenarios",
}


@cache
def shipped(kind: Kind) -> dict[str, Path]:
    return {path.stem: path for path in sorted(FOLDERS[kind].glob("*.yaml"), key=lambda p: p.stem)}


def locate(kind: Kind, name: str | Path, named_at: Place) -> Path:
    """A shipped name wins over a file of the same name; `./g1` reaches the file."""
    if not isinstance(name, str | PathLike) or not str(name).strip():
        raise InputError.at(named_at, f"a {kind} is a shipped name or a path, not {sketch(name)}")
    word = name.strip().lower() if isinstance(name, str) else ""
    if path := shipped(kind).get(word):
        return path
    path = named_at.folder / name
    if files.exists(path):
        return path
    if path.suffix in (".yaml", ".yml") or len(Path(name).parts) > 1:
        raise InputError.at(named_at, f"there is no {kind} file {path}")
    if other := next((other for other in KINDS if word in shipped(other)), None):
        hint = f"that is a shipped {other}, and `droidsim list` shows the {kind}s"
    elif files.exists(Path(f"{path}.yaml")):
        hint = f"did you mean '{name}.yaml'?"
    else:
        hint = suggest(name, shipped(kind))
    raise InputError.at(named_at, f"unknown {kind} '{name}'; {hint}")


def load(kind: Kind, path: Path, children: tuple[Path, ...] = ()) -> Document:
    """The file at `path`, laid over whatever it extends."""
    own = _read_shipped(path) if path.parent == FOLDERS[kind] else document.read(path)
    return extend(kind, own, (*children, path.resolve()))


def extend(kind: Kind, own: Document, chain: tuple[Path, ...] = ()) -> Document:
    if not isinstance(own.data, dict) or "extends" not in own.data:
        return own
    place, name = own.place(("extends",)), own.data["extends"]
    if not isinstance(name, str):
        raise InputError.at(place, f"extends: must be the name or path of one {kind}")
    parent = locate(kind, name, place)
    if parent.resolve() in chain:
        cycle = " -> ".join(path.name for path in (*chain, parent))
        raise InputError.at(place, f"extends: goes round in a cycle, {cycle}")
    if len(chain) > limits.EXTENDS_DEPTH:
        raise InputError.at(place, f"extends: longer than the limit of {limits.EXTENDS_DEPTH}")
    return own.without("extends").over(load(kind, parent, chain).without("name", "description"))


@cache
def _read_shipped(path: Path) -> Document:
    return document.read(path, path.relative_to(SHIPPED).as_posix())
