"""The little language of `expect: {that: ...}`: two terms and a comparison. It runs no code.

launches[-1].kind == hot
count(kills[by=lmk]) <= 3
mean(launches[kind=hot].duration_ms) < 0.5 * mean(launches[kind=cold].duration_ms)
snapshots[end].processes[zygote].rss_kb > 10000
"""

import re
from typing import NamedTuple

COMPARISONS = ("==", "!=", "<=", ">=", "<", ">", "contains")
AGGREGATES = ("count", "sum", "mean", "min", "max")

_CLAIM = re.compile(rf"(.+?)\s+({'|'.join(COMPARISONS)})\s+(.+)", re.DOTALL)
_NUMBER = r"-?\d+(?:\.\d+)?"
_TERM = re.compile(rf"(?:({_NUMBER})\s*\*\s*)?(?:({'|'.join(AGGREGATES)})\((.+)\)|(.+))")
_PATH = re.compile(r"[A-Za-z_]\w*(?:\.\w+|\[[^\[\]]+\])*")
_PART = re.compile(r"\[[^\[\]]+\]|\w+")
_BY_APP = re.compile(r"\[\s*app\s*=(.+)\]")
_WORDS = {"true": True, "false": False, "null": None}


class Lookup(NamedTuple):
    """A path into the result's JSON: keys, and selectors in brackets."""

    parts: tuple[str, ...]
    aggregate: str | None
    factor: float | None


Term = Lookup | float | str | bool | None


class Claim(NamedTuple):
    left: Lookup
    comparison: str
    right: Term

    @property
    def lookups(self) -> list[Lookup]:
        return [term for term in (self.left, self.right) if isinstance(term, Lookup)]

    @property
    def apps(self) -> list[str]:
        """Those that it selects by, as in `launches[app=mail]`."""
        found = (_BY_APP.fullmatch(part) for lookup in self.lookups for part in lookup.parts)
        return [match[1].strip().lower() for match in found if match]


def parse(text: str) -> Claim:
    match = _CLAIM.fullmatch(text.strip()) if len(text) <= 1000 else None
    if not match:
        signs = " ".join(COMPARISONS)
        raise ValueError(f"'{text[:80]}' needs one of {signs}, with a space on each side")
    left = _lookup(match[1])
    if left is None:
        raise ValueError(f"'{match[1]}' is not a path into the result, such as launches[-1].kind")
    return Claim(left, match[2], _term(match[3]))


def _term(text: str) -> Term:
    """On the right, a path has a bracket, a dot or a call; quotes make anything text."""
    if re.fullmatch(_NUMBER, text):
        return float(text)
    if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"":
        return text[1:-1]
    if text in _WORDS:
        return _WORDS[text]
    return (_lookup(text) or text) if re.search(r"[.(\[]", text) else text


def _lookup(text: str) -> Lookup | None:
    match = _TERM.fullmatch(text)
    path = (match[3] or match[4]).strip() if match else ""
    if not match or not _PATH.fullmatch(path):
        return None
    return Lookup(tuple(_PART.findall(path)), match[2], float(match[1]) if match[1] else None)
