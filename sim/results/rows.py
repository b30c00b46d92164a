"""A result's lists as flat rows, for CSV and for pandas."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, get_args

from pydantic import BaseModel

from sim.errors import InputError, suggest

if TYPE_CHECKING:
    from sim.results.run import Result

Row = dict[str, Any]
_FROM_SNAPSHOTS = ("processes", "regions", "meminfo")


def table_names(result: type[Result]) -> list[str]:
    lists = [name for name in result.model_fields if item_type(result, name)]
    return [*_FROM_SNAPSHOTS, *(name for name in lists if name != "snapshots")]


def item_type(model: type[BaseModel], field: str) -> type[BaseModel] | None:
    """The record that a field is a list of, if it is one."""
    info = model.model_fields.get(field)
    match get_args(info.annotation) if info else ():
        case (type() as item, more) if more is ... and issubclass(item, BaseModel):
            return item
    return None


def check_name(result: type[Result], name: str) -> None:
    if name not in (names := table_names(result)):
        raise InputError.at("", f"unknown table '{name}'; {suggest(name, names)}")


def columns(result: type[Result], name: str) -> list[str]:
    """The header of a table that has no rows."""
    item = item_type(result, name)
    return list(item.model_fields) if item else ["snapshot", "time_s", "name", "pid"]


def table(result: Result, name: str) -> list[Row]:
    check_name(type(result), name)
    if name in _FROM_SNAPSHOTS:
        return list(_from_snapshots(result, name))
    return [flat(record.model_dump()) for record in getattr(result, name)]


def flat(values: Mapping[str, Any], prefix: str = "") -> Row:
    """Nested keys joined with dots, and lists with spaces. Lists of records are left out."""
    row: Row = {}
    for key, value in values.items():
        if isinstance(value, dict):
            row |= flat(value, f"{prefix}{key}.")
        elif not isinstance(value, tuple):
            row[prefix + key] = value
        elif not any(isinstance(item, dict) for item in value):
            row[prefix + key] = " ".join(map(str, value))
    return row


def _from_snapshots(result: Result, name: str) -> Iterator[Row]:
    for snapshot in result.snapshots:
        when = {"snapshot": snapshot.name, "time_s": snapshot.time_s}
        if name == "meminfo":
            yield when | snapshot.meminfo
        for process in snapshot.processes:
            who = when | {"name": process.name, "pid": process.pid}
            if name == "processes":
                yield who | process.model_dump(exclude={"regions"})
            elif name == "regions":
                for region in process.regions:
                    yield who | {"region": region.name} | region.model_dump(exclude={"name"})
