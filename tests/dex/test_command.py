"""`droidsim apk`, as a user runs it."""

import csv
import json
import struct

import pytest

from sim.dex.apk import MANIFEST, read_archive
from tests.dex import oracles
from tests.dex.damage import entry, notes_with
from tests.dex.oracles import BOOT, NOTES, SHAPES


def needing_api(level):
    three = b"\x08\0\0\x10" + struct.pack("<I", 3)  # the typed value of minSdkVersion
    before, _, after = entry(MANIFEST).rpartition(three)
    return before + three[:4] + struct.pack("<I", level) + after


@pytest.fixture
def ask(droidsim, tmp_path):
    def run(data, *options):
        (tmp_path / "app.apk").write_bytes(data)
        ran = droidsim("apk", tmp_path / "app.apk", "--format", "json", *options)
        answer = json.loads(ran.out)
        assert ran.status == (not answer["installs"]) == bool(answer["reasons"])
        return answer

    return run


def test_a_period_app_installs(ask):
    answer = ask(NOTES.read_bytes())
    assert (answer["package"], answer["classes"], answer["instructions"]) == (
        "com.example.notes",
        4,
        44,
    )
    assert answer["installs"] and answer["install_time_s"] > 0 and answer["method_ids"] > 0
    parts = answer["dexopt"]["app_linear_alloc_bytes"], answer["dexopt"]["boot_linear_alloc_bytes"]
    assert answer["linear_alloc_bytes"] == sum(parts)


def test_the_report_answers_first_and_says_what_it_assumed(droidsim):
    out = droidsim("apk", NOTES, "--full").out
    assert out.startswith("com.example.notes installs on g1 (Android 1.6), in ")
    assert "1 assumed by name" in out and "4 instructions in 2 classes" in " ".join(out.split())
    assert max(map(len, out.splitlines())) <= 80
    assert "assumed" not in droidsim("apk", NOTES, "--boot-class-path", BOOT).out


def test_every_reason_is_given_and_the_sdk_level_can_be_waived(ask):
    newer = b"dex\n037" + entry("classes.dex")[7:]
    both = ask(notes_with({MANIFEST: needing_api(9), "classes.dex": newer}))["reasons"]
    assert both == [
        "INSTALL_FAILED_OLDER_SDK: it needs API 9, and Android 1.6 is API 4",
        "INSTALL_FAILED_DEXOPT: DEX version 037; Android 1.6 reads 035",
    ]
    waived = ask(notes_with({MANIFEST: needing_api(9)}), "--ignore-sdk")
    assert waived["installs"] and "needs API 9" in waived["notes"][0]


def test_a_full_phone_is_one_more_reason(ask):
    app = notes_with({MANIFEST: needing_api(9), "lib/armeabi/libbig.so": bytes(40 << 20)})
    assert len(ask(app)["reasons"]) == 1
    reasons = ask(app, "--set", "flash.data=48MB")["reasons"]
    assert [reason.partition(":")[0] for reason in reasons] == [
        "INSTALL_FAILED_OLDER_SDK",
        "INSTALL_FAILED_INSUFFICIENT_STORAGE",
    ]


def test_an_app_without_its_code_is_refused(ask):
    assert "no classes.dex" in ask(notes_with({"classes.dex": None}))["reasons"][0]


def test_many_subclasses_of_a_view_overflow_linear_alloc_on_dalvik_alone(ask, tool, tmp_path):
    methods = "".join(f".method public native m{n}()V\n.end method\n" for n in range(2_000))
    sources = [f".class public Lbig/Base;\n.super Landroid/view/View;\n{methods}"]
    sources += [f".class Lbig/views/V{n};\n.super Lbig/Base;\n" for n in range(480)]
    app = notes_with(
        {"classes.dex": oracles.assemble(tool("smali"), sources, tmp_path).read_bytes()}
    )
    answer = ask(app)
    assert "of LinearAlloc; the limit is 4MB" in answer["reasons"][0]
    fits = [use["size_bytes"] <= use["limit_bytes"] for use in answer["linear_alloc_by_release"]]
    assert fits == [False, True, True, True]
    assert answer["dexopt"]["packages"][0]["package"] == "big.views"
    art = ask(app, "--profile", "kitkat-512mb", "--set", "dalvik.runtime=art")
    assert (art["installs"], art["linear_alloc_bytes"]) == (True, 0)


def test_it_writes_the_odex_and_one_row_of_csv(droidsim, tmp_path):
    ran = droidsim("apk", SHAPES, "--odex", tmp_path / "a.odex", "--format", "csv")
    (row,) = csv.DictReader(ran.out.splitlines())
    assert int(row["odex_bytes"]) == read_archive(tmp_path / "a.odex").size


def test_bad_requests_are_explained_and_lose_nothing(droidsim, tmp_path):
    copy = tmp_path / "copy.apk"
    copy.write_bytes(NOTES.read_bytes())
    (tmp_path / "A.class").write_bytes(b"\xca\xfe\xba\xbe\0\0\0\x34")
    for options, cause in {
        (tmp_path / "absent.apk",): "cannot be read",
        (tmp_path / "A.class",): "convert it with d8",
        (copy, "--odex", copy): "is one of the inputs",
        (copy, "--boot-class-path", SHAPES): "has no java.lang.Object",
        (copy, "--profile", "g2"): "unknown profile",
    }.items():
        ran = droidsim("apk", *options)
        assert (ran.status, ran.out) == (2, "") and cause in ran.err
    assert copy.read_bytes() == NOTES.read_bytes()
