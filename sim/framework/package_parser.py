"""Makes an app of an APK (PackageParser.java): what the file tells, over what a user describes.

A file cannot tell what its code does, so heaps and cycles keep the defaults of any app.
Left out: components in processes of their own, which run in the app's main one here.
"""

import re
from collections.abc import Mapping
from typing import Any

from sim.framework.installer import Candidate
from sim.framework.package_manager import Origin
from sim.results.apk import Apk, Manifest
from sim.spec.app import App
from sim.spec.components import short_action
from sim.spec.permissions import short
from sim.spec.profile import Profile

ABIS = "armeabi-v7a", "armeabi"  # the first that the APK has is unpacked
UNNAMED = "no.package"
BAD_NAME = "INSTALL_PARSE_FAILED_BAD_PACKAGE_NAME"
LONGEST = 200  # characters; a package's name has to fit in its cache file's

_PACKAGE = re.compile(r"[A-Za-z]\w*(\.[A-Za-z]\w*)+", re.ASCII)


def read(data: bytes, name: str, profile: Profile, ignore_sdk: bool = False) -> Apk:
    """Raises InputError for a file that is not an APK, JAR or DEX."""
    from sim.dex.summary import summarise_bytes

    art = profile.dalvik.runtime == "art"
    return summarise_bytes(data, name, profile.android, ignore_sdk=ignore_sdk, art=art)


def described(apk: Apk, profile: Profile, base: App | None = None) -> dict[str, Any]:
    """The keys of its `App`. `base` is the version on the phone, whose work it keeps."""
    manifest = apk.manifest or Manifest(package=UNNAMED)
    package = manifest.package if _well_named(manifest) else UNNAMED
    keys = base.model_dump(mode="json", exclude_unset=True) if base else {}
    keys |= {
        "package": package,
        "process": manifest.process[:LONGEST] or None,
        "permissions": [name[:LONGEST] for name in manifest.permissions if short(name)],
        "large_heap": manifest.large_heap,
        "apk_size": f"{apk.size_bytes}B",
    }
    activities = (c for c in manifest.components if c.kind == "activity")
    if (activity := manifest.launcher or next(activities, None)) and activity.name:
        relative = activity.name.removeprefix(package)
        keys["activity"] = (relative if relative.startswith(".") else activity.name)[:LONGEST]
    for kind, components in _components(manifest).items():
        keys[kind] = components | keys.get(kind, {})
    if abi := next((abi for abi in ABIS if apk.native_libraries.get(abi)), None):
        path = f"/data/data/{package}/lib/lib{abi}.so"  # all of them, as one
        keys["libraries"] = keys.get("libraries", {}) | {path: f"{apk.native_libraries[abi]}B"}
    return keys | _code(apk, profile, keys)


def candidate(apk: Apk, name: str, app: App, content: bytes | None = None) -> Candidate:
    manifest, reasons = apk.manifest, apk.reasons
    if manifest and not _well_named(manifest) and not any(BAD_NAME in r for r in reasons):
        reasons = (f"{BAD_NAME}: '{manifest.package[:60]}' is not a package's name", *reasons)
    origin = Origin(
        has_code=bool(apk.dex_files), shared_user=manifest.shared_user_id if manifest else ""
    )
    if apk.dex_files:
        dex = apk.dex_files[0]
        origin = origin._replace(
            ids=dex.string_ids + dex.type_ids + dex.method_ids + dex.field_ids,
            linear_alloc=apk.linear_alloc_bytes or None,
        )
        if apk.dexopt and dex.classes:
            mean = apk.dexopt.app_linear_alloc_bytes // dex.classes
            origin = origin._replace(class_metadata=mean or None)
    return Candidate(name, app, origin, reasons, content)


def _well_named(manifest: Manifest) -> bool:
    return len(manifest.package) <= LONGEST and bool(_PACKAGE.fullmatch(manifest.package))


def _code(apk: Apk, profile: Profile, given: Mapping[str, Any]) -> dict[str, Any]:
    if not apk.dex_files:
        return {"classes": 0}
    dex, costs = apk.dex_files[0], profile.costs.dalvik
    size = apk.dexopt.odex_bytes if apk.dexopt else round(dex.size_bytes * costs.dexopt.growth)
    loaded = given.get("classes", max(1, round(dex.classes * costs.classes_loaded)))
    return {"dex_size": f"{size}B", "classes": loaded}


def _components(manifest: Manifest) -> dict[str, dict[str, Any]]:
    """Services and providers go by their classes' own names, and receivers by their actions."""
    found: dict[str, dict[str, Any]] = {"services": {}, "providers": {}, "receivers": {}}
    for component in manifest.components:
        if component.kind == "receiver":
            actions = (short_action(action)[:LONGEST] for action in component.actions)
            found["receivers"] |= {action: {} for action in actions if action}
        elif component.kind != "activity":
            full = re.sub("[/#]", "_", component.name)[-LONGEST:]
            for name in full.rpartition(".")[2], full:
                if name and name not in found["services"] and name not in found["providers"]:
                    found[f"{component.kind}s"][name] = {}
                    break
    return found
