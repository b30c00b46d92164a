"""Damage that gets past the checksums, so that it reaches the code behind them."""

import io
import struct
import zipfile
import zlib

from tests.dex.oracles import NOTES


def resealed(dex):
    return bytes(dex[:8]) + struct.pack("<I", zlib.adler32(dex[12:])) + bytes(dex[12:])


def patched(dex, at, layout, value):
    data = bytearray(dex)
    struct.pack_into(layout, data, at, value)
    return resealed(data)


def entry(name):
    with zipfile.ZipFile(NOTES) as file:
        return file.read(name)


def zipped(entries):
    """A zip with fixed dates, so that a seed gives the same bytes every time."""
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as file:
        for name, content in entries.items():
            file.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return data.getvalue()


def notes_with(changes):
    """The sample app, with entries replaced, added or, for None, removed."""
    entries = {name: entry(name) for name in ("AndroidManifest.xml", "classes.dex")} | changes
    return zipped({name: content for name, content in entries.items() if content is not None})


def mutated(data, random):
    data = bytearray(data)
    for _ in range(random.choice((1, 1, 2, 4))):
        at = random.randrange(len(data))
        match random.randrange(5):
            case 0:
                data[at] ^= 1 << random.randrange(8)
            case 1:
                data[at] = random.randrange(256)
            case 2:
                data[at] = random.randrange(8)
            case 3:
                word = random.choice((0, 1, 0xFFFF, 2**31 - 1, 2**32 - 1, len(data)))
                data[at & ~3 : (at & ~3) + 4] = word.to_bytes(4, "little")[: len(data) - (at & ~3)]
            case 4:
                piece = data[(start := random.randrange(len(data))) : start + 8][: len(data) - at]
                data[at : at + len(piece)] = piece
    return bytes(data)
