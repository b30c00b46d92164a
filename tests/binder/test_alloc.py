"""The buffer, against a model that keeps one mark for every word."""

import re
from itertools import pairwise
from random import Random

import pytest

from sim.kernel.binder.alloc import Buffer

HEADER_WORDS = 10


class Words:
    """H starts a block and h is the rest of its header; u is used data and . is free data."""

    def __init__(self, size):
        self.size, self.oneway = size, {}
        self.marks = "H" + "h" * (HEADER_WORDS - 1) + "." * (size // 4 - HEADER_WORDS)
        self.used = set()

    def blocks(self):
        return [(m.start(), len(m[1])) for m in re.finditer("Hh+([u.]*)", self.marks)]

    def write(self, at, text):
        self.marks = self.marks[:at] + text + self.marks[at + len(text) :]

    def allocate(self, size, oneway):
        words = (size + 3) // 4
        if oneway and sum(self.oneway.values()) + 4 * words + 40 > self.size // 2:
            return None
        fitting = [(n, at) for at, n in self.blocks() if at not in self.used and n >= words]
        if not fitting:
            return None
        room, at = min(fitting)
        if 4 * words + 44 < 4 * room:
            self.write(at + HEADER_WORDS, "u" * words + "H" + "h" * (HEADER_WORDS - 1))
        else:
            self.write(at + HEADER_WORDS, "u" * room)
        self.used.add(at)
        self.oneway[at] = 4 * words + 40 if oneway else 0
        return 4 * at

    def release(self, offset):
        at = offset // 4
        self.used.remove(at)
        del self.oneway[at]
        blocks = self.blocks()
        self.write(at + HEADER_WORDS, "." * dict(blocks)[at])
        for (left, _), (right, _) in pairwise(blocks):
            if left not in self.used and right not in self.used:
                self.write(right, "." * HEADER_WORDS)

    def pages(self):
        pages = (self.marks[at : at + 1024] for at in range(0, len(self.marks), 1024))
        return sum(page != "." * 1024 for page in pages)


@pytest.mark.parametrize("seed", range(12))
def test_it_places_refuses_and_backs_blocks_as_the_naive_model_does(seed):
    rng, size = Random(seed), 32 * 1024
    buffer, model, held, refused = Buffer(size), Words(size), [], 0
    for _ in range(400):
        if held and rng.random() < 0.42:
            block = held.pop(rng.randrange(len(held)))
            model.release(block.offset)
            buffer.release(block)
        else:
            near_a_hole = max(0, buffer.largest - rng.randrange(60))
            asked = rng.choice([0, rng.randrange(200), rng.randrange(9000), 4056, near_a_hole])
            oneway = rng.random() < 0.4
            block = buffer.allocate(asked, oneway, "holder")
            assert (block and block.offset) == model.allocate(asked, oneway)
            held += [block] if block else []
            refused += not block
        assert [(b.offset // 4, b.size // 4) for b in buffer] == model.blocks()
        assert buffer.pages == model.pages()
    assert refused
    for block in held:
        buffer.release(block)
    assert (buffer.largest, buffer.pages, buffer.oneway_space) == (size - 40, 1, size // 2)


def test_the_smallest_hole_that_fits_is_taken():
    buffer = Buffer(1 << 20)
    blocks = [buffer.allocate(size, False, "x") for size in (900, 8, 500, 8, 700, 8)]
    for block in blocks[::2]:
        buffer.release(block)
    hole = blocks[4].offset
    assert buffer.allocate(600, False, "x").offset == hole


@pytest.mark.parametrize(("surplus", "blocks"), [(44, 1), (48, 2)])
def test_a_block_is_split_only_for_more_than_a_header_and_a_word(surplus, blocks):
    buffer = Buffer(4096)
    buffer.allocate(4096 - 40 - surplus, False, "x")
    assert len(list(buffer)) == blocks
