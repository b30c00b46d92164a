"""Filters, which the old releases lacked and everyone adds."""

import re
from collections import deque
from collections.abc import Callable
from math import prod

from sim.shell.call import Call, Failure, Usage, command, is_number, number
from sim.shell.commands.files import each_file
from sim.shell.streams import Capture, Pipe, Task, decoded, encoded
from sim.spec.units import MB

MATCH_TIME = 0.5  # seconds of the host's, for one line; a pattern must not stall other shells
LONGEST_PATTERN, MOST_REPEATS = 1000, 10_000
MOST_KEPT = 16 * MB


def _lines(call: Call, name: str, take: Callable[[bytes], object]) -> Task[None]:
    """Hand each line to `take`, until that returns true."""
    content = b"" if name == "-" else call.files.read(call.path(name))
    with call.shell.quota.holding(len(content)):
        source = call.io.stdin if name == "-" else Pipe(content, ended=True)
        while (line := (yield from source.line())) and not take(line):
            if call.io.stdout.full:
                yield from call.io.stdout.drain()


def _text(line: bytes) -> str:
    return decoded(line).removesuffix("\n")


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

        def take(data: bytes) -> bool:
            nonlocal seen, count, owed, total
            line = _text(data)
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


def _count_and_file(call: Call) -> tuple[str, str]:
    if call.arguments and call.arguments[0].startswith("-") and is_number(call.arguments[0]):
        call.arguments[0] = f"-n{call.arguments[0][1:]}"
    return call.options("n:", most=1).get("n", "10"), next(iter(call.arguments), "-")


@command("head [-n N] [FILE]")
def head(call: Call) -> Task[None]:
    """Print the first lines."""
    word, name = _count_and_file(call)
    left = number(word)

    def take(line: bytes) -> bool:
        nonlocal left
        call.io.stdout.write(line)
        left -= 1
        return not left

    if left:
        yield from _lines(call, name, take)


@command("tail [-n [+]N] [FILE]")
def tail(call: Call) -> Task[None]:
    """Print the last lines, or with + all from that line on."""
    word, name = _count_and_file(call)
    count, kept, size = number(word.removeprefix("+")), deque[bytes](), 0

    def onward(line: bytes) -> None:
        nonlocal count
        if (count := count - 1) <= 0:
            call.io.stdout.write(line)

    def last(line: bytes) -> None:
        nonlocal size
        kept.append(line)
        size += len(line) - (len(kept.popleft()) if len(kept) > count else 0)
        if size > MB:
            raise Failure("too much to keep")

    yield from _lines(call, name, onward if word.startswith("+") else last)
    yield from call.send(b"".join(kept))


@command("wc [-clw] [FILE]")
def wc(call: Call) -> Task[None]:
    """Count lines, words and bytes."""
    options, counts = call.options("clw", most=1), dict.fromkeys("lwc", 0)

    def take(line: bytes) -> None:
        counts["l"] += line.endswith(b"\n")
        counts["w"] += len(line.split())
        counts["c"] += len(line)

    yield from _lines(call, next(iter(call.arguments), "-"), take)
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
        yield from _lines(call, name, lambda line: kept.write(line.removesuffix(b"\n") + b"\n"))
        lines = sorted(decoded(kept.data).split("\n")[:-1], key=key, reverse="r" in options)
        yield from call.send(encoded("".join(f"{line}\n" for line in lines)))
