"""`compare`, `sweep` and `tune`."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from sim.cli import output as out
from sim.cli.app import (
    Format,
    FormatOption,
    OutputOption,
    ProfileOption,
    ScenarioArgument,
    SetOption,
    app,
    settings_of,
)
from sim.cli.page import HtmlOption, write_page
from sim.errors import InputError

if TYPE_CHECKING:
    from sim.results.study import Study

SeedsOption = Annotated[int, typer.Option(metavar="N", help="Run each phone with N seeds.")]
FirstSeedOption = Annotated[
    int | None, typer.Option("--seed", metavar="N", help="The first seed, if not the scenario's.")
]
MetricsOption = Annotated[
    list[str] | None,
    typer.Option(metavar="A,B,...", help="What tables show, as in kills,app_launch_ms.game."),
]
JobsOption = Annotated[
    int | None, typer.Option(metavar="N", help="Processes to run in. By default all cores.")
]
SchedulerOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster instead.")
]
StoreOption = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Keep finished runs here, and reuse them.")
]
TableOption = Annotated[
    str | None, typer.Option(metavar="NAME", help="For CSV: rows (default) or summary.")
]

_VALUE = re.compile(r"""(?:\[[^\[\]]*\]|\{[^{}]*\}|"[^"]*"|'[^']*'|[^,])*""")


@app.command()
def compare(
    scenario: ScenarioArgument,
    profiles: Annotated[
        list[str], typer.Option(metavar="A,B,...", help="Names or files, with commas.")
    ],
    seeds: SeedsOption = 1,
    assignments: SetOption = None,
    seed: FirstSeedOption = None,
    metrics: MetricsOption = None,
    jobs: JobsOption = None,
    scheduler: SchedulerOption = None,
    store: StoreOption = None,
    form: FormatOption = None,
    output: OutputOption = None,
    table: TableOption = None,
    html: HtmlOption = None,
) -> None:
    """Run a scenario on several phones, side by side."""
    from sim.study.compare import compare

    outputs = _Outputs(form, output, table, html)
    shared = _shared(assignments, seed, jobs, scheduler, store)
    compared = compare(scenario, ",".join(profiles), seeds, metrics=metrics or (), **shared)
    outputs.finish(compared)


@app.command()
def sweep(
    scenario: ScenarioArgument,
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="KEY=A,B,...",
            help="A profile's key and its values, with lists in [brackets]. "
            "Give several for every combination.",
        ),
    ],
    seeds: SeedsOption = 1,
    profile: ProfileOption = None,
    assignments: SetOption = None,
    seed: FirstSeedOption = None,
    metrics: MetricsOption = None,
    jobs: JobsOption = None,
    scheduler: SchedulerOption = None,
    store: StoreOption = None,
    form: FormatOption = None,
    output: OutputOption = None,
    table: TableOption = None,
    html: HtmlOption = None,
) -> None:
    """Run a scenario under each value of some profile keys."""
    from sim.study.compare import sweep

    outputs = _Outputs(form, output, table, html)
    shared = _shared(assignments, seed, jobs, scheduler, store)
    swept = sweep(scenario, _axes(vary), seeds, profile=profile, metrics=metrics or (), **shared)
    outputs.finish(swept)


