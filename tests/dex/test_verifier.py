"""Methods written in smali, each wrong in one way, or right in a way that looks wrong."""

import pytest

from sim.dex.apk import read_archive
from sim.dex.dexopt import load_all
from sim.dex.file import DexFile
from sim.dex.metadata import line_numbers
from sim.dex.verifier import Verifier
from sim.spec.dexopt import DEXOPTS
from tests.dex import oracles
from tests.dex.damage import patched

OTHER = """
.class public Lother/Other;
.super Ljava/lang/Object;
.field public number:I
.field public static shared:I
.field public final fixed:I
.field private secret:I
.method public constructor <init>()V
    .registers 1
    invoke-direct {p0}, Ljava/lang/Object;-><init>()V
    return-void
.end method
.method public native take(B)V
.end method
.method static native hidden()V
.end method
"""
HIDDEN = ".class Lother/Hidden;\n.super Ljava/lang/Object;\n"
INIT = "invoke-direct {v0}, Lother/Other;-><init>()V"
NEW = f"new-instance v0, Lother/Other; | {INIT}"
TAKE = "invoke-virtual {v0, v1}, Lother/Other;->take(B)V"
TEXT = "Ljava/lang/String;"

# The signature, the body, and what the verifier has to say at the instruction marked with "!".
BROKEN = {
    "unset": ("()I", "!return v0", "v0 holds no usable value"),
    "int as reference": (f"(I){TEXT}", "!return-object p0", "an int, where a reference"),
    "reference as int": (f"({TEXT})V", "!add-int v0, p0, p0", "String, where an int"),
    "wrong class": (f"(Lother/Other;){TEXT}", "!return-object p0", "where java.lang.String"),
    "wrong return": ("()I", "!return-void", "return-void in a method that returns I"),
    "split pair": ("()J", "const-wide v0, 1 | const v1, 0 | !return-wide v0", "second half"),
    "half of a pair": ("(J)V", "!move v0, p1", "the second half of a wide value"),
    "paths disagree": (
        "(I)I",
        'const v0, 7 | if-eqz p0, :join | const-string v0, "" | :join | !return v0',
        "no usable value",
    ),
    "loop changes type": (
        "(I)V",
        'const v0, 7 | :loop | !add-int v1, v0, v0 | const-string v0, "" | goto :loop',
        "no usable value",
    ),
    "merged class is too wide": (
        f"({TEXT}Lother/Other;){TEXT}",
        "if-eqz p0, :join | move-object p0, p1 | :join | !return-object p0",
        "java.lang.Object, where java.lang.String",
    ),
    "handler sees state before": (
        "(I)I",
        ":a | div-int v0, p0, p0 | :b | .catchall {:a .. :b} :c | return v0 | :c | !return v0",
        "no usable value",
    ),
    "too big for a byte": ("()V", f"{NEW} | const v1, 128 | !{TAKE}", "where a byte"),
    "shifted too little": ("(I)V", f"{NEW} | shr-int/lit8 v1, p0, 23 | !{TAKE}", "where a byte"),
    "unconstructed": (
        "()V",
        f"new-instance v0, Lother/Other; | const v1, 0 | !{TAKE}",
        "an unconstructed other.Other",
    ),
    "constructed twice": ("()V", f"{NEW} | !{INIT}", "where an unconstructed object"),
    "wrong constructor": (
        "()V",
        "new-instance v0, Lother/Other; | !invoke-direct {v0}, Ljava/lang/Object;-><init>()V",
        "a constructor of java.lang.Object",
    ),
    "no super call": ("<init>()V", "!return-void", "without having called another"),
    "few arguments": (
        "()V",
        f"{NEW} | !invoke-virtual {{v0}}, Lother/Other;->take(B)V",
        "takes 2 registers, and is given 1",
    ),
    "wrong receiver": ("()V", f'const-string v0, "" | const v1, 0 | !{TAKE}', "where other.Other"),
    "stray move-result": ("()V", "nop | !move-result v0", "does not follow a call"),
    "result of void": ("()V", f"{NEW} | !move-result v1", "returns no usable value"),
    "stray move-exception": ("()V", "!move-exception v0", "not at the start of a handler"),
    "into move-exception": ("()V", "!nop | move-exception v0", "runs on into move-exception"),
    "branch to move-exception": ("()V", "!goto :a | :a | move-exception v0", "a branch leads to"),
    "off the end": ("(I)V", ":a | nop | !if-eqz p0, :a | END", "runs off the end"),
    "register out of range": ("()V", "!const v9, 0", "beyond the method's 6"),
    "pair out of range": ("()V", "!const-wide v5, 0", "beyond the method's 6"),
    "not throwable": (f"({TEXT})V", "!throw p0", "where java.lang.Throwable"),
    "not an array": (f"({TEXT})V", "!array-length v0, p0", "where an array"),
    "wrong array": ("([BI)V", "!aget v0, p0, p1", "an array that suits aget"),
    "wrong field variant": (
        "(Lother/Other;)V",
        "!iget-wide v0, p0, Lother/Other;->number:I",
        "a field of type I",
    ),
    "locks an int": ("(I)V", "!monitor-enter p0", "where a reference"),
    "orders references": (f"({TEXT})V", "!if-ltz p0, :a | :a | nop", "where an int"),
    "into data": (
        "([I)V",
        "fill-array-data p0, :d | nop | :d | !.array-data 4 | 1 | .end array-data | END",
        "runs into a table of data",
    ),
    "wrong data width": (
        "([B)V",
        "!fill-array-data p0, :d | return-void | :d | .array-data 4 | 1 | .end array-data",
        "4-byte primitives",
    ),
    "spins in place": ("()V", ":a | !goto :a", "a branch offset of zero"),
}
DEFERRED = {
    "no-class": "!new-instance v0, Lgone/Gone;",
    "no-field": "!sget v0, Lother/Other;->gone:I",
    "no-method": "!invoke-static {}, Lother/Other;->gone()V",
    "access-class": "!const-class v0, Lother/Hidden;",
    "access-field": f"{NEW} | !iget v1, v0, Lother/Other;->secret:I",
    "access-field of a final": f"{NEW} | const v1, 0 | !iput v1, v0, Lother/Other;->fixed:I",
    "access-method": "!invoke-static {}, Lother/Other;->hidden()V",
    "class-change": f"{NEW} | !iget v1, v0, Lother/Other;->shared:I",
    "instantiation": "!new-instance v0, Ljava/lang/Runnable;",
}
SOUND = {
    "zero as null and as int": (f"(){TEXT}", "const v0, 0 | neg-int v1, v0 | return-object v0"),
    "constant as float": ("()F", "const v0, 0x3f800000 | neg-float v0, v0 | return v0"),
    "shifted enough": ("(I)V", f"{NEW} | shr-int/lit8 v1, p0, 24 | {TAKE}"),
    "booleans stay boolean": ("(ZZ)V", f"{NEW} | xor-int v1, p0, p1 | {TAKE}"),
    "any object as interface": (f"({TEXT})Ljava/lang/Runnable;", "return-object p0"),
    "covariant array": (f"([[{TEXT})[Ljava/lang/Object;", "return-object p0"),
    "dead code": ("()V", "return-void | return v0"),
    "unbalanced lock": (f"({TEXT})V", "monitor-enter p0"),
    "copies are constructed too": (
        "()Lother/Other;",
        f"new-instance v0, Lother/Other; | move-object v1, v0 | {INIT} | return-object v1",
    ),
    "missing class in a signature": ("(Lgone/Gone;)Lgone/Gone;", "return-object p0"),
}
OTHERS = {
    "int as float": ("(I)F", "!return p0"),
    "catches what is missing": (
        "(I)V",
        ":a | div-int v0, p0, p0 | :b | .catch Lgone/Gone; {:a .. :b} :c | return-void | :c | "
        "!move-exception v0",
    ),
    "returns what is missing": (f"(Lgone/Gone;){TEXT}", "!return-object p0"),
    "switch": (
        "(I)V",
        "sparse-switch p0, :t | :a | return-void | :t | .sparse-switch | 1 -> :a | 2 -> :a | "
        ".end sparse-switch | END",
    ),
    "branch": ("()V", 'goto/16 :a | :a | const-string v0, ""'),
}
CASES = {
    **{name: case[:2] for name, case in BROKEN.items()},
    **{name: ("()V", body) for name, body in DEFERRED.items()},
    **SOUND,
    **OTHERS,
}


