"""Reading a 2.6 MB DEX against androguard, and the whole of dexopt on it.

The file is app-uiautomator.apk from uiautomator2 3.7.1, anywhere under DROIDSIM_APKS.
"""

import os
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

from benchmarks.harness import REPEATS, Figure, process

DEX_BYTES, INSTRUCTIONS = 2_605_424, 186_291
# Each is timed after its imports and the unzipping, in a process of its own.
TIMED = """
import sys, time, zipfile
{imports}
data = zipfile.ZipFile(sys.argv[1]).read("classes.dex")
started = time.perf_counter()
{work}
print(time.perf_counter() - started, count)
"""
OURS = TIMED.format(
    imports="from sim.dex.file import DexFile",
    work="dex = DexFile(data); count = sum(1 for _ in dex.every_instruction(dex.classes))",
)
THEIRS = TIMED.format(
    imports="import loguru; loguru.logger.remove(); from androguard.core.dex import DEX",
    work="count = sum(1 for m in DEX(data).get_encoded_methods() for _ in m.get_instructions())",
)
DEXOPT = """
import pathlib, sys
from sim.dex.summary import summarise
summarise(pathlib.Path(sys.argv[1]), "4.4")
"""


def figures() -> Iterator[Figure]:
    path = _find()
    if path is None or find_spec("androguard") is None:
        skipped = "dex: needs androguard, and uiautomator2's APK under DROIDSIM_APKS"
        if os.environ.get("CI"):
            sys.exit(skipped)
        print(f"{skipped}; skipped")
        return
    runs = [(_seconds(OURS, path), _seconds(THEIRS, path)) for _ in range(REPEATS)]
    ours, theirs = map(min, zip(*runs, strict=True))
    yield Figure("read and decode a 2.6 MB DEX", ours, "s")
    yield Figure("the same, speed against androguard", theirs / ours, "times", at_least=2)
    whole = process("-c", DEXOPT, str(path))
    yield Figure("dexopt of that DEX", whole.floors, "floors", at_most=6)
    yield Figure("dexopt of that DEX, peak memory", whole.megabytes, "MB", at_most=300)


def _find() -> Path | None:
    for path in Path(os.environ.get("DROIDSIM_APKS", ".tools/apks")).rglob("app-uiautomator.apk"):
        with zipfile.ZipFile(path) as file:
            if file.getinfo("classes.dex").file_size == DEX_BYTES:
                return path
    return None


def _seconds(script: str, path: Path) -> float:
    seconds, count = subprocess.check_output([sys.executable, "-c", script, path]).split()
    assert int(count) == INSTRUCTIONS
    return float(seconds)
