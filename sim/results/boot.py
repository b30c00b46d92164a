"""How the boot went."""

from sim.results.base import Record


class Boot(Record):
    completed_s: float | None  # since power-on; None if it never did
    phases_s: dict[str, float]
    failure: str | None = None
