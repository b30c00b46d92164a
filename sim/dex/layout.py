"""Where a class's fields go. The order is not stable, and quickened code depends on it."""

from collections.abc import Callable

from sim.dex.classes import Field


def place_fields(fields: list[Field], offset: int) -> int:
    """Gives instance fields their offsets as computeFieldOffsets does, and returns the end.

    References come first, then one narrow field or padding up to a multiple of 8, then wide
    fields, then the rest.
    """
    references = _gather(fields, 0, lambda field: field.ref.type[0] in "L[")
    wide_from, padded = references, False
    if references < len(fields) and (offset + 4 * references) % 8:
        narrow = [at for at in range(references, len(fields)) if not _wide(fields[at])]
        padded = not narrow
        if narrow:
            at = references if narrow[0] == references else narrow[-1]
            fields[references], fields[at] = fields[at], fields[references]
            wide_from += 1
    _gather(fields, wide_from, _wide)
    for at, field in enumerate(fields):
        field.offset = offset + 4 if padded and at == references else offset
        offset = field.offset + (8 if _wide(field) else 4)
    return offset


def _wide(field: Field) -> bool:
    return field.ref.type in ("J", "D")


def _gather(fields: list[Field], start: int, wanted: Callable[[Field], bool]) -> int:
    """Fills from `start` with wanted fields, swapping each in from the end. Returns their end."""
    last = len(fields) - 1
    while start <= last:
        if wanted(fields[start]):
            start += 1
            continue
        if wanted(fields[last]):
            fields[start], fields[last] = fields[last], fields[start]
        last -= 1
    return start
