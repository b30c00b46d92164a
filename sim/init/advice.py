"""What a run's report says about the user's own rc files."""

from collections.abc import Iterator

from sim.init.encoding import SAVE
from sim.init.init import Init
from sim.init.verifier import Sources, Verdict, best_fit
from sim.spec.rc import DIALECTS
from sim.spec.releases import RELEASES

MOST_SHOWN = 5


def notes(init: Init) -> Iterator[str]:
    profile, ramdisk = init.kernel.profile, init.ramdisk
    paths = [*ramdisk.rc, *ramdisk.early_props, *ramdisk.late_props]
    known = {"ro.hardware": profile.init.hardware} | profile.init.properties
    sources = Sources(paths, profile.init.root, known)
    own = Verdict(sources, profile.android)
    shown = [d for d in own.diagnostics if d.severity == "error" or d.fix == SAVE][:MOST_SHOWN]
    if own.misfit:
        # A release that can be booted wins a tie.
        others = sorted(DIALECTS, key=lambda name: name not in RELEASES)
        best = best_fit([own, *(Verdict(sources, n) for n in others if n != profile.android)])
        if best is not own:
            yield _misfit(profile.android, best.android)
            shown = shown[:2]
    yield from (f"{each.where}: {each.message}." for each in shown)
    if more := len(own.diagnostics) - len(shown):
        findings = f"{more} {'more ' * bool(shown)}finding{'s' * (more > 1)}"
        yield f"`droidsim rc --android {profile.android}` has {findings} about these files."
    if not init.mounts_system:
        yield "No action of the boot mounts /system, so it was taken to be mounted."


def _misfit(read_as: str, fits: str) -> str:
    said = f"The rc files were read as Android {read_as} reads them, but fit {fits} better"
    if fits in RELEASES:
        return f"{said}: use --set android={fits}."
    nearest = "" if read_as == "4.4" else "; the nearest is --set android=4.4"
    return f"{said}, which can be checked but not booted{nearest}."
