"""However a shipped file is damaged, reading it succeeds or raises InputError."""

import re
from contextlib import suppress
from random import Random

import pytest

from sim.errors import InputError
from sim.spec import catalog, inspect

WORDS = [
    "", "0", "-1", "1e999", "9" * 30, "nan", "null", "true", "[]", "{}", "[[x]]", "{a: b}", "[~]",
    "2GB", "999d", "*a", "&a", "<<", "?", "-", ":", "|", "'", '"\\U99999999"', "%", "\t", "é", "..",
    "/", "boot", "steps", "extends", "g1",
]  # fmt: skip
TOKEN = re.compile(r"[\w./-]+|\S")


def mutated(text, rng):
    lines = [line for line in text.splitlines() if line.strip() and not line.startswith("#")]
    at = rng.randrange(len(lines))
    match rng.randrange(8):
        case 0:
            del lines[at]
        case 1:
            lines.insert(rng.randrange(len(lines)), lines[at])
        case 2:
            lines[at] = " " * rng.randrange(6) + lines[at].lstrip()
        case 3:
            lines[at] = f"{lines[at].rpartition(':')[0]}: {rng.choice(WORDS)}"
        case _:
            start, end = rng.choice(list(TOKEN.finditer(lines[at]))).span()
            word = rng.choice(rng.choice([WORDS, TOKEN.findall(text)]))
            lines[at] = lines[at][:start] + word + lines[at][end:]
    return "\n".join(lines)


@pytest.mark.parametrize("kind", catalog.KINDS)
def test_damage_is_only_ever_an_input_error(kind, tmp_path):
    rng, paths = Random(kind), list(catalog.shipped(kind).values())
    refused = tries = 150
    for _ in range(tries):
        (file := tmp_path / "it.yaml").write_text(
            mutated(rng.choice(paths).read_text(), rng), "utf-8"
        )
        with suppress(InputError):
            inspect.resolved(kind, file)
            refused -= 1
    assert tries // 3 < refused < tries
