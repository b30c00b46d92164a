"""Marks a program's reachable objects and sweeps the rest (vm/alloc/MarkSweep.c).

Marks are kept apart from the objects. The roots are the registers of every frame, static fields,
string literals and locked objects. The heap decides when this runs, and what it costs.
Left out: reference queues and phantom references. Soft references go all at once, not by halves.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from sim.dalvik.heap import Swept
from sim.dalvik.interp.objects import Array, Object, Value

if TYPE_CHECKING:
    from sim.dalvik.interp.machine import Machine

STEPS = 2000  # towards the limit, for a collection of no objects


class Marker:
    """One collection."""

    def __init__(self, machine: Machine, clear_soft: bool) -> None:
        self.machine, self.clear_soft = machine, clear_soft
        self.marks: set[Object] = set()
        self.references: list[Value] = []  # whose referents were not followed
        self._referent = machine.loader.find("Ljava/lang/ref/Reference;").slot("referent")
        self._soft = machine.loader.find("Ljava/lang/ref/SoftReference;")

    def collect(self) -> Swept:
        objects, marks = self.machine.objects, self.marks
        self._mark(self._roots())
        self._clear_references()
        if dead := [each for each in objects.finalizable if each not in marks]:
            objects.finalizable = [each for each in objects.finalizable if each in marks]
            objects.pending += dead
            self._mark(dead)
            self._clear_references()
        live = [each for each in objects.all if each in marks]
        freed = [each.size for each in objects.all if each not in marks]
        self.machine.steps += STEPS + len(objects.all)
        objects.all, objects.swept = live, objects.swept + len(freed)
        objects.interned = {key: s for key, s in objects.interned.items() if s in marks}
        objects.identities = {o: code for o, code in objects.identities.items() if o in marks}
        return Swept(sum([each.size for each in live]), len(live), sum(freed), len(freed))

    def _roots(self) -> Iterator[Value]:
        machine = self.machine
        yield from machine.objects.literals.values()
        yield from machine.objects.pending
        yield from machine.locks
        yield from machine.pinned
        for klass in machine.loader.classes.values():
            yield vars(klass).get("mirror")
            yield from klass.statics
        for frame in machine.suspended_frames():
            yield from frame.f_locals.values()

    def _mark(self, roots: Iterable[Value]) -> None:
        marks, stack = self.marks, [root for root in roots if isinstance(root, Object)]
        while stack:
            item = stack.pop()
            if item in marks:
                continue
            marks.add(item)
            if references := type(item).references:
                stack += filter(None, references(item))
                if isinstance(item, Array):
                    self.machine.steps += len(item.items) // 16
            if item.klass.is_reference:
                referent = getattr(item, self._referent)
                if referent and item.is_a[self._soft] and not self.clear_soft:
                    stack.append(referent)
                else:
                    self.references.append(item)

    def _clear_references(self) -> None:
        for reference in self.references:
            if getattr(reference, self._referent) not in self.marks:
                setattr(reference, self._referent, 0)
        self.references.clear()
