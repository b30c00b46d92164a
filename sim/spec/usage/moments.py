"""What happens to a phone in use, whether a model or a log tells of it."""

from typing import Literal, NamedTuple

Act = Literal["wake", "open", "home", "back", "lock", "call", "hang_up", "message", "sync"]


class Moment(NamedTuple):
    time: int
    act: Act
    app: str = ""
