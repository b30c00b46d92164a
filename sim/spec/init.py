"""The init section of a profile, and what init's work costs."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from sim.spec.base import ONE_OR_MORE, HostPath, Spec, Text
from sim.spec.units import Cycles


def flattened(value: Any) -> Any:
    """Nested keys joined with dots again, since `--set` splits a property's name at them."""
    if not isinstance(value, dict):
        return value
    flat: dict[str, Any] = {}
    for key, inner in value.items():
        if isinstance(inner, dict):
            flat |= {f"{key}.{rest}": leaf for rest, leaf in flattened(inner).items()}
        else:
            flat[key] = inner
    return flat


def _as_written(value: object) -> object:
    return str(value).lower() if isinstance(value, bool) else "" if value is None else value


PropertyValue = Annotated[str, BeforeValidator(_as_written)]


class Init(Spec):
    rc: Annotated[tuple[HostPath, ...], ONE_OR_MORE] = Field(
        default=(),
        description="The rc and .prop files to boot from. Without an rc file, the shipped one.",
    )
    root: HostPath | None = Field(
        default=None,
        description="A folder that stands for the phone's /, for imports and property files.",
    )
    hardware: Text = Field(
        default="unknown", description="`ro.hardware`, which names the file init.HARDWARE.rc."
    )
    properties: Annotated[dict[str, PropertyValue], BeforeValidator(flattened)] = Field(
        default={}, description="System properties, which win over those of the .prop files."
    )


class InitCosts(Spec):
    command: Cycles = Field(default=50_000, description="One command of an rc file (assumed).")
