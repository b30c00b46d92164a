"""Programs mean here what they mean on a JVM, however they are run."""

import json
import re
import subprocess
import tokenize
from io import StringIO

import pytest

from sim.dalvik.interp import loader, translate
from sim.dalvik.interp.loader import core_library, linker_for
from sim.dalvik.interp.natives import NATIVES
from sim.dalvik.interp.translate import Translator
from sim.dex.items import NATIVE, java_name
from sim.dex.opcodes import BY_NAME
from sim.dex.quicken import quicken
from sim.dex.verifier import Verifier
from tests.bytecode import build
from tests.bytecode.phones import DEMO, EAGER, HERE, PROGRAMS, run, shared
from tests.dex.oracles import BRIEF_JVM, assemble

NAMES = "Numbers", "Classes", "Library", "Everyday"
GINGERBREAD = {"android": "2.3"}
WAYS = {
    "plain": ({}, False),
    "quickened": (GINGERBREAD, True),
    "traces": ({"android": "2.2", "dalvik.jit": "trace", **EAGER}, True),
    "methods": ({"dalvik.jit": "method", **EAGER}, True),
}
RARE = {
    "moves": str(~(0x12345 + 8) * 6),
    "arrays": "[1, -512, 65536]",
    "fields": "6",
    "constants": "hello0.33333334",
    "both": "6.0",
    "quoted": '"""\nraise SystemExit #',
}
BROKEN = {
    "Lacking": """.super Ljava/lang/Object;
        .method static call(Z)I
        .registers 2
        const/4 v0, 0x7
        if-eqz p0, :skip
        sget v0, LRare;->gone:I
        :skip
        return v0
        .end method""",
    "Ahead": """.super Ljava/lang/Object;
        .method static absent(Z)I
        .registers 2
        const/4 v0, 0x7
        if-eqz p0, :skip
        invoke-static {}, Ljava/lang/Math;->absent()V
        :skip
        return v0
        .end method""",
    "Confused": """.super Ljava/lang/Object;
        .method static call()I
        .registers 1
        const-string v0, "not a number"
        return v0
        .end method""",
    "Orphan": """.super LNobody;
        .method static call()V
        .registers 0
        return-void
        .end method""",
}


def short_forms():
    """A method that throws unless each short form of an operation agrees with its long form."""
    lines = [".super Ljava/lang/Object;", ".method static agree()V", ".registers 9"]
    for short in (name for name in BY_NAME if name.endswith(("2addr", "lit8", "lit16"))):
        long, _, form = short.replace("rsub", "sub").partition("/")
        kind = long.partition("-")[2]
        for register, value in (0, -1000), (2, 7):
            lines.append(f"const/16 v{register}, {value}")
            if kind != "int" and not (register and "sh" in long):
                lines.append(f"int-to-{kind} v{register}, v{register}")
        lines.append(f"{long} v4, " + ("v2, v0" if "rsub" in short else "v0, v2"))
        lines.append(f"{short} v0, " + ("v2" if form == "2addr" else "v0, 7"))
        compare = {"int": "sub", "long": "cmp"}.get(kind, "cmpl")
        lines += f"{compare}-{kind} v8, v0, v4", "if-nez v8, :differ"
    return "\n".join([*lines, "return-void", ":differ", "const/4 v0, 0", "throw v0", ".end method"])


@pytest.fixture(scope="module")
def jvm(tool, tmp_path_factory):
    classes = tmp_path_factory.mktemp("jvm") / "classes"
    tool("javac")
    build.compile_java(HERE / "programs", classes, "--release", "8", *(f"-J{o}" for o in BRIEF_JVM))
    java = [
        tool("java"),
        *BRIEF_JVM,
        "-Dfile.encoding=UTF-8",
        "-Dstdout.encoding=UTF-8",
        "-cp",
        classes,
    ]
    options = {"capture_output": True, "encoding": "utf-8", "check": True, "timeout": 60}
    return {name: subprocess.run([*java, name], **options).stdout for name in NAMES}


@pytest.fixture(scope="module")
def assembled(tool, tmp_path_factory):
    bodies = BROKEN | {"Forms": short_forms()}
    sources = [f".class public L{name};\n{body}\n" for name, body in bodies.items()]
    sources.append((HERE / "Rare.smali").read_text())
    return assemble(tool("smali"), sources, tmp_path_factory.mktemp("smali"), api=8)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("name", NAMES)
def test_a_program_prints_what_it_prints_on_a_jvm(jvm, name, way):
    settings, quickened = WAYS[way]
    record = run(shared(settings), PROGRAMS, name, quicken=quickened)
    assert (record.output, record.error) == (jvm[name], None)
    assert (record.dispatches < record.instructions) == ("dalvik.jit" in settings)


