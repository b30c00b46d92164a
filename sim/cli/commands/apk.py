"""`apk`."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sim.cli import output as out
from sim.cli.app import FormatOption, OutputOption, ProfileOption, SetOption, app, settings_of
from sim.errors import InputError

if TYPE_CHECKING:
    from sim.dex.apk import Archive


@app.command()
def apk(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="An APK, JAR, DEX or ODEX file.")],
    profile: ProfileOption = None,
    assignments: SetOption = None,
    ignore_sdk: Annotated[
        bool, typer.Option("--ignore-sdk", help="Go on as if the phone had the API level it needs.")
    ] = False,
    boot_class_path: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FILE",
            help="A phone's core.jar, framework.odex and so on, in order. Repeat it, or join the "
            f"files with '{os.pathsep}'.",
        ),
    ] = None,
    odex: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the ODEX that dexopt makes.")
    ] = None,
    form: FormatOption = None,
    output: OutputOption = None,
    full: Annotated[bool, typer.Option("--full", help="List everything, however long.")] = False,
) -> None:
    """Show what an app holds, what it costs to install, and why it would not.

    The phone is a g1 unless --profile names another. The exit status is 1 if it refuses the file.
    """
    from sim.dex.apk import read_archive
    from sim.dex.summary import examine
    from sim.report import apk as report
    from sim.scenario.trial import try_install
    from sim.spec import inputs
    from sim.spec.profile import dotted, load_profile

    phone = load_profile(profile or "g1", dotted(settings_of(assignments)))
    boot_files = [Path(p) for paths in boot_class_path or () for p in paths.split(os.pathsep) if p]
    for path in file, *boot_files:
        inputs.note(path)
    out.check(odex, output)
    archive, boot = read_archive(file), [read_archive(path) for path in boot_files]
    art = phone.dalvik.runtime == "art"
    if odex:
        _check_odex(archive, phone.release.name, art)
    summary, optimised = examine(archive, phone.release.name, boot, ignore_sdk, art)
    trial = try_install(summary, phone)
    reasons = (*summary.reasons, *trial.reasons)
    verdict = {"installs": not reasons, "reasons": reasons, "install_time_s": trial.seconds}
    summary = summary.model_copy(update={"profile": phone.name, **verdict})
    if odex and optimised:
        out.write(optimised, odex)
    out.emit(
        form,
        output,
        blocks=lambda: report.blocks(summary, full),
        json=lambda: summary.model_dump_json() + "\n",
        rows=lambda: [report.row(summary)],
    )
    raise typer.Exit(0 if summary.installs else 1)


def _check_odex(archive: "Archive", android: str, art: bool) -> None:
    from sim.spec.dexopt import DEXOPTS

    if art:
        raise InputError.at("--odex", "is for Dalvik; ART's machine code is not generated")
    if not archive.dex or archive.odex:
        cause = "is optimised already" if archive.odex else "has no classes.dex"
        raise InputError.at("--odex", f"{archive.name} {cause}")
    if (version := archive.dex[0].version) not in DEXOPTS[android].dex_versions:
        raise InputError.at("--odex", f"Android {android} does not read DEX version {version}")
