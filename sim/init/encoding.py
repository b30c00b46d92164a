"""Reads a file as its editor meant it, and says where a real init, which sees bytes, would not."""

import codecs
import re

from sim.init.script import Script, Where
from sim.spec.rc import Dialect

_WIDE_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_UNMARKED = {rb"(?:[^\0]\0){4}": "utf-16-le", rb"(?:\0[^\0]){4}": "utf-16-be"}
SAVE = "Save it as UTF-8 without a byte-order mark, with LF line endings."


def decode(data: bytes, file: str, dialect: Dialect, script: Script) -> str:
    top = Where(file, 1)
    if encoding := _wide_encoding(data):
        name = encoding[:6].upper()
        script.error(top, f"the file is {name}; a real init reads nothing from it", SAVE)
        data = data.decode(encoding, "replace").encode()
    if data.startswith(codecs.BOM_UTF8):
        data = data.removeprefix(codecs.BOM_UTF8)
        first = data.partition(b"\n")[0].strip()
        effect = (
            "loses this line, and any section that it opens"
            if first and not first.startswith(b"#")
            else "takes this line for a stray statement, which does no harm here"
        )
        script.warn(top, f"byte-order mark (BOM): a real init {effect}", SAVE)
    try:
        text = data.decode()
    except UnicodeDecodeError:
        text = data.decode("latin-1")
    return _line_endings(_before_nul(text, file, script), file, dialect, script)


def _wide_encoding(data: bytes) -> str | None:
    marked = (name for mark, name in _WIDE_MARKS.items() if data.startswith(mark))
    unmarked = (name for start, name in _UNMARKED.items() if re.match(start, data))
    return next(marked, None) or next(unmarked, None)


def _before_nul(text: str, file: str, script: Script) -> str:
    text, _, rest = text.partition("\0")
    if rest.strip("\0") or (_ and text[-1:] not in ("", "\n")):
        where = Where(file, text.count("\n") + 1)
        script.error(where, "a NUL byte: init stops reading here", "Is this a text file?")
        return text[: text.rfind("\n") + 1]
    return text


def _line_endings(text: str, file: str, dialect: Dialect, script: Script) -> str:
    if "\r" not in text:
        return text
    if "\n" not in text and "\r" in text.rstrip("\r"):
        script.error(Where(file, 1), "lines end in CR alone; to a real init they are one", SAVE)
        return text.replace("\r", "\n")
    if not dialect.sound_escapes:
        for number, line in enumerate(text.split("\n"), 1):
            if line.endswith("\\\r") and not line.lstrip().startswith("#"):
                message = (
                    f"CRLF line ending: the real init of Android {dialect.name} does not continue "
                    "a line at a backslash before a carriage return, and loses the next"
                )
                script.warn(Where(file, number), message, SAVE)
    return text.replace("\r\n", "\n")
