"""Sets of pages as ints: bit n stands for page n. `&`, `|` and `bit_count` do the rest."""

from collections.abc import Iterable, Iterator
from random import Random

_CLUSTER = 8, 40  # pages of related code that lie together; assumed


def span(first: int, count: int) -> int:
    return ((1 << count) - 1) << first


def first(pages: int) -> int:
    """The lowest page of a set that is not empty."""
    return (pages & -pages).bit_length() - 1


def lowest(pages: int, count: int) -> int:
    """The `count` lowest pages of the set, or all of it."""
    rest = pages
    while count > 0 and rest:
        taken = rest & (rest & -rest) * ((1 << count) - 1)  # a window from the lowest page
        count -= taken.bit_count()
        rest ^= taken
    return pages ^ rest


def striped(size: int, share: float) -> int:
    """The first `share` of every 32 pages, so that a smaller share is a subset of a larger."""
    stripes = -(-size // 32)
    return span(0, 32 * stripes) // span(0, 32) * span(0, round(32 * share))


def each(pages: int) -> Iterator[int]:
    while pages:
        yield first(pages)
        pages &= pages - 1


def clustered(rng: Random, size: int, count: int, chosen: int = 0) -> int:
    """`chosen`, grown to `count` of `size` pages by clusters that are three-quarters full."""
    everything = span(0, size)
    for _ in range(64 + size // 2):  # the last few pages are slow to hit by chance
        short = count - chosen.bit_count()
        if short <= 0:
            return chosen
        length = rng.randint(*_CLUSTER)
        cluster = rng.getrandbits(length) | rng.getrandbits(length)
        cluster = cluster << rng.randrange(size + length) >> length
        chosen |= lowest(cluster & everything & ~chosen, short)
    return chosen | lowest(everything & ~chosen, count - chosen.bit_count())


def by_count(sets: Iterable[int]) -> dict[int, int]:
    """For each n, the pages that are in exactly n of the sets."""
    digits: list[int] = []  # a binary counter for every page at once
    union = 0
    for carry in sets:
        union |= carry
        for place, digit in enumerate(digits):
            digits[place], carry = digit ^ carry, digit & carry
            if not carry:
                break
        if carry:
            digits.append(carry)
    groups = {0: union}
    for place, digit in enumerate(digits):
        halves = [((n, p & ~digit), (n | 1 << place, p & digit)) for n, p in groups.items()]
        groups = {n: p for pair in halves for n, p in pair if p}
    return groups if union else {}
