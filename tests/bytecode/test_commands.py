"""`dalvikvm`, the `invoke` step and their traces, as users meet them."""

import json
import re
import struct
import subprocess
import sys
import zipfile
import zlib
from random import Random

import pytest

import sim
from sim.dalvik.interp import profiler
from sim.dalvik.interp.launch import dalvikvm
from sim.dex.file import DexFile
from sim.errors import InputError
from sim.scenario import clock
from tests.bytecode.phones import DEMO, PROGRAMS, boot, call_on, run, shared, start


def test_output_goes_to_one_stream_and_figures_to_the_other(droidsim, tmp_path):
    jar, saved = tmp_path / "a.jar", tmp_path / "run.json"
    with zipfile.ZipFile(jar, "w") as archive:
        archive.write(DEMO, "classes.dex")
    ran = droidsim(
        "dalvikvm", jar, "Leak", "--set", "dalvik.jit=trace", "--json", saved, "--methods"
    )
    assert ran.status == 0
    assert re.fullmatch(r"out of memory after \d+ MB\n", ran.out)
    for label in ("time", "dispatches", "collections", "JIT", "memory", "Time by method"):
        assert re.search(f"^ *{label} ", ran.err, re.MULTILINE)
    assert max(map(len, ran.err.splitlines())) <= 80
    assert json.loads(saved.read_text())["output"] == ran.out


def test_an_uncaught_throwable_prints_its_stack(droidsim):
    ran = droidsim("dalvikvm", "-q", PROGRAMS, "Trouble", "throw")
    assert (ran.status, ran.out) == (1, "")
    assert re.fullmatch(
        r"java.lang.IllegalStateException: on purpose\n\tat Trouble.main\(Trouble.java:\d+\)\n"
        r"\tat dalvik.system.NativeStart.main\(Native Method\)\n",
        ran.err,
    )


@pytest.mark.parametrize(
    ("how", "status", "error"),
    [
        ("exit", 7, None),
        ("assert", 0, None),
        ("spin", 1, "stopped at the limit of 1,000,000 steps"),
        ("copy", 1, "stopped at the limit of 1,000,000 steps"),
        ("sleep", 1, "stopped, since it would sleep for more than a day"),
        ("file", 1, "java.lang.NoClassDefFoundError: no class java.io.FileInputStream"),
        ("exec", 1, "java.lang.NoSuchMethodError: no virtual method java.lang.Runtime.exec("),
        ("regex", 1, "java.lang.UnsupportedOperationException: the core library's java"),
        ("native", 1, "java.lang.UnsatisfiedLinkError: Trouble.outside"),
    ],
)
def test_a_program_can_reach_nothing_and_cannot_run_for_ever(how, status, error):
    record = run(shared(), PROGRAMS, "Trouble", how, step_limit=1_000_000)
    assert (record.status, record.error and record.error[: len(error)]) == (status, error)
    assert "finally" not in record.output


def test_assertions_are_an_option():
    assert "enabled" in run(shared(), PROGRAMS, "Trouble", "assert", assertions=True).error


def test_a_terminal_cannot_be_steered(droidsim, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert droidsim("dalvikvm", "-q", PROGRAMS, "Trouble", "escape").out.startswith("\\x1b[2J")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["nowhere.dex", "Main"], "nowhere.dex: cannot be read"),
        ([__file__, "Main"], "is not an APK, JAR, DEX or ODEX file"),
        (["demo", "loop"], "has no class loop; did you mean 'Loops'?"),
        ([PROGRAMS, "Trouble$Node"], "Trouble$Node has no static method main"),
        (["demo", "Mix", "--set", "dalvik.jit=fast"], "dalvik.jit"),
        (["demo", "Mix", "--set", "memory.ram=100MB"], "memory"),
    ],
)
def test_bad_input_is_named(droidsim, arguments, cause):
    ran = droidsim("dalvikvm", *arguments)
    assert (ran.status, ran.out) == (2, "")
    assert cause in ran.err


def test_a_later_dex_is_refused_with_the_remedy():
    with pytest.raises(InputError, match=r"DEX 038.*--min-api 1"):
        dalvikvm(shared().kernel, DEMO.read_bytes().replace(b"035", b"038", 1), "new.dex", "Mix")


def test_a_loop_of_throws_is_stopped_after_as_much_host_work_as_any_other():
    record = run(shared(), PROGRAMS, "Trouble", "juggle", step_limit=1_000_000)
    assert record.error.startswith("stopped at the limit")
    assert record.objects < 10_000  # two for each throw


def test_damaged_code_is_refused_or_throws_but_never_breaks_the_engine():
    original, rng = DEMO.read_bytes(), Random(1)
    loops = next(each for each in DexFile(original).classes if each.descriptor == "LLoops;")
    codes = [method.code for method in loops.methods]
    errors = set()
    for _ in range(25):
        data, code = bytearray(original), rng.choice(codes)
        data[code.start + rng.randrange(2 * code.length)] = rng.randrange(256)
        struct.pack_into("<I", data, 8, zlib.adler32(data[12:]))
        error = run(shared(), bytes(data), "Loops.iterator", 3, step_limit=100_000).error
        errors.add(error and error.partition(":")[0])
    assert {None, "java.lang.VerifyError"} <= errors
    assert all(error.startswith(("java.lang.", "stopped at")) for error in errors - {None})


