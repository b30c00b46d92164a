"""The checks that are too slow for every test run, on every file under DROIDSIM_APKS.

python -m tests.dex.survey                   counts against dexdump, and verifier findings
python -m tests.dex.survey FILE [BOOT...]    layouts and deodexing against baksmali
python -m tests.dex.survey ODEX APK BOOT...  our ODEX against the one that a phone made
"""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from sim.dex.apk import read_archive
from sim.dex.dexopt import dexopt, load_all
from sim.dex.summary import examine
from sim.spec.dexopt import DEXOPTS
from tests.dex import oracles

# 2.1's VM, which some 1.6 ROMs carry. To dexopt it is 1.6's with the Math inlines.
MATH = tuple(name for name in DEXOPTS["2.2"].inline if "/Math;" in name)
ECLAIR = replace(DEXOPTS["1.6"], vm_build=17, inline=DEXOPTS["1.6"].inline + MATH)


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


def against_phone(made, source, boot):
    """Every byte up to the phone's register maps, but for the two header words that cover them."""
    real, archive = read_archive(made).odex, read_archive(source)
    rules = next(r for r in (*DEXOPTS.values(), ECLAIR) if r.vm_build == real.vm_build)
    linker = load_all(archive.dex[0], rules, list(map(read_archive, boot)))
    ours = dexopt(archive.dex[0], archive.source, linker, real.dependencies).odex
    theirs = made.read_bytes()
    same = all(ours[a:b] == theirs[a:b] for a, b in ((0, 28), (32, 36), (40, len(ours) - 8)))
    print(f"{'the same' if same else 'NOT THE SAME'} for {len(ours) - 8} of {len(theirs)} bytes")
    return same


if __name__ == "__main__":
    if files := list(map(Path, sys.argv[1:])):
        if read_archive(files[0]).odex:
            sys.exit(not against_phone(*files[:2], files[2:]))
        sys.exit(not compare(files[0], files[1:]))
    outcomes = [survey(path) for path in oracles.real_files()]
    sys.exit(not all(outcomes) if outcomes else "no APKs found; set DROIDSIM_APKS")
