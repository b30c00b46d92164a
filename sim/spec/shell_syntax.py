"""The part of the Bourne shell's grammar that people and adb clients use.

Left out, and refused by name: `&`, here-documents, arithmetic, `case`, functions, and `${...}`
with anything but a name.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

LONGEST = 64 * 1024  # characters
DEEPEST = 16
NAME = re.compile(r"[A-Za-z_]\w*", re.ASCII)
_BLANKS = re.compile(r"(?:[ \t\r\ufeff]|\\\n)*(?:#[^\n]*)?")
_REDIRECT = re.compile(r"([012]?)(<<|>&|>>|>|<)")
_KEYWORD = re.compile(r"([a-z]+|[{}!])(?=[\s;&|()<>]|$)")
_PLAIN = re.compile(r"""[^ \t\r\n;&|()<>'"\\$`]+""")
_IN_QUOTES = re.compile(r"""[^"\\$`]+""")
_VARIABLE = re.compile(r"\$(?:([A-Za-z_]\w*|[?#\d])|\{(\w+|[?#])\})", re.ASCII)
_CLOSERS = ("then", "elif", "else", "fi", "do", "done", "}")


class BadSyntax(ValueError):
    pass


class Incomplete(BadSyntax):
    """Another line could finish it."""


class Variable(NamedTuple):
    name: str


class Part(NamedTuple):
    value: str | Variable | Script  # a script stands for its output
    quoted: bool


Word = list[Part]


class Redirect(NamedTuple):
    descriptor: int
    operator: str
    target: Word


@dataclass
class Simple:
    words: list[Word]


@dataclass
class Group:
    body: Script
    subshell: bool


@dataclass
class For:
    name: str
    words: list[Word]
    body: Script


@dataclass
class While:
    test: Script
    wanted: bool  # False for `until`
    body: Script


@dataclass
class If:
    branches: list[tuple[Script, Script]]  # the test of an `else` is empty


class Command(NamedTuple):
    node: Simple | Group | For | While | If
    redirects: list[Redirect]


class Pipeline(NamedTuple):
    after: str  # ";", "&&" or "||"
    negated: bool
    commands: list[Command]


Script = list[Pipeline]


def parse(text: str, depth: int = 0) -> Script:
    if len(text) > LONGEST:
        raise BadSyntax(f"the command is longer than {LONGEST} characters")
    parser = _Parser(text, depth)
    script = parser.script()
    if not parser.at_end:
        raise parser.unexpected()
    return script


class _Parser:
    def __init__(self, text: str, depth: int) -> None:
        self.text, self.at, self.depth = text, 0, depth

    @property
    def at_end(self) -> bool:
        return self.at >= len(self.text)

    def unexpected(self, wanted: str = "") -> BadSyntax:
        expecting = f" (expecting '{wanted}')" if wanted else ""
        if self.at_end:
            return Incomplete(f"syntax error: end of input unexpected{expecting}")
        found = self.text[self.at :].split()[:1] or ["newline"]
        return BadSyntax(f"syntax error: '{found[0][:20]}' unexpected{expecting}")

    def script(self) -> Script:
        script: Script = []
        with self._nested():
            while self._newlines() and self._keyword() not in _CLOSERS and not self._sees(")"):
                after: str | None = ";"
                while after:
                    script.append(self._pipeline(after))
                    after = self._take("&&") or self._take("||")
                if self._sees("&"):
                    raise BadSyntax("background jobs (&) are not supported; open a second shell")
                if not (self._take(";") or self._take("\n")):
                    break
        return script

    def _pipeline(self, after: str) -> Pipeline:
        self._newlines()
        negated, commands = self._take_keyword("!"), [self._command()]
        while not self._sees("||") and self._take("|"):
            self._newlines()
            commands.append(self._command())
        return Pipeline(after, negated, commands)

    def _command(self) -> Command:
        compound, redirects, words = self._compound(), list[Redirect](), list[Word]()
        while True:
            if redirect := self._redirect():
                redirects.append(redirect)
            elif not compound and (word := self._word()):
                words.append(word)
            elif compound or words or redirects:
                return Command(compound or Simple(words), redirects)
            else:
                raise self.unexpected()

    def _compound(self) -> Group | For | While | If | None:
        if self._take("("):
            return Group(self._through(")"), True)
        keyword = self._keyword()
        if keyword in ("case", "function"):
            raise BadSyntax(f"'{keyword}' is not supported")
        if keyword in _CLOSERS:
            raise self.unexpected()
        if keyword not in ("{", "for", "while", "until", "if"):
            return None
        self._take_keyword(keyword)
        if keyword == "{":
            return Group(self._through("}"), False)
        if keyword == "for":
            return self._for()
        if keyword == "if":
            return self._if()
        return While(self._through("do"), keyword == "while", self._through("done"))

    def _for(self) -> For:
        self._match(_BLANKS)
        name = self._match(NAME)
        if not (name and self._take_keyword("in")):
            raise self.unexpected("NAME in")
        words = list(iter(self._word, []))
        self._take(";")
        self._newlines()
        self._expect("do")
        return For(name[0], words, self._through("done"))

    def _if(self) -> If:
        branches = [(self._through("then"), self.script())]
        while self._take_keyword("elif"):
            branches.append((self._through("then"), self.script()))
        if self._take_keyword("else"):
            branches.append(([], self.script()))
        self._expect("fi")
        return If(branches)

    def _through(self, closer: str) -> Script:
        script = self.script()
        self._expect(closer)
        return script

    def _redirect(self) -> Redirect | None:
        self._match(_BLANKS)
        if not (match := self._match(_REDIRECT)):
            return None
        if match[2] == "<<":
            raise BadSyntax("here-documents (<<) are not supported")
        if not (target := self._word()):
            raise BadSyntax(f"syntax error: '{match[2]}' needs a file")
        return Redirect(int(match[1] or match[2] != "<"), match[2], target)

    def _word(self) -> Word:
        self._match(_BLANKS)
        word: Word = []
        while not self.at_end:
            if plain := self._match(_PLAIN):
                word.append(Part(plain[0], False))
            elif self._next("'"):
                word.append(Part(self._upto("'"), True))
            elif self._next('"'):
                word += self._quoted()
            elif self.text[self.at] in "\\$`":
                word += self._special(False)
            else:
                break
        return word

    def _quoted(self) -> Word:
        word = [Part("", True)]
        while not self._next('"'):
            if self.at_end:
                raise self.unexpected('"')
            plain = self._match(_IN_QUOTES)
            word += [Part(plain[0], True)] if plain else self._special(True)
        return word

    def _special(self, quoted: bool) -> Word:
        if self._next("\\\n"):
            if self.at_end:
                raise self.unexpected()
            return []
        if self._next("\\"):
            if self.at_end or (quoted and self.text[self.at] not in '"\\$`'):
                return [Part("\\", True)]
            self.at += 1
            return [Part(self.text[self.at - 1], True)]
        if self._next("`"):
            return [Part(parse(self._upto("`"), self.depth), quoted)]
        if variable := self._match(_VARIABLE):
            return [Part(Variable(variable[1] or variable[2]), quoted)]
        if self._next("$((") or self._next("${"):
            raise BadSyntax("only $NAME, ${NAME} and $(COMMAND) are supported")
        if self._next("$("):
            return [Part(self._through(")"), quoted)]
        self.at += 1
        return [Part("$", True)]

    def _upto(self, quote: str) -> str:
        start, end = self.at, self.text.find(quote, self.at)
        self.at = len(self.text) if end < 0 else end + 1
        if end < 0:
            raise self.unexpected(quote)
        return self.text[start:end]

    def _newlines(self) -> bool:
        """Skip them. False if nothing follows."""
        while self._take("\n"):
            pass
        return not self.at_end

    def _keyword(self) -> str | None:
        self._match(_BLANKS)
        match = _KEYWORD.match(self.text, self.at)
        return match[0] if match else None

    def _take_keyword(self, keyword: str) -> bool:
        return self._keyword() == keyword and self._next(keyword)

    def _expect(self, closer: str) -> None:
        if not (self._take(closer) if closer == ")" else self._take_keyword(closer)):
            raise self.unexpected(closer)

    def _sees(self, token: str) -> bool:
        self._match(_BLANKS)
        return self.text.startswith(token, self.at)

    def _take(self, token: str) -> str | None:
        return token if self._sees(token) and self._next(token) else None

    def _next(self, token: str) -> bool:
        found = self.text.startswith(token, self.at)
        self.at += len(token) * found
        return found

    def _match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        match = pattern.match(self.text, self.at)
        self.at = match.end() if match else self.at
        return match

    @contextmanager
    def _nested(self) -> Iterator[None]:
        self.depth += 1
        if self.depth > DEEPEST:
            raise BadSyntax(f"nested more than {DEEPEST} deep")
        yield
        self.depth -= 1
