"""Filters, which the old releases lacked and everyone adds."""

import re
from collections import deque
from collections.abc import Callable
from math import prod

from sim.shell.call import Call, Failure, Usage, command, is_number, number
from sim.shell.commands.files import each_file
from sim.shell.streams import PIPE_SIZE, TURN, Capture, Task, decoded, encoded
from sim.spec.units import MB

MATCH_TIME = 0.5  # seconds of the host's, for one line; a pattern must not stall other shells
LONGEST_PATTERN, MOST_REPEATS = 1000, 10_000
MOST_KEPT = 16 * MB


def _lines(call: Call, name: str, take: Callable[[str], object]) -> Task[None]:
    """Hand each line to `take`, without its newline, until that returns true."""
    data, at = (None if name == "-" else call.files.read(call.path(name))), 0
    while True:
        if data is None:
            line = yield from call.io.stdin.line()
        else:
            line = data[at : data.find(b"\n", at, at + PIPE_SIZE) + 1 or at + PIPE_SIZE]
            at += len(line)
            yield TURN
        if call.io.stdout.full:
            yield from call.io.stdout.drain()
        if not line or take(decoded(line).removesuffix("\n")):
            return


@command("grep [-EFcinoqvw] [-m N] [-A N] PATTERN [FILE]...", "egrep")
def grep(call: Call) -> Task[int]:
    """Print the lines that match."""
    options = call.options("EFcinoqvwm:A:e:")
    patterns = [value for option, value in call.given if option == "-e"] or call.arguments[:1]
    if not patterns:
        raise Usage
    names = call.arguments[("e" not in options) :] or ["-"]
    search = _searcher(patterns, options | ({"E": ""} if call.name == "egrep" else {}))
    most = 1 if "q" in options else number(options.get("m", str(10**9)), 1)
    after, total = number(options.get("A", "0")), 0

    def scan(name: str) -> Task[None]:
        prefix, seen, count, owed = f"{name}:" * (len(names) > 1), 0, 0, 0

        def take(line: str) -> bool:
            nonlocal seen, count, owed, total
            found, seen = search(line), seen + 1
            hit = bool(found) != ("v" in options) and count < most
            if (hit or owed) and not {"c", "q"} & {*options}:
                head = prefix + f"{seen}:" * ("n" in options)
                call.print(*(head + t for t in (filter(None, found) if "o" in options else [line])))
            count, total, owed = count + hit, total + hit, after if hit else max(0, owed - 1)
            return count >= most and not owed

        yield from _lines(call, name, take)
        if "c" in options:
            call.print(f"{prefix}{count}")

    failed = yield from each_file(call, names, scan)
    return 2 if failed else int(not total)


def _searcher(patterns: list[str], options: dict[str, str]) -> Callable[[str], list[str]]:
    import regex  # unlike `re`, it can be given a time limit

    if "F" in options:
        patterns = [re.escape(pattern) for pattern in patterns]
    elif "E" not in options:
        patterns = [re.sub(r"\\.|[|(){}+?]", _extended, pattern) for pattern in patterns]
    source = "|".join(f"(?:{pattern})" for pattern in patterns)
    repeats = (max(1, int(count)) for count in re.findall(r"\{\s*(\d{1,20})", source))
    if len(source) > LONGEST_PATTERN or "(?" in "".join(patterns) or prod(repeats) > MOST_REPEATS:
        raise Failure("the pattern is too complex")
    try:
        whole = rf"\b(?:{source})\b" if "w" in options else source
        compiled = regex.compile(whole, regex.IGNORECASE * ("i" in options))
    except (regex.error, RecursionError) as error:
        raise Failure(f"bad pattern: {error}") from None

    def search(line: str) -> list[str]:
        try:
            return [match[0] for match in compiled.finditer(line, timeout=MATCH_TIME)]
        except (TimeoutError, MemoryError):
            raise Failure("the pattern takes too long to match") from None

    return search


def _extended(match: re.Match[str]) -> str:
    """In a basic expression, it is the backslash that makes these special."""
    token = match[0]
    if token[-1] not in "|(){}+?":
        return token
    return token[1] if len(token) == 2 else f"\\{token}"


@command("head [-n N] [FILE]", "tail")
def head(call: Call) -> Task[None]:
    """Print the first lines. `tail` prints the last."""
    if call.arguments and call.arguments[0].startswith("-") and is_number(call.arguments[0]):
        call.arguments[0] = f"-n{call.arguments[0][1:]}"
    count = number(call.options("n:", most=1).get("n", "10"))
    name, kept, size = next(iter(call.arguments), "-"), deque[str](), 0

    def first(line: str) -> bool:
        nonlocal count
        call.print(line)
        count -= 1
        return not count

    def last(line: str) -> None:
        nonlocal size
        kept.append(line)
        size += len(line) + 1 - (len(kept.popleft()) + 1 if len(kept) > count else 0)
        if size > MB:
            raise Failure("too much to keep")

    if count:
        yield from _lines(call, name, first if call.name == "head" else last)
    call.print(*kept)


@command("wc [-clw] [FILE]")
def wc(call: Call) -> Task[None]:
    """Count lines, words and bytes."""
    options, counts = call.options("clw", most=1), dict.fromkeys("lwc", 0)
    name, inside = next(iter(call.arguments), "-"), False
    whole = b"" if name == "-" else call.files.read(call.path(name))
    while True:
        if name == "-":
            data = yield from call.io.stdin.read()
        else:
            data = whole[counts["c"] : counts["c"] + PIPE_SIZE]
            yield TURN
        if not data:
            break
        counts["l"] += data.count(b"\n")
        counts["w"] += len(data.split()) - (inside and not data[:1].isspace())
        counts["c"] += len(data)
        inside = not data[-1:].isspace()
    shown = [str(count) for letter, count in counts.items() if letter in options or not options]
    call.print(" ".join(shown + call.arguments))


@command("sort [-nr] [-k FIELD] [FILE]")
def sort(call: Call) -> Task[None]:
    """Sort lines."""
    options = call.options("nrk:", most=1)
    skipped = number(options.get("k", "1"), 1) - 1

    def key(line: str) -> tuple[float, str, str]:
        rest = " ".join(line.split()[skipped:]) if skipped else line
        figure = re.match(r"\s*-?[0-9]+(\.[0-9]+)?", rest) if "n" in options else None
        return float(figure[0]) if figure else 0, rest, line

    with Capture(call.shell.quota, MOST_KEPT) as kept:
        name = next(iter(call.arguments), "-")
        yield from _lines(call, name, lambda line: kept.write(encoded(f"{line}\n")))
        lines = sorted(decoded(kept.data).split("\n")[:-1], key=key, reverse="r" in options)
        yield from call.send(encoded("".join(f"{line}\n" for line in lines)))
