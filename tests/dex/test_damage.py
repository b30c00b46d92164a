"""Whatever the bytes, the answer is a summary or an InputError, and it comes quickly."""

import os
import random
import struct
import zipfile
from contextlib import suppress

import pytest

from sim.dex import apk, metadata
from sim.dex.apk import MANIFEST, open_archive, read_archive
from sim.dex.summary import examine
from sim.errors import InputError
from sim.report import apk as report
from sim.report import markdown
from sim.spec.dexopt import DEXOPTS
from tests.dex.damage import entry, mutated, notes_with, patched, resealed, zipped
from tests.dex.oracles import BOOT, NOTES, SHAPES

DEX = SHAPES.read_bytes()
ODEX = examine(read_archive(SHAPES), "2.3")[1]
ROUNDS = int(os.environ.get("DROIDSIM_MUTATIONS", 120))


def refusal(data):
    with pytest.raises(InputError) as caught:
        examine(open_archive(data, "app"), "2.3")
    assert str(caught.value).startswith("app")
    return str(caught.value)


def restated(archive, size):
    """The zip, with its last entry claiming to inflate to `size`."""
    data = bytearray(archive)
    struct.pack_into("<I", data, data.rindex(b"PK\x01\x02") + 24, size)
    return bytes(data)


@pytest.mark.parametrize("whole", [DEX, ODEX, NOTES.read_bytes()], ids=["dex", "odex", "apk"])
def test_a_file_cut_anywhere_is_refused_as_truncated(whole):
    for length in (*range(4, 130), *range(130, len(whole), 97), len(whole) - 1):
        assert "truncated" in refusal(whole[:length])


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "is empty"),
        (b"<html>", "is not an APK, JAR, DEX or ODEX file"),
        (DEX[:200] + b"?" + DEX[201:], "its checksum is"),
        (b"dex\n099" + DEX[7:], "has DEX version '099'"),
        (patched(DEX, 0x28, "<I", 0x78563412), "little-endian"),
        (patched(DEX, 0x38, "<I", 2**32 - 1), "4,294,967,295 string ids at offset 112 do not fit"),
        (patched(DEX, 0x58, "<I", 10**6), "1,000,000 method ids"),
        (patched(DEX, 0x60, "<I", 10**6), "1,000,000 classes"),
        (patched(DEX, 0x70, "<I", 10**6), "a string points outside"),
        (ODEX[:-20] + b"?" + ODEX[-19:], "fail their checksum"),
        (zipped({"Main.class": b""}), "convert its Java classes with d8 or dx"),
        (zipped({"base.apk": b""}), "give one of the APKs inside"),
        (notes_with({MANIFEST: b"<manifest/>"}), "AndroidManifest.xml: is not binary XML"),
        (notes_with({MANIFEST: entry(MANIFEST)[:900]}), "AndroidManifest.xml: is corrupt"),
        (notes_with({"classes2.dex": b"dex\n035\0"}), "classes2.dex: is truncated"),
        (restated(notes_with({}), 65 << 20), "past the limit of 64MB"),
        (restated(notes_with({"assets/a": b""}), 2**31), "past the limit of 1GB"),
        (notes_with({MANIFEST: bytes(5 << 20)}), "past the limit of 4MB"),
        (restated(zipped({"classes.dex": bytes(8 << 20)}), 100), "corrupt zip: Bad CRC-32"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_names_the_file_and_the_cause(data, cause):
    assert cause in refusal(data)


def test_two_entries_named_classes_dex_are_refused():
    assert "twice" in refusal(notes_with({"classes.dez": DEX}).replace(b".dez", b".dex"))


def test_a_zip_of_too_many_entries_is_refused_unread(monkeypatch):
    monkeypatch.setattr(apk, "ENTRY_LIMIT", 1)
    monkeypatch.delattr(zipfile, "ZipFile")
    assert "limit of 1 entries" in refusal(NOTES.read_bytes())


def test_strings_that_overlap_cannot_make_a_small_file_large():
    count, at = 5000, len(DEX)
    data = bytearray(DEX + struct.pack("<I", at + 4 * count) * count + b"\1" + b"a" * 20000 + b"\0")
    struct.pack_into("<I", data, 0x20, len(data))
    struct.pack_into("<2I", data, 0x38, count, at)
    assert "overlap" in refusal(resealed(data))


def in_code(random):
    """Damage inside one method, which the reader lets through to the verifier."""
    codes = [m.code for c in open_archive(DEX, "").dex[0].classes for m in c.methods if m.code]
    code = random.choice(codes)
    start, end = code.start, code.start + 2 * code.length
    return resealed(DEX[:start] + mutated(DEX[start:end], random) + DEX[end:])


def in_zip(random):
    """Half of the damage goes to the directory, since a CRC catches all of it elsewhere."""
    data = notes_with({})
    start = random.choice((0, data.index(b"PK\x01\x02")))
    return data[:start] + mutated(data[start:], random)


MUTANTS = {
    "dex": lambda random: resealed(mutated(DEX, random)),
    "code": in_code,
    "odex": lambda random: mutated(b"dey\n035" + ODEX[7:40], random) + ODEX[40:],
    "odex tables": lambda random: b"dey\n035" + ODEX[7:-700] + mutated(ODEX[-700:], random),
    "manifest": lambda random: notes_with({MANIFEST: mutated(entry(MANIFEST), random)}),
    "zip": in_zip,
}


@pytest.mark.parametrize("part", MUTANTS)
def test_mutants_get_a_summary_or_a_refusal(part):
    boot, summarised = [read_archive(BOOT)], 0
    for seed in range(ROUNDS):
        chance = random.Random(f"{part} {seed}")
        with suppress(InputError):
            archive = open_archive(MUTANTS[part](chance), f"seed {seed}")
            summary, odex = examine(archive, chance.choice(list(DEXOPTS)), boot * (seed % 2))
            assert summary.model_dump_json() and markdown.render(report.blocks(summary, True))
            summarised += 1
            for dex in open_archive(odex, "odex").dex if odex else ():
                for found in dex.classes:
                    metadata.static_values(dex, found), metadata.class_annotations(dex, found)
                    [metadata.line_numbers(dex, m.code) for m in found.methods if m.code]
    assert summarised > ROUNDS / 50, "too few mutants got past the reader to test what is behind it"
