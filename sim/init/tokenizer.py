"""Splits an rc file into statements, with the quirks of each release's next_token."""

import re
from collections.abc import Iterator

from sim.init.script import Script, Statement, Where, quoted
from sim.spec.rc import Dialect

_PLAIN_LINE = re.compile(r'[^"\\\n]*\n')
_WORD = re.compile(r"#.*|[^ \t\r\n]+")
_BLANKS = re.compile(r"[ \t\r]*")
_INDENT = re.compile(r"[ \t]*")
_TEXT = re.compile(r'[^ \t\r\n"\\]*')
_CONTROLS = {"n": "\n", "r": "\r", "t": "\t", "\\": "\\"}


class Tokenizer:
    def __init__(self, text: str, file: str, dialect: Dialect, script: Script) -> None:
        self.file, self.dialect, self.script = file, dialect, script
        self.text = text + "\n"  # init adds one too
        self.at, self.line = 0, 1

    def __iter__(self) -> Iterator[Statement]:
        most = self.dialect.most_words
        while self.at < len(self.text):
            where = self._here()
            words = self._statement()
            if len(words) > most:
                message = (
                    f"init keeps {most} words of a line; the last {len(words) - most} are lost"
                )
                self.script.error(where, message, "Move the arguments into a script.")
            if words:
                yield Statement(tuple(words[:most]), where)

    def _here(self) -> Where:
        return Where(self.file, self.line)

    def _statement(self) -> list[str]:
        text, start = self.text, self._here()
        if plain := _PLAIN_LINE.match(text, self.at):
            self.at, self.line = plain.end(), self.line + 1
            return [word for word in _WORD.findall(plain[0]) if word[0] != "#"]
        words: list[str] = []
        while True:
            self._skip(_BLANKS)
            if text[self.at] in "#\n":
                self.at, self.line = text.index("\n", self.at) + 1, self.line + 1
                return words
            word = self._word()
            if word is None:
                return []
            words.append(word)
            if self.at == len(text):
                message = "the file ends in a backslash, so init never finishes this line"
                self.script.error(start, message, "Delete the last backslash.")
                return []

    def _word(self) -> str | None:
        """None after a quote that never closes."""
        parts = []
        while True:
            parts.append(self._skip(_TEXT))
            match self.text[self.at : self.at + 1]:
                case '"':
                    if (inside := self._quote()) is None:
                        return None
                    parts.append(inside)
                case "\\":
                    parts.append(self._escape())
                case _:
                    return "".join(parts)

    def _quote(self) -> str | None:
        text, start = self.text, self.at + 1
        end = text.find('"', start)
        if end < 0:
            lost = text[start:].rstrip().count("\n")
            rest = f" and the {lost} after it" if lost else ""
            message = f"unclosed quote: init silently drops this line{rest}"
            self.script.error(self._here(), message, 'Add the closing ".')
            self.at = len(text)
            return None
        inside, self.at = text[start:end], end + 1
        if spanned := inside.count("\n"):
            message = (
                f"this quote closes only on line {self.line + spanned}; all between is one word"
            )
            self.script.warn(self._here(), message, 'If that is not meant, add a closing " here.')
            self.line += spanned
        return inside

    def _escape(self) -> str:
        letter = self.text[self.at + 1]
        self.at += 2
        if letter == "\n":
            self.line += 1
            self._skip(_INDENT)
            return ""
        if letter in " \t" and self._rest_is_blank():
            message = "a blank after the backslash keeps it from continuing the line"
            self.script.warn(self._here(), message, "Delete the blank.")
        if letter in _CONTROLS and not self.dialect.sound_escapes:
            self.at -= 1  # until Android 10 the letter was read a second time
            escape = quoted("\\" + letter).replace("\\\\", "\\")
            message = f"Android {self.dialect.name} reads the second character of {escape} twice"
            self.script.warn(self._here(), message, "Put the character itself inside quotes.")
        return "" if letter == "\r" else _CONTROLS.get(letter, letter)

    def _rest_is_blank(self) -> bool:
        blanks = _BLANKS.match(self.text, self.at)
        return bool(blanks and self.text.startswith("\n", blanks.end()))

    def _skip(self, pattern: re.Pattern[str]) -> str:
        found = pattern.match(self.text, self.at)
        assert found, "every pattern here matches nothing too"
        self.at = found.end()
        return found[0]