def test_a_kill_ends_the_program_and_is_recorded():
    phone = shared()
    call, done = start(phone, PROGRAMS, "Trouble", "spin", trace=True)
    clock.run_until(phone, lambda: call.profiler and len(call.profiler.records) > 0)
    phone.kernel.kill(call.process, "scenario", "a test")
    clock.wait_for(phone, done)
    assert (call.record.status, call.record.error) == (-9, "killed by scenario: a test")
    assert call.record.methods


def test_a_run_repeats_exactly_and_tracing_it_changes_nothing():
    settings = {"dalvik.jit": "trace", "dalvik.compiler.threshold": 5}
    plain, traced = (run(boot(settings), PROGRAMS, "Classes", trace=on) for on in (False, True))
    assert traced.methods
    assert traced.model_copy(update={"methods": ()}) == plain


def test_dmtracedump_agrees_with_the_table(tool, tmp_path):
    call = call_on(shared(), PROGRAMS, "Classes", trace=True)  # with recursion and exceptions
    (tmp_path / "a.trace").write_bytes(call.profiler.file())
    command = [tool("dmtracedump"), tmp_path / "a.trace"]
    report = subprocess.run(command, capture_output=True, text=True, check=True, timeout=60).stdout
    name = r"(\S+) (\(\S+)"
    exclusive = re.findall(rf"^ *(\d+) +[\d.]+ +[\d.]+ +\[\d+\] {name}", report, re.MULTILINE)
    inclusive = re.findall(rf"^\[\d+\] +[\d.]+% +(\d+)\+(\d+) +(\d+) {name}", report, re.MULTILINE)
    ours = {row.method: row for row in call.record.methods}
    assert len(exclusive) > 50 < len(inclusive)
    for time, method, signature in exclusive:
        assert round(ours[method.replace("/", ".") + signature].exclusive_ms * 1000) == int(time)
    for calls, recursive, time, method, signature in inclusive:
        row = ours[method.replace("/", ".") + signature]
        assert (row.calls, round(row.inclusive_ms * 1000)) == (
            int(calls) + int(recursive),
            int(time),
        )


def test_a_full_trace_buffer_cuts_the_file_and_not_the_table(monkeypatch):
    monkeypatch.setattr(profiler, "BUFFER", 900)
    call = call_on(shared(), DEMO, "Mix.fibonacci", 10, trace=True)
    assert b"data-file-overflow=true" in call.profiler.file()
    assert len(call.profiler.records) == 900
    assert {row.method: row.calls for row in call.record.methods}["Mix.fibonacci(I)I"] == 177


def invoke(method, *args, **more):
    file = "demo" if method.startswith("Leak") else str(PROGRAMS)
    return {"invoke": {"app": "mail", "file": file, "method": method, "args": [*args], **more}}


def test_a_step_runs_code_in_an_app_whose_state_lasts_as_long_as_its_process():
    phone = sim.Device()
    phone.do("boot", {"launch": "mail"}, invoke("Leak.keep", 1), invoke("Leak.keep", 2))
    phone.do(invoke("Trouble.mixed", 1, 2**40, 0.1, 0.25, True, "c", "é😀"))
    phone.do(invoke("Trouble.forever", step_limit=100_000), invoke("Trouble.half", 3, trace=True))
    phone.do(invoke("Trouble.crash"), {"expect": {"dead": ["mail"]}})
    phone.do({"launch": "mail"}, invoke("Leak.keep", 1))
    result = phone.result()
    first, second, mixed, forever, half, crash, fresh = result.invocations
    assert result.ok
    assert (first.returned, second.returned, fresh.returned) == ("1", "3", "1")
    assert (first.classes, second.classes) == (1, 0)
    assert (mixed.returned, mixed.output) == (f"1{2**40}0.10.25truecé😀", "in the app\n")
    assert "limit" in forever.error
    assert (half.returned, half.methods[0].method) == ("1.5", "Trouble.half(D)D")
    assert crash.process == "com.android.email"
    assert any("IllegalStateException: in the app" in kill.reason for kill in result.kills)
    for step, cause in (
        (invoke("Trouble.half", "x"), r"is \(D\)D, and cannot take \(x\)"),
        (invoke("Trouble.instance"), "no static method instance"),
        (invoke("half"), "needs its class"),
        (invoke("Trouble.half", app="maps"), "maps is not running"),
        (invoke("Trouble.half", file="nowhere.dex"), "there is no file"),
    ):
        with pytest.raises(InputError, match=cause):
            phone.do(step)


def test_a_run_without_bytecode_does_not_import_the_engine():
    program = (
        "import sys, sim; sim.run('boot', settings={'dalvik.jit': 'trace'})\n"
        "from sim.cli.main import load_commands; load_commands()\n"
        "sys.exit([name for name in sys.modules if '.interp' in name] or 0)"
    )
    subprocess.run([sys.executable, "-c", program], check=True, timeout=60)
