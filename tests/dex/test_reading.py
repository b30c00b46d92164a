"""Intact files, read as Android's own tools read them."""

import logging
import re
import subprocess
import sys
from pathlib import Path

import pytest

from sim.dex import metadata
from sim.dex.apk import open_archive, read_archive
from sim.dex.instructions import array_data, decode, switch_cases
from sim.dex.opcodes import BY_NAME, FIRST_OPTIMISED, MODERN, OPCODES
from sim.dex.summary import examine
from tests.dex import oracles
from tests.dex.damage import notes_with
from tests.dex.oracles import BOOT, NOTES, SHAPES

DEX = read_archive(SHAPES).dex[0]
MAIN = next(found for found in DEX.classes if found.descriptor == "Lshapes/Shapes;")
MEASURE = next(method.code for method in MAIN.methods if method.ref.name == "measure")
LARGEST_TESTED = 1_900_000  # bytes; tests/dex/survey.py takes on the rest

# How smali writes each format's operands, and the a, b, c and args that they decode to.
REFERENCES = {"string": '"s"', "type": "LA;", "field": "LA;->f:I", "method": "LA;->m()V"}
OPERANDS = {
    "10x": ("", (0, 0, 0, ())),
    "12x": ("v1, v15", (1, 15, 0, ())),
    "11n": ("v1, -8", (1, -8, 0, ())),
    "11x": ("v255", (255, 0, 0, ())),
    "22x": ("v255, v65534", (255, 65534, 0, ())),
    "32x": ("v300, v65534", (300, 65534, 0, ())),
    "21s": ("v200, -300", (200, -300, 0, ())),
    "31i": ("v200, -70000", (200, -70000, 0, ())),
    "51l": ("v200, -0x123456789abcdefL", (200, -0x123456789ABCDEF, 0, ())),
    "23x": ("v200, v201, v202", (200, 201, 202, ())),
    "22b": ("v200, v201, -128", (200, 201, -128, ())),
    "22s": ("v1, v2, -32768", (1, 2, -32768, ())),
    **dict.fromkeys(("10t", "20t", "30t"), (":back", (0, 0, 0, ()))),
    "21t": ("v200, :back", (200, 0, 0, ())),
    "22t": ("v1, v2, :back", (1, 2, 0, ())),
    **dict.fromkeys(("21c", "31c"), ("v200, REF", (200, "REF", 0, ()))),
    "22c": ("v1, v2, REF", (1, 2, "REF", ())),
    "35c": ("{v1, v2, v3, v4, v5}, REF", (5, "REF", 0, (1, 2, 3, 4, 5))),
    "3rc": ("{v300 .. v302}, REF", (3, "REF", 0, (300, 301, 302))),
    "const/high16": ("v1, -0x10000", (1, -0x10000, 0, ())),
    "const-wide/high16": ("v1, -0x1000000000000L", (1, -(1 << 48), 0, ())),
}


def test_every_opcode_decodes_to_what_smali_was_given(tool, tmp_path):
    plain = [o for o in OPCODES.values() if o.code < FIRST_OPTIMISED and o.format != "31t"]
    forms = [OPERANDS.get(o.name) or OPERANDS[o.format] for o in plain]
    methods = [
        f".method static m{o.code:03}()V\n.registers 65535\n:back\nnop\n"
        f"{o.name} {text.replace('REF', REFERENCES.get(o.refers, ''))}\n.end method\n"
        for o, (text, _) in zip(plain, forms, strict=True)
    ]
    source = ".class LA;\n.super Ljava/lang/Object;\n" + "".join(methods)
    dex = read_archive(oracles.assemble(tool("smali"), [source], tmp_path)).dex[0]
    tables = {"string": dex.strings, "type": dex.types, "field": dex.fields, "method": dex.methods}
    assert len(plain) == 218 - 3
    for opcode, (_, wanted), method in zip(plain, forms, dex.classes[0].methods, strict=True):
        if opcode.refers:
            names = list(map(str, tables[opcode.refers]))
            index = names.index(REFERENCES[opcode.refers].strip('"'))
            wanted = tuple(index if operand == "REF" else operand for operand in wanted)
        assert dex.instructions(method.code)[1:] == [(1, opcode.code, *wanted)], opcode.name


def test_dex_038_gives_dexopts_opcodes_new_meanings():
    units = [0x10FA, 7, 3, 0]
    assert [i.op for i in decode(units)] == [BY_NAME["invoke-super-quick"].code, 0]
    assert decode(units, modern=True) == [(0, MODERN + 0xFA, 1, 7, 0, (3,))]


def test_switches_and_array_data():
    by_name = {OPCODES[i.op].name: i for i in DEX.instructions(MEASURE)}
    units = DEX.units(MEASURE)
    assert [key for key, _ in switch_cases(units, by_name["packed-switch"])] == [1, 2, 3]
    assert [key for key, _ in switch_cases(units, by_name["sparse-switch"])] == [-1000, 70000]
    primes = b"".join(n.to_bytes(4, "little") for n in (2, 3, 5, 7, 11, 13))
    assert array_data(units, by_name["fill-array-data"]) == (4, primes)


