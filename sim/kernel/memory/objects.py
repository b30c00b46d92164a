"""Memory objects: the things that pages belong to."""

from __future__ import annotations

from typing import TYPE_CHECKING

from simpy import Event

if TYPE_CHECKING:
    from sim.kernel.memory.address_space import Mapping


class PageCache:
    """The pages of one file, or of one shared-memory region, that are in RAM."""

    __slots__ = (
        "evicted", "locked", "mappers", "name", "reading", "referenced", "resident", "second_lap",
        "shmem", "size",
    )  # fmt: skip

    def __init__(self, name: str, size: int, shmem: bool = False) -> None:
        self.name, self.size = name, size
        self.shmem = shmem  # it has no file behind it, so reclaim cannot take its pages
        self.resident = 0  # readable now
        self.locked = 0  # allocated, and on their way from flash
        self.reading: Event | None = None  # fires when all of `locked` has arrived
        self.referenced = 0  # used since reclaim last looked
        self.second_lap = 0  # spared once on the inactive list
        self.evicted = 0  # ever; reading one again is a refault
        self.mappers: list[Mapping] = []  # those that have, or had, entries for its pages

    def mapped(self) -> int:
        pages = 0
        for mapping in self.mappers:
            pages |= mapping.cached
        return pages

    def unmap(self, pages: int) -> None:
        for mapping in self.mappers:
            if hit := mapping.cached & pages:
                mapping.cached ^= hit


class Generation:
    """The anonymous pages that one mapping had to itself when its process forked.

    Each owner holds the subset that it has not yet overwritten or unmapped. A page is freed when
    it leaves its last owner.
    """

    __slots__ = ("owners",)

    def __init__(self, owners: list[Mapping]) -> None:
        self.owners = owners

    def only_in(self, mapping: Mapping, pages: int) -> int:
        """Those of `pages` that no other owner has."""
        for owner in self.owners:
            if owner is not mapping:
                pages ^= pages & owner.inherited[self]
                if not pages:
                    break
        return pages
