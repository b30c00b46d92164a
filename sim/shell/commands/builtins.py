"""The commands that belong to the shell itself."""

import operator
import re
from collections.abc import Callable
from typing import Any

from sim.shell.call import Call, Exit, Failure, Leave, Usage, command, commands, number
from sim.shell.streams import Task, decoded, encoded
from sim.spec import limits
from sim.spec.shell_syntax import LONGEST, NAME
from sim.spec.units import DAY, HOUR, MINUTE, MS, SECOND

_UNITS = {"": SECOND, "ms": MS, "s": SECOND, "m": MINUTE, "min": MINUTE, "h": HOUR, "d": DAY}
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r", "\\": "\\"}
_LEAST = -(10**18)


@command("help [COMMAND]")
def help_(call: Call) -> None:
    """List the commands, or show how to call one."""
    call.options("", most=1)
    for name in call.arguments:
        if name not in commands():
            raise Failure(f"no command is called '{name}'")
        call.print(f"usage: {commands()[name].usage}", commands()[name].summary)
    if not call.arguments:
        own = {name: each for name, each in commands().items() if each.usage.split()[0] == name}
        call.print(*(f"{name:<10}{each.summary}" for name, each in own.items()))


@command("echo [-n] [-e] [WORD]...")
def echo(call: Call) -> None:
    """Print the words."""
    flags = ""
    while call.arguments and re.fullmatch("-[ne]+", call.arguments[0]):
        flags += call.arguments.pop(0)
    text = " ".join(call.arguments)
    if "e" in flags:
        text = re.sub(r"\\(.)", lambda match: _ESCAPES.get(match[1], match[0]), text)
    call.io.stdout.write(encoded(text + "\n" * ("n" not in flags)))


@command("sleep SECONDS[m|h|d]")
def sleep(call: Call) -> Task[None]:
    """Let simulated time pass. The phone may suspend."""
    call.options("", 1, 1)
    yield from call.sleep(duration(call.arguments[0]))


def duration(text: str) -> int:
    match = re.fullmatch(r"([0-9]{1,12}\.?[0-9]{0,12}|\.[0-9]{1,12})(ms|min|[smhd]?)", text)
    if not match or (time := round(float(match[1]) * _UNITS[match[2]])) > limits.DURATION:
        raise Usage(f"'{text}' is not a time of up to {limits.DURATION // DAY} days")
    return time


@command("cd [FOLDER]")
def cd(call: Call) -> None:
    """Change the working directory."""
    call.options("", most=1)
    path = call.path(next(iter(call.arguments), "/"))
    call.files.names(path)
    call.shell.folder = path


@command("pwd")
def pwd(call: Call) -> None:
    """Print the working directory."""
    call.print(call.shell.folder)


@command("export [NAME[=VALUE]]...")
def export(call: Call) -> None:
    """Set variables, or list them."""
    for name, equals, value in (argument.partition("=") for argument in call.arguments):
        if not NAME.fullmatch(name):
            raise Failure(f"{name}: bad variable name")
        if equals:
            call.shell.assign(name, value)
    if not call.arguments:
        call.print(*(f"{name}={value}" for name, value in call.shell.variables.items()))


@command("read NAME...")
def read(call: Call) -> Task[int]:
    """Read a line into variables. The last takes the rest."""
    call.options("r", 1)
    line = yield from call.io.stdin.line()
    values = decoded(line).strip().split(None, len(call.arguments) - 1)
    for place, name in enumerate(call.arguments):
        call.shell.assign(name, "".join(values[place : place + 1]))
    return int(not line)


@command("exec COMMAND [ARGUMENT]...")
def exec_(call: Call) -> Task[None]:
    """Run a command, and exit with its status."""
    while call.arguments[:1] == ["exec"]:
        del call.arguments[0]
    if not call.arguments or call.arguments[0].endswith("/exec"):
        raise Usage
    raise Exit((yield from call.shell.execute(call.arguments, call.io)))


@command("exit [STATUS]")
def exit_(call: Call) -> None:
    """Leave the shell."""
    raise Exit(number(call.arguments[0]) % 256 if call.arguments else call.shell.status)


@command("break", "continue")
def leave(call: Call) -> None:
    """Leave a loop. `continue` starts its next lap."""
    call.options("", most=0)
    raise Leave(call.name == "break")


@command("sh FILE | -c LINE [ARGUMENT]...", "su")
def sh(call: Call) -> Task[int]:
    """Run a script from the phone's files, or a line."""
    if call.name == "su" and not call.arguments:
        return 0
    inline = call.arguments[:1] == ["-c"]
    if len(call.arguments) <= inline:
        raise Usage
    source, *rest = call.arguments[inline:]
    text = source if inline else decoded(call.files.read(call.path(source))[: 4 * LONGEST + 1])
    shell = call.shell.child()
    for place, value in enumerate(rest if inline else [source, *rest]):
        shell.assign(str(place), value)
    return (yield from shell.run(text, call.io))


@command("true", ":", "false")
def true(call: Call) -> int:
    """Succeed. `false` fails."""
    return int(call.name == "false")


@command("test [!] -e|-f|-d|-n|-z WORD | A =|!=|-eq|-ne|-lt|-le|-gt|-ge B", "[")
def test(call: Call) -> int:
    """Test a file, a string or two numbers. Also `[ ... ]`."""
    words = call.arguments
    if call.name == "[" and (not words or words.pop() != "]"):
        raise Usage("missing ]")
    negated = len(words) in (2, 3, 4) and words[0] == "!"
    return int(_holds(call, words[negated:]) == negated)


def _holds(call: Call, words: list[str]) -> bool:
    match words:
        case [] | [_]:
            return any(words)
        case ["-n" | "-z" as flag, text]:
            return bool(text) == (flag == "-n")
        case ["-e" | "-f" | "-d" as flag, name]:
            inode = call.files.find(call.path(name)) if name else None
            return bool(inode and flag in ("-e", "-d" if inode.is_dir else "-f"))
        case [left, "=" | "==" | "!=" as sign, right]:
            return (left == right) != (sign == "!=")
        case [left, "-eq" | "-ne" | "-lt" | "-le" | "-gt" | "-ge" as sign, right]:
            compare: Callable[[int, int], Any] = getattr(operator, sign[1:])
            return bool(compare(number(left, _LEAST), number(right, _LEAST)))
    raise Usage("unknown test")