def class_of(name):
    return f"Lcase/{name.replace(' ', '_')};"


def source(name):
    """The marked instruction is on line 99, which is how the test finds its address."""
    signature, body = CASES[name]
    head = f"constructor {signature}" if signature[0] == "<" else f"static test{signature}"
    lines = f"{body} | return-void".partition(" | END")[0].replace("!", ".line 99 | ").split(" | ")
    method = "\n".join((f".method {head}", ".registers 6", *lines, ".end method"))
    return f".class public {class_of(name)}\n.super Ljava/lang/Object;\n{method}\n"


@pytest.fixture(scope="module")
def dex(tool, tmp_path_factory):
    sources = [OTHER, HIDDEN, *map(source, CASES)]
    return read_archive(oracles.assemble(tool("smali"), sources, tmp_path_factory.mktemp("v"))).dex[
        0
    ]


def case(dex, name):
    return next(found for found in dex.classes if found.descriptor == class_of(name))


def findings(dex, name, android="2.3", boot=()):
    return Verifier(load_all(dex, DEXOPTS[android], boot)).verify(dex, case(dex, name))


def marked(dex, name):
    return line_numbers(dex, case(dex, name).methods[0].code)[0][0]


@pytest.mark.parametrize("name", BROKEN)
def test_broken_code_is_rejected_at_the_right_place_for_the_right_reason(dex, name):
    for android, boot in ("1.6", ()), ("4.4", ()), ("2.3", [read_archive(oracles.BOOT)]):
        (found,) = findings(dex, name, android, boot)
        assert (found.kind, found.hard) == ("generic", True)
        assert BROKEN[name][2] in found.message
        assert found.pc == marked(dex, name)


