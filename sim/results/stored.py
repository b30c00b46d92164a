"""Opens what was saved: a result as JSON, or a store of runs."""

import json
from os import PathLike
from pathlib import Path
from typing import Any, Literal, TypeVar

from pydantic import ValidationError

from sim.errors import InputError, Problem, sketch
from sim.results.base import FORMAT, Record
from sim.results.run import Result
from sim.results.study import Comparison, LeastRam, Row, Study, Sweep, Tuning
from sim.results.summary import summarise

MOST_BYTES = 512 << 20
STORED_RUNS = "run-*.json"
_KINDS: dict[str, type[Study]] = {
    "compare": Comparison,
    "sweep": Sweep,
    "tune": Tuning,
    "least-ram": LeastRam,
}

R = TypeVar("R", bound=Record)


class FileRead(Record):
    """Something that a run asked of the host's disk, and a digest of the answer."""

    asked: str  # bytes, file (whether it exists) or names (in a folder)
    path: str
    limit: int
    sha256: str


class StoredRun(Record):
    """One file of a store. docs/studies.md describes the format."""

    format: Literal[1] = 1
    version: str
    scenario: str
    inputs: str  # a digest of all that is known before the run but its seed
    files: tuple[FileRead, ...] = ()
    row: Row


def load(path: str | Path) -> Result | Study:
    """A run or a study as `--format json` wrote it, or all the runs in a `--store` folder."""
    if not isinstance(path, str | PathLike):
        raise InputError.at("", f"a saved result is named by its path, not {sketch(path)}")
    if Path(path).is_dir():
        return _whole_store(Path(path))
    data = _json(path)
    if "rows" not in data:
        return _validated(Result, data, path)
    kind = _KINDS.get(str(data.get("kind", "compare")))
    if kind is None:
        raise InputError.at(path, f"holds a study of the unknown kind '{data['kind']}'")
    return _validated(kind, data, path)


def load_run(path: Path) -> StoredRun:
    return _validated(StoredRun, _json(path), path)


def _whole_store(folder: Path) -> Sweep:
    """Runs with the same inputs are one variant. Files of a run's own count among its inputs."""
    runs = _stored_runs(folder)
    if not runs:
        raise InputError.at(folder, "is a folder with no stored runs; fill it with --store")
    runs.sort(key=lambda run: (run.scenario, run.row.variant, run.row.profile, run.row.seed))
    scenarios = list(dict.fromkeys(run.scenario for run in runs))
    variants: dict[object, int] = {}
    rows = []
    for run in runs:
        variant = variants.setdefault((run.inputs, run.files), len(variants))
        settings = run.row.settings | ({"scenario": run.scenario} if scenarios[1:] else {})
        rows.append(run.row.model_copy(update={"variant": variant, "settings": settings}))
    rows.sort(key=lambda row: row.variant)
    seeds = tuple(sorted({row.seed for row in rows}))
    name = ", ".join(scenarios)
    return Sweep(scenario=name, seeds=seeds, rows=tuple(rows), summary=summarise(rows))


def _stored_runs(folder: Path) -> list[StoredRun]:
    runs: list[StoredRun] = []
    damaged: list[Problem] = []
    for path in sorted(folder.glob(STORED_RUNS)):
        try:
            runs.append(load_run(path))
        except InputError as error:
            damaged += error.problems
    if damaged:
        advice = "delete what is damaged, or run its study again, which replaces it"
        raise InputError(*damaged, Problem(str(folder), advice))
    return runs


def _json(path: str | Path) -> dict[str, Any]:
    try:
        with open(path, "rb") as file:
            raw = file.read(MOST_BYTES + 1)
        if len(raw) > MOST_BYTES:
            raise InputError.at(path, f"is larger than the limit of {MOST_BYTES >> 20}MB")
        data = json.loads(raw)
    except OSError as error:
        raise InputError.at(path, f"cannot be read: {error.strerror}") from None
    except json.JSONDecodeError as error:
        raise InputError.at(f"{path}:{error.lineno}", f"is not JSON: {error.msg}") from None
    except (ValueError, RecursionError):
        raise InputError.at(path, "is not JSON") from None
    if not isinstance(data, dict) or "format" not in data:
        raise InputError.at(path, "is not a droidsim result; make one with --format json")
    if data["format"] != FORMAT:
        cause = f"has format {data['format']}, and this droidsim reads {FORMAT}; upgrade droidsim"
        raise InputError.at(path, cause)
    return data


def _validated(model: type[R], data: dict[str, Any], path: str | Path) -> R:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        first = error.errors()[0]
        keys = ".".join(map(str, first["loc"]))
        raise InputError.at(path, f"is not a whole result: {keys}: {first['msg']}") from None
