"""Makes an app of an APK (PackageParser.java): what the file tells, over what a user describes.

A file cannot tell what its code does, so heaps and cycles keep the defaults of any app.
Left out: components in processes of their own, which run in the app's main one here.
"""

from collections.abc import Mapping
from typing import Any

from sim.framework.installer import Candidate
from sim.framework.package_manager import Origin
from sim.results.apk import Apk, Manifest
from sim.spec.app import App
from sim.spec.profile import Profile

ABIS = "armeabi-v7a", "armeabi"  # the first that the APK has is unpacked
NO_MANIFEST = Manifest(package="unnamed")


def read(data: bytes, name: str, profile: Profile, ignore_sdk: bool = False) -> Apk:
    """Raises InputError for a file that is not an APK, JAR or DEX."""
    from sim.dex.summary import summarise_bytes

    art = profile.dalvik.runtime == "art"
    return summarise_bytes(data, name, profile.android, ignore_sdk=ignore_sdk, art=art)


def described(apk: Apk, profile: Profile, base: App | None = None) -> dict[str, Any]:
    """The keys of its `App`. `base` is the version on the phone, whose work it keeps."""
    manifest = apk.manifest or NO_MANIFEST
    keys = base.model_dump(mode="json", exclude_unset=True) if base else {}
    keys |= {
        "package": manifest.package,
        "process": manifest.process or None,
        "permissions": manifest.permissions,
        "large_heap": manifest.large_heap,
        "apk_size": apk.size_bytes,
    }
    activities = (c for c in manifest.components if c.kind == "activity")
    if activity := manifest.launcher or next(activities, None):
        short = activity.name.removeprefix(manifest.package)
        keys["activity"] = short if short.startswith(".") else activity.name
    for kind, components in _components(manifest).items():
        keys[kind] = components | keys.get(kind, {})
    if abi := next((abi for abi in ABIS if apk.native_libraries.get(abi)), None):
        path = f"/data/data/{manifest.package}/lib/lib{abi}.so"  # all of them, as one
        keys["libraries"] = keys.get("libraries", {}) | {path: apk.native_libraries[abi]}
    return keys | _code(apk, profile, keys)


def candidate(apk: Apk, name: str, app: App, content: bytes | None = None) -> Candidate:
    origin = Origin(
        has_code=bool(apk.dex_files), shared_user=(apk.manifest or NO_MANIFEST).shared_user_id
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
    return Candidate(name, app, origin, apk.reasons, content)


def _code(apk: Apk, profile: Profile, given: Mapping[str, Any]) -> dict[str, int]:
    if not apk.dex_files:
        return {"classes": 0}
    dex, costs = apk.dex_files[0], profile.costs.dalvik
    size = apk.dexopt.odex_bytes if apk.dexopt else round(dex.size_bytes * costs.dexopt.growth)
    loaded = given.get("classes", max(1, round(dex.classes * costs.classes_loaded)))
    return {"dex_size": size, "classes": loaded}


def _components(manifest: Manifest) -> dict[str, dict[str, Any]]:
    """Services and providers go by their classes' own names, and receivers by their actions."""
    found: dict[str, dict[str, Any]] = {"services": {}, "providers": {}, "receivers": {}}
    for component in manifest.components:
        if component.kind == "receiver":
            found["receivers"] |= {action: {} for action in component.actions if action}
        elif component.kind != "activity":
            name = component.name.rpartition(".")[2]
            taken = name in found["services"] or name in found["providers"]
            found[f"{component.kind}s"][component.name if taken else name] = {}
    return found
