"""The base of every record. Fields may be added, with defaults; none is renamed or removed."""

from pydantic import BaseModel, ConfigDict

FORMAT = 1


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)


def seconds(microseconds: int) -> float:
    return microseconds / 1_000_000


def milliseconds(microseconds: int) -> float:
    return microseconds / 1_000
