"""`--store`: a folder of finished runs, one JSON file each, named by all that the run depends on.

Which files a run reads is known only afterwards. So its entry lists them with their digests, and
counts only while they are unchanged.
"""

import dataclasses
import errno
import json
import os
from collections import defaultdict
from collections.abc import Callable, Mapping
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from uuid import uuid4

from pydantic import BaseModel

from sim.errors import InputError
from sim.results.stored import STORED_RUNS, FileRead, StoredRun, load_run
from sim.results.study import Row
from sim.spec.files import Question
from sim.spec.steps.base import Step
from sim.study.job import Done, Job, build

_FULL = errno.ENOSPC, errno.EDQUOT


def inputs_digest(job: Job, loaded: list[str]) -> str:
    """Names and descriptions are only labels. `loaded` has the digests of files read up front."""
    scenario = job.scenario
    profile = scenario.profile.model_copy(update={"name": "", "description": ""})
    inputs = build(), profile, scenario.apps, scenario.steps, loaded, job.policy.hex()
    return sha256(json.dumps(_plain(inputs)).encode()).hexdigest()[:32]


def _plain(value: object) -> object:
    if isinstance(value, BaseModel):
        # For a step, that a key was given can matter too, as with the duration of a replay.
        given = sorted(value.model_fields_set) if isinstance(value, Step) else []
        return [type(value).__name__, _plain(dict(value)), given]
    if dataclasses.is_dataclass(value):
        return _plain(vars(value))
    if isinstance(value, Mapping):
        return [[_plain(key), _plain(item)] for key, item in value.items()]
    if isinstance(value, set | frozenset):
        return sorted(map(repr, value))
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else repr(value)


class Store:
    def __init__(
        self, folder: Path, digest: Callable[[Question], str], tell: Callable[[str], None]
    ) -> None:
        self.folder, self.digest, self.tell = folder, digest, tell
        self.unsaved: list[StoredRun] = []
        self._entries: defaultdict[str, list[Path]] = defaultdict(list)
        self._warned = False
        try:
            folder.mkdir(parents=True, exist_ok=True)
            for path in sorted(folder.glob(STORED_RUNS)):
                self._entries[path.stem.rpartition("-")[0]].append(path)
            self._write(None, b"")
        except OSError as error:
            # A store that can only be read still serves the runs that it has.
            if error.errno not in _FULL and not self._entries:
                cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
                raise InputError.at(f"--store {folder}", f"cannot hold runs: {cause}") from None

    def find(self, inputs: str, seed: int) -> Row | None:
        for path in self._entries.get(f"run-{inputs}-{seed}", ()):
            try:
                run = load_run(path)
            except InputError as error:
                self.tell(f"{error}; running it again")
                continue
            unchanged = (self.digest((f.asked, f.path, f.limit)) == f.sha256 for f in run.files)
            if (run.inputs, run.row.seed) == (inputs, seed) and all(unchanged):
                return run.row
        return None

    def keep(self, inputs: str, scenario: str, done: Done) -> None:
        """A run that cannot be written stays in memory, and is tried again with the next."""
        files = tuple(
            FileRead(asked=asked, path=path, limit=limit, sha256=self.digest((asked, path, limit)))
            for asked, path, limit in done.read
        )
        self.unsaved.append(
            StoredRun(version=build(), scenario=scenario, inputs=inputs, files=files, row=done.row)
        )
        self.flush()

    def flush(self) -> None:
        while self.unsaved:
            run = self.unsaved[-1]
            files = sha256(" ".join(file.sha256 for file in run.files).encode()).hexdigest()[:8]
            path = self.folder / f"run-{run.inputs}-{run.row.seed}-{files}.json"
            try:
                self._write(path, run.model_dump_json().encode() + b"\n")
            except OSError as error:
                if not self._warned:
                    self.tell(f"{self.folder} cannot be written ({error.strerror}); going on")
                self._warned = True
                return
            self.unsaved.pop()

    def _write(self, path: Path | None, data: bytes) -> None:
        """Whole or not at all, even with several writers. With no path it only tries."""
        draft = self.folder / f".draft-{uuid4().hex}"
        try:
            with draft.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if path:
                draft.replace(path)
        finally:
            with suppress(OSError):
                draft.unlink()
