"""The checks that are too slow for every test run, on every file under DROIDSIM_APKS.

python -m tests.dex.survey                   counts against dexdump, and verifier findings
python -m tests.dex.survey FILE [BOOT...]    layouts and deodexing against baksmali
"""

import sys
import tempfile
from pathlib import Path

from sim.dex.apk import read_archive
from sim.dex.dexopt import dexopt, load_all
from sim.dex.summary import examine
from sim.spec.dexopt import DEXOPTS
from tests.dex import oracles


def survey(path):
    archive = read_archive(path)
    apk, _ = examine(archive, "4.4")
    ours = apk.classes, apk.methods, apk.method_ids, apk.instructions
    agrees = ours == oracles.dexdump_counts("dexdump", path)
    others = (
        dexopt(dex, archive.source, load_all(dex, DEXOPTS["4.4"], ()), ()).report
        for dex in archive.dex[1:]
    )
    broken = [f for r in (apk.dexopt, *others) for f in r.findings if f.verdict == "broken"]
    print(path, *ours, "as dexdump" if agrees else "NOT AS DEXDUMP", f"{len(broken)} broken")
    for finding in broken[:5]:
        print("   ", finding)
    return agrees and not broken


def compare(path, boot):
    with tempfile.TemporaryDirectory() as name:
        boot = oracles.completed("smali", path, boot or [oracles.BOOT], Path(name))
        ours, theirs = oracles.layouts("baksmali", path, boot, "4.4")
        unlike = [key for key in ours if ours[key] != theirs[key]]
        print(f"{len(unlike)} of {len(ours)} field tables and vtables differ", *unlike[:5])
        report, before, after = oracles.round_trip("baksmali", path, boot, "4.4", Path(name))
    changed = [key for key in before if before[key] != after.get(key)]
    print(f"{len(changed)} of {len(before)} classes differ after deodexing", *changed[:5])
    print(f"{report.quickened_instructions} instructions were quickened")
    return not unlike and not changed


if __name__ == "__main__":
    if files := list(map(Path, sys.argv[1:])):
        sys.exit(not compare(files[0], files[1:]))
    outcomes = [survey(path) for path in oracles.real_files()]
    sys.exit(not all(outcomes) if outcomes else "no APKs found; set DROIDSIM_APKS")
