"""Quickening, and the file that dexopt writes."""

import struct
import zipfile
import zlib

import pytest

from sim.dex.apk import open_archive, read_archive
from sim.dex.items import OPTIMISED, PREVERIFIED
from sim.dex.odex import read_odex
from sim.dex.opcodes import OPCODES
from sim.dex.quicken import is_quickened
from sim.dex.summary import examine
from sim.spec.dexopt import DEXOPTS
from tests.dex import oracles
from tests.dex.damage import resealed
from tests.dex.oracles import BOOT, NOTES, SHAPES


def optimised(path, android, boot=(BOOT,)):
    summary, data = examine(read_archive(path), android, [read_archive(file) for file in boot])
    return summary, data, read_odex(data, "app.odex")


@pytest.mark.parametrize("android", DEXOPTS)
def test_baksmali_deodexes_it_to_the_original(tool, tmp_path, android):
    report, before, after = oracles.round_trip(tool("baksmali"), SHAPES, [BOOT], android, tmp_path)
    assert report.quickened_instructions >= 20
    assert len(before) == 6 and after == before


def test_baksmali_agrees_on_a_real_file(tool, real_files, tmp_path):
    path = next((p for p in real_files if p.stat().st_size > 30_000), real_files[0])
    boot = oracles.completed(tool("smali"), path, [BOOT], tmp_path)
    ours, theirs = oracles.layouts(tool("baksmali"), path, boot, "4.4")
    assert ours and ours == theirs
    report, before, after = oracles.round_trip(tool("baksmali"), path, boot, "4.4", tmp_path)
    assert report.quickened_instructions and after == before


def test_baksmali_reads_its_dependencies(tool, tmp_path):
    (tmp_path / "app.odex").write_bytes(optimised(NOTES, "1.6", ())[1])
    listed = oracles.run(tool("baksmali"), "list", "dependencies", tmp_path / "app.odex").split()
    assert listed[0] == "/data/dalvik-cache/system@framework@core.jar@classes.dex"
    assert listed == [need.path for need in optimised(NOTES, "1.6", ())[2].dependencies]


def test_each_release_uses_its_own_opcodes():
    def used(android):
        dex = optimised(SHAPES, android)[2].dex
        return {OPCODES[i.op].name for i in dex.every_instruction(dex.classes) if is_quickened(i)}

    assert used("2.2") == {
        *(f"{verb}{kind}-quick" for verb in ("iget", "iput") for kind in ("", "-wide", "-object")),
        *(f"invoke-{kind}-quick{form}" for kind in ("virtual", "super") for form in ("", "/range")),
        *("execute-inline", "invoke-direct-empty"),
    }
    volatile = {f"{verb}-wide-volatile" for verb in ("iget", "iput", "sget", "sput")}
    assert used("2.3") == used("4.4") == used("2.2") | volatile


def test_the_header_and_dependencies_describe_the_source():
    summary, data, odex = optimised(NOTES, "2.3")
    dex_at, _, needs_at, _, chunks_at, chunks, flags, checksum = struct.unpack_from("<8I", data, 8)
    assert (data[:8], dex_at, flags) == (b"dey\n036\0", 40, 13)
    assert needs_at % 8 == chunks_at % 8 == 0 and data.endswith(b"DNEA\0\0\0\0")
    assert chunks_at + chunks == len(data) == summary.dexopt.odex_bytes
    assert checksum == zlib.adler32(data[needs_at:])
    header = zipfile.ZipFile(NOTES).getinfo("classes.dex").header_offset
    assert odex.source == struct.unpack_from("<2I", NOTES.read_bytes(), header + 10)
    assert odex.vm_build == 23
    assert [need.signature for need in odex.dependencies] == [BOOT.read_bytes()[12:32]]
    assert odex.dex.signature == read_archive(NOTES).dex[0].signature


def test_the_lookup_table_finds_every_class():
    odex = optimised(BOOT, "2.3", ())[2]
    assert (len(odex.dex.classes), len(odex.lookup)) == (21, 64)
    assert all(odex.find(found.descriptor) == found.offset for found in odex.dex.classes)
    assert odex.find("Ljava/lang/Thread;") is None


def test_a_class_with_a_finding_is_neither_flagged_nor_quickened():
    source = SHAPES.read_bytes().replace(b"isEmpty", b"isEmptz")
    summary, data = examine(open_archive(resealed(source), "x"), "2.3", [read_archive(BOOT)])
    dex = read_odex(data, "x").dex
    plain = [c for c in dex.classes if c.flags & (PREVERIFIED | OPTIMISED) == 0]
    assert [c.descriptor for c in plain] == ["Lshapes/Shapes;"]
    assert not any(map(is_quickened, dex.every_instruction(plain)))
    assert (summary.installs, summary.dexopt.deferred, summary.dexopt.verified) == (True, 1, 5)


def test_an_odex_reads_back_with_the_counts_of_its_source():
    summary, data, _ = optimised(SHAPES, "2.3")
    again, _ = examine(open_archive(data, "app.odex"), "4.4")
    assert (again.kind, again.instructions) == ("odex", summary.instructions)
    assert again.dexopt.quickened_instructions == summary.dexopt.quickened_instructions
    assert "would be stale" in again.notes[0]