@pytest.mark.parametrize("quickened", [False, True])
def test_opcodes_that_compilers_seldom_write(assembled, quickened):
    for name, answer in RARE.items():
        record = run(shared(GINGERBREAD), assembled, f"Rare.{name}", quicken=quickened)
        assert (record.returned, record.error) == (answer, None)
    assert run(shared(), assembled, "Forms.agree", quicken=quickened).error is None
    assert "IllegalMonitorState" in run(shared(), assembled, "Rare.unlocked").error


def test_opcodes_that_only_another_dexopt_writes(monkeypatch):
    """Ours is for one core, so it never needs most volatile forms, nor a barrier."""
    names = [
        f"{verb}{kind}" for verb in ("iget", "iput", "sget", "sput") for kind in ("", "-object")
    ]
    swaps = {BY_NAME[name].code: BY_NAME[f"{name}-volatile"].code for name in names}
    swaps[BY_NAME["return-void"].code] = BY_NAME["return-void-barrier"].code

    def for_many_cores(linker, dex, owner, code):
        units = dex.units(code)
        for each in dex.instructions(code):
            units[each.pc] += swaps.get(each.op, each.op) - each.op
            if not owner.boot and each.op == BY_NAME["check-cast"].code and failing:
                units[each.pc] = 0x05ED  # throw-verification-error: an inaccessible class
        return quicken(linker, dex, owner, code)._replace(units=units)

    expected = run(shared(), PROGRAMS, "Classes").output
    monkeypatch.setattr(loader, "quicken", for_many_cores)
    failing = False
    assert run(shared(), PROGRAMS, "Classes").output == expected
    failing = True
    error = run(shared(), DEMO, "Loops.iterator", 5).error
    assert error == "java.lang.IllegalAccessError: Ljava/lang/Integer;"


def test_instructions_are_counted_exactly_even_past_an_exception(assembled):
    for turns in (1, 1000):
        assert run(shared(), assembled, "Rare.counted", turns).instructions == 2 + 3 * turns + 2


def test_paying_once_a_run_costs_the_same_as_paying_for_each_instruction(monkeypatch):
    def meter():
        machines = []
        monkeypatch.setattr(
            Translator, "translate", lambda t: (machines.append(t.machine), real(t))[1]
        )
        output = run(shared(), PROGRAMS, "Classes").output
        return output, machines[0].instructions, machines[0].arm_instructions

    real = Translator.translate
    folded = meter()
    monkeypatch.setattr(Translator, "fold", False)
    assert meter() == folded


def test_no_text_from_a_dex_reaches_python(assembled, monkeypatch):
    sources, compiled = [], translate._compiled
    monkeypatch.setattr(
        translate, "_compiled", lambda text: (sources.append(text), compiled(text))[1]
    )
    run(shared(), assembled, "Rare.quoted")
    run(shared(), PROGRAMS, "Trouble", "escape")
    tokens = [t for text in sources for t in tokenize.generate_tokens(StringIO(text).readline)]
    assert not [t for t in tokens if t.type in (tokenize.STRING, tokenize.COMMENT)]
    words = {t.string for t in tokens if t.type == tokenize.NAME}
    assert len({word for word in words if not re.fullmatch(r"[vkf]\d+", word)}) < 60
    assert not words & {"Rare", "Trouble", "quoted", "main", "kept", "println", "count"}


@pytest.mark.parametrize(
    ("android", "name", "arguments", "outcome"),
    [
        ("2.3", "Lacking.call", ["false"], "7"),
        ("2.3", "Lacking.call", ["true"], "java.lang.NoSuchFieldError: no field Rare.gone"),
        ("1.6", "Lacking.call", ["false"], "VerifyError: Lacking.call: no field Rare.gone"),
        ("1.6", "Ahead.absent", ["false"], "7"),  # the phone's library might have had it
        ("1.6", "Ahead.absent", ["true"], "java.lang.Math.absent()V in droidsim's core library"),
        ("2.3", "Confused.call", [], "java.lang.VerifyError: Confused.call"),
        ("2.3", "Orphan.call", [], "java.lang.NoClassDefFoundError: no class Nobody"),
    ],
)  # fmt: skip
def test_what_is_missing_is_named_when_the_release_would_notice(
    assembled, android, name, arguments, outcome
):
    record = run(shared(GINGERBREAD if android == "2.3" else {}), assembled, name, *arguments)
    assert outcome in (record.error or record.returned)


def test_the_core_library_verifies_and_has_its_natives():
    core = core_library()
    verifier = Verifier(linker_for("2.3", core))
    assert [found for each in core.classes for found in verifier.verify(core, each)] == []
    natives = {
        f"{java_name(m.ref.owner)}.{m.ref.name}".removeprefix("java.lang.")
        for each in core.classes
        for m in each.methods
        if m.flags & NATIVE
    }
    assert natives ^ set(NATIVES) == {"dalvik.system.NativeStart.main"}  # only ever a frame


def test_each_dex_was_built_from_the_sources_as_they_are():
    digests = {name: build.digest(folder) for name, folder in build.SOURCES.items()}
    assert json.loads(build.DIGESTS.read_text()) == digests, "run tests/bytecode/build.py"