@app.command()
def tune(
    scenario: ScenarioArgument,
    objective: Annotated[
        str | None,
        typer.Option(
            metavar="METRIC",
            help="What to improve: launch_mean_ms (default), kills, hot_share... "
            "or minfree, for the lowest table.",
        ),
    ] = None,
    limit: Annotated[
        list[str] | None,
        typer.Option(
            metavar="METRIC<=N", help="Keep to this. 1.2x is relative to the phone's own table."
        ),
    ] = None,
    tries: Annotated[
        int | None, typer.Option(metavar="N", help="Tables to try; by default 24.")
    ] = None,
    least_ram: Annotated[
        bool,
        typer.Option("--least-ram", help="Instead find the least RAM at which `expect` holds."),
    ] = False,
    share: Annotated[
        float | None,
        typer.Option(metavar="0.8", help="Of the seeds that must hold; by default over half."),
    ] = None,
    step: Annotated[
        str | None, typer.Option(metavar="SIZE", help="Find RAM to within this; by default 4MB.")
    ] = None,
    seeds: Annotated[
        int | None, typer.Option(metavar="N", help="For each try; by default 3, or 5 for RAM.")
    ] = None,
    profile: ProfileOption = None,
    assignments: SetOption = None,
    seed: FirstSeedOption = None,
    jobs: JobsOption = None,
    scheduler: SchedulerOption = None,
    store: StoreOption = None,
    form: FormatOption = None,
    output: OutputOption = None,
    table: TableOption = None,
    html: HtmlOption = None,
) -> None:
    """Search for the best minfree table, or for the least RAM."""
    from sim.study.least_ram import least_ram as search_ram
    from sim.study.tune import tune as search_tables

    for_tables = _given(objective=objective, limits=limit, tries=tries)
    for_ram = _given(share=share, step=step)
    if least_ram and for_tables:
        raise InputError.at("--least-ram", "takes no --objective, --limit or --tries")
    if for_ram and not least_ram:
        raise InputError.at(f"--{next(iter(for_ram))}", "needs --least-ram")
    outputs = _Outputs(form, output, table, html)
    shared = _shared(assignments, seed, jobs, scheduler, store)
    shared |= _given(seeds=seeds, profile=profile)
    if least_ram:
        ram = search_ram(scenario, **for_ram, **shared)
        outputs.finish(ram, found=ram.ram_kb is not None)
    else:
        tuned = search_tables(scenario, **for_tables, **shared)
        outputs.finish(tuned, found=tuned.best is not None)


def emit_study(
    study: "Study", form: Format | None, output: Path | None, table: str | None = None
) -> None:
    from sim.report.study import blocks

    _check_table(form, output, table)
    out.emit(
        form,
        output,
        blocks=lambda: blocks(study),
        json=study.to_json,
        rows=lambda: study.table(table or "rows"),
    )


@dataclass(frozen=True)
class _Outputs:
    """Where a study goes, checked before it is run."""

    form: Format | None
    output: Path | None
    table: str | None
    html: Path | None

    def __post_init__(self) -> None:
        _check_table(self.form, self.output, self.table)
        out.check(self.output, self.html)

    def finish(self, study: "Study", found: bool = True) -> None:
        """A failed `expect` or a phone that stops is a finding. A run that broke is a failure."""
        write_page(study, self.html)
        emit_study(study, self.form, self.output, self.table)
        if broken := sum(row.error is not None for row in study.rows):
            typer.echo(f"{broken} of {len(study.rows)} runs broke; their rows say why", err=True)
        raise typer.Exit(0 if found and not broken else 1)


def _check_table(form: Format | None, output: Path | None, table: str | None) -> None:
    if table and out.format_for(form, output) != Format.CSV:
        raise InputError.at("--table", "chooses what CSV holds; add --format csv")
    if table not in (None, "rows", "summary"):
        raise InputError.at("--table", f"unknown table '{table}'; choose from rows, summary")


def _given(**options: object) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value not in (None, [])}


def _shared(
    assignments: list[str] | None,
    seed: int | None,
    jobs: int | None,
    scheduler: str | None,
    store: Path | None,
) -> dict[str, Any]:
    settings = settings_of(assignments)
    return _given(settings=settings, seed=seed, jobs=jobs, scheduler=scheduler, store=store)


def _axes(options: list[str]) -> dict[str, list[str]]:
    axes = {}
    for option in options:
        where = f"--vary {option}"
        key, _, text = (part.strip() for part in option.partition("="))
        values = _split(text)
        if not key or not all(values):
            raise InputError.at(where, "needs KEY=A,B,..., as in memory.ram=160MB,192MB")
        if key in axes:
            raise InputError.at(where, f"{key} is already varied")
        axes[key] = values
    return axes


def _split(text: str) -> list[str]:
    """At the commas outside brackets and quotes."""
    values, at = [], 0
    while at <= len(text) and (match := _VALUE.match(text, at)):
        values.append(match[0].strip())
        at = match.end() + 1
    return values