def test_static_values_keep_their_sign_precision_and_code_units():
    names = [field.ref.name for field in MAIN.static_fields]
    assert dict(zip(names, metadata.static_values(DEX, MAIN), strict=False)) == {
        "COUNT": -300,
        "FAR": 1 << 40,
        "HALF": 0.5,
        "NAME": "caf\xe9 \0 \ud83d\ude00",
        "THIRD": 1 / 3,
        "YES": True,
    }


def test_an_inner_class_is_annotated_with_its_name():
    square = next(found for found in DEX.classes if "Square" in found.descriptor)
    annotations = dict(metadata.class_annotations(DEX, square))
    assert annotations["Ldalvik/annotation/InnerClass;"]["name"] == "Square"
    assert annotations["Ldalvik/annotation/EnclosingClass;"]["value"] == ("Lshapes/Shapes;",)


def test_lines_and_handlers_are_dexdumps(tool):
    text = oracles.run(tool("dexdump"), SHAPES)
    codes = [method.code for found in DEX.classes for method in found.methods if method.code]
    lines = [(int(pc, 16), int(line)) for pc, line in re.findall(r"0x(\w+) line=(\d+)", text)]
    assert [pair for code in codes for pair in metadata.line_numbers(DEX, code)] == lines
    handlers = [(name, int(pc, 16)) for name, pc in re.findall(r"(\S+) -> 0x(\w+)", text)]
    ours = [(n or "<any>", pc) for code in codes for t in code.tries for n, pc in t.handlers]
    assert handlers and ours == handlers


def test_sections_add_up_to_the_file():
    sections = DEX.sections()
    assert sum(sections.values()) == SHAPES.stat().st_size
    assert sections["method ids"] == 8 * len(DEX.methods)


def test_the_manifest_gives_what_its_source_says():
    manifest = read_archive(NOTES).manifest
    assert (manifest.package, manifest.version_code, manifest.version_name) == (
        "com.example.notes",
        3,
        "1.2",
    )
    assert (manifest.min_sdk, manifest.target_sdk) == (3, 4)
    assert manifest.permissions[0] == "android.permission.INTERNET"
    assert [(c.kind, c.name, c.process, c.launcher, c.exported) for c in manifest.components] == [
        ("activity", "com.example.notes.Main", "com.example.notes", True, True),
        ("service", "com.example.notes.Sync", "com.example.notes:sync", False, False),
        ("receiver", "com.example.notes.Boot", "com.example.notes", False, True),
    ]


def test_reading_a_manifest_leaves_the_callers_logging_alone():
    script = (
        "import logging, pathlib, sys; from sim.dex.apk import read_archive; "
        "read_archive(pathlib.Path(sys.argv[1])); print(logging.root.level, logging.root.handlers)"
    )
    root = Path(__file__).parents[2]
    out = subprocess.check_output([sys.executable, "-c", script, NOTES], cwd=root, text=True)
    assert out == f"{logging.WARNING} []\n"


def test_multidex_stops_at_the_first_missing_number():
    extra = {"classes2.dex": SHAPES.read_bytes(), "classes4.dex": BOOT.read_bytes()}
    apk, _ = examine(open_archive(notes_with(extra), "app.apk"), "2.3")
    assert [(d.name, d.classes) for d in apk.dex_files] == [("classes.dex", 4), ("classes2.dex", 6)]
    assert (apk.classes, apk.dexopt.verified) == (10, 4)
    assert apk.multidex_linear_alloc_bytes > apk.linear_alloc_bytes
    assert "installs only classes.dex" in apk.notes[0]


def agrees_with_dexdump(dexdump, path):
    apk, _ = examine(read_archive(path), "4.4")
    counts = apk.classes, apk.methods, apk.method_ids, apk.instructions
    assert counts == oracles.dexdump_counts(dexdump, path), path
    assert [found for found in apk.dexopt.findings if found.verdict == "broken"] == [], path


@pytest.mark.parametrize("path", [NOTES, SHAPES, BOOT], ids=lambda path: path.name)
def test_fixtures_have_dexdumps_counts_and_no_broken_code(tool, path):
    agrees_with_dexdump(tool("dexdump"), path)


def test_real_files_have_dexdumps_counts_and_no_broken_code(tool, real_files):
    tested = [path for path in real_files if path.stat().st_size < LARGEST_TESTED]
    for path in dict.fromkeys(tested[:2] + tested[-1:] or real_files[:1]):
        agrees_with_dexdump(tool("dexdump"), path)


def test_real_manifests_are_read_as_aapt_reads_them(tool, real_files):
    for path in [NOTES, *(path for path in real_files if path.suffix == ".apk")][:4]:
        text, manifest = (
            oracles.run(tool("aapt"), "dump", "badging", path),
            read_archive(path).manifest,
        )
        assert f"package: name='{manifest.package}'" in text
        assert f"sdkVersion:'{manifest.min_sdk}'" in text or "sdkVersion" not in text
        asked = re.findall(r"^uses-permission: name='(.*?)'", text, re.M)
        implied = re.findall(r"^uses-implied-permission: name='(.*?)'", text, re.M)
        assert set(manifest.permissions) == set(asked) - set(implied)
