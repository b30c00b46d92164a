"""The report of `droidsim validate`."""

from collections.abc import Iterator
from itertools import groupby

from sim.report.blocks import Block, Paragraph, Table, counted
from sim.results.accuracy import Check, HostCheck, Kind, Role, Validation

_ROLES: tuple[Role, ...] = ("predicted", "fitted")
_KINDS: tuple[Kind, ...] = ("memory", "time")
_MEANING = "Fitted rows chose the shared constants or an app's sizes. Predicted rows did not."


def blocks(validation: Validation) -> list[Block]:
    return [*_summary(validation), *_devices(validation), _sources(validation)]


def _summary(validation: Validation) -> Iterator[Block]:
    rows = []
    for role in _ROLES:
        for kind in _KINDS:
            errors = [abs(r.error) for r in validation.rows if (r.kind, r.role) == (kind, role)]
            typical = validation.median_error(kind, role)
            rows.append([role, kind, str(len(errors)), f"{typical:.0%}", f"{max(errors):.0%}"])
    title = f"{counted(len(validation.rows), 'observation')} of real phones, against the simulator"
    yield Table(title, ["role", "kind", "rows", "median error", "worst"], rows, "llrrr", _MEANING)
    if validation.host:
        yield _host(validation.host)


def _host(host: HostCheck) -> Paragraph:
    agreed = host.mappings - len(host.differences)
    line = f"{agreed} of {host.mappings} mappings agree, over {host.programs} random programs."
    return Paragraph("\n".join([line, *host.differences]), "Against this computer's kernel")


def _devices(validation: Validation) -> Iterator[Block]:
    headers = ["quantity", "measured", "simulated", "error", "role", "source"]
    for device, checks in groupby(validation.rows, lambda row: row.device):
        yield Table(device, headers, [_row(check) for check in checks], "lrrrll")


def _row(check: Check) -> list[str]:
    figures = (_figure(value, check) for value in (check.measured, check.simulated))
    error = f"{check.error:+.0%}".replace("-0%", "+0%")
    return [f"{check.quantity}, {check.unit}", *figures, error, check.role, check.source]


def _figure(value: float | None, check: Check) -> str:
    if value is None:
        return "none"
    return f"{value:,.1f}" if check.unit == "s" else f"{value:,.0f}"


def _sources(validation: Validation) -> Table:
    return Table("Sources", ["source", "what it is"], list(validation.sources.items()), "ll")
