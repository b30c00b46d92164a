"""Asking dexdump and baksmali about a file, in terms that ours can be compared with."""

import os
import re
import subprocess
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from sim.dex.apk import read_archive
from sim.dex.dexopt import load_all
from sim.dex.items import OBJECT
from sim.dex.summary import examine
from sim.spec.dexopt import DEXOPTS

FIXTURES = Path(__file__).parent / "fixtures"
NOTES, SHAPES, BOOT = (FIXTURES / name for name in ("notes.apk", "shapes.dex", "boot.dex"))
# A JVM that lives for a second spends most of it compiling itself, unless told not to.
BRIEF_JVM = "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:-UsePerfData"


def real_files():
    folder = Path(os.environ.get("DROIDSIM_APKS", FIXTURES.parents[2] / ".tools" / "apks"))
    found = (path for path in folder.rglob("*") if path.suffix in (".apk", ".jar"))
    return sorted(filter(Path.is_file, found), key=lambda path: (path.stat().st_size, path))


def run(*command):
    env = {**os.environ, "JAVA_TOOL_OPTIONS": " ".join(BRIEF_JVM)}
    done = subprocess.run(list(map(str, command)), capture_output=True, timeout=600, env=env)
    assert done.returncode == 0, done.stderr.decode(errors="replace")[:2000]
    return done.stdout.decode(errors="replace")


def dexdump_counts(dexdump, path):
    """Classes, methods defined, method ids and instructions, over every DEX file."""
    text = subprocess.run([dexdump, "-d", "-f", path], capture_output=True, check=True).stdout
    return (
        len(re.findall(rb"^  Class descriptor  :", text, re.M)),
        len(re.findall(rb"^      type          : '\(", text, re.M)),
        sum(map(int, re.findall(rb"^method_ids_size +: (\d+)", text, re.M))),
        len(re.findall(rb"^[0-9a-f]{6,}: [0-9a-f .]+\|[0-9a-f]{4,}: ", text, re.M)),
    )


def layouts(baksmali, path, boot, android):
    """Two tables, of ours and baksmali's: (topic, class) -> {offset or slot: member}."""
    rules, theirs, ours = DEXOPTS[android], {}, {}
    for topic in "fieldoffsets", "vtables":
        text = run(baksmali, "list", topic, "--api", _api(android), "-b", _joined(boot), path)
        for block in text.split("Class ")[1:]:
            rows = (line.split(":", 1) for line in block.splitlines()[1:] if line)
            theirs[topic, block.split()[0]] = {int(at): member for at, member in rows}
    dex = read_archive(path).dex[0]
    linker = load_all(dex, rules, list(map(read_archive, boot)))
    for found in filter(None, (linker.find(c.descriptor) for c in dex.classes)):
        if not found.boot and not found.is_interface:
            fields = [f for c in found.lineage() for f in c.fields.values() if f.offset]
            ours["fieldoffsets", found.descriptor] = {
                f.offset: f"{f.ref.type} {f.ref.name}" for f in fields
            }
            ours["vtables", found.descriptor] = {
                slot: f"{m.owner.descriptor}->{m.ref.name}{m.ref.proto.descriptor}"
                for slot, m in enumerate(found.vtable)
            }
    return ours, {key: theirs.get(key) for key in ours}


def round_trip(baksmali, path, boot, android, folder, link_against_boot=True):
    """Our report, and each class's text: from the original, and deodexed from our ODEX."""
    given = list(map(read_archive, boot)) if link_against_boot else []
    summary, odex = examine(read_archive(path), android, given)
    (folder / "app.odex").write_bytes(odex)
    deodex = "deodex", "--api", _api(android), "-b", _joined(boot), folder / "app.odex"
    return summary.dexopt, _original(baksmali, path), _classes(baksmali, *deodex)


def assemble(smali, sources, folder, api=10):
    """A DEX file of classes written in smali."""
    (folder / "smali").mkdir(parents=True)
    for number, source in enumerate(sources):
        (folder / "smali" / f"{number}.smali").write_text(source)
    run(smali, "assemble", "--api", api, "-o", folder / "out.dex", folder / "smali")
    return folder / "out.dex"


def completed(smali, path, boot, folder):
    """`boot` and an empty class for each name that is missing, since baksmali needs them all."""
    dex = read_archive(path).dex[0]
    present = {c.descriptor for file in (path, *boot) for c in read_archive(file).dex[0].classes}
    interfaces = {name for c in dex.classes for name in c.interfaces}
    names = sorted({name.lstrip("[") for name in dex.types if name[-1] == ";"} - present)
    stubs = [
        f".class public {'interface abstract ' * (name in interfaces)}{name}\n.super {OBJECT}\n"
        for name in names
    ]
    return [*boot, assemble(smali, stubs, folder)] if stubs else boot


def _joined(boot):
    return ":".join(map(str, boot))


def _api(android):
    """Given 19, baksmali takes the runtime to be ART. Dalvik's layout is the same from 4.0 on."""
    return min(DEXOPTS[android].api, 16)


@cache
def _original(baksmali, path):
    return _classes(baksmali, "disassemble", "--api", _api("4.4"), path)


def _classes(*command):
    """Quickening forgets which subclass an instruction named its member through."""
    through = re.compile(r"^( +(?:i[gp][eu]t|invoke-(?:virtual|super)).*, )\S+;?->", re.M)
    with TemporaryDirectory() as folder:
        run(*command, "--accessor-comments", "false", "-o", folder)
        return {
            path.relative_to(folder): through.sub(r"\1", path.read_text())
            for path in Path(folder).rglob("*.smali")
        }
