"""Nodes, the references to them, and their counts.

A node is an object as the driver knows it, from when it is first sent until nothing refers to it.
A reference is one process's link to a node, known there by its handle. Left out: weak counts, and
the notices that tell an owner of its first and last holder.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from typing import TYPE_CHECKING

from sim.kernel.binder.objects import Binder, Recipient

if TYPE_CHECKING:
    from sim.kernel.binder.driver import Proc
    from sim.kernel.binder.transaction import Transaction


class Node:
    __slots__ = ("binder", "id", "oneway", "owner", "pinned", "refs", "tally")

    def __init__(self, owner: Proc, binder: Binder) -> None:
        self.owner, self.binder, self.id = owner, binder, next(owner.driver.ledger.ids)
        self.tally = owner.driver.ledger.services[binder.name]
        self.refs: dict[Proc, Ref] = {}
        self.pinned = 0  # by calls to it, and by being the context manager
        self.oneway: deque[Transaction] = deque()  # the first is being delivered

    def delete_if_unused(self) -> None:
        if self.refs or self.pinned:
            return
        if self.owner.open:
            del self.owner.nodes[self.binder]
        else:
            del self.owner.driver.dead_nodes[self.id]

    def die(self) -> None:
        """Its owner has gone. It stays, dead, while there are references to it."""
        self.pinned = 0
        self.oneway.clear()
        if self.refs:
            self.owner.driver.dead_nodes[self.id] = self
        for holder, ref in self.refs.items():
            if ref.recipients:
                holder.pool.post(ref)


class Ref:
    __slots__ = ("handle", "holder", "node", "pinned", "recipients", "strong")

    def __init__(self, holder: Proc, node: Node) -> None:
        self.holder, self.node = holder, node
        self.handle = next(n for n in count(1) if n not in holder.refs)
        self.strong = 0  # one for each time that the holder received it and has not released it
        self.pinned = 0  # by parcels in the holder's buffer, and by its calls through it
        self.recipients: list[Recipient] = []
        holder.refs[self.handle] = node.refs[holder] = self

    def unpin(self) -> None:
        self.pinned -= 1
        if not self.strong and self.holder.open:
            self.delete_if_unused()

    def delete_if_unused(self) -> None:
        if not self.strong:
            self.recipients.clear()  # even if the notice is already on its way
            if not self.pinned:
                del self.holder.refs[self.handle], self.node.refs[self.holder]
                self.node.delete_if_unused()


def node_of(owner: Proc, binder: Binder) -> Node:
    if binder not in owner.nodes:
        owner.nodes[binder] = Node(owner, binder)
    return owner.nodes[binder]


def translate(item: Binder | int, sender: Proc, target: Proc, pins: list[Ref]) -> Binder | int:
    """What a parcel's object is in `target`: its own object, or its own handle."""
    node = sender.refs[item].node if isinstance(item, int) else node_of(sender, item)
    if node.owner is target:
        return node.binder
    ref = node.refs.get(target) or Ref(target, node)
    ref.pinned += 1
    pins.append(ref)
    return ref.handle


@contextmanager
def introduced(holder: Proc, owner: Proc, binder: Binder) -> Iterator[Binder | int]:
    """A handle for a while, to an object that no parcel brought, as if a third party had."""
    pins: list[Ref] = []
    try:
        yield translate(binder, owner, holder, pins)
    finally:
        for ref in pins:
            ref.unpin()