@pytest.mark.parametrize("name", DEFERRED)
def test_what_is_missing_rejects_the_class_on_1_6_and_waits_from_2_2(dex, name):
    for android, hard in ("1.6", True), ("2.2", False), ("4.4", False):
        (found,) = findings(dex, name, android)
        assert (found.kind, found.pc, found.hard) == (name.split()[0], marked(dex, name), hard)


@pytest.mark.parametrize("name", SOUND)
def test_sound_code_passes(dex, name):
    assert [findings(dex, name, android) for android in DEXOPTS] == [[]] * len(DEXOPTS)


def test_the_verifier_gives_up_on_a_method_that_takes_too_much_effort(dex, monkeypatch):
    monkeypatch.setattr("sim.dex.verifier.flow._EFFORT_PER_UNIT", 1)
    assert "too tangled" in findings(dex, "loop changes type")[0].message


def test_only_4_4_tells_an_int_from_a_float(dex):
    assert findings(dex, "int as float", "2.3") == []
    assert "where a float" in findings(dex, "int as float", "4.4")[0].message


@pytest.mark.parametrize("name", ["catches what is missing", "returns what is missing"])
def test_some_missing_classes_reject_sound_code_on_every_release(dex, name):
    (found,) = findings(dex, name, "4.4")
    assert (found.kind, found.subject, found.hard) == ("no-class", "Lgone/Gone;", True)


@pytest.mark.parametrize(
    ("name", "unit", "value", "message"),
    [
        ("branch", 1, 3, "0x3 is not the start of an instruction"),
        ("branch", 1, -9, "is not the start of an instruction"),
        ("branch", 2, 0x3E, "unused opcode 0x3e"),
        ("branch", 2, 0xF2, "iget-quick is dexopt's"),
        ("branch", 3, 0x7FFF, "string index 32767 is out of range"),
        ("branch", 4, 0x14, "runs past the end"),
        ("switch", 1, 3, "no sparse-switch-payload at 0x3"),
        ("switch", 6, 2, "keys do not ascend"),
        ("switch", 10, 1, "0x1 is not the start of an instruction"),
    ],
)
def test_faults_of_structure_that_no_assembler_would_write(dex, name, unit, value, message):
    at = case(dex, name).methods[0].code.start + 2 * unit
    (found,) = findings(DexFile(patched(dex.data, at, "<h", value)), name)
    assert found.hard and message in found.message
